// The simulations of Meng et al. (2024, §5), on the 51 states.
import { createContext } from '../src/analysis/pipeline/context';
import { computeContrasts } from '../src/models/clustered-compositional/log-contrast';
import { clusteredCompositional } from '../src/models/clustered-compositional/declaration';
import { createPlan } from '../src/models/clustered-compositional/plan';
import { summarisePosterior } from '../src/models/clustered-compositional/posterior';
import { buildProblem, toRowMajor } from '../src/models/clustered-compositional/problem';
import { selectBestRun, runChains } from '../src/models/clustered-compositional/runs';
import { resolveSettings } from '../src/models/parameters';
import { cpuBackend } from '../src/numeric/backend';
import { createGraphFromLinks } from '../src/models/shared/graph';
import { Random } from '../src/numeric/random';
import { readColumns, SHARED_DATA } from './analyse.js';

export const PAPER_PRIOR = {
  smoothing: 0,
  coefficientVariance: 1,
  concentration: 1,
  components: 1,
  noiseShape: 0.01,
  noiseScale: 0.01,
  sharedVariance: 100,
};

export const AS_IN_THE_PAPER = { spread: 1, standardise: false };

export const SETTINGS = [
  {
    dirichlet: [1, 3, 6],
    otherScale: 1,
    effects: [
      [1, -2, 1],
      [-4, -3, 7],
      [10, -9, -1],
    ],
  },
  {
    dirichlet: [1, 4, 5, 3, 8, 7, 1, 3, 2, 6],
    otherScale: 10,
    effects: [
      [1, 1, 1, 1, 1, -1, -1, -1, -1, -1],
      [-2, 5, -3, -2, 5, -3, -3, 6, -1, -2],
      [3, -3, -2, 8, -4, -2, 8, -2, -4, -2],
    ],
  },
];

/** `truth` has each row's cluster, from 0. Shares and others have a column for each variable. */
export function simulateShares(truth, { dirichlet, otherScale, effects }, seed) {
  const random = new Random(seed, 99);
  const column = (make) => Float64Array.from(truth, make);
  const gammas = dirichlet.map((shape) => column(() => random.gamma(shape)));
  const shares = gammas.map((values) =>
    values.map((value, i) => value / gammas.reduce((total, gamma) => total + gamma[i], 0)),
  );
  const others = [0, 1, 2].map(() => column(() => otherScale * (2 * random.uniform() - 1)));
  const response = column((cluster, i) =>
    shares.reduce(
      (total, values, j) => total + Math.log(values[i]) * effects[cluster][j],
      others[0][i] + 2 * others[1][i] + others[2][i] + random.normal(),
    ),
  );
  return { shares, others, response };
}

export function createRegression({ shares, others, response }, links) {
  const count = response.length;
  const contrasts = toRowMajor(
    count,
    computeContrasts(shares.map((values) => Float64Array.from(values, Math.log))),
  );
  return {
    response: Float64Array.from(response),
    contrasts,
    others: toRowMajor(count, others),
    graph: createGraphFromLinks(count, links),
  };
}

export function readStates() {
  const [table, pairs] = ['states', 'adjacency'].map((name) =>
    readColumns(`${SHARED_DATA}/clustered-compositional/${name}.csv`),
  );
  return {
    links: pairs.state_a.map((name, i) =>
      [name, pairs.state_b[i]].map((state) => table.state.indexOf(state)),
    ),
    partitions: [table.partition1, table.partition2].map((labels) => labels.map((label) => label - 1)),
  };
}

/** The fraction of pairs of rows that two labellings treat alike, by counting them. */
export function computeReferenceRand(a, b) {
  let alike = 0;
  for (let i = 0; i < a.length; i++)
    for (let j = 0; j < i; j++) alike += Number((a[i] === a[j]) === (b[i] === b[j]));
  return (2 * alike) / (a.length * (a.length - 1));
}

/** Fits on a graph that is given by its links. The rows are laid on a line, so that sorting leaves them in order. */
export async function fitOnGraph({ shares, others, response }, links, parameters, seed, executor) {
  const x = response.map((_, i) => i);
  const predictors = [...shares, ...others].map((values, j) => ({ name: `x${j + 1}`, values }));
  const data = {
    x,
    y: x,
    unit: '',
    sourceRows: [...x],
    response: { name: 'y', values: response },
    predictors,
  };
  const settings = resolveSettings(clusteredCompositional.parameters, parameters);
  const regression = {
    ...buildProblem(data, settings).regression,
    graph: createGraphFromLinks(x.length, links),
  };
  const context = createContext({ model: clusteredCompositional.id, seed, backend: cpuBackend, executor });
  const runs = await runChains(regression, createPlan(regression, settings), context);
  return { chosen: summarisePosterior(selectBestRun(runs)), runs };
}

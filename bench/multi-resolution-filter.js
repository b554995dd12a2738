// The multi-resolution filter on its paper's simulations (§6.1 and S4). REPLICATES sets the number of runs.
import { projectOntoEigenvectors } from '../src/models/multi-resolution-filter/projection';
import { createLattice } from '../src/models/shared/state-space/grid';
import {
  createKnotCovariance,
  computeKnotCorrelations,
} from '../src/models/shared/state-space/tree/covariance';
import { eigenvalues } from '../src/numeric/eigen';
import { mean } from '../src/numeric/statistics';
import { createLorenzRing } from '../test/lorenz.js';
import {
  METHODS,
  averageErrors,
  runFilter,
  createStudySimulator,
  createStudySystem,
} from '../test/state-space-study.js';
import { formatFigure } from './tools.js';

const REPLICATES = Number(process.env.REPLICATES ?? 10);
const FILTERS = [
  METHODS.plain([10, 10, 10]),
  METHODS.projected([50, 50, 50], [10, 10, 10]),
  METHODS.plain([10, 10, 10, 5, 5]),
  METHODS.projected([50, 50, 50, 10, 10], [10, 10, 10, 5, 5]),
];
const ORDER = 'MRF and MRF-lp at M = 2, then at M = 4';

const average = (values) => mean(Float64Array.from(values));

/** Each filter's mean squared error over the exact one's. */
async function computeMseRatios(changes) {
  const simulateStudy = createStudySimulator({ flow: 'centred', ...changes });
  const errors = [0, 0, 0, 0, 0];
  for (let seed = 1; seed <= REPLICATES; seed++) {
    const study = simulateStudy(seed);
    for (const [i, method] of [METHODS.exact, ...FILTERS].entries())
      errors[i] += averageErrors(study, (await runFilter(createStudySystem(study, method))).means);
  }
  return { exact: errors[0] / REPLICATES, ratios: errors.slice(1).map((error) => error / errors[0]) };
}

export async function* benchmarkFilterAccuracy() {
  for (const [name, changes, paper, allowed = 0.1] of [
    ['baseline', {}, [2.513, 1.927, 1.466, 1.269]],
    ['10% observed', { fraction: 0.1 }, [1.602, 1.356, 1.225, 1.114]],
    ['noise 0.02', { noise: 0.02 }, [2.893, 2.278, 1.625, 1.372]],
    ['Matérn 1.5', { smoothness: 1.5 }, [1.682, 1.356, 1.178, 1.125]],
    ['Poisson', { family: 'poisson' }, [1.388, 1.16, 1.153, 1.086], 0.12],
    ['Gamma', { family: 'gamma' }, [1.627, 1.295, 1.181, 1.121], 0.12],
  ]) {
    const { exact, ratios } = await computeMseRatios(changes);
    const isBaseline = name === 'baseline';
    yield {
      job: `Filter, ${name}: ${ORDER}`,
      ours: `${ratios.map(formatFigure).join(', ')}; exact MSE ${formatFigure(exact)}`,
      peer: `The paper: ${paper.join(', ')}`,
      target: `MRF-lp within ${100 * allowed}%${isBaseline ? ' and at most 2.05 and 1.38' : ''}, MRF within 18%`,
      isMet:
        ratios.every((ratio, i) => Math.abs(ratio / paper[i] - 1) <= (i % 2 ? allowed : 0.18)) &&
        (!isBaseline || (ratios[1] <= 2.05 && ratios[3] <= 1.38)),
    };
  }
  const { ratios } = await computeMseRatios({ ...createLorenzRing(1156), family: 'poisson' });
  yield {
    job: `Filter, Lorenz’s ring, Poisson: ${ORDER}`,
    ours: ratios.map((ratio) => ratio.toFixed(3)).join(', '),
    peer: 'The paper: 1.183, 1.044, 1.044, 1.021',
    target: 'MRF-lp ahead of MRF, and M = 4 ahead of M = 2',
    isMet: ratios[1] < ratios[0] && ratios[3] < ratios[2] && ratios[2] < ratios[0] && ratios[3] < ratios[1],
  };
}

export async function* benchmarkFilterCoverage() {
  const simulateStudy = createStudySimulator({ flow: 'centred' });
  for (const [depth, method] of [
    [2, FILTERS[1]],
    [4, FILTERS[3]],
  ]) {
    const runs = [];
    for (let seed = 1; seed <= REPLICATES; seed++) {
      const study = simulateStudy(seed);
      const system = createStudySystem(study, method);
      const [dropped, carried] = [
        await runFilter(system),
        await runFilter({ ...system, propagatesOmittedVariance: true }),
      ];
      const computeCoverage = ({ means, variances, steps }, omittedWeight = 0) =>
        100 *
        averageErrors(study, means, (error, t, cell) =>
          Number(
            error ** 2 <= 1.96 ** 2 * (variances[t][cell] - omittedWeight * steps[t].omittedVariance[cell]),
          ),
        );
      runs.push([
        computeCoverage(dropped, 1),
        computeCoverage(dropped),
        computeCoverage(carried),
        averageErrors(study, carried.means) / averageErrors(study, dropped.means),
      ]);
    }
    const [alone, added, carried, ratio] = runs[0].map((_, i) =>
      formatFigure(average(runs.map((run) => run[i]))),
    );
    yield {
      job: `Filter, baseline, M = ${depth}: coverage of 95% intervals`,
      ours: `${alone}% from B alone, ${added}% with the step’s loss, ${carried}% carried, with ${ratio} of the MSE`,
    };
  }
}

export async function* benchmarkFilterConditioning() {
  const [points, paper] = [createLattice({ columns: 34, rows: 34 }), [1.19, 1.87, 2.88, 3.98, 5.18]];
  const logs = paper.map(() => []);
  for (let seed = 1; seed <= 10; seed++) {
    const actual = [];
    const project = (residual, rank) => {
      const values = eigenvalues(residual);
      actual.push(Math.log(values[0] / values[rank - 1]));
      return projectOntoEigenvectors(residual, rank);
    };
    const { tree, algebra } = METHODS.projected(
      [50, 50, 50, 20, 20],
      Array(5).fill(10),
      2,
      project,
    )({ points, seed });
    algebra.initialise(
      createKnotCovariance(
        tree,
        computeKnotCorrelations(tree, points, { family: 'gaussian' }, 35 / Math.sqrt(30)),
        {
          field: 1,
        },
      ),
    );
    tree.nodes.forEach(({ depth }, i) => logs[depth].push(actual[i]));
  }
  const means = logs.map(average);
  yield {
    job: 'Filter: log condition number of Φ V Φᵀ by level',
    ours: means.map(formatFigure).join(', '),
    peer: `The paper: ${paper.join(', ')}`,
    target: 'within 0.5',
    isMet: means.every((actual, level) => Math.abs(actual - paper[level]) <= 0.5),
  };
}

// Every coefficient model with its defaults, on the same known truths. MODELS in the environment narrows it to some ids.
import { MODELS } from '../src/models/registry';
import { rootMeanSquare, variance } from '../src/numeric/statistics';
import { analyse } from '../test/analyse.js';
import { createRegions, simulateSample, TRUTHS } from './coefficient-truths.js';
import { formatFigure, measureSeconds, withPool } from './tools.js';

const ROWS = 600;
const SEEDS = [1, 2];

const computeError = (actual, truth) => rootMeanSquare(actual.map((value, i) => value - truth[i]));
const computeSd = (values) => Math.sqrt(variance(Float64Array.from(values)));

async function computeScores(model, truth, seed, executor) {
  const [table, others] = [simulateSample(truth, ROWS, seed), simulateSample(truth, 1000, seed + 100)];
  const predictors = model === 'clustered-compositional' ? ['share_a', 'share_b', 'share_c'] : ['a', 'b'];
  const options = { model, predictors, regions: createRegions(truth) };
  const { value: fit, seconds } = await measureSeconds(() => analyse(table, options, { executor }));
  const getSlope = (name) => {
    const unit =
      fit.parameters.coefficient_units === 'standardised'
        ? computeSd(table.value) / computeSd(table[name])
        : 1;
    return fit.rows[`beta_${name}`].map((value) => unit * value);
  };
  return [
    computeError(getSlope(predictors[0]), table.slope),
    computeError(getSlope(predictors[1]), table.constant),
    computeError((await fit.predict(others)).mean, others.value),
    seconds,
  ];
}

export async function* benchmarkCoefficients() {
  const all = MODELS.filter(({ question }) => question === 'effects' || question === 'clusters').map(
    ({ id }) => id,
  );
  for (const model of process.env.MODELS?.split(',') ?? all) {
    for (const [name, truth] of Object.entries(TRUTHS)) {
      const runs = [];
      for (const seed of SEEDS) runs.push(await withPool((pool) => computeScores(model, truth, seed, pool)));
      const [varying, constant, predicted, seconds] = runs[0].map((_, i) =>
        formatFigure(runs.reduce((sum, run) => sum + run[i], 0) / runs.length),
      );
      yield {
        job: `${model}, ${name}`,
        ours: `RMSE of the varying slope ${varying}, the constant one ${constant}, new rows ${predicted}; ${seconds} s`,
      };
    }
  }
}

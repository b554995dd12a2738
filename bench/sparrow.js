// SPARROW: Table 2 of Noorzad and Sturm (2012), and its speed.
import { Random } from '../src/numeric/random';
import { analyse } from '../test/analyse.js';
import { computeFoldErrors, PAPER_CODER, createSparseRule } from '../test/sparrow-study.js';
import { benchmarkExampleBesideKriging } from './example-scores.js';
import { formatFigure, measureSeconds, withPool } from './tools.js';

/** The paper's mean squared errors, its λ and k, and the most that is accepted with absolute weights. */
const TABLE = {
  abalone: { constant: 5, linear: 16, ridge: 1e-3, neighbours: 9, maxError: 5.5 },
  bodyfat: { constant: 5e-5, linear: 35e-5, ridge: 1e-6, neighbours: 4, maxError: 7.5e-5 },
  housing: { constant: 10, linear: 45, ridge: 1e-4, neighbours: 2, maxError: 13.5 },
  mpg: { constant: 7, linear: 8, ridge: 1e-3, neighbours: 4, maxError: 8.2 },
};

export async function* benchmarkSparrowTable() {
  for (const [name, { constant, linear, ridge, neighbours, maxError }] of Object.entries(TABLE)) {
    const rules = [
      createSparseRule('absolute'),
      createSparseRule('signed'),
      createSparseRule('absolute', 1, ridge),
      createSparseRule('signed', 1, ridge),
      { weighting: { kind: 'inverse', neighbours }, degree: 0 },
      { weighting: { kind: 'equal' }, degree: 1, ridge: 0 },
    ];
    const errors = await withPool(async (pool) => [
      ...(await computeFoldErrors(name, rules, PAPER_CODER, pool)),
      ...(await computeFoldErrors(
        name,
        [createSparseRule('signed')],
        { ...PAPER_CODER, maxIterations: Infinity },
        pool,
      )),
    ]);
    const [absolute, signed, plane, signedPlane, nearest, leastSquares, converged] = errors.map(formatFigure);
    yield {
      job: `SPARROW on ${name}, MSE`,
      ours: `constant ${absolute} (signed ${signed}, converged ${converged}); linear ${plane} (signed ${signedPlane})`,
      peer: `Paper: ${constant}; linear ${linear}. Weighted k-NN ${nearest}; least squares ${leastSquares}`,
      target: `at most ${maxError}`,
      isMet: errors[0] <= maxError,
    };
  }
}

export const benchmarkSparrowExample = () => benchmarkExampleBesideKriging('meuse-analogues', 'rmse');

const PREDICTORS = [...'abcdefgh'];

function simulateTable(count, seed) {
  const random = new Random(seed);
  const column = (draw) => Array.from({ length: count }, draw);
  const table = Object.fromEntries(
    ['x', 'y', ...PREDICTORS].map((name) => [name, column(() => random.normal())]),
  );
  return {
    ...table,
    value: column((_, i) => Math.sin(table.x[i]) + table.a[i] * table.b[i] + 0.2 * random.normal()),
  };
}

export async function* benchmarkSparrowSpeed() {
  const [table, targets] = [simulateTable(5000, 1), simulateTable(10_000, 2)];
  const run = (parameters) =>
    withPool(async (executor) => {
      const fit = await measureSeconds(() =>
        analyse(table, { model: 'sparrow', predictors: PREDICTORS, parameters }, { executor }),
      );
      return [fit.seconds, (await measureSeconds(() => fit.value.predict(targets))).seconds];
    });
  const [[fitting, predicting], baseline] = [await run({}), await run({ weights: 'inverse' })];
  yield {
    job: 'SPARROW, 5,000 rows of 10 inputs onto 10,000 targets',
    ours: `${formatFigure(fitting + predicting)} s, of which ${formatFigure(fitting)} s estimates the rows`,
    peer: `Weighted k-NN on the same path: ${formatFigure(baseline[0] + baseline[1])} s`,
    target: 'about 10 s',
    isMet: fitting + predicting <= 12,
  };
}

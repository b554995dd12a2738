import { hasSharedData, readText, SHARED_DATA } from '../test/analyse.js';
import { parseColumns } from '../test/numbers.js';
import { timeCommand, withFiles } from './large.js';
import { createBaselineProblem, PREDICTORS, simulateLikePerlin } from './perlin.js';
import { runBaselineBackfit } from './plain-backfit.js';
import { getMetric, runPeer, formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

/** Zhou et al. (2023), Table 4: AICc and the RMSE of the coefficients. */
const PUBLISHED = {
  1000: { gradient: [2068.2, 0.138], backfit: [2060.4, 0.127] },
  2000: { gradient: [3835.8, 0.111], backfit: [3782.3, 0.103] },
  5000: { gradient: [8858.6, 0.074], backfit: [8784.7, 0.068] },
  10000: { gradient: [16955.8, 0.059], backfit: [16817.9, 0.056] },
};
const PYSAL_SECONDS = 155;
const NEEDS_DATA = `needs ${SHARED_DATA}/perlin`;

const readPerlin = (rows) => readText(`${SHARED_DATA}/perlin/perlin-${rows}.csv`);
const fit = (count, text, estimator) =>
  withPool((pool) =>
    timeFit(
      count,
      text,
      { model: 'mgwr', response: 'Y_new', predictors: PREDICTORS, parameters: { estimator } },
      pool,
    ),
  );

/** As the paper does, this compares the standardised coefficients with the true ones. */
function computeCoefficientError({ result }, table) {
  const errors = PREDICTORS.flatMap((name, j) =>
    Array.from(
      result.fields.find((field) => field.name === `beta_${name}`).values,
      (value, i) => value - table[`beta${j}`][i],
    ),
  );
  return Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length);
}

export async function* benchmarkBackfit() {
  const [job, target] = [
    'Back-fit with search and standard errors, 1,000 rows',
    `50 times faster than PySAL’s recorded ${PYSAL_SECONDS} s`,
  ];
  if (!hasSharedData) return yield { job, ours: NEEDS_DATA, target };
  const text = readPerlin(1000);
  const { seconds } = await fit(3, text, 'backfit');
  const table = parseColumns(text);
  const columns = Object.fromEntries(['Y_new', ...PREDICTORS].map((name) => [name, table[name]]));
  const georeferenced = { x: table.x_coord_earth, y: table.y_coord_earth, ...columns };
  const pysal = withFiles((pathOf) =>
    runPeer('pysal.py', 'mgwr', pathOf(georeferenced, 'table.csv'), 'Y_new', PREDICTORS.join()),
  );
  yield {
    job,
    ours: `${formatFigure(seconds)} s${pysal ? `, ${formatFigure(pysal.seconds / seconds)} times faster` : ''}`,
    peer: pysal ? `PySAL: ${formatFigure(pysal.seconds)} s` : 'PySAL not found',
    target,
    isMet: 50 * seconds <= PYSAL_SECONDS,
  };
  const plain = await measureSeconds(() => runBaselineBackfit(createBaselineProblem(table)));
  yield {
    job: 'The same',
    ours: `${formatFigure(seconds)} s`,
    peer: `Plain back-fit, no standard errors: ${formatFigure(plain.seconds)} s`,
  };
}

export async function* benchmarkTable4() {
  for (const [rows, published] of Object.entries(PUBLISHED)) {
    for (const [estimator, [aicc, error]] of Object.entries(published)) {
      const isTimed = estimator === 'backfit' && rows === '10000';
      const job = `Table 4: ${estimator}, ${Number(rows).toLocaleString('en')} rows`;
      const target =
        estimator === 'gradient' ? 'no higher AICc' : `AICc within 0.5%${isTimed ? ', about 60 s' : ''}`;
      if (!hasSharedData) return yield { job, ours: NEEDS_DATA, target };
      const { seconds, value } = await fit(1, readPerlin(rows), estimator);
      const actual = getMetric(value, 'aicc');
      const isClose = estimator === 'gradient' ? actual <= aicc : Math.abs(actual / aicc - 1) <= 0.005;
      const ours = `${formatFigure(seconds)} s, AICc ${actual.toFixed(1)}, RMSE ${computeCoefficientError(value, parseColumns(readPerlin(rows))).toFixed(3)}`;
      yield {
        job,
        ours,
        peer: `The paper: AICc ${aicc}, RMSE ${error}`,
        target,
        isMet: isClose && (!isTimed || seconds <= 60),
      };
    }
  }
}

function timeGradientFit(rows) {
  const flags = `--model mgwr --set estimator=gradient --response Y_new --predictors ${PREDICTORS}`.split(
    ' ',
  );
  return withFiles((pathOf, directory) =>
    timeCommand([pathOf(simulateLikePerlin(rows), 'table.csv'), ...flags], directory),
  );
}

export async function* benchmarkScaling() {
  const [small, large] = [timeGradientFit(4000), timeGradientFit(40_000)];
  const describe = ({ seconds, megabytes }) => `${formatFigure(seconds)} s, ${formatFigure(megabytes)} MB`;
  yield {
    job: 'Gradient, 40,000 simulated rows, whole command',
    ours: describe(large),
    peer: 'The paper: 13 hours on six cores',
    target: 'about 5 minutes, under 1 GB',
    isMet: large.seconds <= 300 && large.megabytes < 1000,
  };
  const [time, memory] = ['seconds', 'megabytes'].map((key) => Math.log10(large[key] / small[key]));
  yield {
    job: 'From 4,000 rows to 40,000',
    ours: `${describe(small)} at 4,000: time as n^${time.toFixed(2)}, memory as n^${memory.toFixed(2)}`,
    target: 'below n^1.6, and linear',
    isMet: time < 1.6 && memory <= 1,
  };
}

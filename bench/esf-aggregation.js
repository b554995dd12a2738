// Moran eigenvector spatial filtering on the paper's simulations, on real sales and on large tables. REPLICATES sets
// how many data sets each mean is over.
import { NORMAL_95 } from '../src/numeric/special';
import { analyse, readColumns } from '../test/analyse.js';
import {
  average,
  rootMeanSquareError,
  simulateStudy,
  computeSurfaceErrors,
  TABLE_1,
  TABLE_3,
  TERMS,
} from '../test/esf-study.js';
import { runCommand, computeScores } from './large.js';
import { formatFigure, withPool } from './tools.js';

const model = 'esf-aggregation';
const REPLICATES = Number(process.env.REPLICATES ?? 5);

const formatList = (values) => values.map(formatFigure).join(', ');
const isNear = (actual, paper) => actual.every((value, k) => Math.abs(value - paper[k]) <= 0.05);

/** For each named set of parameters and each index of `measure`'s result, the values over the replicates. */
function replicate(design, settings, measure) {
  return withPool(async (executor) => {
    const actual = {};
    for (let seed = 1; seed <= REPLICATES; seed++) {
      const { table, predictors, truth } = simulateStudy(design, seed);
      for (const [name, parameters] of Object.entries(settings)) {
        const measures = measure(
          await analyse(table, { model, predictors, parameters }, { executor }),
          truth,
        );
        actual[name] = measures.map((measured, k) => [...(actual[name]?.[k] ?? []), measured]);
      }
    }
    return actual;
  });
}

async function computeMeans(
  design,
  settings,
  measure = ({ rows }, truth) => computeSurfaceErrors(rows, truth),
) {
  const actual = await replicate(design, settings, measure);
  return Object.fromEntries(Object.entries(actual).map(([name, lists]) => [name, lists.map(average)]));
}

const listVariants = (names, rest) =>
  Object.fromEntries(names.map((variant) => [variant, { variant, ...rest }]));

export async function* benchmarkEsfTable3() {
  const measure = ({ rows, metrics }, truth) => [
    ...computeSurfaceErrors(rows, truth),
    metrics.bic,
    metrics.aicc,
  ];
  const actual = await computeMeans(TABLE_3, listVariants(['gl', 'l', 'gl0', 'l0', 'esf']), measure);
  const paper = [0.578, 0.772, 0.851];
  for (const [variant, measures] of Object.entries(actual)) {
    const errors = measures.slice(0, 3);
    const judged = {
      peer: `The paper: ${formatList(paper)}`,
      target: 'within 0.05',
      isMet: isNear(errors, paper),
    };
    const ours = `RMSE ${formatList(errors)}; BIC ${Math.round(measures[3])}, AICc ${Math.round(measures[4])}`;
    yield { job: `Table 3, ${variant}`, ours, ...(variant === 'gl' && judged) };
  }
}

export async function* benchmarkEsfTable1() {
  const { gl, l, esf } = await computeMeans(TABLE_1, listVariants(['gl', 'l', 'esf']));
  const paper = [0.69, 1.36, 0.71];
  yield {
    job: 'Table 1, esf',
    ours: `RMSE ${formatList(esf)}`,
    peer: `The paper: ${formatList(paper)}`,
    target: 'within 0.05',
    isMet: isNear(esf, paper),
  };
  yield { job: 'Table 1, l', ours: `RMSE ${formatList(l)}` };
  yield {
    job: 'Table 1, gl',
    ours: `RMSE ${formatList(gl)}`,
    peer: 'The paper’s GWR: 0.65, 1.15, 0.78',
    target: 'the second at most 1.18 and 12% under esf; the third at most 0.73 and under l',
    isMet: gl[1] <= Math.min(1.18, 0.88 * esf[1]) && gl[2] <= 0.73 && gl[2] < l[2],
  };
}

/** Sec. 5.1: two more predictors, whose coefficients are 1 and −1 everywhere. */
export async function* benchmarkEsfConstants() {
  const constants = [1, -1];
  const settings = listVariants(['gl', 'esf'], { 'tau.x4': 'global', 'tau.x5': 'global' });
  const actual = await replicate({ ...TABLE_1, constants }, settings, ({ rows }) => [
    ...constants.map((constant, k) => rows[`beta_x${k + 4}`][0] - constant),
    rows.se_x4[0],
  ]);
  const [gl, esf] = [actual.gl, actual.esf].map(([fourth, fifth, errors]) => ({
    error: Math.sqrt(average([...fourth, ...fifth].map((miss) => miss * miss))),
    stated: average(errors),
  }));
  const describeResult = ({ error, stated }) =>
    `RMSE ${formatFigure(error)}, standard error ${formatFigure(stated)}`;
  yield {
    job: 'Constant coefficients, gl',
    ours: describeResult(gl),
    peer: `Plain ESF: ${describeResult(esf)}`,
    target: 'under plain ESF',
    isMet: gl.error < esf.error,
  };
}

export async function* benchmarkEsfCoverage() {
  const coverage = ({ rows }, truth) =>
    TERMS.map((term, k) => {
      const [actual, errors] = [rows[`beta_${term}`], rows[`se_${term}`]];
      return average(
        truth[k].map((value, i) => Number(Math.abs(actual[i] - value) <= NORMAL_95 * errors[i])),
      );
    });
  const actual = await computeMeans(
    TABLE_3,
    { average: { errors: 'average' }, precision: { errors: 'precision' } },
    coverage,
  );
  for (const [rule, fractions] of Object.entries(actual))
    yield { job: `Coverage of 95% intervals in Table 3, errors by ${rule}`, ours: formatList(fractions) };
}

/** The logarithm of the price, with every tenth sale held out. */
export async function* benchmarkEsfOnSales() {
  const { lon, lat, price, TLA, yrbuilt, syear } = readColumns('public/examples/lucas-county.csv');
  const all = { lon, lat, area: TLA.map(Math.log), yrbuilt, syear, value: price.map(Math.log) };
  const [training, held] = [false, true].map((isHeld) =>
    Object.fromEntries(
      Object.entries(all).map(([name, values]) => [name, values.filter((_, i) => (i % 10 === 0) === isHeld)]),
    ),
  );
  const options = { predictors: ['area', 'yrbuilt', 'syear'], data: {} };
  for (const [job, choice] of [
    ['gl', { model }],
    ['esf', { model, parameters: { variant: 'esf' } }],
    ['gwr', { model: 'gwr' }],
  ]) {
    const ours = await withPool(async (executor) => {
      const { predict, analysis } = await analyse(training, { ...options, ...choice }, { executor });
      const actual = await predict(held);
      const { coverage } = computeScores(actual, held.value);
      return `RMSE ${formatFigure(rootMeanSquareError(actual.mean, held.value))}, coverage ${formatFigure(coverage)}; ${formatFigure(analysis.seconds)} s`;
    });
    yield { job: `Lucas County, held out, ${job}`, ours };
  }
}

/** The whole command on the design of Fig. 9. */
export async function* benchmarkEsfSpeed() {
  const [small, large] = [100, 200].map((columnCount) => {
    const { table, predictors } = simulateStudy({ ...TABLE_1, columnCount, ranges: [1, 1, 1] }, 1);
    const few = Object.fromEntries(
      Object.entries(table).map(([name, values]) => [name, values.slice(0, 100)]),
    );
    return runCommand(model, 'value', table, few, ['--predictors', predictors.join()]);
  });
  const describeResult = ({ seconds, megabytes, summary }) =>
    `${formatFigure(seconds)} s, of which the fit ${formatFigure(summary.seconds)} s; ${Math.round(megabytes)} MB`;
  yield { job: `${model}, 10,000 rows`, ours: describeResult(small) };
  yield {
    job: `${model}, 40,000 rows`,
    ours: describeResult(large),
    peer: 'The paper: 681 s',
    target: '60 s and 2 GB',
    isMet: large.seconds <= 60 && large.megabytes < 2000,
  };
  const power = Math.log(large.seconds / small.seconds) / Math.log(4);
  yield {
    job: `${model}, growth`,
    ours: `Time as n^${formatFigure(power)}`,
    target: 'no faster than n',
    isMet: power <= 1.05,
  };
}

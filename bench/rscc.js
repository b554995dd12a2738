// RSCC on the paper's Table 1, and its speed. REPLICATES sets the number of runs.
import { Session } from '../src/analysis/pipeline/session';
import { mean } from '../src/numeric/statistics';
import { createFile, createTestRecipe } from '../test/analyse.js';
import { AS_IN_THE_PAPER, simulatePatchStudy, scoreStudy } from '../test/rscc-study.js';
import { getMetric, formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

const REPLICATES = Number(process.env.REPLICATES ?? 10);

async function replicate(count, predictors, parameters) {
  const runs = [];
  for (let seed = 1; seed <= count; seed++)
    runs.push(await scoreStudy(simulatePatchStudy(1000, predictors, seed), parameters));
  const [trueKept, falseKept, error] = ['trueKept', 'falseKept', 'error'].map((name) =>
    mean(Float64Array.from(runs, (run) => run[name])),
  );
  const degreesOfFreedom = runs.map(({ metrics }) => metrics.df);
  const ours =
    `TP ${formatFigure(trueKept)}, FP ${formatFigure(falseKept)}, EE ${formatFigure(error)}, ` +
    `df ${Math.min(...degreesOfFreedom)} to ${Math.max(...degreesOfFreedom)}, in ${count} runs`;
  return { runs, falseKept, error, ours };
}

export async function* benchmarkRsccTable() {
  const { runs, falseKept, error, ours } = await replicate(REPLICATES, 20, AS_IN_THE_PAPER);
  yield {
    job: 'RSCC, 20 predictors',
    ours,
    peer: 'The paper: TP 3, FP 2.4, EE 0.23',
    target: 'TP 3 in 90%, FP ≤ 7, EE ≤ 0.27, df ≤ 250, and a GIC below the first fit’s',
    isMet:
      runs.filter(({ trueKept }) => trueKept === 3).length >= 0.9 * REPLICATES &&
      falseKept <= 7 &&
      error <= 0.27 &&
      runs.every(({ metrics }) => metrics.df <= 250 && metrics.gic < metrics.initial_gic),
  };
  yield {
    job: 'The first fit alone',
    ours: (await replicate(REPLICATES, 20, { ...AS_IN_THE_PAPER, adaptive: false })).ours,
  };
  yield { job: 'RSCC with the defaults', ours: (await replicate(REPLICATES, 20, {})).ours };
  yield {
    job: 'RSCC, 100 predictors',
    ours: (await replicate(Math.ceil(REPLICATES / 2), 100, AS_IN_THE_PAPER)).ours,
    peer: 'The paper: TP 3, FP 5.73, EE 0.13',
  };
}

/** Moves each penalty around its tuned value, with the other on auto, and gives the times in order. */
async function timeMoves(table, options, executor) {
  const [session, file] = [new Session({ executor, needsCharts: true }), createFile(table)];
  const fit = (parameters) =>
    session.analyse(
      createTestRecipe({ ...options, parameters: { ...options.parameters, ...parameters } }),
      file,
      {},
      ({ result }) => result,
    );
  const { parameters } = await fit({});
  const times = [];
  for (const name of ['fusion', 'selection'])
    for (const factor of [0.3, 0.7, 1.5, 3, 10])
      times.push((await measureSeconds(() => fit({ [name]: factor * parameters[name] }))).seconds);
  return times.sort((a, b) => a - b);
}

export async function* benchmarkRsccSpeed() {
  const { table, names } = simulatePatchStudy(1000, 20, 1);
  const options = { model: 'rscc', predictors: names, parameters: AS_IN_THE_PAPER };
  const [{ seconds }, moves] = await withPool(async (pool) => [
    await timeFit(2, table, options, pool),
    await timeMoves(table, options, pool),
  ]);
  yield {
    job: 'RSCC, 1,000 rows × 20 predictors, tuned',
    ours: `${formatFigure(seconds)} s`,
    peer: 'The paper: 146 s',
    target: '10 s',
    isMet: seconds <= 10,
  };
  yield {
    job: 'A move of a penalty’s slider',
    ours: `${formatFigure(moves[5])} s at the median of 10, ${formatFigure(moves[9])} s at most`,
    target: '0.1 s',
    isMet: moves[5] <= 0.1,
  };
}

export async function* benchmarkRsccScale() {
  for (const [rows, predictors, peer] of [
    [1000, 100, 'The paper: 812 s'],
    [3000, 38],
  ]) {
    const { table, names } = simulatePatchStudy(rows, predictors, 1);
    const { value, seconds } = await withPool((pool) =>
      timeFit(1, table, { model: 'rscc', predictors: names }, pool),
    );
    yield {
      job: `RSCC, ${rows} rows × ${predictors} predictors, tuned`,
      ours: `${formatFigure(seconds)} s, ${getMetric(value, 'kept')} kept`,
      peer,
    };
  }
}

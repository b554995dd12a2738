// What the jobs on large tables share.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Session } from '../src/analysis/pipeline/session';
import { TaskControl } from '../src/analysis/service/task-control';
import { computeIntervalCoverage, scoreForecast } from '../src/numeric/predictive';
import { Random } from '../src/numeric/random';
import { createFile, readColumns, createTestRecipe, SHARED_DATA } from '../test/analyse.js';
import { toCsv } from '../test/numbers.js';
import { formatFigure, withPool } from './tools.js';

const REPORT_MEMORY = pathToFileURL('bench/report-memory.js').href;

/** Hills of three sizes on a 100 km square, with noise of sd 0.3. */
export function hills(count, seed = 1) {
  const random = new Random(seed);
  const [x, y] = [0, 1].map(() =>
    Array.from({ length: count }, () => Math.round(1e6 * random.uniform()) / 10),
  );
  const evaluateSurface = (i, length, turn) =>
    Math.sin((x[i] + turn * y[i]) / length) * Math.cos((y[i] - turn * x[i]) / (1.3 * length));
  const value = x.map(
    (_, i) =>
      10 +
      2 * evaluateSurface(i, 14_000, 0.2) +
      evaluateSurface(i, 5500, -0.6) +
      0.4 * evaluateSurface(i, 2600, 0.9) +
      0.3 * random.normal(),
  );
  return { x, y, value };
}

/** The competition's scores, of predictions with `mean` and `sd_obs`. */
export function computeScores({ mean, sd_obs: sd }, observed) {
  const average = (of) => observed.reduce((total, value, i) => total + of(value, i), 0) / observed.length;
  const judged = observed.map((value, i) => scoreForecast('normal', mean[i], sd[i], value));
  return {
    rmse: Math.sqrt(average((value, i) => (value - mean[i]) ** 2)),
    mae: average((value, i) => Math.abs(value - mean[i])),
    crps: average((_, i) => judged[i].crps),
    coverage: average((_, i) => computeIntervalCoverage(judged[i], 0.95)),
  };
}

/** `work` is given a function from a table, as a path or as columns, to its path, and a directory that is then removed. */
export function withFiles(work) {
  const directory = mkdtempSync(join(tmpdir(), 'isopleth-'));
  const getPath = (table, name) =>
    typeof table === 'string'
      ? table
      : (writeFileSync(join(directory, name), toCsv(table)), join(directory, name));
  try {
    return work(getPath, directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}

/** The whole `fit` command on a bare plane, and the peak of its resident memory. */
export function timeCommand(words, directory) {
  const command = ['dist/node/isopleth.js', 'fit', ...words, '--crs', 'planar', '--out', directory];
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_MEMORY, ...command], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  const seconds = (performance.now() - started) / 1000;
  return { seconds, megabytes: Math.max(...stdout.trim().split('\n').map(Number)) / 1024 };
}

/** The two tables are paths or columns; the second has the truth. */
export function runCommand(model, response, training, test, flags = []) {
  return withFiles((getPath, directory) => {
    const tables = [getPath(training, 'a.csv'), '--predict', getPath(test, 'b.csv')];
    const cost = timeCommand([...tables, '--model', model, '--response', response, ...flags], directory);
    const predictions = readColumns(join(directory, 'predictions.csv'));
    const summary = JSON.parse(readFileSync(join(directory, 'summary.json'), 'utf8'));
    return { ...computeScores(predictions, predictions[response]), ...cost, summary };
  });
}

export function runOnModis(model, flags) {
  return runCommand(model, 'temp', `${SHARED_DATA}/modis/train.csv`, `${SHARED_DATA}/modis/test.csv`, flags);
}

export function describeRun({ rmse, crps, coverage, seconds, megabytes }) {
  return `RMSE ${formatFigure(rmse)}, CRPS ${formatFigure(crps)}, coverage ${formatFigure(coverage)}; ${formatFigure(seconds)} s, ${Math.round(megabytes)} MB`;
}

/** Seconds from a table already read until the page would have its first surface, its fit, and 256 cells across. */
export function timeSurfaces(model, table, parameters = {}) {
  return withPool(async (executor) => {
    const [session, file, recipe] = [
      new Session({ executor, needsCharts: true }),
      createFile(table),
      createTestRecipe({ model, parameters }),
    ];
    await session.georeference(recipe.data, file);
    const started = performance.now();
    const elapsed = () => (performance.now() - started) / 1000;
    let first;
    const { listener: monitor } = new TaskControl(({ interim }) => interim?.surface && (first ??= elapsed()));
    return session.analyse(recipe, file, monitor, async (analysis) => {
      const fit = elapsed();
      await session.getSurface(analysis, 48, monitor);
      first ??= elapsed();
      await session.getSurface(analysis, 256, monitor);
      return { first, fit, whole: elapsed() };
    });
  });
}

/** How the whole command grows from 100,000 rows to a million, as powers of the rows. */
export function getGrowth(model, flags) {
  const [small, large] = [1e5, 1e6].map((count) =>
    runCommand(model, 'value', hills(count), hills(2000, 2), flags),
  );
  const [time, memory] = ['seconds', 'megabytes'].map((name) => Math.log10(large[name] / small[name]));
  const ours = `100,000: ${describeRun(small)}. A million: ${describeRun(large)}. Time as n^${formatFigure(time)}, memory as n^${formatFigure(memory)}`;
  return { job: `${model}, from 100,000 points to a million`, ours, time, memory };
}

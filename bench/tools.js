import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { Session } from '../src/analysis/pipeline/session';
import { createFile, createTestRecipe } from '../test/analyse.js';
import { createNodePool } from '../workers/node-pool';

export const formatFigure = (value) => String(Number(value.toPrecision(3)));

export const formatValueRange = (values) =>
  `${formatFigure(Math.min(...values))} to ${formatFigure(Math.max(...values))}`;

export async function measureSeconds(work) {
  const started = performance.now();
  const value = await work();
  return { value, seconds: (performance.now() - started) / 1000 };
}

const pickFastest = (runs) => runs.reduce((best, run) => (run.seconds < best.seconds ? run : best));

export async function measureBest(count, work) {
  const runs = [];
  for (let run = 0; run < count; run++) runs.push(await measureSeconds(work));
  return pickFastest(runs);
}

/** A pool of one worker a core. */
export async function withPool(work) {
  const pool = createNodePool(pathToFileURL('dist/node/compute-worker.js'), availableParallelism());
  try {
    return await work(pool);
  } finally {
    pool.close();
  }
}

/**
 * The best of `count` fits from scratch. As for the peers, the clock starts once the table has been read.
 * `use` may go on from the fit, and its time counts.
 */
export async function timeFit(count, table, options, executor, use = (analysis) => analysis) {
  const [file, recipe] = [createFile(table), createTestRecipe(options)];
  const runs = [];
  for (let run = 0; run < count; run++) {
    const session = new Session({ executor, needsCharts: false });
    await session.read(recipe.data, file);
    runs.push(
      await measureSeconds(() => session.analyse(recipe, file, {}, (analysis) => use(analysis, session))),
    );
  }
  return pickFastest(runs);
}

export const getMetric = ({ result }, name) => result.metrics.find((metric) => metric.name === name).value;

/** Runs a script of bench/peers/ on one thread and gives the JSON that it prints, or undefined if it cannot run. */
export function runPeer(script, ...args) {
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
  for (const program of script.endsWith('.R')
    ? ['/usr/bin/Rscript', 'Rscript']
    : ['/usr/bin/python3', 'python3']) {
    const { status, stdout } = spawnSync(program, [`bench/peers/${script}`, ...args], {
      env,
      encoding: 'utf8',
    });
    if (status === 0) return JSON.parse(stdout);
  }
  return undefined;
}

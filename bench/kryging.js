// Kryging on MODIS, on the paper's simulation studies, and as the rows grow.
import { createCirculant, createCpuProduct } from '../src/numeric/circulant';
import { analyse, hasSharedData } from '../test/analyse.js';
import { simulateRasterStudy, STUDY } from '../test/raster-study.js';
import { describeRun, getGrowth, hills, runOnModis, computeScores, timeSurfaces } from './large.js';
import { measureBest, runPeer, formatFigure, withPool } from './tools.js';

const STEPS = [20, 50, 100];
/** Side, changes to the first study, the paper's RMSE at each number of steps, and its coverage at 50. */
const STUDIES = {
  'Table 1, 100²': [100, {}, [0.93, 0.91, 0.91], 0.91],
  'Table 1, 200²': [200, {}, [0.86, 0.84, 0.83], 0.91],
  'Table 2, range 0.05': [200, { range: 0.05 }, [0.98, 0.92, 0.91], 0.88],
  'Table 2, sill 6': [200, { sill: 6 }, [0.98, 0.92, 0.91], 0.96],
  'Table 3, scattered': [1000, { nodeCount: 40_000 }, [0.85, 0.83, 0.83], 0.88],
};
/** The paper has 25. */
const DATA_SETS = Number(process.env.DATA_SETS ?? 5);
const PUBLISHED =
  'Published RMSE, CRPS, coverage: Kryging 1.78, 0.99, 0.93; SPDE 1.53, 0.83, 0.97; NNGP 1.64, 0.85, 0.95; ' +
  'LatticeKrig 1.68, 0.87, 0.96; periodic embedding 1.79, 0.91, 0.93; FRK 2.44, 1.44, 0.70';

export async function* benchmarkFft() {
  const [rows, columns] = [300, 500];
  const kernel = {
    rows: 2 * rows,
    columns: 2 * columns,
    data: new Float64Array(4 * rows * columns).map(Math.random),
  };
  const [product, values] = [
    createCpuProduct(createCirculant(kernel), { rows, columns }),
    kernel.data.slice(0, rows * columns),
  ];
  const out = values.slice();
  const { seconds } = await measureBest(50, () => product(values, out));
  const peer = runPeer('numpy-fft.py', rows, columns);
  yield {
    job: 'Covariance product by FFT, 500 × 300 cells',
    ours: `${formatFigure(1000 * seconds)} ms`,
    peer: peer && `NumPy: ${formatFigure(1000 * peer.seconds)} ms`,
  };
}

export async function* benchmarkKrygingModis() {
  const [job, target] = ['Kryging on MODIS, defaults', 'RMSE ≤ 1.80, coverage 0.90 to 0.98, about a minute'];
  if (!hasSharedData) return yield { job, target };
  const run = runOnModis('kryging');
  const isMet = run.rmse <= 1.8 && run.coverage >= 0.9 && run.coverage <= 0.98 && run.seconds <= 70;
  yield { job, ours: `${describeRun(run)}; MAE ${formatFigure(run.mae)}`, peer: PUBLISHED, target, isMet };
}

async function scoreStudy(gridSize, changes, steps, executor) {
  const { nodeCount, ...covariance } = changes;
  const totals = { rmse: 0, coverage: 0 };
  for (let seed = 1; seed <= DATA_SETS; seed++) {
    const { training, test } = simulateRasterStudy(gridSize, seed, changes);
    const parameters = {
      ...STUDY,
      ...covariance,
      steps,
      replicates: steps === 50 ? 20 : 5,
      ...(nodeCount && { nodes: 200 }),
    };
    const { predict } = await analyse(training, { model: 'kryging', parameters, seed }, { executor });
    const scores = computeScores(await predict(test), test.value);
    for (const name in totals) totals[name] += scores[name] / DATA_SETS;
  }
  return totals;
}

/** Scores the paper's simulation studies at their true parameters. */
export async function* benchmarkKrygingStudies() {
  for (const [name, [gridSize, changes, errors, coverage]] of Object.entries(STUDIES)) {
    const actual = [];
    for (const steps of STEPS)
      actual.push(await withPool((pool) => scoreStudy(gridSize, changes, steps, pool)));
    const isNear = actual.every(({ rmse }, i) => Math.abs(rmse - errors[i]) <= 0.03);
    yield {
      job: `Kryging, ${name}, k = ${STEPS.join(', ')}`,
      ours: `RMSE ${actual.map(({ rmse }) => formatFigure(rmse)).join(', ')}; coverage ${formatFigure(actual[1].coverage)}`,
      peer: `The paper: ${errors.join(', ')}; coverage ${coverage}`,
      target: '± 0.03; coverage 0.88 to 0.97',
      isMet: isNear && actual[1].coverage >= 0.88 && actual[1].coverage <= 0.97,
    };
  }
}

export async function* benchmarkKrygingScale() {
  const { first, fit, whole } = await timeSurfaces('kryging', hills(1e5));
  yield {
    job: 'Kryging, 100,000 points on the page',
    ours: `first surface ${formatFigure(first)} s, fit ${formatFigure(fit)} s, 256 cells ${formatFigure(whole)} s`,
    target: 'first within 3 s',
    isMet: first <= 3,
  };
  const { time, memory, ...growth } = getGrowth('kryging');
  yield { ...growth, target: 'n log n', isMet: time <= 1.15 && memory <= 1.05 };
}

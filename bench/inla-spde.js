import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createContext } from '../src/analysis/pipeline/context';
import { locateInMesh } from '../src/geo/mesh/mesh';
import { createDifferenceObjective } from '../src/models/inla-spde/differences';
import { createFixedEffects } from '../src/models/inla-spde/effects';
import { Evaluator } from '../src/models/inla-spde/evaluate';
import { createLatent, createMeshed } from '../src/models/inla-spde/latent';
import { buildPriorPrecision } from '../src/models/inla-spde/prior';
import { cpuBackend } from '../src/numeric/backend';
import { fromRows } from '../src/numeric/matrix';
import { SparseCholesky } from '../src/numeric/sparse/cholesky';
import { analysePattern } from '../src/numeric/sparse/symbolic';
import { hasSharedData } from '../test/analyse.js';
import { createGridMesh } from '../test/space-time-study.js';
import { describeRun, getGrowth, runOnModis } from './large.js';
import { measureBest, runPeer, formatFigure, withPool } from './tools.js';

const THETA = { dispersion: 0, range: Math.log(20), sd: 0 };

/** With a measurement at every node. */
function createGridLatent(side) {
  const mesh = createGridMesh(side);
  const { x, y, z } = mesh;
  const observations = { family: 'gaussian', y: x.map((east, i) => Math.sin(east * y[i])), sizes: z };
  const latent = createLatent(
    { fine: createMeshed(mesh, Infinity), fixed: createFixedEffects(1, 1) },
    { located: locateInMesh(mesh, mesh), terms: fromRows([z]) },
    observations,
  );
  return { latent, axes: [x, y] };
}

function timeCholmod({ size, starts, rows }, values) {
  const directory = mkdtempSync(join(tmpdir(), 'isopleth-'));
  writeFileSync(
    join(directory, 'matrix'),
    Buffer.concat([starts, rows, values].map(({ buffer }) => Buffer.from(buffer))),
  );
  const peer = runPeer('cholmod.R', join(directory, 'matrix'), String(size));
  rmSync(directory, { recursive: true });
  return peer;
}

export async function* benchmarkSparse() {
  const { latent, axes } = createGridLatent(400);
  const values = buildPriorPrecision(latent, THETA);
  const analysis = await measureBest(3, () => analysePattern(latent.pattern, axes));
  const solver = new SparseCholesky(analysis.value);
  const factor = await measureBest(3, () => solver.factor(values));
  const inverse = await measureBest(1, () => solver.selectedInverse());
  const peer = timeCholmod(latent.pattern, values);
  const rows = [
    ['Sparse Cholesky of an SPDE precision on 400 × 400 nodes', factor.seconds, peer?.again],
    ['The same with its ordering and analysis', analysis.seconds + factor.seconds, peer?.whole],
  ];
  for (const [job, seconds, peerSeconds] of rows) {
    yield {
      job,
      ours: `${formatFigure(seconds)} s${peer ? `, ${formatFigure(seconds / peerSeconds)} times the peer; the log determinant differs by ${Math.abs(factor.value - peer.logDeterminant).toExponential(0)}` : ''}`,
      peer: peer && `CHOLMOD: ${formatFigure(peerSeconds)} s`,
      target: 'within 3 times',
      isMet: peer && seconds < 3 * peerSeconds,
    };
  }
  yield { job: 'Its selected inverse', ours: `${formatFigure(inverse.seconds)} s` };
}

export async function* benchmarkInlaGradient() {
  const { latent } = createGridLatent(200);
  const free = Object.keys(THETA).map((name) => ({ name, prior: { kind: 'normal', sd: 10 } }));
  const time = async (executor) => {
    const context = createContext({ model: 'inla-spde', seed: 1, backend: cpuBackend, executor });
    const gradient = () => {
      const evaluator = new Evaluator(latent, { free, fixedValues: {} }, context);
      return createDifferenceObjective((points) => evaluator.values(points), false).gradient(
        Float64Array.from(Object.values(THETA)),
      );
    };
    return (await measureBest(3, gradient)).seconds;
  };
  const [singleCore, pooled] = [await time(), await withPool(time)];
  yield {
    job: 'A gradient by differences on 40,000 nodes, across the pool',
    ours: `${formatFigure(pooled)} s, ${formatFigure(singleCore / pooled)} times faster`,
    peer: `One core: ${formatFigure(singleCore)} s`,
    target: '1.5 times faster',
    isMet: singleCore > 1.5 * pooled,
  };
}

export function* benchmarkInlaModis() {
  if (!hasSharedData) return;
  const run = runOnModis('inla-spde');
  const { rmse, crps, coverage, seconds, megabytes, summary } = run;
  yield {
    job: 'MODIS, inla-spde, defaults',
    ours: `${describeRun(run)}; RMSE ${rmse.toFixed(3)}, ${summary.parameters.fields} fields on ${summary.metrics.nodes} nodes`,
    peer: 'The competition’s SPDE: RMSE 1.53, CRPS 0.83, coverage 0.97; 120 minutes',
    target: 'RMSE ≤ 1.55, CRPS ≤ 0.83, coverage 0.93 to 0.97; about 2 minutes; under 2 GB',
    isMet:
      rmse <= 1.55 &&
      crps <= 0.83 &&
      coverage >= 0.93 &&
      coverage <= 0.97 &&
      seconds < 135 &&
      megabytes < 2000,
  };
}

export function* benchmarkInlaGrowth() {
  const { time, memory, ...row } = getGrowth('inla-spde');
  yield { ...row, target: 'no worse than linear', isMet: time <= 1 && memory <= 1 };
}

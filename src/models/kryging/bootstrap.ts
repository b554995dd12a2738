// The parametric bootstrap (14): simulate a surface and its data, solve as for the real data, and record the error. All
// values are in units of the sill's square root.
import type { Backend } from '../../numeric/backend';
import { createCpuProduct } from '../../numeric/circulant';
import { cholesky, solveLower, solveUpper } from '../../numeric/dense';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { addToDiagonal, fromRows, multiplyMatrixVector, zeros, type Matrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import { computeLagTable, getMinimalTorus, type Kernel } from './embedding';
import { createFieldSampler, type CovarianceRoot } from './field-draws';
import { countNodes, type Lattice } from './lattice';
import { gather, scatter } from './mapping';
import { solveKrylov, type System } from './solve';
import { subtractTrend } from './trend';

export interface BootstrapSetup {
  system: System;
  steps: number;
  root: CovarianceRoot;
  design: Matrix;
  trendEstimator: Matrix;
  /** The Cholesky factor of AΣAᵀ + noise · I. With few rows, it gives the limit of the Krylov steps much faster. */
  factor?: Matrix;
  seed: number;
}

export interface Replicate {
  /** x − x̂ at the nodes. */
  surface: Float32Array;
  /** β̂ − β */
  trend: Float64Array;
}

const OPERATIONS_PER_NODE = 300;
const DIRECT_BATCH = 10;

/** The Cholesky factor of AΣAᵀ + noise · I (rows × rows); undefined if the matrix is numerically singular. */
export function factorRowCovariance(
  kernel: Kernel,
  lattice: Lattice,
  { mapping, noise }: System,
): Matrix | undefined {
  const { nodes, weights = new Float64Array(nodes.length).fill(1) } = mapping;
  const cornerCount = weights.length / nodes.length;
  const lags = computeLagTable(kernel, lattice.spacing, getMinimalTorus(lattice));
  const north = Int32Array.from(
    weights,
    (_, a) => Math.floor(nodes[Math.floor(a / cornerCount)] / lattice.columns) + ((a % cornerCount) >> 1),
  );
  const east = Int32Array.from(
    weights,
    (_, a) => (nodes[Math.floor(a / cornerCount)] % lattice.columns) + ((a % cornerCount) & 1),
  );
  const matrix = zeros(nodes.length, nodes.length);
  for (let a = 0; a < weights.length; a++) {
    const i = Math.floor(a / cornerCount);
    for (let j = 0, b = 0; j <= i; j++) {
      for (const end = b + cornerCount; b < end; b++) {
        const row = north[a] - north[b] + (north[a] < north[b] ? lags.rows : 0);
        const column = east[a] - east[b] + (east[a] < east[b] ? lags.columns : 0);
        matrix.data[i * nodes.length + j] += weights[a] * weights[b] * lags.data[row * lags.columns + column];
      }
    }
  }
  try {
    return cholesky(addToDiagonal(matrix, noise));
  } catch (error) {
    if (error instanceof NotPositiveDefinite) return undefined;
    throw error;
  }
}

function createSolver(
  { system, steps, factor }: BootstrapSetup,
  backend: Backend,
): (values: Float64Array) => Promise<Float64Array> {
  if (!factor) return async (values) => (await solveKrylov(system, values, { steps }, backend)).surface;
  const smooth = createCpuProduct(system.circulant, system.lattice);
  return async (values) => {
    const weights = solveUpper(factor, solveLower(factor, fromRows([values]))).data;
    const surface = scatter(system.mapping, weights, new Float64Array(countNodes(system.lattice)));
    smooth(surface, surface);
    return surface;
  };
}

export const replicateTask: Task<BootstrapSetup, Span, Replicate[]> = {
  name: 'replicate',
  async run(bootstrap, { start, end }, backend) {
    const { system, root, design, trendEstimator, seed } = bootstrap;
    const [drawField, estimate] = [
      createFieldSampler(root, system.lattice),
      createSolver(bootstrap, backend),
    ];
    const replicates: Replicate[] = [];
    for (let index = start; index < end; index++) {
      const random = new Random(seed, index);
      const truth = drawField(random);
      const data = gather(system.mapping, truth).map(
        (value) => value + Math.sqrt(system.noise) * random.normal(),
      );
      const trend = multiplyMatrixVector(trendEstimator, data);
      const estimated = await estimate(subtractTrend(data, design, trend));
      const surface = new Float32Array(truth.length);
      for (let i = 0; i < surface.length; i++) surface[i] = truth[i] - estimated[i];
      replicates.push({ surface, trend });
    }
    return replicates;
  },
};

export function drawSeed(context: Context, stream: number): number {
  return Math.floor(2 ** 32 * context.random(stream).uniform());
}

/** The approximate operation count of one replicate. */
export function estimateReplicateFlops({ system, steps, factor }: BootstrapSetup): number {
  return OPERATIONS_PER_NODE * countNodes(system.lattice) * (5 + (factor ? 0 : steps));
}

/** Runs the replicates with indices in [start, end). Each has its own random stream. */
export async function runReplicates(
  bootstrap: BootstrapSetup,
  { start, end }: Span,
  context: Context,
  label = 'Bootstrapping the uncertainty',
): Promise<Replicate[]> {
  const items = splitIntoSpans(end - start, bootstrap.factor ? DIRECT_BATCH : 1).map((span) => ({
    start: start + span.start,
    end: start + span.end,
  }));
  const options = { work: (end - start) * estimateReplicateFlops(bootstrap), label };
  return (await context.map(replicateTask, bootstrap, items, options)).flat();
}

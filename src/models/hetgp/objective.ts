// The two terms of the joint objective (Eq. 18 of Binois, Gramacy and Ludkovski, 2018), with their gradients. Each
// inverts one matrix, so they can run on two workers.
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { addScaled, dot, type Matrix } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { Task } from '../contract';
import { computeLengthGradient, stageKernels, type Kernel, type StagedKernel } from './kernel';
import {
  computeProcessGradients,
  solveProcess,
  solveFactored,
  type ProcessWorkspace,
  type Smoother,
  type ProcessSolution,
} from './process';
import type { Replicates } from './replicates';

/** Eq. 14: the kernel of lengths φ, the nugget g, and Δ. */
export interface NoiseField {
  kernel: Kernel;
  smoothing: number;
  latent: Float64Array;
}

export interface Hyperparameters {
  kernel: Kernel;
  /** log λ if the noise is constant, and otherwise the latent noise process. */
  noise: number | NoiseField;
  /** ν, if it is fixed. */
  sill?: number;
}

/** Gradients with respect to each log length scale, to g itself, and to Δ. */
export interface Gradients {
  lengths?: Float64Array;
  noiseLengths?: Float64Array;
  smoothing?: number;
  latent?: Float64Array;
}

export interface Term {
  value: number;
  gradients: Gradients;
}

export interface FieldTerm extends Term {
  /** ν̂_g */
  variance: number;
}

export interface Likelihood extends Term {
  sill: number;
  /** log λ at each site. */
  logNoises: Float64Array;
  surface: Smoother;
  /** The smoother of log λ; undefined if the noise is constant. */
  noiseSurface?: Smoother;
}

function stageWorkspaces(kernels: Kernel[], sites: Matrix): [StagedKernel[], ProcessWorkspace[], Matrix[]] {
  const square: [number, number] = [sites.columns, sites.columns];
  const squares = [square, square, ...kernels.map(() => square)];
  const [staged, [rightHandSides, units, inverse, ...factors]] = stageKernels(
    kernels,
    sites,
    [2, sites.columns],
    ...squares,
  );
  return [staged, factors.map((factor) => ({ factor, rightHandSides })), [units, inverse]];
}

function solveField(
  kernel: StagedKernel,
  workspace: ProcessWorkspace,
  { smoothing, latent }: NoiseField,
  counts: Float64Array,
): ProcessSolution {
  return solveProcess(
    kernel,
    workspace,
    latent,
    counts.map((count) => smoothing / count),
  );
}

export function computeNuggets(logNoises: Float64Array, counts: Float64Array): Float64Array {
  return logNoises.map((logNoise, i) => Math.exp(logNoise) / counts[i]);
}

/** The exact likelihood of all N rows (Eq. 8 to 12). `gradients.latent` is with respect to each log λ (Eq. 17). */
function computeReplicateLikelihood(
  { counts, means, variances }: Replicates,
  [kernel, workspace, scratch]: [StagedKernel, ProcessWorkspace, Matrix[]],
  logNoises: Float64Array,
  fixedSill?: number,
): Likelihood {
  const nuggets = computeNuggets(logNoises, counts);
  const solved = solveProcess(kernel, workspace, means, nuggets);
  const within = variances.map((variance, i) => variance / nuggets[i]);
  const [total, squares] = [sum(counts), sum(within) + solved.quadratic];
  const sill = fixedSill ?? squares / total;
  const repeats = sum(counts.map((count, i) => (count - 1) * logNoises[i] + Math.log(count)));
  const { byLogLength, byNugget } = computeProcessGradients(kernel, workspace, scratch, solved, sill);
  const latent = byNugget.map(
    (derivative, i) => derivative * nuggets[i] + (within[i] / sill - (counts[i] - 1)) / 2,
  );
  return {
    value: -(total * Math.log(2 * Math.PI * sill) + squares / sill + repeats + solved.logDeterminant) / 2,
    gradients: { lengths: byLogLength, latent },
    sill,
    logNoises,
    surface: { level: solved.level, weights: solved.weights },
  };
}

/** Backpropagates the gradient u in log λ through the smoother log λ = m + C_g z = Δ − g A⁻¹ z (Eq. 20 to 22). */
function backpropagateSmoother(
  [kernel, workspace]: [StagedKernel, ProcessWorkspace],
  { weights: z, unitWeights }: ProcessSolution,
  smoothing: number,
  counts: Float64Array,
  u: Float64Array,
): Gradients {
  const scaled = u.map((derivative, i) => (smoothing * derivative) / counts[i]);
  const [solution] = solveFactored(workspace, scaled);
  const h = addScaled(solution, -dot(unitWeights, scaled) / sum(unitWeights), unitWeights);
  const latent = addScaled(u.slice(), -1, h);
  return {
    latent,
    smoothing: -sum(latent.map((derivative, i) => (derivative * z[i]) / counts[i])),
    noiseLengths: computeLengthGradient(kernel, (i, line) => {
      for (let j = 0; j < i; j++) line[j] *= h[i] * z[j] + z[i] * h[j];
    }),
  };
}

/** The likelihood term of Eq. 18. With constant noise, `gradients.latent` sums to the derivative in log λ. */
export function computeLikelihood(
  replicates: Replicates,
  { kernel, noise, sill }: Hyperparameters,
): Likelihood {
  const { sites, counts } = replicates;
  const [kernels, workspaces, scratch] = stageWorkspaces(
    typeof noise === 'number' ? [kernel] : [kernel, noise.kernel],
    sites,
  );
  const evaluateLikelihood = (logNoises: Float64Array): Likelihood =>
    computeReplicateLikelihood(replicates, [kernels[0], workspaces[0], scratch], logNoises, sill);
  if (typeof noise === 'number') return evaluateLikelihood(counts.map(() => noise));

  const field = solveField(kernels[1], workspaces[1], noise, counts);
  const likelihood = evaluateLikelihood(
    noise.latent.map((value, i) => value - (noise.smoothing * field.weights[i]) / counts[i]),
  );
  const gradients = backpropagateSmoother(
    [kernels[1], workspaces[1]],
    field,
    noise.smoothing,
    counts,
    likelihood.gradients.latent!,
  );
  return {
    ...likelihood,
    gradients: { ...likelihood.gradients, ...gradients },
    noiseSurface: { level: field.level, weights: field.weights },
  };
}

/** The latent-process term of Eq. 18, −(n/2) log ν̂_g − ½ log |Υ_g|: the log likelihood of Δ, up to a constant. */
export function computeFieldTerm({ sites, counts }: Replicates, noise: NoiseField): FieldTerm {
  const [[kernel], [workspace], scratch] = stageWorkspaces([noise.kernel], sites);
  const field = solveField(kernel, workspace, noise, counts);
  const n = counts.length;
  const variance = field.quadratic / n;
  const { byLogLength, byNugget } = computeProcessGradients(kernel, workspace, scratch, field, variance);
  return {
    value: -(n * Math.log(variance) + field.logDeterminant) / 2,
    variance,
    gradients: {
      noiseLengths: byLogLength,
      smoothing: sum(byNugget.map((derivative, i) => derivative / counts[i])),
      latent: field.weights.map((weight) => -weight / variance),
    },
  };
}

export type TermRequest = { likelihood: Hyperparameters } | { field: NoiseField };

/** Returns null if a matrix is not positive definite. */
export const termTask: Task<Replicates, TermRequest, Term | null> = {
  name: 'term',
  run(replicates, request) {
    try {
      return 'field' in request
        ? computeFieldTerm(replicates, request.field)
        : computeLikelihood(replicates, request.likelihood);
    } catch (error) {
      if (isError(error, NotPositiveDefinite)) return null;
      throw error;
    }
  },
};

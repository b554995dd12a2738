// An expert's part of a sweep. Experts are independent given the responsibilities, so each may go to its own worker.
import { addScaled, type Matrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import type { Task } from '../contract';
import type { Cluster } from './gate';
import {
  computeLogLikelihoods,
  computeSquaredErrors,
  updateNoise,
  reselectActiveSet,
  selectSubset,
  optimiseKernel,
  type Regressor,
} from './regressor';
import { updateWeights } from './weights';

/** The data and the hyperparameters, in standard units. */
export interface Problem {
  /** inputs × rows */
  inputs: Matrix;
  outputs: Float64Array[];
  /** A length for each input, or NaN where each expert fits its own. */
  fixedLengths: Float64Array;
  /** L, C, M and κ. */
  experts: number;
  clusters: number;
  active: number;
  candidates: number;
  /** The Wishart prior has S⁻¹ = scatter · I. */
  scatter: number;
  /** The number of EM runs, between which the active sets are reselected, and the maximum sweeps in each. */
  rounds: number;
  sweeps: number;
  /** Each round ends by trying to merge experts. */
  shouldMerge: boolean;
}

export interface ExpertUpdate {
  /** One for each output. */
  regressors: Regressor[];
  /** For each row, ⟨log p(y | x)⟩ summed over the outputs. */
  logLikelihoods: Float64Array;
}

export interface Expert extends ExpertUpdate {
  clusters: Cluster[];
  /** Its Dirichlet parameter in Q(p). */
  concentration: number;
  /** T, for each row. */
  responsibilities: Float64Array;
}

export interface UpdateRequest {
  regressors: Pick<Regressor, 'basis' | 'noise'>[];
  responsibilities: Float64Array;
  /** The maximum iterations of the M-step. With 0, the kernel is unchanged. */
  mStepIterations: number;
  /** If given, the active sets are reselected with a generator in this state. */
  randomState?: Uint32Array;
}

export const updateTask: Task<Problem, UpdateRequest, ExpertUpdate> = {
  name: 'update',
  async run(problem, { regressors, responsibilities, mStepIterations, randomState }) {
    const { inputs, outputs, fixedLengths } = problem;
    const update: ExpertUpdate = { regressors: [], logLikelihoods: new Float64Array(inputs.columns) };
    const random = randomState && Random.resume(randomState);
    for (const [output, values] of outputs.entries()) {
      const weightedRows = { inputs, values, responsibilities };
      const subset = selectSubset(weightedRows, regressors[output].noise);
      let { basis } = regressors[output];
      if (random) basis = reselectActiveSet(basis, weightedRows, subset, problem, random);
      if (mStepIterations > 0) basis = await optimiseKernel(basis, subset, fixedLengths, mStepIterations);
      const weights = updateWeights(basis, subset);
      const squaredErrors = computeSquaredErrors(basis, weights, inputs, values);
      const noise = updateNoise(responsibilities, squaredErrors);
      update.regressors.push({ basis, weights, noise });
      addScaled(update.logLikelihoods, 1, computeLogLikelihoods(noise, squaredErrors));
    }
    return update;
  },
};

export function estimateFlops(
  { inputs, candidates }: Problem,
  { regressors, mStepIterations, randomState }: UpdateRequest,
): number {
  const size = regressors[0].basis.active.columns;
  return (
    regressors.length *
    inputs.columns *
    size *
    (size + 100) *
    (2 + 2 * mStepIterations + (randomState ? candidates / 4 : 0))
  );
}

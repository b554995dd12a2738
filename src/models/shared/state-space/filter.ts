// One step of a Kalman filter, for any dynamics, likelihood and covariance algebra.
import { InputError } from '../../../base/errors';
import { addScaled, dot } from '../../../numeric/matrix';
import { multiplyRows, type SparseRows } from '../../../numeric/sparse/rows';
import type { CovarianceAlgebra, StoredCovariance } from './algebra';
import { assimilate, type Assimilation } from './assimilate';
import type { Dynamics } from './dynamics';
import type { CellLikelihood } from './likelihood';
import type { GpuStateSpace } from './shaders/operations';
import { NO_OBSERVATIONS, type CellObservations } from './observations';
import type { KnotCovariance } from './tree/covariance';
import type { Tree } from './tree/tree';

/** A state-space model with its data. Vectors have an entry for each row of the tree, and the state starts at zero. */
export interface StateSpaceSystem {
  tree: Tree;
  algebra: CovarianceAlgebra;
  initial: KnotCovariance;
  innovation: KnotCovariance;
  dynamics: Dynamics;
  likelihood: CellLikelihood;
  /** The observations of each step, indexed by state row. Later steps have none. */
  observations: CellObservations[];
  /** Newton's method ends when no observed cell changes by more than this. */
  tolerance?: number;
  /** The variance that the algebra omits is propagated from step to step, and added to the observations' variance. */
  propagatesOmittedVariance?: boolean;
}

/** The Gaussian distribution of the state at one step. `omittedVariance` is all that `covariance` lacks. */
export interface StateDistribution extends StoredCovariance {
  mean: Float64Array;
}

export interface FilterStep {
  forecast: StateDistribution;
  filtered: StateDistribution;
  /** Absent at a step without observations. */
  update?: Assimilation;
}

/** The squares of a state with a larger norm could overflow. */
const MAX_STATE_NORM = 1e100;

export function createInitialState({ tree, algebra, initial }: StateSpaceSystem): StateDistribution {
  return { ...algebra.initialise(initial), mean: new Float64Array(tree.cellOfRow.length) };
}

/** The omitted variance is fine-scale, so it is treated as independent between cells. */
function propagateOmittedVariance(jacobian: SparseRows, omittedVariance: Float64Array): Float64Array {
  return multiplyRows(
    { ...jacobian, values: jacobian.values.map((weight) => weight * weight) },
    omittedVariance,
  );
}

async function forecastState(
  system: StateSpaceSystem,
  previous: StateDistribution,
  gpu?: GpuStateSpace,
): Promise<StateDistribution> {
  const { next, jacobian } = system.dynamics(previous.mean);
  if (!(dot(next, next) < MAX_STATE_NORM ** 2))
    throw new InputError(
      'The dynamics are unstable: the map grows without bound. Make their coefficients smaller, or forecast fewer steps.',
    );
  const { covariance, omittedVariance } = await system.algebra.forecast(
    previous.covariance,
    jacobian,
    system.innovation,
    gpu,
  );
  if (omittedVariance && previous.omittedVariance && system.propagatesOmittedVariance)
    addScaled(omittedVariance, 1, propagateOmittedVariance(jacobian, previous.omittedVariance));
  return { mean: next, covariance, omittedVariance };
}

/** Forecasts `step` from `previous`, the filtered distribution of the step before, and assimilates its observations. */
export async function advanceFilter(
  system: StateSpaceSystem,
  previous: StateDistribution,
  step: number,
  gpu?: GpuStateSpace,
): Promise<FilterStep> {
  const { algebra, likelihood, tolerance = 1e-6 } = system;
  const forecast = await forecastState(system, previous, gpu);
  const observations = system.observations[step] ?? NO_OBSERVATIONS;
  if (observations.cells.length === 0) return { forecast, filtered: forecast };
  const omittedVariance = system.propagatesOmittedVariance ? forecast.omittedVariance : undefined;
  const extraVariances = observations.counts.map(
    (_, k) =>
      likelihood.computeOverdispersion(observations, k) + (omittedVariance?.[observations.cells[k]] ?? 0),
  );
  const update = assimilate({
    ...forecast,
    algebra,
    family: likelihood,
    observations,
    extraVariances,
    tolerance,
  });
  const mean = addScaled(forecast.mean.slice(), 1, update.shift);
  return {
    forecast,
    update,
    filtered: {
      mean,
      covariance: await update.kalmanUpdate.computeCovariance(gpu),
      omittedVariance: forecast.omittedVariance,
    },
  };
}

export function computeStateVariances(
  { algebra }: StateSpaceSystem,
  { covariance, omittedVariance }: StateDistribution,
): Float64Array {
  const retained = algebra.computeVariances(covariance);
  return omittedVariance ? addScaled(retained, 1, omittedVariance) : retained;
}

/** The log likelihood of each step's observations, given those before. */
export async function computeLogLikelihoods(system: StateSpaceSystem): Promise<Float64Array> {
  const logLikelihoods = new Float64Array(system.observations.length);
  for (let step = 0, distribution = createInitialState(system); step < logLikelihoods.length; step++) {
    const { filtered, update } = await advanceFilter(system, distribution, step);
    [distribution, logLikelihoods[step]] = [filtered, update?.logLikelihood ?? 0];
  }
  return logLikelihoods;
}

// Values for every parameter from single steps and simple moments: the papers' estimates, and the start of the search.
import { computePointBounds, measureBoundsDiagonal } from '../../../../geo/bounds';
import { concatenate, dot } from '../../../../numeric/matrix';
import { clamp, mean, variance } from '../../../../numeric/statistics';
import type { Context } from '../../../contract';
import type { StateSpaceFamily } from '../likelihood';
import type { CellObservations } from '../observations';
import type { ProcessParameters } from '../system';
import type { EstimationSample } from './sample';
import { fitSteps, type Snapshot } from './step-fits';

const PAPER_PERSISTENCE = 0.9;
const MAX_FITTED_STEPS = { initial: 6, final: 100 };
/** Added to a count before its logarithm is taken. */
const HALF_COUNT = 0.5;
/** No variance component starts below this fraction of the total variance. */
const MIN_VARIANCE_FRACTION = 0.02;

/** Each cell's observations on the scale of the state. */
function toStateScale(
  { means, counts, exposures }: CellObservations,
  family: StateSpaceFamily,
): Float64Array {
  if (family === 'gaussian') return means;
  return means.map((cellMean, k) =>
    Math.log(family === 'gamma' ? cellMean : (cellMean * counts[k] + HALF_COUNT) / exposures[k]),
  );
}

export function computeMeanLevel(observations: CellObservations[], family: StateSpaceFamily): number {
  return mean(concatenate(observations.map((stepObservations) => toStateScale(stepObservations, family))));
}

/** The uncentred correlation of the complete pairs, divided by `signalFraction` to correct its attenuation by noise. */
function estimateCorrelation(pairs: number[][], signalFraction = 1): number {
  const present = pairs.filter((pair) => pair.every(Number.isFinite));
  const [a, b] = [0, 1].map((index) => Float64Array.from(present, (pair) => pair[index]));
  return clamp(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) / signalFraction || 0.5, 0.2, 0.95);
}

function estimatePersistence(snapshots: Snapshot[], signalFraction: number): number {
  const pairs = snapshots.slice(1).flatMap(({ cells, residuals }, step) => {
    const before = new Map(
      Array.from(snapshots[step].cells, (cell, k) => [cell, snapshots[step].residuals[k]]),
    );
    return Array.from(cells, (cell, k) => [before.get(cell) ?? NaN, residuals[k]]);
  });
  return estimateCorrelation(pairs, signalFraction);
}

/** The part of the nugget that is Poisson sampling variance, on the log scale. */
function estimatePoissonVariance(observations: CellObservations[]): number {
  return mean(
    concatenate(
      observations.map(({ means, counts }) => means.map((cellMean, k) => 1 / (cellMean * counts[k] + 1))),
    ),
  );
}

/** `fixed` holds the values that the user set, and the level. With `isFinal`, no likelihood search follows. */
export async function estimateInitialValues(
  { points, observations, cellSize }: EstimationSample,
  {
    family,
    fixed,
    isFinal,
  }: {
    family: StateSpaceFamily;
    fixed: Partial<ProcessParameters> & Pick<ProcessParameters, 'level'>;
    isFinal: boolean;
  },
  context: Context,
): Promise<ProcessParameters> {
  const values = observations.map((stepObservations) => toStateScale(stepObservations, family));
  const means = values.map(mean);
  const snapshots = observations.map(({ cells }, step) => ({
    cells,
    residuals: values[step].map((value) => value - means[step]),
  }));
  const totalVariance = variance(concatenate(values)) || fixed.level ** 2 || 1;
  const spatialVariance = variance(concatenate(snapshots.map(({ residuals }) => residuals)));
  const maxSteps = isFinal ? MAX_FITTED_STEPS.final : MAX_FITTED_STEPS.initial;
  const smoothness = fixed.smoothness ?? 0.5;
  const fit = (await fitSteps(points, snapshots, { smoothness: fixed.smoothness, maxSteps }, context)) ?? {
    smoothness,
    range: Math.max(1, measureBoundsDiagonal(computePointBounds(points)) / (10 * smoothness)),
    variance: 0.8 * Math.max(spatialVariance, MIN_VARIANCE_FRACTION * totalVariance),
    nugget: 0.2 * Math.max(spatialVariance, MIN_VARIANCE_FRACTION * totalVariance),
  };

  const persistence =
    fixed.persistence ??
    (isFinal
      ? PAPER_PERSISTENCE
      : estimatePersistence(snapshots, fit.variance / (fit.variance + fit.nugget)));
  const innovationFraction = Math.max(1e-3, isFinal ? 1 - persistence : 1 - persistence ** 2);
  const initial = isFinal ? fit.variance / (1 + innovationFraction) : fit.variance;
  const levels = means.map((stepMean) => stepMean - fixed.level);
  const levelPersistence = estimateCorrelation(levels.slice(1).map((level, step) => [levels[step], level]));
  const levelSquares = Float64Array.from(levels.filter(Number.isFinite), (level) => level ** 2);
  const nugget =
    family === 'poisson'
      ? Math.max(fit.nugget - estimatePoissonVariance(observations), 0.1 * fit.nugget)
      : fit.nugget;
  return {
    persistence,
    smoothness: fit.smoothness,
    range: fit.range * cellSize,
    initial_variance: initial,
    variance: innovationFraction * initial,
    noise: nugget,
    shape: clamp(1 / fit.nugget, 0.1, 1e4),
    within_cell: 0,
    level_persistence: levelPersistence,
    level_variance:
      (1 - levelPersistence ** 2) * Math.max(mean(levelSquares), MIN_VARIANCE_FRACTION * totalVariance),
    drift_east: 0,
    drift_north: 0,
    diffusion: 0,
    ...fixed,
  };
}

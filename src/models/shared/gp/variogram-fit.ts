// Weighted least squares on the sample variogram, with gstat's default weights: pairs / distance².
import { InputError } from '../../../base/errors';
import { buildCorrelationMatrix } from '../../../numeric/dense-correlation';
import { dot, type Points } from '../../../numeric/matrix';
import { convertToRangeUnits } from '../covariance';
import { computeSampleVariogram } from '../variogram';
import type { Problem } from './problem';
import type { Criterion } from './reml';
import type { Shape } from './search-space';

const SECTORS = 8;
const MIN_BIN_COUNT = 4;
const ORIGIN: Points = { x: Float64Array.of(0), y: Float64Array.of(0) };
/** Scales the relative sum of squares so that the optimiser's tolerance is strict. */
const OBJECTIVE_SCALE = 1e7;

/** γ(h) / sill at each lag. */
function computeUnitSemivariances(lags: Points, shape: Shape): Float64Array {
  return buildCorrelationMatrix(shape, ORIGIN, convertToRangeUnits(lags, [0, 0], shape)).data.map(
    (value) => shape.noise + 1 - value,
  );
}

export function createVariogramCriterion(problem: Problem, isDirectional: boolean): Criterion {
  const bins = isDirectional
    ? computeSampleVariogram(problem.data, problem.residuals, SECTORS)
    : problem.variogram;
  if (bins.length < MIN_BIN_COUNT) {
    throw new InputError(
      'Too few rows lie near each other to fit a variogram. Set estimation to reml, or fix the covariance parameters.',
    );
  }
  const lags = {
    x: Float64Array.from(bins, (bin) => bin.distance * Math.sin((bin.direction * Math.PI) / 180)),
    y: Float64Array.from(bins, (bin) => bin.distance * Math.cos((bin.direction * Math.PI) / 180)),
  };
  const rootWeights = Float64Array.from(bins, (bin) => Math.sqrt(bin.pairs) / bin.distance);
  const observed = rootWeights.map((weight, i) => weight * bins[i].semivariance);

  return async (trials) =>
    trials.map((trial) => {
      const modelled = computeUnitSemivariances(lags, trial.shape).map((value, i) => value * rootWeights[i]);
      const sill = trial.sill ?? dot(modelled, observed) / dot(modelled, modelled);
      const residual = observed.map((value, i) => value - sill * modelled[i]);
      return { value: (OBJECTIVE_SCALE * dot(residual, residual)) / (dot(observed, observed) || 1), sill };
    });
}

// Forecasts. Given the last step, further empty steps make each of the mesh's modes an autoregression, so any step
// ahead has a closed form: in the modes, a slice is d ∘ m + s + noise, for its dynamic part m at the last step, its
// time-invariant part s, and each mode's decay d over the steps between.
import { multiplyTransposed } from '../../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  getRowView,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../../numeric/matrix';
import type { Fitted } from '../posterior';
import { computeForecastVariance, getDynamics, type Dynamics } from './chains';
import { createChains } from './diffusion';
import { createSlice, gatherValues, getCovariance, getSliceSources, type Slice } from './slice';

/** The posterior at the last step, in the modes. */
export interface ForecastOrigin {
  /** From the modes to a slice's entries. */
  basis: Matrix;
  components: { weight: number; dynamics: Dynamics[]; dynamic: Float64Array; invariant: Float64Array }[];
  /**
   * The covariances of m with m, m with s, and s with s: each averaged over the components, without the variance of
   * their means.
   */
  covariances: Matrix[];
}

/** Σₖ aₖ bₖᵀ over the rows of each. */
function sumOuterProducts(a: Float64Array[], b: Float64Array[]): Matrix {
  return multiplyTransposed(transposeMatrix(fromRows(a)), transposeMatrix(fromRows(b)));
}

/** The weighted mean, and √wₖ (xₖ − x̄), whose outer products sum to the covariance of the xₖ. */
function computeDeviations(
  vectors: Float64Array[],
  weights: number[],
): { mean: Float64Array; deviations: Float64Array[] } {
  const mean = vectors.reduce(
    (total, vector, k) => addScaled(total, weights[k], vector),
    new Float64Array(vectors[0].length),
  );
  return {
    mean,
    deviations: vectors.map((vector, k) =>
      vector.map((value, i) => Math.sqrt(weights[k]) * (value - mean[i])),
    ),
  };
}

export function createForecastOrigin(fitted: Fitted): ForecastOrigin {
  const [{ parts, posterior }, dynamic] = [fitted, fitted.latent.dynamic!];
  const sources = getSliceSources(parts, parts.time!.steps - 1);
  const size = sources.dynamic.length;
  const [basis, toModes] = [0, 1].map(() => addToDiagonal(zeros(size, size), 1));
  const { vectors, transposedVectors, mass } = dynamic.modes;
  for (let i = 0; i < dynamic.width; i++) {
    getRowView(basis, i).set(getRowView(vectors, i));
    getRowView(toModes, i).set(getRowView(transposedVectors, i).map((value, entry) => value * mass[entry]));
  }

  const weights = posterior.components.map(({ weight }) => weight);
  const [m, s] = [sources.dynamic, sources.invariant].map((indices) => {
    const means = fromRows(posterior.components.map(({ mean }) => gatherValues(mean, indices)));
    return { sources: indices, means: getRowViews(multiplyTransposed(means, toModes)) };
  });
  function computeModeCovariance(a: typeof m, b: typeof m): Matrix {
    const crossTransposed = zeros(size, size);
    for (let j = 0; j < size; j++)
      for (let i = 0; i < size; i++)
        crossTransposed.data[j * size + i] = getCovariance(fitted, a.sources[i], b.sources[j]);
    const covariance = multiplyTransposed(multiplyTransposed(toModes, crossTransposed), toModes);
    const [left, right] = [a, b].map(({ means }) => computeDeviations(means, weights).deviations);
    addScaled(covariance.data, -1, sumOuterProducts(left, right).data);
    return covariance;
  }
  return {
    basis,
    components: posterior.components.map(({ weight, theta }, k) => ({
      weight,
      dynamics: createChains(dynamic, theta).map(getDynamics),
      dynamic: m.means[k],
      invariant: s.means[k],
    })),
    covariances: [computeModeCovariance(m, m), computeModeCovariance(m, s), computeModeCovariance(s, s)],
  };
}

/** `ahead` counts from the last observed step. */
export function forecastSlice(
  fitted: Fitted,
  { basis, components, covariances }: ForecastOrigin,
  ahead: number,
): Slice {
  const size = basis.rows;
  const weights = components.map(({ weight }) => weight);
  const decays = components.map(({ dynamics, dynamic }) =>
    dynamic.map((_, mode) => (dynamics[mode]?.arCoefficient ?? 0) ** ahead),
  );
  const { mean, deviations } = computeDeviations(
    components.map(({ dynamic, invariant }, k) =>
      invariant.map((value, mode) => value + decays[k][mode] * dynamic[mode]),
    ),
    weights,
  );
  const weighted = decays.map((decay, k) => decay.map((value) => weights[k] * value));
  const decay = weighted.reduce<Float64Array>(
    (total, vector) => addScaled(total, 1, vector),
    new Float64Array(size),
  );
  const bothDecays = sumOuterProducts(weighted, decays).data;

  const covariance = sumOuterProducts(deviations, deviations);
  const [mm, ms, ss] = covariances.map(({ data }) => data);
  for (let i = 0; i < size; i++)
    for (let j = 0, at = i * size; j < size; j++, at++)
      covariance.data[at] +=
        bothDecays[at] * mm[at] + decay[i] * ms[at] + decay[j] * ms[j * size + i] + ss[at];
  for (const { weight, dynamics } of components)
    dynamics.forEach(
      (modeDynamics, mode) =>
        (covariance.data[mode * (size + 1)] += weight * computeForecastVariance(modeDynamics, ahead)),
    );

  const [left, right] = [getRowViews(multiplyTransposed(basis, covariance)), getRowViews(basis)];
  return createSlice(
    fitted,
    Float64Array.from(right, (row) => dot(row, mean)),
    (i, j) => dot(left[i], right[j]),
  );
}

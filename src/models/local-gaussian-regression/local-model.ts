// One local model of Meier, Hennig and Schaal (2014): its features (3, 9) and the posterior of its weights (14).
import { InputError, ModelLimitError } from '../../base/errors';
import { invertDefinitePacked, multiplyPacked, getPackedIndex, getPackedLength } from '../../numeric/packed';

/** The part of a local model that prediction needs. It has K weights: one, or one more than there are inputs. */
export interface LocalPredictor {
  /** c, for every input. It is 0 for those that do not localise. */
  centre: Float64Array;
  /** λ, for the leading inputs, which localise. */
  scales: Float64Array;
  /** μ */
  weights: Float64Array;
}

export interface LocalModel extends LocalPredictor {
  /** Σ, packed. */
  covariance: Float64Array;
  /** α */
  precisions: Float64Array;
  /** v = 1 / β, of its hidden targets f. */
  variance: number;
  /** Σ φ φᵀ, packed. */
  products: Float64Array;
  /** Σ φ f */
  targets: Float64Array;
  /** Σ f² */
  squares: number;
  count: number;
  /** For each scale, the accumulated Gauss–Newton curvature in its logarithm. */
  curvature: Float64Array;
}

/** What the models share, in standard units. */
export interface NetworkConfig {
  /** How many of the leading inputs localise. */
  localised: number;
  isLinear: boolean;
  /** The initial λ. */
  scale: number;
  /** w_gen */
  overlap: number;
  /** A model whose every α is above this is removed. */
  pruning: number;
}

/** An activation η below this is taken as 0. */
export const MIN_ACTIVATION = 1e-3;
/** The distance at which η falls to MIN_ACTIVATION, in length scales. */
export const CUTOFF_RADIUS = Math.sqrt(-2 * Math.log(MIN_ACTIVATION));
const PAPER_SCALE = 0.3;
const INITIAL_VARIANCE = 0.01;
export const INITIAL_OUTPUT_NOISE = 1e-3;
export const MIN_VARIANCE = 1e-12;
export const MAX_MODELS = 5000;
/** How many times smaller or larger than the first a length scale may become. */
const MAX_RESCALING = 50;

export function createLocalModel(
  point: Float64Array,
  { localised, isLinear, scale }: NetworkConfig,
): LocalModel {
  const size = isLinear ? 1 + point.length : 1;
  // A narrower model needs a wider prior on its slopes, to span the same range of values.
  const slopePrecision = Math.min(1, (scale / PAPER_SCALE) ** 2);
  const precisions = new Float64Array(size).fill(1).fill(slopePrecision, 1, 1 + localised);
  const covariance = new Float64Array(getPackedLength(size));
  precisions.forEach((precision, k) => (covariance[getPackedIndex(k, k)] = 1 / precision));
  return {
    centre: point.slice().fill(0, localised),
    scales: new Float64Array(localised).fill(scale),
    weights: new Float64Array(size),
    covariance,
    precisions,
    variance: INITIAL_VARIANCE,
    products: new Float64Array(covariance.length),
    targets: new Float64Array(size),
    squares: 0,
    count: 0,
    curvature: new Float64Array(localised),
  };
}

export function checkModelCount(count: number): void {
  if (count <= MAX_MODELS) return;
  throw new ModelLimitError(
    `These rows need more than ${MAX_MODELS.toLocaleString('en')} local models. ` +
      'Increase the initial length scale (reach), decrease overlap, or set localise to place.',
  );
}

export function copyPredictor({ centre, scales, weights }: LocalPredictor): LocalPredictor {
  return { centre, scales: scales.slice(), weights: weights.slice() };
}

/** Returns η of Eq. 3, or 0 if it is below MIN_ACTIVATION. */
export function computeActivation({ centre, scales }: LocalPredictor, point: Float64Array): number {
  let squared = 0;
  for (let d = 0; d < scales.length; d++) {
    const distance = (point[d] - centre[d]) / scales[d];
    squared += distance * distance;
  }
  return squared > CUTOFF_RADIUS * CUTOFF_RADIUS ? 0 : Math.exp(-squared / 2);
}

/** Writes φ = η [1, x − c] of (9), from `at` on. */
export function fillFeatures(
  model: LocalPredictor,
  point: Float64Array,
  eta: number,
  out: Float64Array,
  at = 0,
): void {
  out[at] = eta;
  for (let k = 1; k < model.weights.length; k++) out[at + k] = eta * (point[k - 1] - model.centre[k - 1]);
}

/** [1, x − c]ᵀ μ: the model's own plane. */
export function evaluatePlane({ centre, weights }: LocalPredictor, point: Float64Array): number {
  let value = weights[0];
  for (let k = 1; k < weights.length; k++) value += weights[k] * (point[k - 1] - centre[k - 1]);
  return value;
}

/** Writes (Σ φ φᵀ / variance + A)⁻¹. */
export function fillCovariance(
  { products, precisions }: LocalModel,
  variance: number,
  out: Float64Array,
): void {
  const size = precisions.length;
  const precision = 1 / variance;
  // Features can coincide, as on a line of rows, and the prior may then be lost in rounding.
  for (let inflation = 1 + 1e-12; inflation < 2; inflation = 1 + 1000 * (inflation - 1)) {
    for (let i = 0, at = 0; i < size; i++) {
      for (let j = 0; j < i; j++, at++) out[at] = products[at] * precision;
      out[at] = inflation * products[at++] * precision + precisions[i];
    }
    if (invertDefinitePacked(out, size) > 0) return;
  }
  throw new InputError(
    'A local precision matrix is not positive definite. Decrease batch_rate or stream_rate, or remove outliers.',
  );
}

/** Solves Eq. 14 from the model's sufficient statistics. */
export function updateWeights(model: LocalModel): void {
  const { weights, variance, covariance } = model;
  fillCovariance(model, variance, covariance);
  multiplyPacked(covariance, weights.length, model.targets, weights);
  for (let k = 0; k < weights.length; k++) weights[k] /= variance;
}

/** Applies Eq. 21, under a Gamma prior whose shape and rate are both `priorStrength`. */
export function updatePrecisions(
  { precisions, weights, covariance }: LocalModel,
  priorStrength: number,
): void {
  for (let k = 0; k < weights.length; k++) {
    const secondMoment = weights[k] * weights[k] + covariance[getPackedIndex(k, k)];
    precisions[k] = (priorStrength + 0.5) / (priorStrength + secondMoment / 2);
  }
}

export function isPrunable({ precisions }: LocalModel, { pruning }: NetworkConfig): boolean {
  for (let k = 0; k < precisions.length; k++) if (precisions[k] <= pruning) return false;
  return true;
}

export function clampScale(scale: number, config: NetworkConfig): number {
  return Math.min(config.scale * MAX_RESCALING, Math.max(config.scale / MAX_RESCALING, scale));
}

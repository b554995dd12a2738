// Prediction at any inputs: the sum (Eq. 6), its gradient, and the weights' part of the variance (Eq. 23).
import type { Matrix } from '../../numeric/matrix';
import { quadraticFormPacked } from '../../numeric/packed';
import type { Task } from '../contract';
import { loadPoint } from '../shared/stream/points';
import { ModelIndex } from './model-index';
import { fillFeatures, evaluatePlane, type LocalPredictor } from './local-model';
import type { Snapshot } from './network';

export interface PosteriorModel extends LocalPredictor {
  /** The packed covariance of its weights. */
  covariance?: Float64Array;
  /** Where its weights start in `joint`. */
  offset?: number;
}

export interface Surface extends Snapshot {
  models: PosteriorModel[];
  /** The covariance of all the weights, in place of each model's own. */
  joint?: Matrix;
  /** The models as first placed, never rescaled or pruned, which therefore mark where there are rows. */
  coverage: LocalPredictor[];
}

export interface SurfaceValues {
  mean: Float64Array;
  variance: Float64Array;
  /** The derivative in each input. */
  gradient: Float64Array[];
  /** The largest η of any model in `coverage`. */
  support: Float64Array;
  /** The geometric mean of the first two λ, weighted by η; the first λ where no model is active. */
  scale: Float64Array;
}

/** Shrinks a normalised blend smoothly to 0 where the last model vanishes. */
const BLEND_FLOOR = 2e-3;

export function predictMeans(surface: Snapshot, inputs: Matrix): Float64Array {
  const index = new ModelIndex(surface.models, surface.config.scale);
  const point = new Float64Array(inputs.rows);
  return new Float64Array(inputs.columns).map((_, row) => {
    const count = index.find(loadPoint(inputs, row, point));
    let [sum, total] = [0, BLEND_FLOOR];
    for (let i = 0; i < count; i++) {
      sum += index.activations[i] * evaluatePlane(index.matches[i], point);
      total += index.activations[i];
    }
    return surface.isBlended ? sum / total : sum;
  });
}

/** φᵀ Σ φ over the models found. `features` has a vector for each. */
function computeVariance(
  { joint }: Surface,
  matches: PosteriorModel[],
  features: Float64Array[],
  count: number,
): number {
  let total = 0;
  for (let i = 0; i < count; i++) {
    const [{ covariance, offset }, modelFeatures] = [matches[i], features[i]];
    if (covariance) total += quadraticFormPacked(covariance, modelFeatures.length, modelFeatures);
    for (let k = 0; joint && k < modelFeatures.length; k++) {
      const row = (offset! + k) * joint.columns;
      for (let j = 0; j < count; j++)
        for (let l = 0; l < modelFeatures.length; l++)
          total += modelFeatures[k] * joint.data[row + matches[j].offset! + l] * features[j][l];
    }
  }
  return Math.max(0, total);
}

export function predictSurface(surface: Surface, inputs: Matrix): SurfaceValues {
  const createArray = (): Float64Array => new Float64Array(inputs.columns);
  const [mean, variance, support, scale] = [
    predictMeans(surface, inputs),
    createArray(),
    createArray(),
    createArray(),
  ];
  const gradient = Array.from({ length: inputs.rows }, createArray);
  const index = new ModelIndex(surface.models, surface.config.scale);
  const coverageIndex = new ModelIndex(surface.coverage, surface.config.scale);
  const point = new Float64Array(inputs.rows);
  const features: Float64Array[] = [];

  for (let row = 0; row < inputs.columns; row++) {
    const count = index.find(loadPoint(inputs, row, point));
    let total = BLEND_FLOOR;
    for (let i = 0; i < count; i++) total += index.activations[i];
    let logScale = BLEND_FLOOR * Math.log(surface.config.scale);
    for (let i = 0; i < count; i++) {
      const [model, eta] = [index.matches[i], index.activations[i]];
      const { centre, scales, weights } = model;
      const weight = surface.isBlended ? eta / total : eta;
      const height = evaluatePlane(model, point) - (surface.isBlended ? mean[row] : 0);
      for (let d = 0; d < point.length; d++) {
        const logWeightGradient = d < scales.length ? (point[d] - centre[d]) / (scales[d] * scales[d]) : 0;
        gradient[d][row] += weight * ((weights.length > 1 ? weights[1 + d] : 0) - logWeightGradient * height);
      }
      fillFeatures(model, point, weight, (features[i] ??= new Float64Array(weights.length)));
      logScale += (eta * Math.log(scales[0] * scales[Math.min(1, scales.length - 1)])) / 2;
    }
    for (let i = coverageIndex.find(point) - 1; i >= 0; i--)
      support[row] = Math.max(support[row], coverageIndex.activations[i]);
    variance[row] = computeVariance(surface, index.matches, features, count);
    scale[row] = Math.exp(logScale / total);
  }
  return { mean, variance, gradient, support, scale };
}

export const meanTask: Task<Snapshot, Matrix, Float64Array> = { name: 'means', run: predictMeans };

export const surfaceTask: Task<Surface, Matrix, SurfaceValues> = { name: 'surface', run: predictSurface };

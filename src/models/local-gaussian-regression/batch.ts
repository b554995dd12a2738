// Variational EM on a fixed set of rows: section 3 of Meier, Hennig and Schaal (2014).
import { applyAdamStep, createAdamState, type AdamState } from '../../numeric/adam';
import { addScaled, dot } from '../../numeric/matrix';
import {
  factorPacked,
  logDeterminantPacked,
  multiplyPacked,
  getPackedIndex,
  quadraticFormPacked,
  traceOfProductPacked,
} from '../../numeric/packed';
import type { Sample } from '../shared/inputs/space';
import { Block } from './block';
import { clampScale, MIN_VARIANCE, updateWeights, type LocalModel } from './local-model';
import { computeTotalNoise, type Network } from './network';

export interface Batch {
  network: Network;
  sample: Sample;
  /** One for each model. */
  blocks: Block[];
  /** r = y − Σ g */
  residuals: Float64Array;
  optimisers: Map<LocalModel, AdamState>;
}

export function refreshResiduals({ residuals, sample, blocks }: Batch): void {
  residuals.set(sample.response);
  for (const block of blocks) block.addProduct(block.model.weights, -1, residuals);
}

export function createBatch(network: Network, sample: Sample): Batch {
  const batch = {
    network,
    sample,
    blocks: network.models.map((model) => new Block(model, sample.inputs)),
    residuals: new Float64Array(sample.response.length),
    optimisers: new Map(network.models.map((model) => [model, createAdamState(model.scales.length)])),
  };
  refreshResiduals(batch);
  return batch;
}

/**
 * Applies Eq. 17, 14, 19 and 20. Since f = g + (v / s) r, every sum over the rows follows from Φᵀ Φ, Φᵀ r and rᵀ r. The
 * variances are updated only if `learnsNoise` is true.
 */
export function applyMeanFieldStep(batch: Batch, learnsNoise = true): void {
  const { network, blocks, residuals } = batch;
  const [noise, rows] = [computeTotalNoise(network), residuals.length];
  const squares = dot(residuals, residuals);
  const updateVariance = (variance: number, squaredError: number): number =>
    Math.max(MIN_VARIANCE, squaredError / rows + variance - variance ** 2 / noise);

  for (const block of blocks) {
    const { model } = block;
    const { weights, products, variance } = model;
    const [size, fraction, before] = [weights.length, variance / noise, weights.slice()];
    const projectedResiduals = block.multiplyTransposed(residuals, new Float64Array(size));
    multiplyPacked(products, size, weights, model.targets);
    addScaled(model.targets, fraction, projectedResiduals);
    updateWeights(model);
    if (!learnsNoise) continue;
    const weightChange = addScaled(before, -1, weights);
    const squaredError =
      fraction ** 2 * squares +
      2 * fraction * dot(weightChange, projectedResiduals) +
      quadraticFormPacked(products, size, weightChange);
    model.variance = updateVariance(
      variance,
      squaredError + traceOfProductPacked(products, model.covariance, size),
    );
  }
  if (learnsNoise)
    network.outputNoise = updateVariance(network.outputNoise, (network.outputNoise / noise) ** 2 * squares);
  refreshResiduals(batch);
}

/** Returns the gradient in log λ (Eq. 22): Σ [(f − g) g − φᵀ Σ φ] (x − c)² / (v λ²), in which (f − g) / v is r / s. */
export function computeScaleGradient(
  { sample, residuals }: Batch,
  block: Block,
  noise: number,
): Float64Array {
  const { centre, scales, weights, covariance, variance } = block.model;
  const { data, columns } = sample.inputs;
  const { rows, features, count } = block;
  const [gradient, rowFeatures] = [new Float64Array(scales.length), new Float64Array(weights.length)];
  for (let i = 0, at = 0; i < count; i++) {
    for (let k = 0; k < rowFeatures.length; k++) rowFeatures[k] = features[at++];
    const gain =
      (residuals[rows[i]] * dot(rowFeatures, weights)) / noise -
      quadraticFormPacked(covariance, rowFeatures.length, rowFeatures) / variance;
    for (let d = 0; d < gradient.length; d++) {
      const offset = data[d * columns + rows[i]] - centre[d];
      gradient[d] += gain * offset * offset;
    }
  }
  return gradient.map((total, d) => total / scales[d] ** 2);
}

/** A step of Adam on every log λ. */
export function updateScales(batch: Batch, rate: number): void {
  const { network, blocks, optimisers } = batch;
  const noise = computeTotalNoise(network);
  for (const block of blocks) {
    const { scales } = block.model;
    const logarithms = scales.map(Math.log);
    applyAdamStep(optimisers.get(block.model)!, logarithms, computeScaleGradient(batch, block, noise), rate);
    logarithms.forEach((logarithm, d) => (scales[d] = clampScale(Math.exp(logarithm), network.config)));
    block.refresh();
  }
  refreshResiduals(batch);
}

/** KL(q(w) ‖ p(w)) */
function computeDivergence({ weights, covariance, precisions }: LocalModel): number {
  const factor = covariance.slice();
  factorPacked(factor, weights.length, 0, 0);
  const terms = precisions.reduce(
    (total, precision, k) =>
      total + precision * (weights[k] ** 2 + covariance[getPackedIndex(k, k)]) - Math.log(precision) - 1,
    0,
  );
  return (terms - logDeterminantPacked(factor, weights.length)) / 2;
}

/** The bound (12), with q(f) at its best, (16) and (17), which leaves only these terms. */
export function computeBound({ network, residuals }: Batch): number {
  const noise = computeTotalNoise(network);
  const fit = -(residuals.length * Math.log(2 * Math.PI * noise) + dot(residuals, residuals) / noise) / 2;
  return network.models.reduce((total, model) => {
    const weightUncertainty = traceOfProductPacked(model.products, model.covariance, model.weights.length);
    return total - weightUncertainty / (2 * model.variance) - computeDivergence(model);
  }, fit);
}

// Batch training, and the conversion of its result for incremental learning.
import { dot } from '../../numeric/matrix';
import { multiplyPacked, traceOfProductPacked } from '../../numeric/packed';
import type { Sample } from '../shared/inputs/space';
import { applyMeanFieldStep, refreshResiduals, updateScales, createBatch, type Batch } from './batch';
import { MIN_UPDATE_ACTIVATION } from './incremental';
import { fillCovariance, isPrunable, updatePrecisions, type NetworkConfig } from './local-model';
import { createCoveringNetwork, pruneModel, computeTotalNoise, type Network } from './network';
import { OUTPUT_NOISE_FRACTION, solveVariances, solveWeights } from './accelerated';

export interface BatchOptions {
  /** Uses the paper's mean-field steps instead of the accelerated updates. */
  isMeanField: boolean;
  /** Adam's learning rate for log λ. */
  rate: number;
}

const [INITIAL_STEPS, STEPS_PER_SWEEP] = [20, 4];
/** The noise variance, in standard units, with which the initial weights are solved. */
const INITIAL_NOISE = 0.3;

export function initialiseBatch(sample: Sample, config: NetworkConfig, { isMeanField }: BatchOptions): Batch {
  const batch = createBatch(createCoveringNetwork(sample.inputs, config), sample);
  const { models } = batch.network;
  if (isMeanField) {
    applyMeanFieldStep(batch);
    return batch;
  }
  for (const model of models) model.variance = INITIAL_NOISE / models.length;
  solveWeights(batch, INITIAL_STEPS);
  solveVariances(batch);
  return batch;
}

/** A pruned model's share of the noise passes to v_y, so s stays as it is. */
export function pruneBatch(batch: Batch): void {
  const { network } = batch;
  const prunable = network.models.filter((model) => isPrunable(model, network.config));
  if (prunable.length === 0) return;
  for (const model of prunable) {
    network.outputNoise += model.variance;
    pruneModel(network, model);
  }
  batch.blocks = batch.blocks.filter(({ model }) => !prunable.includes(model));
  refreshResiduals(batch);
}

/** Updates the hyperparameters, and then the weights to suit them. */
export function runSweep(batch: Batch, { isMeanField, rate }: BatchOptions): void {
  for (const model of batch.network.models) updatePrecisions(model, 0);
  if (rate > 0) updateScales(batch, rate);
  // The mean field's weights take hundreds of sweeps to grow, and would be pruned before they had.
  if (isMeanField) return applyMeanFieldStep(batch);
  pruneBatch(batch);
  solveWeights(batch, STEPS_PER_SWEEP);
  solveVariances(batch);
}

/**
 * Returns a copy of the network with the sufficient statistics that Algorithm 1 resumes from. A streamed row divides
 * its residual only among the models active there, so each v is increased until those at one location sum to s, and the
 * statistics are set to reproduce the same μ and that v.
 */
export function convertToIncremental(batch: Batch): Network {
  const [network, { residuals }] = [structuredClone(batch.network), batch];
  const noise = computeTotalNoise(network);
  const activeRows = batch.blocks.map(({ model, rows, features, count }) =>
    rows.subarray(0, count).filter((_, i) => features[i * model.weights.length] >= MIN_UPDATE_ACTIVATION),
  );
  const activeCounts = new Float64Array(residuals.length);
  for (const rows of activeRows) for (const row of rows) activeCounts[row]++;

  network.outputNoise = OUTPUT_NOISE_FRACTION * noise;
  network.models.forEach((model, m) => {
    const { products, weights, precisions, targets, covariance } = model;
    const count = (model.count = activeRows[m].length);
    const meanActiveCount = Math.max(
      1,
      activeRows[m].reduce((total, row) => total + activeCounts[row], 0) / Math.max(1, count),
    );
    const variance = (model.variance = ((1 - OUTPUT_NOISE_FRACTION) * noise) / meanActiveCount);
    fillCovariance(model, variance, covariance);
    multiplyPacked(products, weights.length, weights, targets);
    const explained = dot(targets, weights);
    weights.forEach((weight, k) => (targets[k] += variance * precisions[k] * weight));
    const weightUncertainty = traceOfProductPacked(products, covariance, weights.length);
    const squaredError = Math.max(0, (count * variance ** 2) / noise - weightUncertainty);
    model.squares = squaredError + 2 * dot(weights, targets) - explained;
  });
  return network;
}

// Local Gaussian regression's core on the cross function, for its tests and experiments.
import { IncrementalLearner } from '../src/models/local-gaussian-regression/incremental';
import { createNetwork } from '../src/models/local-gaussian-regression/network';
import { predictMeans } from '../src/models/local-gaussian-regression/surface';
import { initialiseBatch, runSweep } from '../src/models/local-gaussian-regression/sweeps';
import { computeCrossErrors } from './cross.js';

export const PAPER_CONFIG = { localised: 2, isLinear: true, scale: 0.3, overlap: 0.3, pruning: 1e3 };

export const computeNmse = (network) => computeCrossErrors((inputs) => predictMeans(network, inputs)).nmse;

export function trainBatch(sample, sweeps, batchOptions, config = PAPER_CONFIG) {
  const batch = initialiseBatch(sample, config, batchOptions);
  for (let i = 0; i < sweeps; i++) runSweep(batch, batchOptions);
  return batch;
}

export function trainIncrementally(sample, streamOptions, network = createNetwork(PAPER_CONFIG)) {
  return new IncrementalLearner(network, {
    forgettingFactor: 0.999,
    priorStrength: 1e-6,
    isDamped: false,
    ...streamOptions,
  }).updateAll(sample);
}

// The three forms of predictive variance: calibrated on held-out errors, as published (Eq. 23), and the joint posterior
// (Eq. 7, 8).
import { InputError } from '../../base/errors';
import { invert } from '../../numeric/dense-inverse';
import { dot, pickColumns, getRowView, zeros, type Matrix } from '../../numeric/matrix';
import { mean } from '../../numeric/statistics';
import type { Sample } from '../shared/inputs/space';
import { loadPoint } from '../shared/stream/points';
import { createCheckpoint } from '../shared/stream/run';
import { ModelIndex } from './model-index';
import { MIN_UPDATE_ACTIVATION } from './incremental';
import { getFinalNetwork, type Trained } from './train';
import { fillCovariance, fillFeatures, MIN_VARIANCE } from './local-model';
import { computeTotalNoise, type Network } from './network';
import { predictSurface, type Surface } from './surface';
import { removeTrend } from './trend';

export type Intervals = 'held-out' | 'published' | 'joint';

/** Variances are in the units of the detrended response. */
export interface Posterior {
  intervals: Intervals;
  surface: Surface;
  noise: number;
  /** Multiplies the weights' variance. */
  factor: number;
  /** The mean squared error at rows not yet learned. */
  heldOutError: number;
}

const MAX_JOINT_WEIGHTS = 2000;
const PROBES = 1000;
const MIN_STREAMED_ROWS = 2000;
/** At least this fraction of the held-out error is attributed to noise. */
const MIN_NOISE_FRACTION = 0.25;

/** Each streamed row was predicted before it was learned, so a long stream's later half gives a prequential error. */
function computeHeldOutError({ log, heldOutError }: Trained): number {
  if (log.processedCount < MIN_STREAMED_ROWS) return heldOutError;
  const checkpoints = [...log.checkpoints, createCheckpoint(log, {})];
  let [squares, count] = [0, 0];
  checkpoints.forEach(({ processedCount, error }, i) => {
    const rows = processedCount - (checkpoints[i - 1]?.processedCount ?? 0);
    if (processedCount <= log.processedCount / 2 || rows === 0) return;
    squares += rows * error * error;
    count += rows;
  });
  return squares / count;
}

/** The stream's s is of the models at one location. This is its mean over the probes. */
function computeLocalNoise({ models, config, outputNoise }: Network, probes: Matrix): number {
  const [index, point] = [new ModelIndex(models, config.scale), new Float64Array(probes.rows)];
  let total = 0;
  for (let row = 0; row < probes.columns; row++)
    for (let i = index.find(loadPoint(probes, row, point)) - 1; i >= 0; i--)
      if (index.activations[i] >= MIN_UPDATE_ACTIVATION) total += index.matches[i].variance;
  return outputNoise + total / probes.columns;
}

/** Σ = (Φᵀ Φ / s + A)⁻¹ and μ = Σ Φᵀ y / s, with the models' scales and precisions as they are. */
export function computeJointPosterior(
  { models: localModels, config }: Network,
  { inputs, response }: Sample,
  noise: number,
): Pick<Surface, 'models' | 'joint'> {
  const width = localModels[0]?.weights.length ?? 0;
  const size = localModels.length * width;
  if (size > MAX_JOINT_WEIGHTS)
    throw new InputError(
      `The joint posterior takes up to ${MAX_JOINT_WEIGHTS.toLocaleString('en')} weights, and these models have ` +
        `${size.toLocaleString('en')}. Increase the initial length scale (reach), or set intervals to held-out.`,
    );
  const models = localModels.map(({ centre, scales, weights }, m) => ({
    centre,
    scales,
    weights,
    offset: m * width,
  }));
  const [index, point] = [new ModelIndex(models, config.scale), new Float64Array(inputs.rows)];
  const [precision, rightHandSide] = [zeros(size, size), new Float64Array(size)];
  const [features, columns] = [new Float64Array(size), new Int32Array(size)];
  response.forEach((value, row) => {
    const count = index.find(loadPoint(inputs, row, point));
    for (let i = 0; i < count; i++) {
      fillFeatures(index.matches[i], point, index.activations[i], features, i * width);
      for (let k = 0; k < width; k++) columns[i * width + k] = index.matches[i].offset + k;
    }
    for (let a = 0; a < count * width; a++) {
      const weighted = features[a] / noise;
      rightHandSide[columns[a]] += weighted * value;
      for (let b = 0; b < count * width; b++)
        precision.data[columns[a] * size + columns[b]] += weighted * features[b];
    }
  });
  for (let i = 0; i < size; i++)
    precision.data[i * size + i] += localModels[Math.floor(i / width)].precisions[i % width];
  const joint = invert(precision);
  for (const model of models)
    model.weights = model.weights.map((_, k) => dot(getRowView(joint, model.offset + k), rightHandSide));
  return { models, joint };
}

export function createPosterior(trained: Trained, requested: Intervals): Posterior {
  const { stream, trend, log, coverage } = trained;
  const network = getFinalNetwork(trained);
  const heldOutError = Math.max(MIN_VARIANCE, computeHeldOutError(trained));
  const intervals = network.isBlended ? 'held-out' : requested;
  const common = { intervals, heldOutError, factor: 1 };
  const surface = { ...network, coverage: coverage.models };
  const count = Math.min(PROBES, log.nextRow);
  const probes = pickColumns(
    stream.sample.inputs,
    new Int32Array(count).map((_, i) => (i * log.nextRow) / count),
  );

  if (intervals === 'published')
    return {
      ...common,
      surface,
      noise: log.processedCount > 0 ? computeLocalNoise(network, probes) : computeTotalNoise(network),
    };
  if (intervals === 'joint') {
    const noise = log.processedCount > 0 ? heldOutError : computeTotalNoise(network);
    const exact = computeJointPosterior(network, removeTrend(trend, stream.sample), noise);
    return { ...common, surface: { ...surface, ...exact }, noise };
  }
  // The mean-field Σ assumes only a model's own part of the noise. These covariances assume the total noise.
  const models = network.models.map((model) => {
    const covariance = new Float64Array(model.covariance.length);
    fillCovariance(model, heldOutError, covariance);
    return { ...model, covariance };
  });
  const weightUncertainty = mean(predictSurface({ ...surface, models }, probes).variance);
  const factor = Math.min(1, ((1 - MIN_NOISE_FRACTION) * heldOutError) / weightUncertainty);
  return {
    ...common,
    surface: { ...surface, models },
    factor,
    noise: heldOutError - factor * weightUncertainty,
  };
}

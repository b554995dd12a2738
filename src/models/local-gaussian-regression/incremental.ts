// Incremental learning, a row at a time: Algorithm 1 of Meier, Hennig and Schaal (2014).
import { dot } from '../../numeric/matrix';
import { addOuterPacked, quadraticFormPacked, traceOfProductPacked } from '../../numeric/packed';
import { clamp } from '../../numeric/statistics';
import type { Sample } from '../shared/inputs/space';
import { loadPoint } from '../shared/stream/points';
import { ModelIndex } from './model-index';
import {
  clampScale,
  fillFeatures,
  isPrunable,
  MIN_VARIANCE,
  evaluatePlane,
  updatePrecisions,
  updateWeights,
  type LocalModel,
} from './local-model';
import { coverPoint, pruneModel, type Network } from './network';

export interface IncrementalOptions {
  /** κ */
  forgettingFactor: number;
  /** The learning rate ν for log λ. */
  rate: number;
  /** The step size falls as curvature accumulates, and new models forget faster. */
  isDamped: boolean;
  /** a₀ = b₀ */
  priorStrength: number;
}

/** A model learns from a row only if its η there is at least this. */
export const MIN_UPDATE_ACTIVATION = 0.01;
/** Until it has taken this many rows, a model learns only its weights. */
const WARM_UP_ROWS = 50;
const EARLY_RETENTION = 0.2;
const MAX_STEP = 0.05;

export class IncrementalLearner {
  private readonly index: ModelIndex<LocalModel>;
  private features = new Float64Array();

  /** The learner modifies `network` in place. */
  constructor(
    readonly network: Network,
    private readonly streamOptions: IncrementalOptions,
  ) {
    this.index = new ModelIndex(network.models, network.config.scale);
  }

  updateAll({ inputs, response }: Sample): Network {
    const point = new Float64Array(inputs.rows);
    response.forEach((value, row) => this.update(loadPoint(inputs, row, point), value));
    return this.network;
  }

  /** Learns one row, and returns its residual before the update. */
  update(point: Float64Array, value: number): number {
    const { network, index } = this;
    const { matches, activations } = index;
    const count = coverPoint(network, index, point);
    let residual = value;
    let noise = network.outputNoise;
    for (let i = 0; i < count; i++) {
      residual -= activations[i] * evaluatePlane(matches[i], point);
      if (activations[i] >= MIN_UPDATE_ACTIVATION) noise += matches[i].variance;
    }
    for (let i = 0; i < count; i++) {
      if (activations[i] < MIN_UPDATE_ACTIVATION) continue;
      const model = matches[i];
      const contribution = this.accumulate(model, point, activations[i], residual / noise);
      if (model.count <= WARM_UP_ROWS) continue;
      if (this.streamOptions.rate > 0) {
        this.updateScales(model, point, contribution, residual, noise);
        index.refresh(i);
      }
      this.updateVariance(model, noise);
      updatePrecisions(model, this.streamOptions.priorStrength);
      if (!isPrunable(model, network.config)) continue;
      index.remove(i);
      pruneModel(network, model);
    }
    return residual;
  }

  /** A new model's targets soon become stale, so with damping it retains only a fraction of its rows. */
  private getForgettingFactor({ count }: LocalModel): number {
    const { forgettingFactor, isDamped } = this.streamOptions;
    return isDamped && count > WARM_UP_ROWS
      ? Math.min(forgettingFactor, 1 - (1 - EARLY_RETENTION) / count)
      : forgettingFactor;
  }

  /** Adds the hidden target f = g + v r / s of (17) to the sums, and solves for the weights. Returns g. */
  private accumulate(model: LocalModel, point: Float64Array, eta: number, scaledResidual: number): number {
    const forgettingFactor = this.getForgettingFactor(model);
    const { weights, targets } = model;
    if (this.features.length !== weights.length) this.features = new Float64Array(weights.length);
    const { features } = this;
    fillFeatures(model, point, eta, features);
    const contribution = dot(features, weights);
    const target = contribution + model.variance * scaledResidual;
    addOuterPacked(model.products, weights.length, features, 1, forgettingFactor);
    for (let k = 0; k < weights.length; k++)
      targets[k] = forgettingFactor * targets[k] + features[k] * target;
    model.squares = forgettingFactor * model.squares + target * target;
    model.count = forgettingFactor * model.count + 1;
    updateWeights(model);
    return contribution;
  }

  /** The mean of the Gamma posterior of β, inverted. */
  private updateVariance(model: LocalModel, noise: number): void {
    const { weights, products, variance, count } = model;
    const { priorStrength } = this.streamOptions;
    const squaredError =
      model.squares -
      2 * dot(weights, model.targets) +
      quadraticFormPacked(products, weights.length, weights);
    const weightUncertainty = traceOfProductPacked(products, model.covariance, weights.length);
    const total = squaredError + weightUncertainty + count * (variance - (variance * variance) / noise);
    model.variance = Math.max(MIN_VARIANCE, (priorStrength + total / 2) / (priorStrength + count / 2));
  }

  /** One row's term of (22). Damped, the rate is 1 / (1 / ν + the Gauss–Newton curvature so far). */
  private updateScales(
    model: LocalModel,
    point: Float64Array,
    contribution: number,
    residual: number,
    noise: number,
  ): void {
    const { rate, isDamped } = this.streamOptions;
    const forgettingFactor = this.getForgettingFactor(model);
    const { centre, scales, curvature } = model;
    const weightUncertainty = quadraticFormPacked(model.covariance, this.features.length, this.features);
    const gain = (residual * contribution) / noise - weightUncertainty / model.variance;
    for (let d = 0; d < scales.length; d++) {
      const distance = (point[d] - centre[d]) / scales[d];
      const leverage = distance * distance;
      if (isDamped)
        curvature[d] =
          forgettingFactor * curvature[d] + (contribution * leverage * contribution * leverage) / noise;
      const step = clamp((gain * leverage * rate) / (1 + rate * curvature[d]), -MAX_STEP, MAX_STEP);
      // e^step to second order, which is exact enough for so short a step.
      scales[d] = clampScale(scales[d] * (1 + step + (step * step) / 2), this.network.config);
    }
  }
}

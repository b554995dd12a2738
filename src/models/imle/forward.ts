// Forward prediction: each expert's prediction at an input, (4.4) and (4.8), and their mixture, (4.5) and (4.6).
import { getPackedIndex, getPackedLength } from '../../numeric/packed';
import type { Component } from '../shared/inputs/density';
import {
  computeSquaredDistance,
  computeLeverage,
  computeInputLogDensity,
  predictOutput,
  getInputDensity,
} from './densities';
import type { Expert, InputDensity } from './expert';
import type { Mixture } from './mixture';
import type { ExpertPrediction } from './solutions';

export interface ForwardPrediction extends ExpertPrediction {
  /** Its weight in the mixture's moments and density: `weight`, optionally times its row count. These sum to 1. */
  mixtureWeight: number;
  /** γ, and the diagonal of Ψ. */
  modelVariance: number;
  noise: Float64Array;
}

export interface Moments {
  mean: number;
  /** The mean variance of the experts' linear models, and the mean noise variance. */
  modelVariance: number;
  noise: number;
  /** The variance between the experts' predictions. */
  betweenVariance: number;
}

/** An expert with less than this fraction of the largest weight is skipped. */
const MIN_WEIGHT = 1e-4;

export class ForwardPredictor {
  /** The squared Mahalanobis distance from the last input to its nearest expert. */
  minSquaredDistance = Infinity;

  private readonly experts: Expert[];
  private readonly inputDensities: InputDensity[];
  private readonly weights: Float64Array;
  private readonly sizes: number[];

  constructor({ experts, priors }: Pick<Mixture, 'experts' | 'priors'>) {
    this.experts = experts;
    this.inputDensities = experts.map((expert) => getInputDensity(expert, priors.strengths));
    this.sizes = experts.map(({ sums }) => (priors.isWeightedByRows ? sums.h : 1));
    this.weights = new Float64Array(experts.length);
  }

  /** Returns the predictions of the experts that are active at `z`. Their weights sum to 1. */
  predictExperts(z: Float64Array): ForwardPrediction[] {
    const { experts, inputDensities, weights } = this;
    let maxLogWeight = -Infinity;
    this.minSquaredDistance = Infinity;
    for (let j = 0; j < experts.length; j++) {
      const distance = computeSquaredDistance(experts[j], z);
      weights[j] = computeInputLogDensity(inputDensities[j], distance);
      if (weights[j] > maxLogWeight) maxLogWeight = weights[j];
      if (distance < this.minSquaredDistance) this.minSquaredDistance = distance;
    }
    const [active, minLogWeight] = [[] as number[], maxLogWeight + Math.log(MIN_WEIGHT)];
    let [total, totalMixtureWeight] = [0, 0];
    for (let j = 0; j < experts.length; j++) {
      if (weights[j] < minLogWeight) continue;
      total += weights[j] = Math.exp(weights[j] - maxLogWeight);
      totalMixtureWeight += weights[j] * this.sizes[j];
      active.push(j);
    }
    return active.map((j) =>
      this.predictExpert(j, weights[j] / total, (weights[j] * this.sizes[j]) / totalMixtureWeight, z),
    );
  }

  private predictExpert(
    expert: number,
    weight: number,
    mixtureWeight: number,
    z: Float64Array,
  ): ForwardPrediction {
    const parameters = this.experts[expert];
    const { noise } = parameters;
    const modelVariance = computeLeverage(parameters, z);
    const [value, precision] = [
      new Float64Array(noise.length),
      new Float64Array(getPackedLength(noise.length)),
    ];
    for (let k = 0; k < noise.length; k++) {
      value[k] = predictOutput(parameters, z, k);
      precision[getPackedIndex(k, k)] = 1 / ((1 / weight + modelVariance) * noise[k]);
    }
    return { expert, weight, mixtureWeight, value, precision, modelVariance, noise };
  }
}

/** Returns the moments of output k. The variance (4.6) is the sum of the three variance terms. */
export function computeMoments(predictions: ForwardPrediction[], k = 0): Moments {
  const moments = { mean: 0, modelVariance: 0, noise: 0, betweenVariance: 0 };
  for (const { mixtureWeight, value, modelVariance, noise } of predictions) {
    moments.mean += mixtureWeight * value[k];
    moments.modelVariance += mixtureWeight * modelVariance * noise[k];
    moments.noise += mixtureWeight * noise[k];
  }
  for (const { mixtureWeight, value } of predictions)
    moments.betweenVariance += mixtureWeight * (value[k] - moments.mean) ** 2;
  return moments;
}

/** Returns the predictive distribution (A.5) of the first output, for each expert. */
export function listComponents(predictions: ForwardPrediction[]): Component[] {
  return predictions.map(({ mixtureWeight, value, modelVariance, noise }) => ({
    weight: mixtureWeight,
    mean: value[0],
    sd: Math.sqrt((1 + modelVariance) * noise[0]),
  }));
}

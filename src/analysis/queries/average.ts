// The surface's average over a set of locations, with its uncertainty.
import { getRowViews } from '../../numeric/matrix';
import { createSurfaceDistribution } from '../../numeric/predictive';
import { NORMAL_95 } from '../../numeric/special';
import { clamp, mean, quantile, sum, variance } from '../../numeric/statistics';
import type { Engine } from '../../models/contract';
import { pickTargets } from '../validation/forecast';
import { computeJointCovariance, drawSurfaces, type JointPrediction } from './joint';

export interface Estimate {
  mean: number;
  sd: number;
  /** The ends of the 95% interval. */
  lower: number;
  upper: number;
}

const DRAWS = { max: 2000, min: 200, values: 2e7 };
const SAMPLED_LOCATIONS = 700;
const SAMPLE_STREAM = 0xa7e5;

/** The largest number of locations that this model's average can be taken over. */
export function getMaxLocations({ sumVariance, draw }: Engine): number {
  return sumVariance || draw ? DRAWS.values / DRAWS.min : 3000;
}

export function summariseDraws(draws: Float64Array): Estimate {
  const sorted = draws.toSorted();
  return {
    mean: mean(draws),
    sd: Math.sqrt(variance(draws)),
    lower: quantile(sorted, 0.025),
    upper: quantile(sorted, 0.975),
  };
}

/**
 * Lognormal values have the covariance μᵢ μⱼ (exp(cᵢⱼ) − 1). This is the average of the small part of it beyond
 * μᵢ μⱼ cᵢⱼ, from the pairs in a sample of the locations.
 */
async function computeLognormalCorrection(joint: JointPrediction): Promise<number> {
  const count = joint.mean.length;
  const sample = [...joint.context.random(SAMPLE_STREAM).permutation(count).subarray(0, SAMPLED_LOCATIONS)];
  const covariance = await computeJointCovariance({ ...joint, targets: pickTargets(joint.targets, sample) });
  let [diagonal, offDiagonal] = [0, 0];
  getRowViews(covariance).forEach((row, i) => {
    const terms = row.map(
      (entry, j) => joint.mean[sample[i]] * joint.mean[sample[j]] * (Math.expm1(entry) - entry),
    );
    diagonal += terms[i];
    offDiagonal += sum(terms) - terms[i];
  });
  return (diagonal + (offDiagonal * (count - 1)) / Math.max(1, sample.length - 1)) / (sample.length * count);
}

export async function computeAverage(joint: JointPrediction): Promise<Estimate> {
  const { engine, state, targets, context, distribution, mean: means } = joint;
  const centre = mean(means);
  const isLog = distribution === 'lognormal';
  const weights = means.map((value) => (isLog ? value : 1) / means.length);
  const linear = await engine.sumVariance?.(state, targets, weights, context);
  if (linear === undefined) {
    const draws = await drawSurfaces(
      joint,
      clamp(Math.floor(DRAWS.values / means.length), DRAWS.min, DRAWS.max),
    );
    return { ...summariseDraws(Float64Array.from(getRowViews(draws), mean)), mean: centre };
  }
  const sd = Math.sqrt(Math.max(0, linear) + (isLog ? await computeLognormalCorrection(joint) : 0));
  const { fromZScore } = createSurfaceDistribution(distribution, centre, sd);
  return { mean: centre, sd, lower: fromZScore(-NORMAL_95), upper: fromZScore(NORMAL_95) };
}

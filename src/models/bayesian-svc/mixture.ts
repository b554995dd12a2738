// An equally weighted mixture of normal distributions, one for each retained θ.
import { NORMAL_95, normalCdf, normalDensity } from '../../numeric/special';
import { mean, range, variance } from '../../numeric/statistics';

export interface Mixture {
  means: Float64Array;
  variances: Float64Array;
}

export interface Summary {
  mean: number;
  sd: number;
  median: number;
  lower: number;
  upper: number;
}

/** The step tolerance, in standard deviations. Newton's method leaves an error of about the square of its last step. */
const STEP_TOLERANCE = 3e-3;

export function computeMixtureSd({ means, variances }: Mixture): number {
  return Math.sqrt(mean(variances) + variance(means));
}

export function computeExceedance({ means, variances }: Mixture, threshold: number): number {
  let sum = 0;
  for (let i = 0; i < means.length; i++) sum += normalCdf((means[i] - threshold) / Math.sqrt(variances[i]));
  return sum / means.length;
}

/**
 * The mixture's quantile at `probability`, whose standard normal quantile is `z`. It lies among the components'
 * quantiles.
 */
function solveQuantile(mixture: Mixture, z: number, probability: number, centre: number, sd: number): number {
  const { means, variances } = mixture;
  let [low, high] = range(means.map((value, i) => value + z * Math.sqrt(variances[i])));
  let at = Math.min(high, Math.max(low, centre + z * sd));
  while (high - low > STEP_TOLERANCE ** 2 * sd) {
    let [excess, density] = [-probability * means.length, 0];
    for (let i = 0; i < means.length; i++) {
      const componentSd = Math.sqrt(variances[i]);
      excess += normalCdf((at - means[i]) / componentSd);
      density += normalDensity((at - means[i]) / componentSd) / componentSd;
    }
    [low, high] = excess > 0 ? [low, at] : [at, high];
    const next = at - excess / density;
    if (Math.abs(next - at) < STEP_TOLERANCE * sd) return next;
    at = next > low && next < high ? next : (low + high) / 2;
  }
  return at;
}

export function summariseMixture(mixture: Mixture): Summary {
  const [centre, sd] = [mean(mixture.means), computeMixtureSd(mixture)];
  return {
    mean: centre,
    sd,
    median: solveQuantile(mixture, 0, 0.5, centre, sd),
    lower: solveQuantile(mixture, -NORMAL_95, 0.025, centre, sd),
    upper: solveQuantile(mixture, NORMAL_95, 0.975, centre, sd),
  };
}

// Predictive distributions, each specified by its family, mean and standard deviation, and their scoring rules.
import { normalCdf, normalDensity } from './special';
import { clamp } from './statistics';

export type DistributionFamily = 'normal' | 'lognormal' | 'count' | 'binary';

/** A random variable that is normal after a monotone transform. */
export interface TransformedNormal {
  /** The number of standard deviations by which a value exceeds the mean, on the transformed scale. */
  toZScore(value: number): number;
  fromZScore(zScore: number): number;
}

export interface ForecastScore {
  /** `cdfBelow` is P(X < observed) and `cdf` is P(X ≤ observed). They differ only for discrete distributions. */
  cdfBelow: number;
  cdf: number;
  /** The continuous ranked probability score, ∫ (F(x) − 1{x ≥ observed})² dx. */
  crps: number;
}

/** A count with a larger mean or standard deviation is treated as continuous. */
const MAX_DISCRETE_COUNT = 1000;

/** The mean and the standard deviation of ln X, for a lognormal X with these moments. `mean` must be positive. */
export function computeLogMoments(mean: number, sd: number): [centre: number, sd: number] {
  const variance = Math.log1p((sd / mean) ** 2);
  return [Math.log(mean) - variance / 2, Math.sqrt(variance)];
}

function createTransformedNormal(
  transform: (value: number) => number,
  inverseTransform: (value: number) => number,
  centre: number,
  scale: number,
): TransformedNormal {
  return {
    // A value equal to the centre has a z-score of 0, even if the scale is 0.
    toZScore: (value) => (transform(value) === centre ? 0 : (transform(value) - centre) / scale),
    fromZScore: (zScore) => inverseTransform(centre + zScore * scale),
  };
}

/** The distribution of the latent surface: an expected count is lognormal, and a probability is logit-normal. */
export function createSurfaceDistribution(
  distribution: DistributionFamily,
  mean: number,
  sd: number,
): TransformedNormal {
  if (distribution === 'normal') return createTransformedNormal(Number, Number, mean, sd);
  if (distribution !== 'binary')
    return createTransformedNormal(
      (value) => Math.log(Math.max(0, value)),
      Math.exp,
      ...computeLogMoments(mean, sd),
    );
  const logit = (probability: number): number =>
    Math.log(clamp(probability, 0, 1) / clamp(1 - probability, 0, 1));
  return createTransformedNormal(
    logit,
    (logOdds) => 1 / (1 + Math.exp(-logOdds)),
    logit(mean),
    sd / (mean * (1 - mean)),
  );
}

/** The distribution that standardises an observation's error. A count may be 0, so it is not log-transformed. */
export function createObservationDistribution(
  distribution: DistributionFamily,
  mean: number,
  sd: number,
): TransformedNormal {
  if (distribution === 'lognormal') return createSurfaceDistribution(distribution, mean, sd);
  return createTransformedNormal(
    Number,
    (value) => (distribution === 'normal' ? value : Math.max(0, value)),
    mean,
    sd,
  );
}

/** The closed form of Gneiting and Raftery (2007), section 4.2. */
function scoreNormal(mean: number, sd: number, observed: number): ForecastScore {
  const z = createSurfaceDistribution('normal', mean, sd).toZScore(observed);
  const cdf = normalCdf(z);
  const crps = (observed - mean) * (2 * cdf - 1) + sd * (2 * normalDensity(z) - 1 / Math.sqrt(Math.PI));
  return { cdfBelow: cdf, cdf, crps };
}

/** The closed form of Baran and Lerch (2015). */
function scoreLognormal(mean: number, sd: number, observed: number): ForecastScore {
  const [, logSd] = computeLogMoments(mean, sd);
  const z = createSurfaceDistribution('lognormal', mean, sd).toZScore(observed);
  const cdf = normalCdf(z);
  const crps = observed * (2 * cdf - 1) - 2 * mean * (normalCdf(z - logSd) - normalCdf(-logSd / Math.SQRT2));
  return { cdfBelow: cdf, cdf, crps };
}

/**
 * Scores the binomial, Poisson or negative binomial with these moments, by the recursion of Panjer (1981): p(k) = (a +
 * b / k) p(k − 1).
 */
function scoreCount(mean: number, sd: number, observed: number): ForecastScore {
  const ratio = mean / sd ** 2;
  const [a, b] = [1 - ratio, (mean + 1) * ratio - 1];
  let logMass = Math.abs(a) < 1e-9 ? -mean : ((a + b) / a) * Math.log(ratio);
  const count = Math.round(observed);
  const result = { cdfBelow: 0, cdf: 0, crps: 0 };
  for (let k = 0, total = 0; ; k++) {
    total = Math.min(1, total + Math.exp(logMass));
    if (k < count) result.cdfBelow = total;
    if (k <= count) result.cdf = total;
    result.crps += (total - Number(k >= count)) ** 2;
    logMass += Math.log(Math.max(0, a + b / (k + 1)));
    // The remaining probability mass is negligible, so each further step up to the count adds 1 to the CRPS.
    if (k > mean && !(logMass > -30)) {
      if (k < count) result.cdfBelow = result.cdf = 1;
      return { ...result, crps: result.crps + Math.max(0, count - k - 1) };
    }
  }
}

/** Scores a predictive distribution against an observation. `mean`, `sd` and `observed` are in the response's units. */
export function scoreForecast(
  distribution: DistributionFamily,
  mean: number,
  sd: number,
  observed: number,
): ForecastScore {
  if (distribution === 'binary') {
    const [cdfBelow, cdf] = observed > 0.5 ? [1 - mean, 1] : [0, 1 - mean];
    return { cdfBelow, cdf, crps: (mean - observed) ** 2 };
  }
  if (distribution === 'normal' || sd === 0) return scoreNormal(mean, sd, observed);
  const isDiscrete = distribution === 'count' && Math.max(mean, sd, sd ** 2 / mean) <= MAX_DISCRETE_COUNT;
  return (isDiscrete ? scoreCount : scoreLognormal)(mean, sd, observed);
}

/**
 * Returns 1 if the central interval of `level` (a fraction) contains the observation, and otherwise 0. A discrete value
 * that straddles a bound counts fractionally (Czado, Gneiting and Held, 2009), so that the true model has exactly
 * nominal coverage.
 */
export function computeIntervalCoverage({ cdfBelow, cdf }: ForecastScore, level: number): number {
  const [low, high] = [(1 - level) / 2, (1 + level) / 2];
  if (cdf - cdfBelow < 1e-12) return Number(cdf >= low && cdf <= high);
  return Math.max(0, Math.min(cdf, high) - Math.max(cdfBelow, low)) / (cdf - cdfBelow);
}

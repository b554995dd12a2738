// The response distributions of generalised linear models, as functions of the linear predictor η. `size` is a row's
// exposure or its number of trials. `dispersion` is the Gaussian's sd, or the gamma's or negative binomial's shape.
import { logGamma } from '../../numeric/special';
import { clamp } from '../../numeric/statistics';

export type FamilyName = 'gaussian' | 'poisson' | 'binomial' | 'gamma' | 'negative-binomial';

type RowFunction = (y: number, eta: number, size: number, dispersion: number) => number;

export interface Link {
  /** μ = g⁻¹(η). η is clamped, so that a diverging fit keeps finite, positive weights. */
  mean(eta: number, size: number): number;
  /** η = g(μ) */
  link(mean: number, size: number): number;
  /** dμ/dη */
  meanDerivative(mean: number, size: number): number;
}

export interface Family extends Link {
  variance(mean: number, size: number, dispersion: number): number;
  /** The terms of the log density that depend on η. Defined for any real y, so it is also the quasi-likelihood. */
  logKernel: RowFunction;
  /** The remaining terms of the log density. */
  logConstant(y: number, size: number, dispersion: number): number;
  /** The first derivative of the log density in η. */
  gradient: RowFunction;
  /** Minus the second derivative: the observed information. */
  curvature: RowFunction;
}

const MAX_LOG_ODDS = 30;
const MAX_LOG_RATE = 100;

function computeLogistic(eta: number): number {
  return 1 / (1 + Math.exp(-eta));
}

function computeExpectedCount(eta: number, exposure: number): number {
  return exposure * Math.exp(eta);
}

function computeBinomialVariance(mean: number, trials: number): number {
  return mean * (1 - mean / trials);
}

const LOG_LINK: Link = {
  mean: (eta, size) => computeExpectedCount(clamp(eta, -MAX_LOG_RATE, MAX_LOG_RATE), size),
  link: (mean, size) => Math.log(mean / size),
  meanDerivative: (mean) => mean,
};

export const FAMILIES: Record<FamilyName, Family> = {
  gaussian: {
    mean: (eta) => eta,
    link: (mean) => mean,
    meanDerivative: () => 1,
    variance: (_mean, _size, sd) => sd ** 2,
    logKernel: (y, eta, _, sd) => -(((y - eta) / sd) ** 2) / 2,
    logConstant: (_y, _size, sd) => -Math.log(sd * Math.sqrt(2 * Math.PI)),
    gradient: (y, eta, _, sd) => (y - eta) / sd ** 2,
    curvature: (_y, _eta, _size, sd) => 1 / sd ** 2,
  },
  poisson: {
    ...LOG_LINK,
    variance: (mean) => mean,
    logKernel: (y, eta, size) => y * eta - computeExpectedCount(eta, size),
    logConstant: (y, size) => y * Math.log(size) - logGamma(y + 1),
    gradient: (y, eta, size) => y - computeExpectedCount(eta, size),
    curvature: (_, eta, size) => computeExpectedCount(eta, size),
  },
  binomial: {
    mean: (eta, trials) => trials / (1 + Math.exp(-clamp(eta, -MAX_LOG_ODDS, MAX_LOG_ODDS))),
    link: (mean, trials) => Math.log(mean / (trials - mean)),
    meanDerivative: computeBinomialVariance,
    variance: computeBinomialVariance,
    logKernel: (y, eta, trials) =>
      y * eta - trials * (Math.max(eta, 0) + Math.log1p(Math.exp(-Math.abs(eta)))),
    logConstant: (y, trials) => logGamma(trials + 1) - logGamma(y + 1) - logGamma(trials - y + 1),
    gradient: (y, eta, trials) => y - trials * computeLogistic(eta),
    curvature: (_, eta, trials) => trials * computeLogistic(eta) * computeLogistic(-eta),
  },
  gamma: {
    ...LOG_LINK,
    variance: (mean, _, shape) => mean ** 2 / shape,
    logKernel: (y, eta, _, shape) => -shape * (eta + y * Math.exp(-eta)),
    logConstant: (y, _, shape) => shape * Math.log(shape * y) - Math.log(y) - logGamma(shape),
    gradient: (y, eta, _, shape) => shape * (y * Math.exp(-eta) - 1),
    curvature: (y, eta, _, shape) => shape * y * Math.exp(-eta),
  },
  'negative-binomial': {
    ...LOG_LINK,
    variance: (mean, _, k) => mean + mean ** 2 / k,
    logKernel: (y, eta, size, k) => y * eta - (y + k) * Math.log1p(computeExpectedCount(eta, size) / k),
    logConstant: (y, size, k) => y * Math.log(size / k) + logGamma(y + k) - logGamma(k) - logGamma(y + 1),
    gradient: (y, eta, size, k) =>
      (k * (y - computeExpectedCount(eta, size))) / (k + computeExpectedCount(eta, size)),
    curvature: (y, eta, size, k) =>
      (k * computeExpectedCount(eta, size) * (k + y)) / (k + computeExpectedCount(eta, size)) ** 2,
  },
};

// Converts predictions from the model's Gaussian scale to the units of the response.

/** The marginal mean and variance of the surface at each location, on the transformed scale. */
export interface Gaussians {
  mean: Float64Array;
  variance: Float64Array;
}

export interface Moments {
  mean: Float64Array;
  /** The standard deviation of the surface, which is the expected measurement at a location. */
  sd: Float64Array;
  /** The standard deviation of one new measurement. */
  sdObserved: Float64Array;
}

/** The variance of a measurement about the surface: a constant, or one value for each location. */
export type Nugget = number | Float64Array;

function getNugget(nugget: Nugget, index: number): number {
  return typeof nugget === 'number' ? nugget : nugget[index];
}

export function computeGaussianMoments({ mean, variance }: Gaussians, nugget: Nugget): Moments {
  return {
    mean,
    sd: variance.map(Math.sqrt),
    sdObserved: variance.map((value, i) => Math.sqrt(value + getNugget(nugget, i))),
  };
}

/**
 * A measurement is exp(S + ε) with S ~ N(μ, s²) and ε ~ N(0, τ²), and the surface is its expectation
 * exp(S + τ²/2). Both have the mean exp(μ + s²/2 + τ²/2); exp(μ) alone would be the median.
 */
export function computeLognormalMoments({ mean: logMean, variance }: Gaussians, nugget: Nugget): Moments {
  const mean = logMean.map((value, i) => Math.exp(value + (variance[i] + getNugget(nugget, i)) / 2));
  return {
    mean,
    sd: mean.map((value, i) => value * Math.sqrt(Math.expm1(variance[i]))),
    sdObserved: mean.map((value, i) => value * Math.sqrt(Math.expm1(variance[i] + getNugget(nugget, i)))),
  };
}

export function computeResponseMoments(gaussians: Gaussians, nugget: Nugget, isLog: boolean): Moments {
  return (isLog ? computeLognormalMoments : computeGaussianMoments)(gaussians, nugget);
}

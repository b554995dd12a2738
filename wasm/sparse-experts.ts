// The forward and backward steps of one sparse expert that are not matrix products. A matrix has a row for each of
// `size` inducing points and a column for each of `width` locations. `width` must be even.
import { getAddress, decay, multiplyAdd, sumLanes } from './simd';

/** k = exp(logVariance − Σ rateₖ (xₖ − zₖ)²). `points` and `locations` have a row for each dimension. */
// prettier-ignore
export function fillKernel(
  dimensions: i32, size: i32, points: usize, pointStride: i32,
  width: i32, locations: usize, rates: usize, logVariance: f64, out: usize,
): void {
  const start = f64x2.splat(-logVariance);
  for (let l = 0; l < size; l++) {
    const row = getAddress(out, l * width);
    for (let i = 0; i < width; i += 2) v128.store(getAddress(row, i), start);
    for (let k = 0; k < dimensions; k++) {
      const point = v128.load64_splat(getAddress(points, k * pointStride + l));
      const rate = v128.load64_splat(getAddress(rates, k));
      const coordinates = getAddress(locations, k * width);
      for (let i = 0; i < width; i += 2) {
        const lag = f64x2.sub(v128.load(getAddress(coordinates, i)), point);
        v128.store(getAddress(row, i), multiplyAdd(f64x2.mul(lag, rate), lag, v128.load(getAddress(row, i))));
      }
    }
    decay(row, width);
  }
}

/** For each column a of `whitened` and q of `covarianceProduct`, writes a · v, variance − a · a, and a · q. */
// prettier-ignore
export function fillExpertMoments(
  size: i32, width: i32, whitened: usize, covarianceProduct: usize, v: usize, variance: f64,
  means: usize, residuals: usize, meanVariances: usize,
): void {
  for (let i = 0; i < width; i += 2) {
    let mean = f64x2.splat(0);
    let explained = mean;
    let meanVariance = mean;
    for (let l = 0; l < size; l++) {
      const a = v128.load(getAddress(whitened, l * width + i));
      mean = multiplyAdd(a, v128.load64_splat(getAddress(v, l)), mean);
      explained = multiplyAdd(a, a, explained);
      meanVariance = multiplyAdd(a, v128.load(getAddress(covarianceProduct, l * width + i)), meanVariance);
    }
    v128.store(getAddress(means, i), mean);
    v128.store(getAddress(residuals, i), f64x2.sub(f64x2.splat(variance), explained));
    v128.store(getAddress(meanVariances, i), meanVariance);
  }
}

/**
 * The backward pass of `fillExpertMoments`, for q = C a. From the gradients of its three outputs it writes those of a and v.
 * It overwrites each q with a times the gradient of a · q; the product of that with Aᵀ is the gradient of C.
 */
// prettier-ignore
export function backpropagateMoments(
  size: i32, width: i32, whitened: usize, covarianceProduct: usize, v: usize,
  meanGradient: usize, residualGradient: usize, meanVarianceGradient: usize, whitenedGradient: usize, vGradient: usize,
): void {
  for (let l = 0; l < size; l++) {
    const vEntry = v128.load64_splat(getAddress(v, l));
    let total = f64x2.splat(0);
    for (let i = 0; i < width; i += 2) {
      const entry = l * width + i;
      const a = v128.load(getAddress(whitened, entry));
      const dMean = v128.load(getAddress(meanGradient, i));
      const dMeanVariance = v128.load(getAddress(meanVarianceGradient, i));
      const half = f64x2.sub(
        f64x2.mul(dMeanVariance, v128.load(getAddress(covarianceProduct, entry))),
        f64x2.mul(v128.load(getAddress(residualGradient, i)), a),
      );
      v128.store(getAddress(whitenedGradient, entry), multiplyAdd(vEntry, dMean, f64x2.add(half, half)));
      v128.store(getAddress(covarianceProduct, entry), f64x2.mul(dMeanVariance, a));
      total = multiplyAdd(dMean, a, total);
    }
    store<f64>(getAddress(vGradient, l), sumLanes(total));
  }
}

/**
 * The backward pass of `fillKernel`. With g = k · (the gradient of k), it adds Σ g (xₖ − zₖ) to `lags`, which has the
 * layout of `points`, and Σ g (xₖ − zₖ)² to `squares`. It returns Σ g.
 */
// prettier-ignore
export function backpropagateExpertKernel(
  dimensions: i32, size: i32, points: usize, pointStride: i32,
  width: i32, locations: usize, kernel: usize, kernelGradient: usize, lags: usize, squares: usize,
): f64 {
  let total = f64x2.splat(0);
  for (let k = 0; k < dimensions; k++) {
    const coordinates = getAddress(locations, k * width);
    total = f64x2.splat(0);
    for (let l = 0; l < size; l++) {
      const point = v128.load64_splat(getAddress(points, k * pointStride + l));
      let first = f64x2.splat(0);
      let second = first;
      for (let i = 0; i < width; i += 2) {
        const g = f64x2.mul(v128.load(getAddress(kernel, l * width + i)), v128.load(getAddress(kernelGradient, l * width + i)));
        const lag = f64x2.sub(v128.load(getAddress(coordinates, i)), point);
        const moment = f64x2.mul(g, lag);
        total = f64x2.add(total, g);
        first = f64x2.add(first, moment);
        second = multiplyAdd(moment, lag, second);
      }
      const target = getAddress(lags, k * pointStride + l);
      store<f64>(target, load<f64>(target) + sumLanes(first));
      store<f64>(getAddress(squares, k), load<f64>(getAddress(squares, k)) + sumLanes(second));
    }
  }
  return sumLanes(total);
}

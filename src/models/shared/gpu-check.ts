// Checks a sample of an f32 result from the GPU against f64. A failure makes the pipeline repeat the work on the CPU.
import { GpuFailure } from '../../base/errors';
import { argmin } from '../../numeric/statistics';
import { splitIntoSpans } from './chunks';

/**
 * Up to `probeCount` indices below `count`, one from each run of consecutive indices: the first of the run or, given
 * `variances`, the one with the smallest variance, where cancellation loses most digits.
 */
export function selectProbes(count: number, probeCount: number, variances?: Float64Array): number[] {
  return splitIntoSpans(count, Math.ceil(count / probeCount)).map(
    ({ start, end }) => start + (variances ? argmin(variances.subarray(start, end)) : 0),
  );
}

/** One quantity of a GPU result beside its f64 reference. */
export interface GpuComparison {
  /** The GPU's values. Every one must be finite. */
  actual: ArrayLike<number>;
  /** The reference at each probe. */
  expected: ArrayLike<number>;
  /** The largest absolute error, for all probes or for the probe at an index of `expected`. */
  tolerance: number | ((index: number) => number);
}

/** Throws GpuFailure, naming `subject`, unless every comparison holds. Without `probes`, every index is compared. */
export function assertGpuAccuracy(subject: string, comparisons: GpuComparison[], probes?: number[]): void {
  const isAccurate = ({ actual, expected, tolerance }: GpuComparison): boolean =>
    Array.prototype.every.call(actual, Number.isFinite) &&
    Array.from(expected).every(
      (value, i) =>
        Math.abs(actual[probes?.[i] ?? i] - value) <=
        (typeof tolerance === 'number' ? tolerance : tolerance(i)),
    );
  if (!comparisons.every(isAccurate))
    throw new GpuFailure(`its 32-bit ${subject} strayed from a 64-bit check`);
}

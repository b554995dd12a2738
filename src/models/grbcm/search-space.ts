// The kernel's parameters left on "auto", as a vector of logarithms for the optimiser.
import type { CorrelationFamily } from '../../numeric/correlation';
import { getRowView, getRowViews, type Matrix } from '../../numeric/matrix';
import { clamp, geometricSequence, mean, quantile, sortFinite, sum } from '../../numeric/statistics';
import { approximateRangeFactor } from '../shared/covariance';
import { MAX_RELATIVE_RANGE } from '../shared/gp/search-space';
import { FIRST_RANGE_INDEX, NOISE_INDEX, SMOOTHNESS_INDEX } from './block-terms';
import { computeBoundingBox, joinBlocks, type Block } from './blocks';
import type { Kernel } from './kernel';

/** The parameters that the user fixed. An undefined one is estimated. */
export interface FixedKernel {
  family: CorrelationFamily;
  /** The range in the first dimension. */
  range?: number;
  /** For each further dimension, its range over the first's. */
  aspects: (number | undefined)[];
  sill?: number;
  nugget?: number;
  smoothness?: number;
}

/** An aspect is named by its dimension. */
type Name = 'practicalRange' | 'noise' | 'smoothness' | number;

export interface SearchSpace {
  fixed: FixedKernel;
  free: { name: Name; lower: number; upper: number; starts: number[] }[];
}

const MIN_NOISE_RATIO = 1e-7;
const MAX_NOISE_RATIO = 1e3;
const MAX_ASPECT = 100;
const SPACING_SAMPLE_SIZE = 100;

/** The distance from each of the first few points to the nearest other site. */
function measureSpacings(sites: Matrix): number[] {
  const coordinates = getRowViews(sites);
  return Array.from({ length: Math.min(sites.columns, SPACING_SAMPLE_SIZE) }, (_, i) => {
    const squares = coordinates[0].map((_, j) =>
      coordinates.reduce((total, row) => total + (row[i] - row[j]) ** 2, 0),
    );
    return Math.sqrt(squares.reduce((min, square) => (square > 0 ? Math.min(min, square) : min), Infinity));
  });
}

/** The starting ranges run from the median spacing of the sites to their extent, which is robust to a remote site. */
function measureScales(blocks: Block[]): { spacing: number; extent: number } {
  const extent = Math.hypot(...computeBoundingBox(joinBlocks(blocks).sites).map(([low, high]) => high - low));
  const spacings = sortFinite(Float64Array.from(blocks.flatMap(({ sites }) => measureSpacings(sites))));
  return { spacing: spacings.length > 0 ? quantile(spacings, 0.5) : extent / 10, extent };
}

export function createSearchSpace(blocks: Block[], fixed: FixedKernel): SearchSpace {
  const free: SearchSpace['free'] = [];
  const addCoordinate = (name: Name, lower: number, upper: number, starts: number[]): void => {
    const logStarts = starts.map((start) => Math.log(clamp(start, lower, upper)));
    free.push({ name, lower: Math.log(lower), upper: Math.log(upper), starts: logStarts });
  };
  if (fixed.range === undefined) {
    const { spacing, extent } = measureScales(blocks);
    const starts = [3, 10, 30].map((times) => Math.min(times * spacing, extent));
    addCoordinate('practicalRange', spacing / 100, MAX_RELATIVE_RANGE * extent, [
      ...new Set([...starts, ...geometricSequence(starts[2], extent, 3).slice(1)]),
    ]);
  }
  if (fixed.nugget === undefined) addCoordinate('noise', MIN_NOISE_RATIO, MAX_NOISE_RATIO, [0.03, 0.5]);
  else if (fixed.nugget > 0 && fixed.sill === undefined) {
    // The noise ratio then determines the sill, so its bounds follow from the variance of the data.
    const typical =
      fixed.nugget / mean(getRowView(joinBlocks(blocks).rightHandSides, 0).map((value) => value ** 2));
    addCoordinate('noise', typical * 1e-7, typical * 1e4, [typical / 5, typical]);
  }
  if (fixed.smoothness === undefined) addCoordinate('smoothness', 0.25, 4, [1]);
  fixed.aspects.forEach(
    (aspect, k) => aspect === undefined && addCoordinate(k + 1, 1 / MAX_ASPECT, MAX_ASPECT, [1]),
  );
  return { fixed, free };
}

/** The search is over the practical range, which, unlike the range, barely changes with the smoothness. */
export function decodeKernel({ fixed, free }: SearchSpace, point: Float64Array): Kernel {
  const decoded = new Map(free.map(({ name }, i) => [name, Math.exp(point[i])]));
  const correlation = { family: fixed.family, smoothness: fixed.smoothness ?? decoded.get('smoothness')! };
  const range = fixed.range ?? decoded.get('practicalRange')! / approximateRangeFactor(correlation);
  return {
    ...correlation,
    ranges: Float64Array.from([1, ...fixed.aspects], (aspect, k) => range * (aspect ?? decoded.get(k)!)),
    noise: decoded.get('noise') ?? (fixed.nugget ? fixed.nugget / fixed.sill! : 0),
  };
}

/** The partial sill, if the fixed parameters and the kernel determine it. */
export function getImpliedKernelSill({ fixed }: SearchSpace, { noise }: Kernel): number | undefined {
  return fixed.sill ?? (fixed.nugget ? fixed.nugget / noise : undefined);
}

/** The chain rule, from the derivatives by the kernel's own parameters and by the sill to those of the search. */
export function toSearchGradient(
  { fixed, free }: SearchSpace,
  gradient: Float64Array,
  sillDerivative: number,
): Float64Array {
  const rangeDerivative = sum(gradient.subarray(FIRST_RANGE_INDEX));
  return Float64Array.from(free, ({ name }) => {
    if (name === 'practicalRange') return rangeDerivative;
    if (name === 'noise') return gradient[NOISE_INDEX] - (fixed.nugget ? sillDerivative : 0);
    // At a fixed practical range, the range is proportional to 1 / √ν.
    if (name === 'smoothness')
      return gradient[SMOOTHNESS_INDEX] - (fixed.range === undefined ? rangeDerivative / 2 : 0);
    return gradient[FIRST_RANGE_INDEX + name];
  });
}

// The method's representation of the mean (Eq. 13): a seed and r coefficients for each step, and no data.
import { concatenate, type Points } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { slicePoints, splitIntoSpans } from '../shared/chunks';
import { sumFeatures, sumFeaturesOnGpu } from './cosines';
import { drawFeatures, FEATURE_STRIDE, type FourierFeatures, type Spectrum } from './spectrum';

/** f(x) = Σⱼ φⱼ(x)ᵀβⱼ */
export interface Expansion {
  spectrum: Spectrum;
  seeds: number[];
  coefficients: Float64Array[];
  /** What each step multiplied the older coefficients by. */
  shrinks: number[];
}

const COSINES_PER_TILE = 5e7;
const GPU_TILE = 65_536;
/** A cosine takes as long as about this many operations of a matrix product. */
const WORK_PER_COSINE = 25;

/** The features of one block, with its coefficients folded into their amplitudes. */
export function weightFeatures(
  fourierFeatures: FourierFeatures,
  coefficients: Float64Array,
): FourierFeatures {
  const copy = fourierFeatures.slice();
  for (let j = 0; j < coefficients.length; j++) copy[FEATURE_STRIDE * (j + 1) - 1] *= coefficients[j];
  return copy;
}

/** Regenerates the weighted features of the blocks from `first` on. */
export function regenerateFeatures({ spectrum, seeds, coefficients }: Expansion, first = 0): FourierFeatures {
  return concatenate(
    seeds
      .slice(first)
      .map((seed, j) => weightFeatures(drawFeatures(spectrum, seed), coefficients[first + j])),
  );
}

export const sumTask: Task<{ fourierFeatures: FourierFeatures }, Points, Float64Array> = {
  name: 'sum-features',
  run: ({ fourierFeatures }, locations, backend) =>
    backend.kind === 'gpu'
      ? sumFeaturesOnGpu(fourierFeatures, locations, backend)
      : sumFeatures(fourierFeatures, locations),
};

export async function evaluateSum(
  fourierFeatures: FourierFeatures,
  locations: Points,
  context: Context,
  label?: string,
): Promise<Float64Array> {
  const [featureCount, locationCount] = [fourierFeatures.length / FEATURE_STRIDE, locations.x.length];
  if (featureCount === 0) return new Float64Array(locationCount);
  const size =
    context.backend.kind === 'gpu'
      ? GPU_TILE
      : Math.max(256, Math.min(locationCount / 8, COSINES_PER_TILE / featureCount));
  const tiles = splitIntoSpans(locationCount, size).map((span) => slicePoints(locations, span));
  return concatenate(
    await context.map(sumTask, { fourierFeatures }, tiles, {
      work: WORK_PER_COSINE * featureCount * locationCount,
      label,
    }),
  );
}

/** The mean at fixed locations, updated by shrinking it and adding only the new blocks. */
export class IncrementalMean {
  private values: Float64Array;
  private blockCount = 0;

  constructor(private readonly locations: Points) {
    this.values = new Float64Array(locations.x.length);
  }

  async update(expansion: Expansion, context: Context): Promise<Float64Array> {
    const shrink = expansion.shrinks.slice(this.blockCount).reduce((product, factor) => product * factor, 1);
    const values = await evaluateSum(regenerateFeatures(expansion, this.blockCount), this.locations, context);
    for (let i = 0; i < values.length; i++) values[i] += shrink * this.values[i];
    this.blockCount = expansion.seeds.length;
    return (this.values = values);
  }
}

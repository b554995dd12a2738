// Blocks of random Fourier features, regenerated from their seeds whenever they are needed (Algorithm 2).
import type { Correlation } from '../../numeric/correlation';
import { Random } from '../../numeric/random';
import { geometricSequence } from '../../numeric/statistics';

/** How blocks are drawn, for coordinates in units of the range. */
export interface Spectrum extends Correlation {
  /** σ_f² */
  sill: number;
  /** r, the features in a block. */
  blockSize: number;
  /**
   * Features are drawn in rotation from the covariance's spectrum scaled by each of these, and importance-weighted so
   * that φ(x)ᵀφ(x′) still has the covariance as its mean. Algorithm 2 is [1].
   */
  frequencyScales: number[];
}

/** For each feature: its frequencies along x and y and its phase, all in turns, and its amplitude. */
export type FourierFeatures = Float64Array;
export const FEATURE_STRIDE = 4;

/** Higher frequencies are white noise on any map, and their phases would be rounding error. */
const MAX_FREQUENCY = 1e7;
const SCALE_COUNT = 4;

function getSmoothness({ family, smoothness }: Correlation): number {
  return family === 'exponential' ? 0.5 : smoothness;
}

/**
 * The |ω| that is exceeded with this probability. In the plane the Gaussian's ω is N(0, 2I), and Matérn's, a normal
 * vector over the root of a χ² of 2ν degrees, has P(|ω| > w) = (1 + w²)^−ν.
 */
function invertSpectralTail(shape: Correlation, tail: number): number {
  const square = shape.family === 'gaussian' ? -4 * Math.log(tail) : tail ** (-1 / getSmoothness(shape)) - 1;
  return Math.sqrt(square);
}

/** The logarithm of the spectral density at |ω|, over that at 0. */
function computeLogDensity(shape: Correlation, frequency: number): number {
  const square = frequency * frequency;
  return shape.family === 'gaussian' ? -square / 4 : -(getSmoothness(shape) + 1) * Math.log1p(square);
}

/** The true density over that of the mixture from which the features are drawn. */
function computeImportanceWeight(spectrum: Spectrum, frequency: number): number {
  const logTarget = computeLogDensity(spectrum, frequency);
  let mixture = 0;
  for (const frequencyScale of spectrum.frequencyScales)
    mixture +=
      Math.exp(computeLogDensity(spectrum, frequency / frequencyScale) - logTarget) /
      (frequencyScale * frequencyScale);
  return spectrum.frequencyScales.length / mixture;
}

/**
 * Frequency scales up to the frequency at which the signal falls below the noise. `density` is the rows in a square of
 * one range, and `noise` the nugget over the sill.
 */
export function chooseFrequencyScales(shape: Correlation, density: number, noise: number): number[] {
  const isGaussian = shape.family === 'gaussian';
  const signal = (density * Math.PI * (isGaussian ? 1 : 4 * getSmoothness(shape))) / noise;
  const square = isGaussian ? 4 * Math.log1p(signal) : (1 + signal) ** (1 / (getSmoothness(shape) + 1)) - 1;
  const finest = Math.min(Math.sqrt(square), 2 * Math.PI * Math.sqrt(density));
  const maxScale = finest / invertSpectralTail(shape, 0.5);
  return maxScale > 1 ? geometricSequence(1, maxScale, SCALE_COUNT) : [1];
}

/** φ(x) = σ_f √(2/r) cos(Ωx + b) */
export function drawFeatures(spectrum: Spectrum, seed: number): FourierFeatures {
  const { sill, blockSize, frequencyScales } = spectrum;
  const random = new Random(seed);
  const fourierFeatures = new Float64Array(FEATURE_STRIDE * blockSize);
  const firstScale = Math.floor(random.uniform() * frequencyScales.length);
  for (let j = 0, at = 0; j < blockSize; j++) {
    const frequency =
      frequencyScales[(firstScale + j) % frequencyScales.length] *
      invertSpectralTail(spectrum, random.uniform());
    const turns = Math.min(frequency, MAX_FREQUENCY) / (2 * Math.PI);
    const direction = 2 * Math.PI * random.uniform();
    fourierFeatures[at++] = turns * Math.cos(direction);
    fourierFeatures[at++] = turns * Math.sin(direction);
    fourierFeatures[at++] = random.uniform();
    fourierFeatures[at++] = Math.sqrt((2 * sill * computeImportanceWeight(spectrum, frequency)) / blockSize);
  }
  return fourierFeatures;
}

/** Distinct seeds, one for each index. */
export function createSeedSequence(random: Random): (index: number) => number {
  const first = Math.floor(random.uniform() * 2 ** 31);
  return (index) => first + index;
}

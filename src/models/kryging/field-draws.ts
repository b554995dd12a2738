// Unconditional draws from N(0, Σ), by circulant embedding.
import { createCirculant, createCpuProduct, type Circulant } from '../../numeric/circulant';
import { evaluateCorrelation } from '../../numeric/correlation';
import { findFastLength, getHalfWidth, type Size } from '../../numeric/fft-workspace';
import { getColumnMultiplicity } from '../../numeric/fft';
import { addScaled } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { approximateRangeFactor } from '../shared/covariance';
import { computeLagTable, embedCirculant, getMinimalTorus, type Kernel, type Nodes } from './embedding';
import { countNodes, getSideLengths } from './lattice';
import {
  createLongRangeComponent,
  drawLongRangeComponent,
  listLongRangeTerms,
  type LongRangeComponent,
} from './long-range';

/** The torus side lengths to try, in practical ranges. */
const PADDINGS = [3, 4, 5, 6.5, 8];
const MAX_TORUS = { nodes: 2 ** 21, perNode: 9 };
/** Clipping may add this fraction to the variance of the increment between adjacent nodes. */
const CLIPPING_TOLERANCE = 0.02;
const MIN_RATIO_TO_SPLIT = 0.4;

export interface CovarianceRoot {
  /** The square root of an embedding, with its negative eigenvalues set to zero. */
  circulant: Circulant;
  /** The component that was left out of the embedding, and is drawn separately. */
  longRange?: LongRangeComponent;
  /** Whether the clipping makes draws noticeably too rough. */
  isClipped: boolean;
}

function computeClippedVariance({ rows, columns, eigenvalues }: Circulant): number {
  const half = getHalfWidth(columns);
  let total = 0;
  for (let i = 0; i < eigenvalues.length; i++)
    if (eigenvalues[i] < 0) total -= eigenvalues[i] * getColumnMultiplicity(i % half, columns);
  return total / (rows * columns);
}

/** The smallest torus of fast FFT lengths that holds the nodes and is at least `side` long on each axis. */
function getCoveringTorus(nodes: Nodes, side: number): Size {
  const { rows, columns } = getMinimalTorus(nodes);
  const [east, north] = nodes.spacing.map((cell) => Math.min(MAX_TORUS.nodes, Math.round(side / cell)));
  return { rows: findFastLength(Math.max(rows, north)), columns: findFastLength(Math.max(columns, east)) };
}

/** Pads the torus until the embedding is nearly positive definite (Wood and Chan, 1994). */
function embedWithPadding(
  kernel: Kernel,
  nodes: Nodes,
  maxNodeCount: number,
  isAccurate: (circulant: Circulant) => boolean,
): Circulant {
  let circulant = embedCirculant(kernel, nodes);
  for (const padding of PADDINGS) {
    if (isAccurate(circulant)) break;
    const torus = getCoveringTorus(nodes, padding * kernel.range * approximateRangeFactor(kernel));
    if (countNodes(torus) > maxNodeCount) break;
    if (countNodes(torus) > countNodes(circulant)) circulant = embedCirculant(kernel, nodes, torus);
  }
  return circulant;
}

/** Embeds the correlation minus its long-range terms. */
function embedShortRange(
  kernel: Kernel,
  nodes: Nodes,
  width: number,
): { circulant: Circulant; longRange?: LongRangeComponent } {
  const [terms, torus] = [listLongRangeTerms(kernel, width), getCoveringTorus(nodes, 2 * width)];
  const shortRange = computeLagTable(kernel, nodes.spacing, torus);
  for (const term of terms)
    addScaled(shortRange.data, -term.weight, computeLagTable(term.kernel, nodes.spacing, torus).data);
  return {
    circulant: createCirculant(shortRange),
    longRange: createLongRangeComponent(terms, nodes, kernel.ratio),
  };
}

export function computeCovarianceRoot(kernel: Kernel, nodes: Nodes, noise: number): CovarianceRoot {
  const incrementVariance =
    noise + 1 - evaluateCorrelation(kernel, Math.min(...nodes.spacing) / kernel.range);
  const isAccurate = (circulant: Circulant): boolean =>
    computeClippedVariance(circulant) <= CLIPPING_TOLERANCE * incrementVariance;
  const maxNodeCount = Math.max(MAX_TORUS.nodes, MAX_TORUS.perNode * countNodes(nodes));
  const width = Math.max(...getSideLengths(nodes));
  const square = countNodes(getCoveringTorus(nodes, 2 * width));
  const canSplit = kernel.ratio >= MIN_RATIO_TO_SPLIT && square <= maxNodeCount;
  const whole = embedWithPadding(kernel, nodes, canSplit ? square : maxNodeCount, isAccurate);
  const { circulant, longRange } =
    canSplit && !isAccurate(whole) ? embedShortRange(kernel, nodes, width) : { circulant: whole };
  const eigenvalues = circulant.eigenvalues.map((value) => Math.sqrt(Math.max(0, value)));
  return { circulant: { ...circulant, eigenvalues }, longRange, isClipped: !isAccurate(circulant) };
}

/** Marsaglia's polar method, which is several times quicker than `Random.normal` over a whole torus. */
function fillWithNormals(values: Float64Array, random: Random): void {
  for (let i = 0; i < values.length;) {
    const a = 2 * random.uniform() - 1;
    const b = 2 * random.uniform() - 1;
    const square = a * a + b * b;
    if (square >= 1) continue;
    const scale = Math.sqrt((-2 * Math.log(square)) / square);
    values[i++] = a * scale;
    if (i < values.length) values[i++] = b * scale;
  }
}

/** Returns a sampler: it convolves white noise on the torus with the square root, and crops the result. */
export function createFieldSampler(
  { circulant: root, longRange }: CovarianceRoot,
  { rows, columns }: Size,
): (random: Random) => Float64Array {
  const [convolve, torus] = [createCpuProduct(root, root), new Float64Array(countNodes(root))];
  return (random) => {
    fillWithNormals(torus, random);
    convolve(torus, torus);
    const field = new Float64Array(rows * columns);
    for (let row = 0; row < rows; row++)
      field.set(torus.subarray(row * root.columns, row * root.columns + columns), row * columns);
    if (!longRange) return field;
    const normals = new Float64Array(longRange.factor.rows).map(() => random.normal());
    return addScaled(field, 1, drawLongRangeComponent(longRange, normals));
  };
}

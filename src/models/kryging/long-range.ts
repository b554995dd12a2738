// Simulating a long range needs a very large torus. But the Matérn is a scale mixture of Gaussian correlations,
// f(r) = ∫ exp(−r² / 4u) u^(ν−1) e^(−u) du / Γ(ν),
// and the trapezoid rule in ln u turns it into a sum, exact to rounding. The short-range terms fit a small torus. The
// long-range terms are so smooth that they can be interpolated from a few Chebyshev points.
import { cholesky, multiplyTransposed } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  fromRows,
  multiplyMatrixVector,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { logGamma } from '../../numeric/special';
import { computeGridCorrelation, type Kernel, type Nodes } from './embedding';

export interface Term {
  kernel: Kernel;
  weight: number;
}

export interface LongRangeComponent {
  /** The Cholesky factor of the covariance between the Chebyshev points, in row-major order. */
  factor: Matrix;
  /** The interpolation weights along each axis: nodes × points. */
  east: Matrix;
  north: Matrix;
}

/** A short-range term falls below exp(−DECAY_EXPONENT) within the given width. */
const DECAY_EXPONENT = 14;
/** Enough Chebyshev points to interpolate the shortest long-range term to about 1e-6. */
const CHEBYSHEV_POINTS = 18;
const LOG_STEP = 0.22;
const MAX_U = 60;
const JITTER = 1e-11;

/** The mixture terms that are not negligible at a distance of `width`. */
export function listLongRangeTerms(kernel: Kernel, width: number): Term[] {
  const { smoothness, range } = kernel;
  const terms: Term[] = [];
  for (let u = (width / range) ** 2 / (4 * DECAY_EXPONENT); u < MAX_U; u *= Math.exp(LOG_STEP)) {
    const weight = LOG_STEP * Math.exp(smoothness * Math.log(u) - u - logGamma(smoothness));
    terms.push({ kernel: { ...kernel, family: 'gaussian', range: 2 * Math.sqrt(u) * range }, weight });
  }
  return terms;
}

/** Chebyshev points over `count` nodes, and Lagrange's weights on them at each node. */
function createChebyshevGrid(
  nodeCount: number,
  pointCount: number,
): { points: Float64Array; weights: Matrix } {
  const points = new Float64Array(pointCount).map(
    (_, j) => ((nodeCount - 1) * (1 - Math.cos((Math.PI * j) / (pointCount - 1)))) / 2,
  );
  const evaluateBasis = (node: number): Float64Array =>
    points.map((point, j) =>
      points.reduce(
        (product, other, k) => (k === j ? product : (product * (node - other)) / (point - other)),
        1,
      ),
    );
  return { points, weights: fromRows(Array.from({ length: nodeCount }, (_, node) => evaluateBasis(node))) };
}

/** `ratio` is the kernel's anisotropy ratio: along the minor axis the terms are shorter, and need more points. */
export function createLongRangeComponent(
  terms: Term[],
  { rows, columns, spacing }: Nodes,
  ratio: number,
): LongRangeComponent {
  const pointCount = Math.ceil(CHEBYSHEV_POINTS / ratio);
  const [east, north] = [createChebyshevGrid(columns, pointCount), createChebyshevGrid(rows, pointCount)];
  const grid = new Float64Array(pointCount * pointCount);
  const locations = {
    x: grid.map((_, i) => east.points[i % pointCount]),
    y: grid.map((_, i) => north.points[Math.floor(i / pointCount)]),
  };
  const covariance = zeros(grid.length, grid.length);
  for (const { kernel, weight } of terms)
    addScaled(covariance.data, weight, computeGridCorrelation(kernel, spacing, locations, locations).data);
  return { factor: cholesky(addToDiagonal(covariance, JITTER)), east: east.weights, north: north.weights };
}

/** Draws the component at the nodes. `normals` holds one standard normal for each Chebyshev point. */
export function drawLongRangeComponent(
  { factor, east, north }: LongRangeComponent,
  normals: Float64Array,
): Float64Array {
  const atPoints = {
    rows: north.columns,
    columns: east.columns,
    data: multiplyMatrixVector(factor, normals),
  };
  return multiplyTransposed(north, multiplyTransposed(east, atPoints)).data;
}

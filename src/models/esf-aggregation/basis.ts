// Moran eigenvectors (Sec. 2.1): those of the doubly centred matrix C = exp(−d / r), with zero diagonal, whose
// eigenvalues are positive. Large sets of sites are approximated by knots (Murakami and Griffith, 2019).
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { multiplyTransposed } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import { initialiseBalanced, kMeans } from '../../numeric/k-means';
import { addScaled, dot, fromRows, getRowViews, type Matrix, type Points } from '../../numeric/matrix';
import { mean, filterFinite } from '../../numeric/statistics';
import type { Task } from '../contract';
import { slicePoints, splitIntoSpans } from '../shared/chunks';
import { computeRange, type Range } from './range';

export interface Basis extends Range {
  /** The sites themselves, if the basis is exact. */
  knots: Points;
  isExact: boolean;
  /** The eigenvalues λ, the largest first. */
  values: Float64Array;
  /** Row l turns a location's proximities to the knots into e_l, less its offset (vectors × knots). */
  loadings: Matrix;
  offsets: Float64Array;
}

export interface BasisRequest {
  /** The sites must be distinct. */
  sites: Points;
  /** More sites than this are replaced by as many knots. */
  maxKnots: number;
  /** If absent, and always for knots, the range comes from their minimum spanning tree. */
  range?: Range;
  skipsGaps: boolean;
}

/** The number of locations processed at once, which bounds the memory. */
export const LOCATION_BATCH_SIZE = 1000;

const EXPONENTIAL = { family: 'exponential', smoothness: 0.5 } as const;
const LLOYD_STEPS = 30;
/** An eigenvalue below this is zero but for rounding. */
const MIN_EIGENVALUE = 1e-8;

/** exp(−d / r), locations × knots. Coordinates are taken from the first knot, which keeps far-off ones accurate. */
function computeProximities(locations: Points, knots: Points, range: number): Matrix {
  const toRangeUnits = ({ x, y }: Points): Points => ({
    x: x.map((east) => (east - knots.x[0]) / range),
    y: y.map((north) => (north - knots.y[0]) / range),
  });
  return buildCorrelationMatrix(EXPONENTIAL, toRangeUnits(locations), toRangeUnits(knots));
}

/** Overwrites the lower triangle of a symmetric matrix. */
function centreDoubly(matrix: Matrix): Matrix {
  const rows = getRowViews(matrix);
  const means = Float64Array.from(rows, mean);
  const overall = mean(means);
  rows.forEach((row, i) => {
    for (let j = 0; j <= i; j++) row[j] += overall - means[i] - means[j];
  });
  return matrix;
}

/** Each knot's mean proximity to the sites: c̄. */
function computeMeanProximities(sites: Points, knots: Points, range: number): Float64Array {
  const means = new Float64Array(knots.x.length);
  for (const span of splitIntoSpans(sites.x.length, LOCATION_BATCH_SIZE))
    for (const row of getRowViews(computeProximities(slicePoints(sites, span), knots, range)))
      addScaled(means, 1 / sites.x.length, row);
  return means;
}

async function selectKnots(sites: Points, count: number): Promise<Points> {
  const points = fromRows([sites.x, sites.y]);
  const { centres } = await kMeans(points, initialiseBalanced(points, count), count, {
    maxSteps: LLOYD_STEPS,
  });
  const [x, y] = getRowViews(centres).map(filterFinite);
  return { x, y };
}

export async function computeMoranBasis({ sites, maxKnots, range, skipsGaps }: BasisRequest): Promise<Basis> {
  const isExact = sites.x.length <= maxKnots;
  const knots = isExact ? sites : await selectKnots(sites, maxKnots);
  const span = (isExact && range) || computeRange(knots, skipsGaps);

  // With ones on the diagonal, the vectors are the same and each eigenvalue Λ is λ + 1. That of knots grows with the
  // number of sites that each stands for.
  const growth = isExact ? 1 : sites.x.length / (knots.x.length - 1);
  const getPositiveEigenvalues = (all: Float64Array): Float64Array =>
    all.map((value) => growth * value - 1).filter((value) => value > MIN_EIGENVALUE);
  const centred = centreDoubly(computeProximities(knots, knots, span.range));
  const { values, vectors: loadings } = symmetricEigen(centred, (all) => getPositiveEigenvalues(all).length);
  getRowViews(loadings).forEach((row, l) => row.set(row.map((entry) => entry / values[l])));

  const means = computeMeanProximities(sites, knots, span.range);
  const offsets = Float64Array.from(getRowViews(loadings), (row) => dot(row, means));
  return { ...span, knots, isExact, values: getPositiveEigenvalues(values), loadings, offsets };
}

/**
 * A row of ones, then e_l(s) = Σ_i (exp(−d(s, s_i) / r) − c̄_i) e_l(s_i) / (λ_l + 1) for each l: (1 + L) × locations.
 */
export function evaluateEigenvectors({ knots, range, loadings, offsets }: Basis, locations: Points): Matrix {
  const vectors = getRowViews(multiplyTransposed(loadings, computeProximities(locations, knots, range)));
  vectors.forEach((row, l) => {
    for (let i = 0; i < row.length; i++) row[i] -= offsets[l];
  });
  return fromRows([new Float64Array(locations.x.length).fill(1), ...vectors]);
}

export const basisTask: Task<object, BasisRequest, Basis> = {
  name: 'basis',
  run: (_, request) => computeMoranBasis(request),
};

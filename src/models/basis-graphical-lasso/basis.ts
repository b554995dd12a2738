// The basis functions at the sites, one to a row.
import { InputError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { computePointBounds, getBoundsCentre, measureBoundsDiagonal } from '../../geo/bounds';
import { cholesky, multiplyTransposed, solveLower } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import { dot, fromRows, getRowViews, transposeMatrix, type Matrix, type Points } from '../../numeric/matrix';
import { argmin } from '../../numeric/statistics';
import { computeColumnGram } from '../shared/gp/gram';

export interface Basis {
  /** Φᵀ (levels × sites) */
  functions: Matrix;
  /** Orthonormal rows, of which the first l span the same space as the first l of `functions`. */
  orthonormal: Matrix;
  /** The cumulative fraction of the total variance that the levels explain. */
  explained: number[];
}

export interface LevelRequest {
  levels?: number;
  /** The limit on an automatic number of levels. */
  maxLevels: number;
}

const TARGET_VARIANCE_FRACTION = 0.9;
const MAX_GRAM_SIZE = 3000;
/** An eigenvalue below this fraction of the largest is rounding error. */
const RANK_TOLERANCE = 1e-10;
/** The support radius of a Wendland function, as a multiple of the distance to the nearest broader one. */
const OVERLAP = 2;

function computeCumulativeFractions(variances: Float64Array, maps: Matrix): number[] {
  const totalVariance = dot(maps.data, maps.data);
  let total = 0;
  return Array.from(variances, (variance) => (total += variance / totalVariance));
}

/** Some variance must be left over, since that is what the noise is estimated from. */
function countLevels(explained: number[], rank: number, { levels, maxLevels }: LevelRequest): number {
  if (rank < 2)
    throw new InputError(
      'Every map is a multiple of one pattern, so signal cannot be told from noise. Check that the sites differ.',
    );
  if (levels !== undefined && levels >= rank)
    throw new InputError(
      `These data allow up to ${formatCount(rank - 1, 'level')}, since the noise needs one more. Decrease levels (now ${levels}).`,
    );
  const sufficientCount =
    explained.findIndex((fraction) => fraction >= TARGET_VARIANCE_FRACTION) + 1 || explained.length;
  return levels ?? Math.max(1, Math.min(sufficientCount, maxLevels, rank >> 1));
}

/** Pooled EOFs (§4.1): the right singular vectors of the maps (maps × sites), from the smaller Gram matrix. */
export function computeEofBasis(maps: Matrix, request: LevelRequest): Basis {
  const isBySite = maps.columns <= maps.rows;
  if (Math.min(maps.rows, maps.columns) > MAX_GRAM_SIZE)
    throw new InputError(
      `EOFs need at most ${formatNumber(MAX_GRAM_SIZE)} sites, or at most that many variables × replicates. Set basis to bumps, or restrict the rows.`,
    );
  const oriented = isBySite ? maps : transposeMatrix(maps);
  const { values, vectors } = symmetricEigen(computeColumnGram(oriented), (all) =>
    countLevels(
      computeCumulativeFractions(all, maps),
      all.filter((value) => value > RANK_TOLERANCE * all[0]).length,
      request,
    ),
  );
  const functions = isBySite ? vectors : multiplyTransposed(vectors, oriented);
  for (const row of getRowViews(functions)) {
    // An EOF's sign is arbitrary, so its largest entry is made positive.
    const largest = row[argmin(row.map((entry) => -Math.abs(entry)))];
    const scale = Math.sign(largest) / Math.sqrt(dot(row, row));
    row.set(row.map((entry) => scale * entry));
  }
  return {
    functions,
    orthonormal: functions,
    explained: computeCumulativeFractions(values.subarray(0, functions.rows), maps),
  };
}

/**
 * Wendland functions of unit norm. Each is centred on the site farthest from the earlier centres, so they go from broad
 * to fine.
 */
function createWendlandFunctions(locations: Points, count: number): Matrix {
  const bounds = computePointBounds(locations);
  const computeDistances = (x: number, y: number): Float64Array =>
    locations.x.map((siteX, i) => Math.hypot(siteX - x, locations.y[i] - y));
  let centre = argmin(computeDistances(...getBoundsCentre(bounds)));
  let nearestDistances = locations.x.map(() => measureBoundsDiagonal(bounds));
  const bumps: Float64Array[] = [];
  while (bumps.length < count) {
    const [distances, radius] = [
      computeDistances(locations.x[centre], locations.y[centre]),
      OVERLAP * nearestDistances[centre],
    ];
    const bump = distances.map(
      (distance) => Math.max(0, 1 - distance / radius) ** 4 * (1 + (4 * distance) / radius),
    );
    const length = Math.sqrt(dot(bump, bump));
    bumps.push(bump.map((height) => height / length));
    nearestDistances = nearestDistances.map((nearest, i) => Math.min(nearest, distances[i]));
    centre = argmin(nearestDistances.map((nearest) => -nearest));
  }
  return fromRows(bumps);
}

/** Gram–Schmidt in the rows' own order, done twice since the first pass squares the condition number. */
function orthonormalise(rows: Matrix): Matrix {
  const applyGramSchmidt = (matrix: Matrix): Matrix =>
    transposeMatrix(solveLower(cholesky(multiplyTransposed(matrix, matrix)), transposeMatrix(matrix)));
  return applyGramSchmidt(applyGramSchmidt(rows));
}

export function computeWendlandBasis(
  maps: Matrix,
  locations: Points,
  request: LevelRequest,
  keepsShape: boolean,
): Basis {
  const sites = locations.x.length;
  const bumps = createWendlandFunctions(
    locations,
    countLevels([], sites, { ...request, levels: request.levels ?? Math.min(request.maxLevels, sites >> 1) }),
  );
  const orthonormal = orthonormalise(bumps);
  const explained = computeCumulativeFractions(
    Float64Array.from(getRowViews(multiplyTransposed(orthonormal, maps)), (row) => dot(row, row)),
    maps,
  );
  const count = countLevels(explained, sites, request);
  const takeLevels = (matrix: Matrix): Matrix => fromRows(getRowViews(matrix).slice(0, count));
  return {
    functions: takeLevels(keepsShape ? bumps : orthonormal),
    orthonormal: takeLevels(orthonormal),
    explained: explained.slice(0, count),
  };
}

// Householder QR, with the column pivoting of Businger and Golub (1965). The matrix A is passed transposed, as
// `columns`, so that each column is contiguous in memory.
import {
  addScaled,
  dot,
  fromRows,
  findIndicesWhere,
  getRowView,
  getRowViews,
  zeros,
  type Matrix,
} from './matrix';
import { transformUnitVectors, LANES, computeHouseholder, getOrthogonalWorkspace } from './householder';

/** Column `order[j]` of A is Σₖ Qₖ · R[k][j]. */
export interface Qr {
  rank: number;
  order: Int32Array;
  /** R: rank × columns, zero below its diagonal. */
  upper: Matrix;
  /** Q = H₀ H₁ …, where Hₖ = I − βₖ v vᵀ and v is row k from entry k on. */
  reflections: Matrix;
  betas: Float64Array;
}

/** A column is linearly dependent if its residual norm is below this fraction of the largest column norm. */
const RANK_TOLERANCE = 1e-10;

function swapBlocks(values: Float64Array | Int32Array, i: number, j: number, length = 1): void {
  const temporary = values.slice(i * length, (i + 1) * length);
  values.copyWithin(i * length, j * length, (j + 1) * length);
  values.set(temporary, j * length);
}

function factorQr(columns: Matrix, tolerance?: number): Qr {
  const { rows: count, columns: length } = columns;
  const workspace = getOrthogonalWorkspace();
  const [a, squaredNorms] = workspace.allocate(count * length, count);
  a.set(columns.data);
  squaredNorms.set(getRowViews(columns).map((column) => dot(column, column)));
  const maxSquaredNorm = squaredNorms.reduce((max, square) => Math.max(max, square), 0);
  const order = new Int32Array(count).map((_, j) => j);
  const reflectors: { beta: number; image: number }[] = [];
  for (let k = 0; k < Math.min(count, length); k++) {
    if (tolerance !== undefined) {
      let pivot = k;
      for (let j = k + 1; j < count; j++) if (squaredNorms[j] > squaredNorms[pivot]) pivot = j;
      if (!(squaredNorms[pivot] > tolerance ** 2 * maxSquaredNorm)) break;
      swapBlocks(a, k, pivot, length);
      swapBlocks(order, k, pivot);
    }
    const v = a.subarray(k * length + k, (k + 1) * length);
    reflectors.push(computeHouseholder(v, 0));
    const [trailingAddress, squaresAddress] = [
      v.byteOffset + 8 * length,
      squaredNorms.byteOffset + 8 * (k + 1),
    ];
    workspace.kernels.reflectRows(
      count - k - 1,
      trailingAddress,
      length,
      v.length,
      v.byteOffset,
      reflectors[k].beta,
      squaresAddress,
    );
  }
  const rank = reflectors.length;
  const upper = zeros(rank, count);
  for (let k = 0; k < rank; k++)
    for (let j = k; j < count; j++)
      upper.data[k * count + j] = j === k ? reflectors[k].image : a[j * length + k];
  const reflections = { rows: rank, columns: length, data: a.slice(0, rank * length) };
  return { rank, order, upper, reflections, betas: Float64Array.from(reflectors, ({ beta }) => beta) };
}

/** Pivots on the column of largest residual norm, and stops when none exceeds `tolerance` times the first pivot's. */
export function pivotedQr(columns: Matrix, tolerance = RANK_TOLERANCE): Qr {
  return factorQr(columns, tolerance);
}

/** R without pivoting, so that RᵀR = AᵀA. If the last column is a right-hand side b, that column of R is Qᵀb. */
export function computeTriangularFactor(columns: Matrix): Matrix {
  return factorQr(columns).upper;
}

/** Columns [start, end) of the square Q, as the rows of the result. */
export function computeQColumns({ rank, reflections, betas }: Qr, start: number, end: number): Matrix {
  const [length, workspace] = [reflections.columns, getOrthogonalWorkspace()];
  const [v, tile] = workspace.allocate(reflections.data.length, LANES * length);
  const { reflectTile } = workspace.kernels;
  v.set(reflections.data);
  return transformUnitVectors(
    findIndicesWhere(end, (j) => j >= start),
    tile,
    () => {
      for (let k = rank - 1; k >= 0; k--)
        reflectTile(
          tile.byteOffset + 8 * LANES * k,
          length - k,
          v.byteOffset + 8 * k * (length + 1),
          betas[k],
        );
    },
  );
}

/** Orthonormal rows that span all x with H x = 0. The rows of H may depend on each other. */
export function nullSpace(constraints: Matrix, tolerance = RANK_TOLERANCE): Matrix {
  const qr = pivotedQr(constraints, tolerance);
  return computeQColumns(qr, qr.rank, constraints.columns);
}

/**
 * Solves A x = b for each row b of `rightHandSides`. A may be indefinite; if it is singular, the dependent entries of x
 * are 0.
 */
export function solveSquare(columns: Matrix, rightHandSides: Matrix): Matrix {
  const { rank, order, upper, reflections, betas } = pivotedQr(columns, 1e-14);
  const solveOne = (rightHandSide: Float64Array): Float64Array => {
    const [transformed, solution] = [rightHandSide.slice(), new Float64Array(columns.rows)];
    for (let k = 0; k < rank; k++) {
      const [v, tail] = [getRowView(reflections, k).subarray(k), transformed.subarray(k)];
      addScaled(tail, -betas[k] * dot(v, tail), v);
    }
    for (let k = rank - 1; k >= 0; k--) {
      const row = getRowView(upper, k);
      transformed[k] =
        (transformed[k] - dot(row.subarray(k + 1, rank), transformed.subarray(k + 1, rank))) / row[k];
      solution[order[k]] = transformed[k];
    }
    return solution;
  };
  return fromRows(getRowViews(rightHandSides).map(solveOne));
}

// The symmetric eigenproblem: Householder reduction to tridiagonal form, then the implicit QL iteration (Golub and Van
// Loan, 2013, §8.3). The rotations are recorded and replayed, so only the requested eigenvectors are computed.
import { addScaled, dot, createNaNArray, zeros, type Matrix } from './matrix';
import { transformUnitVectors, LANES, computeHouseholder, getOrthogonalWorkspace } from './householder';

export interface Eigendecomposition {
  /** All eigenvalues, in descending order. They are NaN if the matrix is not finite. */
  values: Float64Array;
  /** One unit-length row for each of the requested leading eigenvalues. */
  vectors: Matrix;
}

interface Tridiagonal {
  diagonal: Float64Array;
  /** Entry i lies between diagonal entries i and i + 1. */
  offDiagonal: Float64Array;
}

const MAX_SWEEPS_PER_EIGENVALUE = 100;

/** The sweeps of Givens rotations, recorded for the kernels to replay. */
class RotationLog {
  /** The cosine and sine of each rotation, interleaved. */
  angles = new Float64Array(1024);
  length = 0;
  readonly sweeps: { top: number; count: number; start: number }[] = [];

  /** Starts a sweep, whose rotations run from the plane (top + count − 1, top + count) to (top, top + 1). */
  begin(top: number, count: number): void {
    this.sweeps.push({ top, count, start: this.length });
    if (this.length + 2 * count <= this.angles.length) return;
    const previous = this.angles;
    (this.angles = new Float64Array(2 * (previous.length + count))).set(previous);
  }

  add(cos: number, sin: number): void {
    this.angles[this.length++] = cos;
    this.angles[this.length++] = sin;
  }
}

/** Overwrites row i of `a` with the Householder vector that eliminated it, and returns its β in `betas`. */
function tridiagonalise(
  n: number,
  a: Float64Array,
  scratch: Float64Array[],
): Tridiagonal & { betas: Float64Array } {
  const { kernels } = getOrthogonalWorkspace();
  const [diagonal, beside, betas] = [0, 1, 2].map(() => new Float64Array(n));
  // Each step's update A −= v wᵀ + w vᵀ is deferred to the next step's pass over the matrix.
  let [v, w, product] = scratch.map((vector) => vector.fill(0));
  for (let i = n - 1; i >= 0; i--) {
    const row = a.subarray(i * n, i * n + i + 1);
    addScaled(addScaled(row, -v[i], w), -w[i], v);
    diagonal[i] = row[i];
    if (i === 0) break;
    const next = row.subarray(0, i);
    const { beta, image } = computeHouseholder(next, i - 1);
    [betas[i], beside[i - 1]] = [beta, image];
    kernels.sweepSymmetric(
      i,
      a.byteOffset,
      n,
      v.byteOffset,
      w.byteOffset,
      next.byteOffset,
      product.byteOffset,
    );
    const projection = (beta * dot(next, product)) / 2;
    for (let j = 0; j < i; j++) product[j] = beta * (product[j] - projection * next[j]);
    [v, w, product] = [next, product, w];
  }
  return { diagonal, offDiagonal: beside, betas };
}

/** One implicit QL step with Wilkinson's shift, on the unreduced block from `top` to `bottom`. */
function applyQlSweep(
  { diagonal: d, offDiagonal: e }: Tridiagonal,
  top: number,
  bottom: number,
  rotations?: RotationLog,
): void {
  const gapRatio = (d[top + 1] - d[top]) / (2 * e[top]);
  const shift = d[top] - e[top] / (gapRatio + (gapRatio < 0 ? -1 : 1) * Math.sqrt(gapRatio * gapRatio + 1));
  let pivot = d[bottom] - shift;
  let bulge = e[bottom - 1];
  rotations?.begin(top, bottom - top);
  for (let i = bottom - 1; i >= top; i--) {
    const length = Math.sqrt(pivot * pivot + bulge * bulge);
    const cos = length > 0 ? pivot / length : 1;
    const sin = length > 0 ? bulge / length : 0;
    if (i < bottom - 1) e[i + 1] = length;
    const rotated = (d[i] - d[i + 1]) * sin + 2 * cos * e[i];
    d[i] -= sin * rotated;
    d[i + 1] += sin * rotated;
    pivot = e[i] = cos * rotated - e[i];
    if (i > top) {
      bulge = sin * e[i - 1];
      e[i - 1] *= cos;
    }
    rotations?.add(cos, sin);
  }
}

/** Leaves the eigenvalues on the diagonal. */
function diagonalise(matrix: Tridiagonal, rotations?: RotationLog): void {
  const { diagonal, offDiagonal } = matrix;
  const norm = diagonal.reduce(
    (max, entry, i) => Math.max(max, Math.abs(entry) + Math.abs(offDiagonal[i])),
    0,
  );
  for (let top = 0, sweeps = 0; top < diagonal.length;) {
    let bottom = top;
    while (Math.abs(offDiagonal[bottom]) > (Number.EPSILON / 2) * norm) bottom++;
    offDiagonal[bottom] = 0;
    if (bottom === top) [top, sweeps] = [top + 1, 0];
    else if (sweeps++ < MAX_SWEEPS_PER_EIGENVALUE) applyQlSweep(matrix, top, bottom, rotations);
    else throw new Error(`An eigenvalue did not converge in ${MAX_SWEEPS_PER_EIGENVALUE} QL sweeps.`);
  }
}

/** The Householder vectors must still be the first array in the workspace. */
function computeEigenvectors(indices: number[], betas: Float64Array, rotations: RotationLog): Matrix {
  const [n, workspace] = [betas.length, getOrthogonalWorkspace()];
  const [a, tile, angles] = workspace.allocate(n * n, LANES * n, rotations.length);
  const { rotateTile, reflectTile } = workspace.kernels;
  angles.set(rotations.angles.subarray(0, rotations.length));
  const sweeps = rotations.sweeps.toReversed();
  return transformUnitVectors(indices, tile, () => {
    for (const { top, count, start } of sweeps)
      rotateTile(tile.byteOffset + 8 * LANES * top, count, angles.byteOffset + 8 * start);
    for (let i = 1; i < n; i++) reflectTile(tile.byteOffset, i, a.byteOffset + 8 * i * n, betas[i]);
  });
}

/** Copies the lower triangle, divided by its largest entry so that no square overflows, and returns that entry. */
function stageScaled({ rows: n, data }: Matrix, a: Float64Array): number {
  let scale = 0;
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) scale = Math.max(scale, Math.abs(data[i * n + j]));
  const inverse = scale > 0 ? 1 / scale : 0;
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) a[i * n + j] = inverse * data[i * n + j];
  return scale;
}

/**
 * Reads only the lower triangle. `vectorCount` is the number of leading eigenvectors to compute, or a function of the
 * eigenvalues that returns it.
 */
export function symmetricEigen(
  matrix: Matrix,
  vectorCount: number | ((values: Float64Array) => number) = matrix.rows,
): Eigendecomposition {
  const n = matrix.rows;
  const [a, ...scratch] = getOrthogonalWorkspace().allocate(n * n, n, n, n);
  const scale = stageScaled(matrix, a);
  if (!Number.isFinite(scale)) return { values: createNaNArray(n), vectors: zeros(0, n) };
  const reduced = tridiagonalise(n, a, scratch);
  const rotations = vectorCount === 0 ? undefined : new RotationLog();
  diagonalise(reduced, rotations);
  const order = Array.from(reduced.diagonal.keys()).sort((i, j) => reduced.diagonal[j] - reduced.diagonal[i]);
  const values = Float64Array.from(order, (i) => scale * reduced.diagonal[i]);
  const count = typeof vectorCount === 'number' ? vectorCount : vectorCount(values);
  return {
    values,
    vectors: rotations ? computeEigenvectors(order.slice(0, count), reduced.betas, rotations) : zeros(0, n),
  };
}

/** The eigenvalues of a symmetric matrix, in descending order. */
export function eigenvalues(matrix: Matrix): Float64Array {
  return symmetricEigen(matrix, 0).values;
}

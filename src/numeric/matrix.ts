/** A dense row-major matrix: entry (i, j) is `data[i * columns + j]`. */
export interface Matrix {
  rows: number;
  columns: number;
  data: Float64Array;
}

/** Points in the plane, as two coordinate arrays of equal length. */
export interface Points {
  x: Float64Array;
  y: Float64Array;
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, data: new Float64Array(rows * columns) };
}

/** Below this length, copying to another worker is faster than allocating shared memory. */
const MIN_SHARED_LENGTH = 1 << 15;

/** A zero-filled array, backed by a SharedArrayBuffer if it is long and the page is allowed shared memory. */
export function createSharedArray(length: number): Float64Array {
  const canShare = typeof SharedArrayBuffer !== 'undefined' && length >= MIN_SHARED_LENGTH;
  return canShare ? new Float64Array(new SharedArrayBuffer(8 * length)) : new Float64Array(length);
}

/** A view of one row; writing to it changes the matrix. */
export function getRowView(matrix: Matrix, row: number): Float64Array {
  return matrix.data.subarray(row * matrix.columns, (row + 1) * matrix.columns);
}

export function getRowViews(matrix: Matrix): Float64Array[] {
  return Array.from({ length: matrix.rows }, (_, row) => getRowView(matrix, row));
}

/** Copies rows into a new matrix. There must be at least one, and all must have the same length. */
export function fromRows(rows: readonly Float64Array[]): Matrix {
  const matrix = zeros(rows.length, rows[0].length);
  rows.forEach((values, row) => getRowView(matrix, row).set(values));
  return matrix;
}

export function transposeMatrix({ rows, columns, data }: Matrix): Matrix {
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  return result;
}

/** Adds `value` to the diagonal of a square matrix in place, and returns the matrix. */
export function addToDiagonal(matrix: Matrix, value: number): Matrix {
  for (let i = 0; i < matrix.rows; i++) matrix.data[i * matrix.columns + i] += value;
  return matrix;
}

/** The dot product over the length of `a`. `b` may be longer. */
export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** target += scale · source, in place over the length of `target`, which is returned. */
export function addScaled(target: Float64Array, scale: number, source: Float64Array): Float64Array {
  for (let i = 0; i < target.length; i++) target[i] += scale * source[i];
  return target;
}

/** M v, for a vector with one entry for each column of M. */
export function multiplyMatrixVector(matrix: Matrix, vector: Float64Array): Float64Array {
  return Float64Array.from(getRowViews(matrix), (row) => dot(row, vector));
}

/** A + scale · B, as a new matrix. */
export function addScaledMatrix(a: Matrix, scale: number, b: Matrix): Matrix {
  return { ...a, data: addScaled(a.data.slice(), scale, b.data) };
}

/** Gathers `values[indices[i]]` into a new array. */
export function pick(values: Float64Array, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = values[indices[i]];
  return picked;
}

export function pickPoints(points: Points, indices: ArrayLike<number>): Points {
  return { x: pick(points.x, indices), y: pick(points.y, indices) };
}

/** The inverse of `pick`: writes the values at `indices` of a new array that is NaN elsewhere. */
export function scatter(values: Float64Array, indices: ArrayLike<number>, length: number): Float64Array {
  const scattered = createNaNArray(length);
  for (let i = 0; i < indices.length; i++) scattered[indices[i]] = values[i];
  return scattered;
}

export function createNaNArray(length: number): Float64Array {
  return new Float64Array(length).fill(NaN);
}

export function concatenate(parts: readonly Float64Array[]): Float64Array {
  const result = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    result.set(part, offset);
    offset += part.length;
  }
  return result;
}

/** The indices in [0, length) that satisfy `predicate`, in ascending order. */
export function findIndicesWhere(length: number, predicate: (index: number) => boolean): number[] {
  const indices: number[] = [];
  for (let i = 0; i < length; i++) if (predicate(i)) indices.push(i);
  return indices;
}

export function pickColumns(matrix: Matrix, columns: ArrayLike<number>): Matrix {
  return fromRows(getRowViews(matrix).map((row) => pick(row, columns)));
}

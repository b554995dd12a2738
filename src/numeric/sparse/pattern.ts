// Sparse symmetric matrices. One pattern is shared by any number of value arrays, each with a value for every slot
// (stored entry).

/**
 * The lower triangle in compressed sparse column form. Column j has `rows[starts[j]]` up to `rows[starts[j + 1]]`,
 * ascending, with the diagonal first.
 */
export interface Pattern {
  size: number;
  starts: Int32Array;
  rows: Int32Array;
}

/** Both triangles. `slots` maps each entry to its slot in the lower triangle. */
export interface FullPattern extends Pattern {
  slots: Int32Array;
}

/**
 * `visit` adds the rows of a column in any order. Duplicates and rows above the diagonal are ignored, and the diagonal
 * is always included.
 */
export function buildSparsePattern(
  size: number,
  visit: (column: number, add: (row: number) => void) => void,
): Pattern {
  const starts = new Int32Array(size + 1);
  const lastColumnOfRow = new Int32Array(size).fill(-1);
  let rows = new Int32Array(8 * size);
  let [column, entryCount] = [0, 0];
  function add(row: number): void {
    if (row < column || lastColumnOfRow[row] === column) return;
    lastColumnOfRow[row] = column;
    if (entryCount === rows.length) {
      const previous = rows;
      (rows = new Int32Array(2 * entryCount)).set(previous);
    }
    rows[entryCount++] = row;
  }
  for (; column < size; column++) {
    add(column);
    visit(column, add);
    rows.subarray(starts[column], entryCount).sort();
    starts[column + 1] = entryCount;
  }
  return { size, starts, rows: rows.slice(0, entryCount) };
}

/** The slot of entry (i, j) or (j, i). Throws if it is not in the pattern. */
export function findSlot({ starts, rows }: Pattern, i: number, j: number): number {
  const [column, row] = i < j ? [i, j] : [j, i];
  let low = starts[column];
  let high = starts[column + 1] - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle] < row) low = middle + 1;
    else high = middle;
  }
  if (rows[low] !== row) throw new Error(`Entry (${i}, ${j}) is not in the pattern.`);
  return low;
}

export function expandToFullPattern({ size, starts, rows }: Pattern): FullPattern {
  const ends = new Int32Array(size + 1);
  for (let j = 0; j < size; j++) {
    ends[j + 1] += starts[j + 1] - starts[j];
    for (let slot = starts[j] + 1; slot < starts[j + 1]; slot++) ends[rows[slot] + 1]++;
  }
  for (let j = 0; j < size; j++) ends[j + 1] += ends[j];
  const full = {
    size,
    starts: ends.slice(),
    rows: new Int32Array(ends[size]),
    slots: new Int32Array(ends[size]),
  };
  function appendEntry(column: number, row: number, slot: number): void {
    full.rows[ends[column]] = row;
    full.slots[ends[column]++] = slot;
  }
  for (let j = 0; j < size; j++) {
    for (let slot = starts[j]; slot < starts[j + 1]; slot++) {
      appendEntry(j, rows[slot], slot);
      if (rows[slot] !== j) appendEntry(rows[slot], j, slot);
    }
  }
  return full;
}

/** A x, for the symmetric A whose lower triangle is `values`. */
export function multiplySymmetric(
  { size, starts, rows }: Pattern,
  values: Float64Array,
  x: Float64Array,
): Float64Array {
  const product = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    let sum = values[starts[j]] * x[j];
    for (let slot = starts[j] + 1; slot < starts[j + 1]; slot++) {
      sum += values[slot] * x[rows[slot]];
      product[rows[slot]] += values[slot] * x[j];
    }
    product[j] += sum;
  }
  return product;
}

/** values += scale · x xᵀ, within the pattern. */
export function addOuterProduct(
  { size, starts, rows }: Pattern,
  values: Float64Array,
  scale: number,
  x: Float64Array,
): Float64Array {
  for (let j = 0; j < size; j++)
    for (let slot = starts[j]; slot < starts[j + 1]; slot++) values[slot] += scale * x[j] * x[rows[slot]];
  return values;
}

/** tr(A B), for symmetric matrices with the same pattern. */
export function traceOfProduct({ size, starts }: Pattern, a: Float64Array, b: Float64Array): number {
  let trace = 0;
  for (let j = 0; j < size; j++) {
    let column = (a[starts[j]] * b[starts[j]]) / 2;
    for (let slot = starts[j] + 1; slot < starts[j + 1]; slot++) column += a[slot] * b[slot];
    trace += 2 * column;
  }
  return trace;
}

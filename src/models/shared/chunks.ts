import { concatenate, fromRows, getRowViews, type Matrix, type Points } from '../../numeric/matrix';

/** The indices from `start` up to `end`. */
export interface Span {
  start: number;
  end: number;
}

/** Splits `count` indices into nearly equal spans of at most `size`. */
export function splitIntoSpans(count: number, size: number): Span[] {
  const parts = Math.ceil(count / size);
  const getBoundary = (part: number): number => Math.floor((part * count) / parts);
  return Array.from({ length: parts }, (_, part) => ({
    start: getBoundary(part),
    end: getBoundary(part + 1),
  }));
}

type Columns = Record<string, Float64Array | Float64Array[]>;

/** Joins the outputs for consecutive spans. Each holds arrays, or lists of arrays, of one value an index. */
export function joinSpans<Output extends object>(outputs: Output[]): Output {
  const parts = outputs as Columns[];
  const joined = Object.entries(parts[0]).map(([key, first]) => [
    key,
    Array.isArray(first)
      ? first.map((_, i) => concatenate(parts.map((part) => part[key][i] as Float64Array)))
      : concatenate(parts.map((part) => part[key] as Float64Array)),
  ]);
  return Object.fromEntries(joined) as Output;
}

export function listIndices({ start, end }: Span): Int32Array {
  return new Int32Array(end - start).map((_, i) => start + i);
}

/** A copy, since a view would take its whole array to another worker. */
export function slicePoints({ x, y }: Points, { start, end }: Span): Points {
  return { x: x.slice(start, end), y: y.slice(start, end) };
}

/** Cuts a matrix into copies of at most `size` consecutive columns. */
export function splitColumns(matrix: Matrix, size: number): Matrix[] {
  const rows = getRowViews(matrix);
  return splitIntoSpans(matrix.columns, size).map(({ start, end }) =>
    fromRows(rows.map((row) => row.subarray(start, end))),
  );
}

// The shape and memory layout of a block tridiagonal arrowhead matrix. Block column i is stored row-major as Dᵢ (width
// × width), then the subdiagonal block Eᵢ (width × width), then Fᵢ in the arrow's rows (tip × width). The tip (tip ×
// tip) follows the last column.
import type { Pattern } from '../sparse/pattern';

export interface ArrowheadShape {
  blocks: number;
  width: number;
  tip: number;
}

/** Plain data, so that it can be sent to workers. */
export interface ArrowheadPlan extends ArrowheadShape {
  /** For each entry of the pattern, its offset in the block storage. */
  slots: Int32Array;
  /** The floating-point operations of one factorisation. */
  operations: number;
}

/** The number of f64 entries in one block column. */
export function getBlockColumnLength({ width, tip }: ArrowheadShape): number {
  return (2 * width + tip) * width;
}

/** The number of f64 entries in the whole matrix. */
export function getArrowheadLength(shape: ArrowheadShape): number {
  return shape.blocks * getBlockColumnLength(shape) + shape.tip ** 2;
}

export function countArrowheadFlops({ blocks, width, tip }: ArrowheadShape): number {
  const rowsBelow = width + tip;
  return blocks * (width ** 3 / 3 + width * rowsBelow * (width + rowsBelow)) + tip ** 3 / 3;
}

/**
 * The first `blocks` × `width` unknowns form the blocks, and the rest form the arrow. Throws if the pattern has an
 * entry outside that structure.
 */
export function planArrowhead({ size, starts, rows }: Pattern, blocks: number, width: number): ArrowheadPlan {
  const arrowStart = blocks * width;
  const shape = { blocks, width, tip: size - arrowStart };
  const length = getBlockColumnLength(shape);
  function getOffset(row: number, column: number): number {
    if (column >= arrowStart) return blocks * length + (row - arrowStart) * shape.tip + column - arrowStart;
    const block = Math.floor(column / width);
    const first = block * width;
    if (row < arrowStart && row >= first + 2 * width)
      throw new Error(`Entry (${row}, ${column}) lies in no block of the arrowhead matrix.`);
    return (
      block * length +
      (row < arrowStart ? row - first : 2 * width + row - arrowStart) * width +
      column -
      first
    );
  }
  const slots = new Int32Array(rows.length);
  for (let column = 0; column < size; column++)
    for (let slot = starts[column]; slot < starts[column + 1]; slot++)
      slots[slot] = getOffset(rows[slot], column);
  return { ...shape, slots, operations: countArrowheadFlops(shape) };
}

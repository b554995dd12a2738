// In-place dense linear algebra on blocks that stay in WASM memory.
import type { Kernels } from '../wasm';

/**
 * A strided view: entry (i, j) is at `offset + i · rowStride + j · columnStride`, counted in f64 entries. The kernels
 * accept a transposed view only as an operand of a product.
 */
export interface Block {
  offset: number;
  rows: number;
  columns: number;
  rowStride: number;
  columnStride: number;
}

/** The inverse is computed in batches of this many rows, each from a trailing submatrix of the factor. */
const INVERSION_BATCH_ROWS = 48;

export function createBlock(offset: number, rows: number, columns: number, rowStride = columns): Block {
  return { offset, rows, columns, rowStride, columnStride: 1 };
}

export function transposeBlock({ offset, rows, columns, rowStride, columnStride }: Block): Block {
  return { offset, rows: columns, columns: rows, rowStride: columnStride, columnStride: rowStride };
}

export class BlockAlgebra {
  constructor(
    private readonly kernels: Kernels,
    private readonly memory: Float64Array,
  ) {}

  /** C −= A B. With `lowerOnly`, only the lower triangle of C is guaranteed to be updated. */
  subtractProduct(c: Block, a: Block, b: Block, lowerOnly = false): void {
    // prettier-ignore
    this.kernels.multiply(
      c.rows, c.columns, a.columns, -1,
      this.getAddress(a), a.rowStride, a.columnStride,
      this.getAddress(b), b.rowStride, b.columnStride,
      this.getAddress(c), c.rowStride, lowerOnly,
    );
  }

  /** A ← L, where A = L Lᵀ. Returns −1, or the first row whose pivot is not positive. */
  cholesky(a: Block): number {
    return this.kernels.cholesky(a.rows, this.getAddress(a), a.rowStride, 0);
  }

  /** ln |L Lᵀ| */
  logDeterminant({ offset, rows, rowStride }: Block): number {
    let sum = 0;
    for (let i = 0; i < rows; i++) sum += 2 * Math.log(this.memory[offset + i * (rowStride + 1)]);
    return sum;
  }

  /** B ← B L⁻ᵀ */
  solveLower(l: Block, b: Block): void {
    this.kernels.solveLower(l.rows, this.getAddress(l), l.rowStride, b.rows, this.getAddress(b), b.rowStride);
  }

  /** B ← B L⁻¹ */
  solveUpper(l: Block, b: Block): void {
    this.kernels.solveUpper(l.rows, this.getAddress(l), l.rowStride, b.rows, this.getAddress(b), b.rowStride);
  }

  /** `out` ← (L Lᵀ)⁻¹, where `out` must be zero on entry. From the diagonal on, row i depends only on L[i:, i:]. */
  invert(l: Block, out: Block): void {
    for (let i = 0; i < l.rows; i++) this.memory[out.offset + i * (out.rowStride + 1)] = 1;
    for (let first = 0; first < l.rows; first += INVERSION_BATCH_ROWS) {
      const remainingRows = l.rows - first;
      const trailingBlock = createBlock(
        l.offset + first * (l.rowStride + 1),
        remainingRows,
        remainingRows,
        l.rowStride,
      );
      const unitRows = createBlock(
        out.offset + first * (out.rowStride + 1),
        Math.min(INVERSION_BATCH_ROWS, remainingRows),
        remainingRows,
        out.rowStride,
      );
      this.solveLower(trailingBlock, unitRows);
      this.solveUpper(trailingBlock, unitRows);
    }
    this.mirror(transposeBlock(out));
  }

  /** Copies the lower triangle over the upper. */
  mirror({ offset, rows, rowStride, columnStride }: Block): void {
    const { memory } = this;
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < i; j++)
        memory[offset + j * rowStride + i * columnStride] = memory[offset + i * rowStride + j * columnStride];
  }

  private getAddress({ offset }: Block): number {
    return this.memory.byteOffset + 8 * offset;
  }
}

// L = chol K_I, updated in O(k²) as landmarks are added and removed.
import { dot, transposeMatrix, type Matrix } from '../../numeric/matrix';
import { Workspace } from '../../numeric/wasm';
import { JITTER } from './kernel-rows';

/** The exports of wasm/factor-swap.ts. */
interface SwapKernels {
  solveLowerByColumns(n: number, l: number, stride: number, first: number, b: number): void;
  deleteFactorRow(n: number, l: number, stride: number, row: number, a: number): void;
}

export class SwapFactor {
  size = 0;
  private readonly workspace = new Workspace<SwapKernels>();
  private readonly stride: number;
  private readonly columns: Float64Array;
  /** a = L⁻¹ K_Ij for the candidate j, and b = L⁻¹ eᵢ for the landmark i that it might replace. */
  private readonly a: Float64Array;
  private readonly b: Float64Array;
  private candidateVariance = 0;

  constructor(capacity: number) {
    this.stride = capacity + 2;
    [this.columns, this.a, this.b] = this.workspace.allocate(capacity * this.stride, capacity, capacity);
  }

  load(lower: Matrix): void {
    const { data } = transposeMatrix(lower);
    const size = (this.size = lower.rows);
    for (let j = 0; j < size; j++) this.columns.set(data.subarray(j * size, (j + 1) * size), j * this.stride);
  }

  /** Sets the candidate, from K_Ij and K_jj. Returns K_jj − |a|², its variance given the landmarks. */
  setCandidate(cross: Float64Array, variance: number): number {
    this.a.set(cross);
    this.candidateVariance = variance;
    this.solve(this.a, 0);
    return this.getResidualVariance();
  }

  /**
   * The ratio of determinants if the candidate replaced the landmark at `position`: ρ = |b|² (K_jj − |a|²) + (aᵀb)².
   */
  computeSwapRatio(position: number): number {
    const { a, b, size } = this;
    b.fill(0, position)[position] = 1;
    this.solve(b, position);
    const tail = b.subarray(position, size);
    return dot(tail, tail) * this.getPivot() + dot(tail, a.subarray(position, size)) ** 2;
  }

  /** Removes the landmark at `position`; later ones move up. The candidate is unchanged. */
  remove(position: number): void {
    const { columns, stride, a } = this;
    this.workspace.kernels.deleteFactorRow(this.size--, columns.byteOffset, stride, position, a.byteOffset);
  }

  /** Appends the candidate as the last landmark. */
  append(): void {
    const { columns, stride, a, size } = this;
    for (let j = 0; j < size; j++) columns[j * stride + size] = a[j];
    columns[size * stride + size] = Math.sqrt(this.getPivot());
    this.size++;
  }

  /** ln det K_I */
  logDeterminant(): number {
    let total = 0;
    for (let j = 0; j < this.size; j++) total += 2 * Math.log(this.columns[j * this.stride + j]);
    return total;
  }

  private getResidualVariance(): number {
    const a = this.a.subarray(0, this.size);
    return Math.max(0, this.candidateVariance - dot(a, a));
  }

  private getPivot(): number {
    return this.getResidualVariance() + JITTER * this.candidateVariance;
  }

  private solve(rightHandSide: Float64Array, first: number): void {
    const { size, columns, stride } = this;
    this.workspace.kernels.solveLowerByColumns(
      size,
      columns.byteOffset,
      stride,
      first,
      rightHandSide.byteOffset,
    );
  }
}

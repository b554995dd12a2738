// The Gibbs sampler of a k-DPP, P(I) ∝ det K_I (Algorithm 1; Li, Jegelka and Sra, 2016).
import type { Random } from '../../numeric/random';
import { SwapFactor } from './factor';
import { isDuplicateLandmark, type KernelRows, type RowReader } from './kernel-rows';
import { createLandmarkBasis } from './nystrom';

/** Each swap adds a little rounding error to the factor. */
const SWAPS_BETWEEN_REFACTORING = 2000;

export class Chain {
  /** The landmarks' row indices, in the order of the factor's rows. */
  readonly landmarkRows: Int32Array;
  readonly factor: SwapFactor;
  swaps = 0;
  private readonly otherRows: Int32Array;
  private readonly readRow: RowReader;

  constructor(
    private readonly kernel: KernelRows,
    start: Int32Array,
    private readonly random: Random,
  ) {
    this.landmarkRows = start.slice();
    const isLandmark = new Uint8Array(kernel.size);
    for (const row of start) isLandmark[row] = 1;
    this.otherRows = new Int32Array(kernel.size).map((_, row) => row).filter((row) => !isLandmark[row]);
    this.readRow = kernel.rowReader?.(start.length) ?? ((row, columns) => kernel.block([row], columns).data);
    this.factor = new SwapFactor(start.length);
    this.refactor();
  }

  /**
   * One lazy step, which does nothing half the time. Returns whether it proposed a swap. A swap is accepted with
   * probability ρ^β / (1 + ρ^β), so that β = 1 samples the k-DPP and a larger β anneals towards its mode.
   */
  step(beta = 1): boolean {
    const { kernel, landmarkRows, otherRows, factor, random } = this;
    if (random.uniform() < 0.5) return false;
    if (otherRows.length === 0) return true;
    const leaving = Math.floor(random.uniform() * landmarkRows.length);
    const entering = Math.floor(random.uniform() * otherRows.length);
    const row = otherRows[entering];
    const cross = this.readRow(row, landmarkRows);
    factor.setCandidate(cross, kernel.diagonal(row));
    const probability = 1 / (1 + factor.computeSwapRatio(leaving) ** -beta);
    // A repeated site has a determinant of 0, which the jitter would hide.
    if (random.uniform() < probability && !isDuplicateLandmark(kernel, landmarkRows, row, cross, leaving))
      this.swap(leaving, entering);
    return true;
  }

  /** Steps until it has proposed a swap. */
  propose(beta = 1): void {
    while (!this.step(beta));
  }

  private swap(leaving: number, entering: number): void {
    const { landmarkRows, otherRows, factor } = this;
    factor.remove(leaving);
    factor.append();
    const row = otherRows[entering];
    otherRows[entering] = landmarkRows[leaving];
    landmarkRows.copyWithin(leaving, leaving + 1)[landmarkRows.length - 1] = row;
    if (++this.swaps % SWAPS_BETWEEN_REFACTORING === 0) this.refactor();
  }

  private refactor(): void {
    this.factor.load(createLandmarkBasis(this.kernel, this.landmarkRows).factor);
  }
}

// A supernodal, multifrontal Cholesky factorisation (Duff and Reid, 1983) on the dense kernels: P A Pᵀ = L Lᵀ.
import { NotPositiveDefinite } from '../dense-workspace';
import { pick } from '../matrix';
import { Workspace, type Kernels } from '../wasm';
import { extendAdd, layOutFronts, gatherInverse, type Front } from './fronts';
import type { SymbolicFactor } from './symbolic';

/** The limits on a batch of right-hand sides: their number, and approximately their total length. */
const SOLVE_BATCH = { maxSize: 32, maxEntries: 3e6 };

const layoutCache = new WeakMap<SymbolicFactor, ReturnType<typeof layOutFronts>>();

/** Holds one factor at a time, and overwrites the previous contents of its workspace. */
export class SparseCholesky {
  private readonly kernels: Kernels;
  private readonly fronts: Front[];
  private readonly memory: Float64Array;
  private readonly scratch: number;
  private readonly maxBatchSize: number;

  constructor(
    readonly symbolic: SymbolicFactor,
    readonly workspace = new Workspace(),
  ) {
    if (!layoutCache.has(symbolic)) layoutCache.set(symbolic, layOutFronts(symbolic));
    const { fronts, end } = layoutCache.get(symbolic)!;
    const size = symbolic.order.length;
    const findMax = (measure: (front: Front) => number): number =>
      fronts.reduce((max, front) => Math.max(max, measure(front)), 0);
    this.maxBatchSize = Math.min(SOLVE_BATCH.maxSize, 4 * Math.ceil(SOLVE_BATCH.maxEntries / size / 4));
    const scratchLength = Math.max(
      findMax(({ width, height }) => (width + height) * width),
      this.maxBatchSize * (size + findMax(({ height }) => height)),
    );
    [this.kernels, this.fronts, this.scratch] = [workspace.kernels, fronts, end];
    [this.memory] = workspace.allocate(end + scratchLength);
  }

  /**
   * Factors A, given as one value for each slot of the analysed pattern, and returns ln |A|. Throws
   * NotPositiveDefinite.
   */
  factor(values: Float64Array): number {
    const { kernels, memory, symbolic } = this;
    memory.fill(0, 0, symbolic.panelStarts.at(-1));
    for (let slot = 0; slot < values.length; slot++) memory[symbolic.slots[slot]] = values[slot];
    let logDeterminant = 0;
    for (const front of this.fronts) {
      const { width, height, first } = front;
      if (width === 0) continue;
      memory.fill(0, front.update, front.update + height * height);
      for (const child of front.children) extendAdd(memory, child, front);
      const [diagonal, subdiagonal] = [this.getAddress(front.diagonal), this.getAddress(front.subdiagonal)];
      const failedRow = kernels.cholesky(width, diagonal, width, 0);
      if (failedRow >= 0) throw new NotPositiveDefinite(symbolic.order[first + failedRow]);
      kernels.solveLower(width, diagonal, width, height, subdiagonal, width);
      kernels.multiply(
        height,
        height,
        width,
        -1,
        subdiagonal,
        width,
        1,
        subdiagonal,
        1,
        width,
        this.getAddress(front.update),
        height,
        true,
      );
      for (let j = 0; j < width; j++)
        logDeterminant += 2 * Math.log(memory[front.diagonal + j * (width + 1)]);
    }
    return logDeterminant;
  }

  /** Returns A⁻¹ b for each right-hand side b. */
  solve(rightHandSides: Float64Array[]): Float64Array[] {
    return this.solveInBatches(rightHandSides, (batchSize) => {
      this.substituteForward(batchSize);
      this.substituteBackward(batchSize);
    });
  }

  /** Applies the colouring transform: each standard normal vector becomes a draw with covariance A⁻¹. */
  colour(normals: Float64Array[]): Float64Array[] {
    return this.solveInBatches(normals, (batchSize) => this.substituteBackward(batchSize));
  }

  /**
   * The entries of Σ = A⁻¹ in A's pattern, by the recursion of Takahashi, Fagan and Chen (1973) on supernodes. With
   * the diagonal block D, the rows B below it, and Y = B D⁻¹:  Σ_bd = −Σ_bb Y  and  Σ_dd = (D Dᵀ)⁻¹ − Yᵀ Σ_bd.
   * It overwrites the factor.
   */
  selectedInverse(): Float64Array {
    const { kernels, memory, scratch } = this;
    for (const front of this.fronts.toReversed()) {
      const { width, height, parent } = front;
      if (width === 0) continue;
      if (parent) gatherInverse(memory, front, parent);
      const [square, panel] = [width * width, (width + height) * width];
      memory.copyWithin(scratch, front.diagonal, front.diagonal + panel);
      memory.fill(0, front.diagonal, front.diagonal + panel);
      for (let j = 0; j < width; j++) memory[front.diagonal + j * (width + 1)] = 1;

      const [d, y] = [this.getAddress(scratch), this.getAddress(scratch + square)];
      const [diagonalBlock, offDiagonalBlock] = [
        this.getAddress(front.diagonal),
        this.getAddress(front.subdiagonal),
      ];
      kernels.solveUpper(width, d, width, height, y, width);
      kernels.multiply(
        height,
        width,
        height,
        -1,
        this.getAddress(front.inverse),
        height,
        1,
        y,
        width,
        1,
        offDiagonalBlock,
        width,
        false,
      );
      kernels.solveLower(width, d, width, width, diagonalBlock, width);
      kernels.solveUpper(width, d, width, width, diagonalBlock, width);
      kernels.multiply(
        width,
        width,
        height,
        -1,
        y,
        1,
        width,
        offDiagonalBlock,
        width,
        1,
        diagonalBlock,
        width,
        true,
      );
    }
    return pick(memory, this.symbolic.slots);
  }

  /** Returns a copy of the factor, which `restore` reinstates. */
  save(): Float64Array {
    return this.memory.slice(0, this.symbolic.panelStarts.at(-1));
  }

  restore(factor: Float64Array): void {
    this.memory.set(factor);
  }

  private getAddress(offset: number): number {
    return this.memory.byteOffset + 8 * offset;
  }

  /** Copies each batch of right-hand sides, in elimination order, into rows of the scratch space for `solveBatch`. */
  private solveInBatches(
    rightHandSides: Float64Array[],
    solveBatch: (batchSize: number) => void,
  ): Float64Array[] {
    const { memory, scratch } = this;
    const { order } = this.symbolic;
    const solutions: Float64Array[] = [];
    while (solutions.length < rightHandSides.length) {
      const batch = rightHandSides.slice(solutions.length, solutions.length + this.maxBatchSize);
      batch.forEach((rightHandSide, k) => memory.set(pick(rightHandSide, order), scratch + k * order.length));
      solveBatch(batch.length);
      batch.forEach((_, k) => {
        const solution = new Float64Array(order.length);
        for (let i = 0; i < order.length; i++) solution[order[i]] = memory[scratch + k * order.length + i];
        solutions.push(solution);
      });
    }
    return solutions;
  }

  private substituteForward(batchSize: number): void {
    const { kernels, memory, scratch } = this;
    const size = this.symbolic.order.length;
    const buffer = scratch + batchSize * size;
    for (const { first, width, height, diagonal, subdiagonal, rows } of this.fronts) {
      const segment = this.getAddress(scratch + first);
      kernels.solveLower(width, this.getAddress(diagonal), width, batchSize, segment, size);
      memory.fill(0, buffer, buffer + batchSize * height);
      kernels.multiply(
        batchSize,
        height,
        width,
        1,
        segment,
        size,
        1,
        this.getAddress(subdiagonal),
        1,
        width,
        this.getAddress(buffer),
        height,
        false,
      );
      for (let k = 0; k < batchSize; k++)
        for (let i = 0; i < height; i++)
          memory[scratch + k * size + rows[i]] -= memory[buffer + k * height + i];
    }
  }

  private substituteBackward(batchSize: number): void {
    const { kernels, memory, scratch } = this;
    const size = this.symbolic.order.length;
    const buffer = scratch + batchSize * size;
    for (const { first, width, height, diagonal, subdiagonal, rows } of this.fronts.toReversed()) {
      const segment = this.getAddress(scratch + first);
      for (let k = 0; k < batchSize; k++)
        for (let i = 0; i < height; i++)
          memory[buffer + k * height + i] = memory[scratch + k * size + rows[i]];
      kernels.multiply(
        batchSize,
        width,
        height,
        -1,
        this.getAddress(buffer),
        height,
        1,
        this.getAddress(subdiagonal),
        width,
        1,
        segment,
        size,
        false,
      );
      kernels.solveUpper(width, this.getAddress(diagonal), width, batchSize, segment, size);
    }
  }
}

const solvers: Partial<Record<'main' | 'spare', SparseCholesky>> = {};

/**
 * Returns one of this thread's two solvers, set to a pattern. Each reuses one WASM memory for all patterns, since such
 * a memory cannot shrink. The next caller overwrites its factor, so do not rely on the factor across an `await`.
 */
export function getSparseSolver(
  symbolic: SymbolicFactor,
  slot: keyof typeof solvers = 'main',
): SparseCholesky {
  const previous = solvers[slot];
  return (solvers[slot] =
    previous?.symbolic === symbolic ? previous : new SparseCholesky(symbolic, previous?.workspace));
}

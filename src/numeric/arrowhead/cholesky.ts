// The Cholesky factor and the selected inverse of a block tridiagonal arrowhead matrix, by Algorithms 1 and 2 of
// Gaedke-Merzhäuser (2024). Both overwrite the blocks that plan.ts lays out.
import { NotPositiveDefinite } from '../dense-workspace';
import { pick } from '../matrix';
import { Workspace } from '../wasm';
import { createBlock, BlockAlgebra, transposeBlock, type Block } from './blocks';
import { getBlockColumnLength, getArrowheadLength, type ArrowheadPlan } from './plan';

const SOLVE_BATCH_SIZE = 32;

/** The blocks D, E and F of one block column (see plan.ts). The last column's E has no rows. */
interface BlockColumn {
  diagonal: Block;
  subdiagonal: Block;
  arrow: Block;
}

/** Holds one factor at a time, and overwrites the previous contents of its workspace. */
export class ArrowheadCholesky {
  private readonly memory: Float64Array;
  private readonly algebra: BlockAlgebra;
  private readonly scratch: number;
  private readonly size: number;
  private readonly tip: Block;

  constructor(
    readonly plan: ArrowheadPlan,
    readonly workspace = new Workspace(),
  ) {
    const { blocks, width, tip } = plan;
    this.scratch = getArrowheadLength(plan);
    this.size = blocks * width + tip;
    this.tip = createBlock(this.scratch - tip ** 2, tip, tip);
    const scratchLength = Math.max(getBlockColumnLength(plan), tip ** 2, SOLVE_BATCH_SIZE * this.size);
    [this.memory] = workspace.allocate(this.scratch + scratchLength);
    this.algebra = new BlockAlgebra(workspace.kernels, this.memory);
  }

  /** Factors A, given as one value for each slot of the planned pattern, and returns ln |A|. */
  factor(values: Float64Array): number {
    const { memory, algebra, plan, tip } = this;
    memory.fill(0, 0, this.scratch);
    for (let slot = 0; slot < values.length; slot++) memory[plan.slots[slot]] = values[slot];
    let logDeterminant = 0;
    for (let i = 0; i < plan.blocks; i++) {
      const [{ diagonal, subdiagonal, arrow }, next] = [this.getColumn(i), this.getColumn(i + 1)];
      logDeterminant += this.factorBlock(diagonal, i);
      algebra.solveLower(diagonal, subdiagonal);
      algebra.solveLower(diagonal, arrow);
      algebra.subtractProduct(next.diagonal, subdiagonal, transposeBlock(subdiagonal), true);
      algebra.subtractProduct(next.arrow, arrow, transposeBlock(subdiagonal));
      algebra.subtractProduct(tip, arrow, transposeBlock(arrow), true);
    }
    return logDeterminant + this.factorBlock(tip, plan.blocks);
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
   * The entries of Σ = A⁻¹ in A's pattern, last column first (3.2.3–8). With B for a column's E and F together, and
   * Y = B D⁻¹:  Σ_bd = −Σ_bb Y  and  Σ_dd = (D Dᵀ)⁻¹ − Yᵀ Σ_bd. It overwrites the factor.
   */
  selectedInverse(): Float64Array {
    const { algebra, plan, tip, scratch } = this;
    this.moveToScratch(tip.offset, plan.tip ** 2);
    algebra.invert({ ...tip, offset: scratch }, tip);
    for (let i = plan.blocks - 1; i >= 0; i--) {
      const [current, next, y] = [this.getColumn(i), this.getColumn(i + 1), this.getColumn(i, scratch)];
      this.moveToScratch(current.diagonal.offset, getBlockColumnLength(plan));
      algebra.solveUpper(y.diagonal, y.subdiagonal);
      algebra.solveUpper(y.diagonal, y.arrow);
      algebra.subtractProduct(current.subdiagonal, next.diagonal, y.subdiagonal);
      algebra.subtractProduct(current.subdiagonal, transposeBlock(next.arrow), y.arrow);
      algebra.subtractProduct(current.arrow, next.arrow, y.subdiagonal);
      algebra.subtractProduct(current.arrow, tip, y.arrow);
      algebra.invert(y.diagonal, current.diagonal);
      algebra.subtractProduct(current.diagonal, transposeBlock(y.subdiagonal), current.subdiagonal, true);
      algebra.subtractProduct(current.diagonal, transposeBlock(y.arrow), current.arrow, true);
      algebra.mirror(current.diagonal);
    }
    return pick(this.memory, plan.slots);
  }

  /** Returns a copy of the factor, which `restore` reinstates. */
  save(): Float64Array {
    return this.memory.slice(0, this.scratch);
  }

  restore(factor: Float64Array): void {
    this.memory.set(factor);
  }

  /** The width is 0 beyond the last block column, so that products with its E are empty. */
  private getWidth(i: number): number {
    return i < this.plan.blocks ? this.plan.width : 0;
  }

  private getColumn(i: number, offset = i * getBlockColumnLength(this.plan)): BlockColumn {
    const width = this.getWidth(i);
    return {
      diagonal: createBlock(offset, width, width),
      subdiagonal: createBlock(offset + width ** 2, this.getWidth(i + 1), width),
      arrow: createBlock(offset + 2 * width ** 2, this.plan.tip, width),
    };
  }

  private factorBlock(block: Block, i: number): number {
    const failedRow = this.algebra.cholesky(block);
    if (failedRow >= 0) throw new NotPositiveDefinite(i * this.plan.width + failedRow);
    return this.algebra.logDeterminant(block);
  }

  private moveToScratch(offset: number, length: number): void {
    this.memory.copyWithin(this.scratch, offset, offset + length).fill(0, offset, offset + length);
  }

  /** Copies each batch of right-hand sides into rows of the scratch space, where `solveBatch` solves them in place. */
  private solveInBatches(
    rightHandSides: Float64Array[],
    solveBatch: (batchSize: number) => void,
  ): Float64Array[] {
    const { memory, scratch, size } = this;
    const solutions: Float64Array[] = [];
    while (solutions.length < rightHandSides.length) {
      const batch = rightHandSides.slice(solutions.length, solutions.length + SOLVE_BATCH_SIZE);
      batch.forEach((rightHandSide, k) => memory.set(rightHandSide, scratch + k * size));
      solveBatch(batch.length);
      batch.forEach((_, k) => solutions.push(memory.slice(scratch + k * size, scratch + (k + 1) * size)));
    }
    return solutions;
  }

  private getSegment(batchSize: number, i: number, length = this.getWidth(i)): Block {
    return createBlock(this.scratch + i * this.plan.width, batchSize, length, this.size);
  }

  private substituteForward(batchSize: number): void {
    const { algebra, plan } = this;
    const tipSegment = this.getSegment(batchSize, plan.blocks, plan.tip);
    for (let i = 0; i < plan.blocks; i++) {
      const [{ diagonal, subdiagonal, arrow }, segment] = [this.getColumn(i), this.getSegment(batchSize, i)];
      algebra.solveLower(diagonal, segment);
      algebra.subtractProduct(this.getSegment(batchSize, i + 1), segment, transposeBlock(subdiagonal));
      algebra.subtractProduct(tipSegment, segment, transposeBlock(arrow));
    }
    algebra.solveLower(this.tip, tipSegment);
  }

  private substituteBackward(batchSize: number): void {
    const { algebra, plan } = this;
    const tipSegment = this.getSegment(batchSize, plan.blocks, plan.tip);
    algebra.solveUpper(this.tip, tipSegment);
    for (let i = plan.blocks - 1; i >= 0; i--) {
      const [{ diagonal, subdiagonal, arrow }, segment] = [this.getColumn(i), this.getSegment(batchSize, i)];
      algebra.subtractProduct(segment, this.getSegment(batchSize, i + 1), subdiagonal);
      algebra.subtractProduct(segment, tipSegment, arrow);
      algebra.solveUpper(diagonal, segment);
    }
  }
}

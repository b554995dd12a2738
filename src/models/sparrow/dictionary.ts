// The dictionary of Eq. 14: each training row's inputs, scaled to unit length, is an atom.
import { dot, getRowViews, transposeMatrix, type Matrix } from '../../numeric/matrix';
import { Workspace, type Kernels } from '../../numeric/wasm';
import type { Span } from '../shared/chunks';

/** The nonzero entries of s, by ascending row. */
export interface Code {
  rows: Int32Array;
  values: Float64Array;
}

export const EMPTY_CODE: Code = { rows: new Int32Array(), values: new Float64Array() };

export const NO_ROWS: Span = { start: 0, end: 0 };

/** The kernel sums four columns at a time. */
const padCount = (count: number): number => 4 * Math.ceil(count / 4);

/** With the lift as one more entry, if there is one. A vector of zeros has no direction, and stays zero. */
export function normaliseInputs(inputs: Float64Array, lift: number): Float64Array {
  const lifted = lift > 0 ? Float64Array.of(...inputs, lift) : inputs;
  const length = Math.sqrt(dot(lifted, lifted));
  return lifted.map((value) => (length > 0 ? value / length : 0));
}

/** The exports of wasm/l1-ball.ts, where each is described. */
interface BallKernels {
  takeProjectedStep(
    count: number,
    from: number,
    step: number,
    direction: number,
    radius: number,
    out: number,
  ): number;
  listNonzero(count: number, dense: number, indices: number, values: number): number;
}

let workspace: Workspace<BallKernels> | undefined;

/** D (size × count), in WASM memory. Constructing another dictionary invalidates this one. */
export class Dictionary {
  readonly size: number;
  readonly count: number;
  /** Buffers for two dense codes: a solver's current iterate and its trial. */
  readonly denseCodes: Float64Array[];

  private readonly kernels: Kernels & BallKernels;
  private readonly arrays: Record<'byInput' | 'byAtom' | 'weights' | 'correlations' | 'sum', Float64Array>;
  private readonly indices: Int32Array;
  private excluded = NO_ROWS;

  /** `inputs` is inputs × rows. */
  constructor(inputs: Matrix, lift: number) {
    [this.size, this.count] = [inputs.rows + Number(lift > 0), inputs.columns];
    const [size, count] = [padCount(this.size), padCount(this.count)];
    const longer = Math.max(size, count);
    this.kernels = (workspace ??= new Workspace<BallKernels>()).kernels;
    const lengths = [size * count, size * count, longer, count, size, longer, count, count];
    const [byInput, byAtom, weights, correlations, sum, indices, ...denseCodes] = workspace.allocate(
      ...lengths,
    );
    this.arrays = { byInput: byInput.fill(0), byAtom: byAtom.fill(0), weights, correlations, sum };
    this.denseCodes = denseCodes;
    this.indices = new Int32Array(indices.buffer, indices.byteOffset, longer);
    getRowViews(transposeMatrix(inputs)).forEach((rowInputs, row) => {
      const atom = normaliseInputs(rowInputs, lift);
      byAtom.set(atom, row * size);
      atom.forEach((value, k) => (byInput[k * count + row] = value));
    });
  }

  /** Hides these rows' atoms, in place of any hidden before. */
  exclude(rows: Span): void {
    this.excluded = rows;
  }

  getAtom(row: number): Float64Array {
    const start = row * padCount(this.size);
    return this.arrays.byAtom.subarray(start, start + this.size);
  }

  /** Dᵀr. It is overwritten by the next call. */
  correlate(residual: Float64Array): Float64Array {
    const { byInput, weights, correlations } = this.arrays;
    weights.set(residual);
    for (let k = 0; k < this.size; k++) this.indices[k] = k;
    this.sumRows(byInput, padCount(this.count), this.size, correlations);
    correlations.fill(0, this.excluded.start, this.excluded.end);
    return correlations;
  }

  /** Writes s + step · Dᵀr, for the last r, projected onto the ball ‖s‖₁ ≤ radius. Returns the square of the move. */
  takeProjectedStep(from: Float64Array, step: number, radius: number, out: Float64Array): number {
    const direction = this.arrays.correlations.byteOffset;
    return this.kernels.takeProjectedStep(
      from.length,
      from.byteOffset,
      step,
      direction,
      radius,
      out.byteOffset,
    );
  }

  /** One of the dense codes by its nonzero entries. It is overwritten by the next call of any method. */
  toSparse(dense: Float64Array): Code {
    const [{ indices }, { weights }] = [this, this.arrays];
    const count = this.kernels.listNonzero(
      this.count,
      dense.byteOffset,
      indices.byteOffset,
      weights.byteOffset,
    );
    return { rows: indices.subarray(0, count), values: weights.subarray(0, count) };
  }

  /** D s */
  combine({ rows, values }: Code): Float64Array {
    const { byAtom, weights, sum } = this.arrays;
    weights.set(values);
    this.indices.set(rows);
    this.sumRows(byAtom, padCount(this.size), rows.length, sum);
    return sum.slice(0, this.size);
  }

  /** b − D s */
  computeResidual(query: Float64Array, code: Code): Float64Array {
    const rest = this.combine(code);
    for (let k = 0; k < rest.length; k++) rest[k] = query[k] - rest[k];
    return rest;
  }

  private sumRows(table: Float64Array, width: number, count: number, out: Float64Array): void {
    const [rows, weights] = [this.indices.byteOffset, this.arrays.weights.byteOffset];
    this.kernels.sumRows(table.byteOffset, width, count, rows, weights, out.byteOffset);
  }
}

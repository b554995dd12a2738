// Back-fitting one response at given bandwidths.
import { findFixedPoint } from '../../numeric/fixed-point';
import type { Context } from '../contract';
import type { SortedRows } from '../shared/local/problem';
import type { Weighting } from '../shared/local/weighting';
import { runSweep, getSweepOrder } from './sweep';
import { canStoreWeights, TermOperator } from './term-operator';
import { sumTerm, createTermTable } from './term-sums';
import { MAX_INCREMENTAL_ROWS } from './incremental-curve';

const ANDERSON_MEMORY = 12;

export class Backfitter {
  private readonly operators: TermOperator[] = [];

  constructor(
    private readonly rows: SortedRows,
    private readonly weighting: Weighting,
    private readonly context: Context,
  ) {}

  /** Small tables keep their weights and stay in this worker; large ones go to the pool. */
  async fitTerm(j: number, bandwidths: number[], partial: Float64Array, out: Float64Array): Promise<void> {
    const { tree, design } = this.rows;
    const smoothers = bandwidths.map((bandwidth) => ({ ...this.weighting, bandwidth }));
    if (
      bandwidths[j] === Infinity ||
      (partial.length <= MAX_INCREMENTAL_ROWS && canStoreWeights(partial.length, smoothers))
    ) {
      if (this.operators[j]?.smoother.bandwidth !== bandwidths[j])
        this.operators[j] = new TermOperator(tree, design[j], smoothers[j], true);
      this.operators[j].apply(partial, 1, out);
      return this.context.checkpoint();
    }
    const { sums } = await sumTerm(
      createTermTable(tree, design[j], partial, design[j], true),
      smoothers[j],
      tree,
      this.context,
    );
    out.set(sums[1].map((product, i) => product / sums[0][i]));
  }

  /** Coefficients are terms × rows. */
  iterateToConvergence(
    bandwidths: number[],
    start: Float64Array,
    tolerance: number,
    maxSteps: number,
  ): ReturnType<typeof findFixedPoint> {
    const { design, response } = this.rows;
    const step = (point: Float64Array): Promise<Float64Array> =>
      runSweep(design, getSweepOrder(bandwidths), response, point, (j, partial, out) =>
        this.fitTerm(j, bandwidths, partial, out),
      );
    return findFixedPoint(step, start, { tolerance, maxSteps, memory: ANDERSON_MEMORY });
  }
}

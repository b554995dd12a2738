// The bandwidth at which one term best fits its partial residuals.
import { minimiseScalar } from '../../numeric/minimise-scalar';
import type { Context } from '../contract';
import {
  listIntegers,
  createBandwidthGrid,
  computeSearchSpan,
  type SearchSpan,
} from '../shared/local/bandwidth-search';
import type { Criterion } from '../shared/local/common-bandwidth';
import { createCurve, createGridAround, type Curve } from '../shared/local/curves';
import type { SortedRows } from '../shared/local/problem';
import { canScoreIncrementally, computeAicc, type Regression } from '../shared/local/scores';
import type { Weighting } from '../shared/local/weighting';
import { flagConstantLocations, sumTerm, createTermTable } from './term-sums';
import { MAX_INCREMENTAL_ROWS, scoreTermIncrementally } from './incremental-curve';

/** PySAL's lower bound. Below it, a term's AICc tends to fit a few outliers. */
const MIN_NEIGHBOURS = 42;
/** A local search spans this factor on either side of the previous bandwidth. */
const LOCAL_SEARCH_FACTOR = 1.7;
/** Without charts, the curve is traced only up to this multiple of the chosen bandwidth. */
const MAX_TRACE_FACTOR = 4;
/** The tolerance of a local search, in the logarithm of the bandwidth. */
const LOG_TOLERANCE = 0.03;

export class TermSearch {
  readonly span: SearchSpan;
  /** Whether every search evaluates every neighbour count. */
  readonly isExhaustive: boolean;

  constructor(
    private readonly rows: SortedRows,
    private readonly weighting: Weighting,
    private readonly criterion: Criterion,
    private readonly context: Context,
  ) {
    // A term at b neighbours uses about 2.4 n / b parameters, so any narrower and the terms together could use all n.
    const span = computeSearchSpan(rows.tree, 3 * rows.design.length, weighting);
    const floor =
      canScoreIncrementally(weighting) && weighting.lowest === undefined
        ? Math.min(MIN_NEIGHBOURS, Math.floor(span.high / 3))
        : 0;
    this.span = { ...span, low: Math.max(span.low, floor) };
    this.isExhaustive = canScoreIncrementally(weighting) && rows.response.length <= MAX_INCREMENTAL_ROWS;
  }

  /** Searches the whole span, or near `last` if it is given. Returns Infinity if no bandwidth is valid. */
  async findBestBandwidth(j: number, partial: Float64Array, last?: number): Promise<number> {
    if (this.isExhaustive) return getBestOrGlobal(this.scoreAllCounts(j, partial));
    const { span, weighting } = this;
    const evaluateAt = this.createScorer(j, partial, new Map());
    const start = last ?? getBestOrGlobal(await this.traceCurve(j, partial));
    if (start === Infinity) return start;
    const toBandwidth = (at: number): number =>
      weighting.adaptive ? Math.round(start * Math.exp(at)) : start * Math.exp(at);
    const { at } = await minimiseScalar((step) => evaluateAt(toBandwidth(step)), {
      low: Math.log(Math.min(1, Math.max(1 / LOCAL_SEARCH_FACTOR, span.low / start))),
      start: 0,
      high: Math.log(Math.max(1, Math.min(LOCAL_SEARCH_FACTOR, span.high / start))),
      tolerance: 2 * LOG_TOLERANCE,
    });
    return last !== undefined && Math.abs(at) <= LOG_TOLERANCE ? last : toBandwidth(at);
  }

  /** The criterion over the whole span, and on a finer grid near `around`. */
  async traceCurve(j: number, partial: Float64Array, around = Infinity): Promise<Curve> {
    if (this.isExhaustive) return this.scoreAllCounts(j, partial);
    const { span, weighting } = this;
    const trials = new Map<number, number>();
    const evaluateAt = this.createScorer(j, partial, trials);
    const close = around === Infinity ? [] : createGridAround(around, span, weighting.adaptive);
    // Without a chart, the expensive grid points far above the optimum are not needed.
    const geometricGrid = createBandwidthGrid(span, weighting).filter(
      (gridPoint) => this.context.needsCharts || gridPoint <= MAX_TRACE_FACTOR * around,
    );
    for (const bandwidth of [...geometricGrid, ...close]) await evaluateAt(bandwidth);
    return createCurve(trials);
  }

  /** 1 at each row around which the term does not vary. */
  async flagConstantRows(j: number, bandwidth: number): Promise<Float64Array> {
    const { tree, response } = this.rows;
    return flagConstantLocations(
      await sumTerm(this.createTable(j, response), { ...this.weighting, bandwidth }, tree, this.context),
      j === 0,
    );
  }

  createTable(j: number, partial: Float64Array): Regression {
    const { tree, design } = this.rows;
    return createTermTable(tree, design[j], partial, design[j], true);
  }

  private computeCriterion(residualSumOfSquares: number, trace: number, press: number): number {
    const rows = this.rows.response.length;
    const value = this.criterion === 'aicc' ? computeAicc(rows, residualSumOfSquares, trace) : press / rows;
    return Number.isFinite(value) ? value : Infinity;
  }

  private scoreAllCounts(j: number, partial: Float64Array): Curve {
    const { residualSumOfSquares, trace, press, maxConstantCount } = scoreTermIncrementally(
      this.rows.tree,
      this.rows.design[j],
      partial,
      j === 0,
      this.criterion === 'cv',
    );
    const evaluateAt = (count: number): number =>
      count > maxConstantCount
        ? this.computeCriterion(residualSumOfSquares[count], trace[count], press[count])
        : Infinity;
    return createCurve(
      new Map(listIntegers(this.span.low, this.span.high).map((count) => [count, evaluateAt(count)])),
    );
  }

  private createScorer(
    j: number,
    partial: Float64Array,
    trials: Map<number, number>,
  ): (bandwidth: number) => Promise<number> {
    const { tree, design } = this.rows;
    const table = this.createTable(j, partial);
    return async (bandwidth) => {
      if (trials.has(bandwidth)) return trials.get(bandwidth)!;
      const result = await sumTerm(table, { ...this.weighting, bandwidth }, tree, this.context);
      const [squares, products] = result.sums;
      let [residualSumOfSquares, trace, press] = [0, 0, 0];
      design[j].forEach((x, i) => {
        const residual = partial[i] - (x * products[i]) / squares[i];
        const leverage = (x * x) / squares[i];
        residualSumOfSquares += residual * residual;
        trace += leverage;
        press += (residual / (1 - leverage)) ** 2;
      });
      trials.set(
        bandwidth,
        flagConstantLocations(result, j === 0).includes(1)
          ? Infinity
          : this.computeCriterion(residualSumOfSquares, trace, press),
      );
      return trials.get(bandwidth)!;
    };
  }
}

function getBestOrGlobal({ best }: Curve): number {
  return best.value === Infinity ? Infinity : best.bandwidth;
}

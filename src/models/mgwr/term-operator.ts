// One term's local regression as a linear map, from partial residuals r to coefficients Σ w x r / Σ w x².
// It takes many columns of residuals at once, as the standard errors need.
import type { KdTree } from '../../geo/kd-tree';
import { dot } from '../../numeric/matrix';
import { LocalSums } from '../shared/local/local-sums';
import { createEmptyTable, completeMoments } from '../shared/local/value-table';
import type { Smoother } from '../shared/local/weighting';

/** Each row's neighbours and weights. */
interface StoredWeights {
  chosen: Int32Array;
  weights: Float64Array;
}

/** The limit on stored weights over all terms: about 150 MB. */
const MAX_STORED_WEIGHTS = 12e6;
/** With fewer neighbours, building the moments costs more than they save. */
const MIN_NEIGHBOURS_FOR_MOMENTS = 700;

export function countNeighbours(rowCount: number, { kernel, adaptive, bandwidth }: Smoother): number {
  return kernel === 'bisquare' && adaptive ? Math.min(rowCount, bandwidth) : rowCount;
}

/** Whether the weights of these terms are few enough to keep. A global term has none. */
export function canStoreWeights(rowCount: number, smoothers: Smoother[]): boolean {
  return (
    rowCount *
      smoothers.reduce(
        (sum, smoother) => sum + (smoother.bandwidth === Infinity ? 0 : countNeighbours(rowCount, smoother)),
        0,
      ) <=
    MAX_STORED_WEIGHTS
  );
}

export class TermOperator {
  /** Σ w x² at each row. */
  private readonly denominators: Float64Array;
  private readonly stored: StoredWeights[] = [];
  private readonly isGlobal: boolean;
  private readonly hasMoments: boolean;

  /** A bandwidth of Infinity gives the global regression on the term. */
  constructor(
    private readonly tree: KdTree,
    private readonly term: Float64Array,
    readonly smoother: Smoother,
    keepsWeights: boolean,
  ) {
    this.isGlobal = smoother.bandwidth === Infinity;
    this.hasMoments =
      !keepsWeights &&
      smoother.kernel === 'bisquare' &&
      countNeighbours(term.length, smoother) >= MIN_NEIGHBOURS_FOR_MOMENTS;
    this.denominators = new Float64Array(term.length).fill(dot(term, term));
    if (this.isGlobal) return;
    const local = this.load(term, 1);
    for (let i = 0; i < term.length; i++) {
      local.computeWeights(tree.x[i], tree.y[i], smoother);
      this.denominators[i] = local.sum()[0];
      if (keepsWeights)
        this.stored.push({
          chosen: local.chosen.slice(0, local.count),
          weights: local.weights.slice(0, local.count),
        });
    }
  }

  /** `partials` and `out` are rows × width. */
  apply(partials: Float64Array, width: number, out: Float64Array): void {
    if (this.isGlobal) return this.applyGlobally(partials, width, out);
    const { tree, stored, denominators } = this;
    if (width === 1 && stored.length > 0) return this.applyToOne(partials, out);
    const local = this.load(partials, width);
    for (let i = 0; i < denominators.length; i++) {
      if (stored.length > 0) local.restoreWeights(stored[i].chosen, stored[i].weights);
      else local.computeWeights(tree.x[i], tree.y[i], this.smoother);
      const sums = local.sum();
      const scale = 1 / denominators[i];
      for (let column = 0; column < width; column++) out[i * width + column] = scale * sums[column];
    }
  }

  /** For one column it is quicker to add the products here than to copy the weights to the kernels. */
  private applyToOne(partial: Float64Array, out: Float64Array): void {
    const { term, stored, denominators } = this;
    const products = new Float64Array(term.length);
    for (let i = 0; i < term.length; i++) products[i] = term[i] * partial[i];
    for (let i = 0; i < term.length; i++) {
      const { chosen, weights } = stored[i];
      let sum = 0;
      for (let m = 0; m < chosen.length; m++) sum += weights[m] * products[chosen[m]];
      out[i] = sum / denominators[i];
    }
  }

  private load(partials: Float64Array, width: number): LocalSums {
    const { term } = this;
    const table = createEmptyTable(this.tree, width, this.hasMoments, false);
    const { rows, width: stride } = table;
    for (let i = 0; i < term.length; i++) {
      for (let column = 0; column < width; column++)
        rows[i * stride + column] = term[i] * partials[i * width + column];
    }
    return LocalSums.load(completeMoments(table));
  }

  private applyGlobally(partials: Float64Array, width: number, out: Float64Array): void {
    const { term, denominators } = this;
    const slopes = new Float64Array(width);
    for (let i = 0; i < term.length; i++) {
      for (let column = 0; column < width; column++)
        slopes[column] += (term[i] * partials[i * width + column]) / denominators[0];
    }
    for (let i = 0; i < term.length; i++) out.set(slopes, i * width);
  }
}

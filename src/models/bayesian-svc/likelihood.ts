// The likelihood of θ with β and w integrated out (Eq. 4-5). With gₖ the columns of ZA, the rows have the covariance
//   Σ = Σₖ (gₖ gₖᵀ) ∘ Rₖ + τ² I,
// so no matrix is larger than n × n. All of them stay in the kernels' memory.
import { getKernelArguments, type Correlation } from '../../numeric/correlation';
import { logDeterminant } from '../../numeric/dense-workspace';
import { addScaled, getRowViews, transposeMatrix, type Matrix, type Points } from '../../numeric/matrix';
import { FACTORED, factorPacked, getPackedIndex } from '../../numeric/packed';
import { Workspace } from '../../numeric/wasm';
import { computeGram } from '../shared/design';
import { combineRows, type Problem } from './problem';
import type { Theta } from './theta';

/** Its matrices are views into WASM memory, invalidated by the next evaluation. */
export interface Evaluation {
  logLikelihood: number;
  /** L, where Σ = L Lᵀ */
  lower: Matrix;
  /** [U; v] = L⁻¹ [X; y] */
  whitened: Matrix;
  /** Uᵀv and the packed W = chol(UᵀU), with any normal prior on β added. */
  products: Float64Array;
  trendFactor: Float64Array;
}

/** A correlation matrix, and the φ and ν that it is for. */
interface Slot {
  values: Float64Array;
  decay: number;
  smoothness: number;
}

const MIN_PIVOT = 1e-12;
const MAX_TABLE_LENGTH = 4096;

let workspace: Workspace<{ addWeighted(n: number, g: number, r: number, out: number): void }> | undefined;

export function getCorrelationShape(
  { family }: Problem,
  { smoothnesses }: Theta,
  process: number,
): Correlation {
  return { family, smoothness: smoothnesses[process] };
}

export function scalePoints(decay: number, { x, y }: Points): Points {
  return { x: x.map((east) => decay * east), y: y.map((north) => decay * north) };
}

/** Column k of ZA for each process k, from the rows of Z. */
export function computeProcessWeights({ mixing }: Theta, loads: Float64Array[]): Float64Array[] {
  return getRowViews(transposeMatrix(mixing)).map((column) => combineRows(column, loads));
}

/** Instances share one WASM workspace, so constructing one invalidates the previous one. */
export class Likelihood {
  private readonly kernels = (workspace ??= new Workspace()).kernels;
  private readonly staged: Record<'lower' | 'whitened' | 'x' | 'y' | 'weights' | 'table', Float64Array>;
  /** Two slots per process, the latest first, so that a rejected proposal does not evict the current matrix. */
  private readonly slots: Slot[][];

  constructor(private readonly problem: Problem) {
    const { augmentedDesign, varying } = problem;
    const n = augmentedDesign.columns;
    const squares = Array.from({ length: 2 * varying.length + 1 }, () => n * n);
    const [whitened, x, y, weights, table, lower, ...slotArrays] = workspace!.allocate(
      ...[augmentedDesign.data.length, n, n, n, MAX_TABLE_LENGTH, ...squares],
    );
    this.staged = { lower, whitened, x, y, weights, table };
    this.slots = varying.map((_, k) =>
      slotArrays.slice(2 * k, 2 * k + 2).map((values) => ({ values, decay: NaN, smoothness: NaN })),
    );
  }

  /** Undefined where Σ is singular to rounding, which a chain takes as a rejection. */
  evaluate(theta: Theta): Evaluation | undefined {
    const { kernels, problem, staged } = this;
    const { augmentedDesign, priors } = problem;
    const [n, p] = [augmentedDesign.columns, augmentedDesign.rows - 1];
    const lower = this.covariance(theta);
    if (kernels.cholesky(n, lower.data.byteOffset, n, MIN_PIVOT) >= 0) return undefined;
    staged.whitened.set(augmentedDesign.data);
    kernels.solveLower(n, lower.data.byteOffset, n, augmentedDesign.rows, staged.whitened.byteOffset, n);
    const whitened = { ...augmentedDesign, data: staged.whitened };

    const trendFactor = computeGram(getRowViews(whitened));
    if (priors.gram) addScaled(trendFactor, 1, priors.gram);
    const products = trendFactor.slice(getPackedIndex(p, 0), getPackedIndex(p, p));
    if (factorPacked(trendFactor, p + 1, 0, 0) !== FACTORED) return undefined;
    // The square of the last pivot is vᵀv − bᵀb.
    let logLikelihood = -logDeterminant(lower) / 2 - trendFactor[getPackedIndex(p, p)] ** 2 / 2;
    for (let j = 0; j < p; j++) logLikelihood -= Math.log(trendFactor[getPackedIndex(j, j)]);
    return { logLikelihood, lower, whitened, products, trendFactor };
  }

  /** The lower triangle of Σ. */
  covariance(theta: Theta): Matrix {
    const { lower, weights } = this.staged;
    const n = weights.length;
    for (let i = 0; i < n; i++) lower.fill(0, i * n, i * n + i + 2)[i * n + i] = theta.noise;
    computeProcessWeights(theta, this.problem.loads).forEach((values, process) => {
      weights.set(values);
      this.kernels.addWeighted(
        n,
        weights.byteOffset,
        this.getCorrelation(theta, process).byteOffset,
        lower.byteOffset,
      );
    });
    return { rows: n, columns: n, data: lower };
  }

  private getCorrelation(theta: Theta, process: number): Float64Array {
    const slots = this.slots[process];
    const [decay, smoothness] = [theta.decays[process], theta.smoothnesses[process]];
    const isCached = (): boolean => slots[0].decay === decay && slots[0].smoothness === smoothness;
    if (!isCached()) slots.reverse();
    if (isCached()) return slots[0].values;

    const { code, table } = getKernelArguments(getCorrelationShape(this.problem, theta, process));
    const { x, y } = scalePoints(decay, this.problem.sites);
    const { staged } = this;
    staged.table.set(table);
    staged.x.set(x);
    staged.y.set(y);
    const sites = [x.length, staged.x.byteOffset, staged.y.byteOffset] as const;
    this.kernels.fillCorrelation(
      code,
      staged.table.byteOffset,
      ...sites,
      ...sites,
      slots[0].values.byteOffset,
      true,
    );
    return Object.assign(slots[0], { decay, smoothness }).values;
  }
}

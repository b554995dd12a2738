// The fused graphical lasso over all levels (Krock et al., 2025, Eqs. 14 and 15), by ADMM with the split Q = Z.
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { cholesky } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import { addScaled, dot, zeros, type Matrix } from '../../numeric/matrix';
import { solveFusedLasso } from '../../numeric/total-variation';
import { softThreshold } from './lasso';
import {
  copyMatrix,
  composeFromEigen,
  invertDefinite,
  listPairs,
  addMatrices,
  computeSquaredDistance,
} from './block-algebra';

export interface Penalties {
  /** λ */
  sparsity: number;
  /** ρ */
  fusion: number;
}

const MAX_ITERATIONS = 3000;
const CHECK_INTERVAL = 10;
/** η is doubled or halved when one residual is this many times the other. */
const MAX_RESIDUAL_RATIO = 5;

function isDefinite(matrix: Matrix): boolean {
  try {
    return Boolean(cholesky(matrix));
  } catch (error) {
    if (isError(error, NotPositiveDefinite)) return false;
    throw error;
  }
}

/** Keeps Z and U from one problem to the next, since the outer loop changes Ψ little. */
export class FusedLasso {
  private copies: Matrix[];
  private readonly duals: Matrix[];
  /** The ADMM penalty parameter η. */
  private admmPenalty = 1;

  constructor(
    start: Matrix[],
    psis: Matrix[],
    private readonly penalties: Penalties,
  ) {
    this.copies = start;
    // At the optimum ηU = Q⁻¹ − Ψ.
    this.duals = start.map((precision, l) => addMatrices(invertDefinite(precision), psis[l], -1));
  }

  /** The Q that minimises −ln det Q + tr(ΨQ) + η/2 ‖Q − Z + U‖². */
  private updatePrecision(psi: Matrix, level: number): Matrix {
    const { admmPenalty } = this;
    const target = zeros(psi.rows, psi.rows);
    addScaled(
      addScaled(target.data, admmPenalty, this.copies[level].data),
      -admmPenalty,
      this.duals[level].data,
    );
    addScaled(target.data, -1, psi.data);
    const { values, vectors } = symmetricEigen(target);
    const solveQuadratic = (d: number): number => {
      const size = Math.abs(d) + Math.sqrt(d * d + 4 * admmPenalty);
      return d > 0 ? size / (2 * admmPenalty) : 2 / size;
    };
    return composeFromEigen(values.map(solveQuadratic), vectors);
  }

  /** Applies the fused lasso along the levels to each off-diagonal entry, then soft-thresholds it. */
  private updateCopies(sums: Matrix[]): Matrix[] {
    const [size, copies] = [sums[0].rows, sums.map(copyMatrix)];
    const [linkValues, fused] = [new Float64Array(sums.length), new Float64Array(sums.length)];
    const weights = new Float64Array(sums.length).fill(1, 0, -1);
    for (const [i, j] of listPairs(size)) {
      for (let l = 0; l < sums.length; l++) linkValues[l] = sums[l].data[i * size + j];
      solveFusedLasso(linkValues, weights, this.penalties.fusion / this.admmPenalty, fused);
      for (let l = 0; l < sums.length; l++)
        copies[l].data[i * size + j] = copies[l].data[j * size + i] = softThreshold(
          fused[l],
          this.penalties.sparsity / this.admmPenalty,
        );
    }
    return copies;
  }

  private rescale(factor: number): void {
    this.admmPenalty *= factor;
    for (const dual of this.duals) dual.data = dual.data.map((entry) => entry / factor);
  }

  /** Residuals are measured level by level, since the first level's precision may be thousands of times below the last's. */
  async solve(
    psis: Matrix[],
    tolerance: number,
    checkpoint: () => Promise<void>,
  ): Promise<{ precisions: Matrix[]; isSolved: boolean }> {
    const findMaxResidual = (getSquaredResidual: (l: number) => number): number =>
      Math.sqrt(Math.max(...psis.map((_, l) => getSquaredResidual(l))));
    for (let iteration = 1; ; iteration++) {
      const previous = this.copies;
      const precisions = psis.map((psi, l) => this.updatePrecision(psi, l));
      const sums = precisions.map((precision, l) => addMatrices(precision, this.duals[l]));
      const copies = (this.copies = this.updateCopies(sums));
      sums.forEach((sum, l) => (this.duals[l] = addMatrices(sum, copies[l], -1)));
      if (iteration % CHECK_INTERVAL > 0) continue;

      const primal = findMaxResidual(
        (l) => computeSquaredDistance(precisions[l], copies[l]) / dot(precisions[l].data, precisions[l].data),
      );
      const dual =
        this.admmPenalty *
        findMaxResidual(
          (l) => computeSquaredDistance(copies[l], previous[l]) / dot(psis[l].data, psis[l].data),
        );
      const isSolved = Math.max(primal, dual) <= tolerance && copies.every(isDefinite);
      if (isSolved || iteration >= MAX_ITERATIONS)
        return { precisions: copies.map((copy, l) => (isDefinite(copy) ? copy : precisions[l])), isSolved };
      if (primal > MAX_RESIDUAL_RATIO * dual) this.rescale(2);
      else if (dual > MAX_RESIDUAL_RATIO * primal) this.rescale(0.5);
      await checkpoint();
    }
  }
}

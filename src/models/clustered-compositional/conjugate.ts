// The posterior of a normal regression with a prior of mean zero and covariance variance · I.
import { addScaled, dot } from '../../numeric/matrix';
import { factorPacked, solveLowerPacked, getPackedIndex, getPackedLength } from '../../numeric/packed';
import type { Random } from '../../numeric/random';

/** Weighted sums over rows, from which coefficients are then drawn. A sweep fills many, so nothing here allocates. */
export class NormalSums {
  /** The packed precision Q, and then its factor L. */
  private readonly precision: Float64Array;
  /** Σ w x e, and then L⁻¹ of that. */
  private readonly moments: Float64Array;
  /** Σ w x, and then L⁻¹ of that. */
  private readonly columnSums: Float64Array;
  /** Σ w, Σ w e and Σ w e². */
  private weights = 0;
  private total = 0;
  private squares = 0;

  constructor(private readonly size: number) {
    this.precision = new Float64Array(getPackedLength(size));
    this.moments = new Float64Array(size);
    this.columnSums = new Float64Array(size);
  }

  reset(priorVariance: number): void {
    const { precision, moments } = this;
    for (let i = 0; i < precision.length; i++) precision[i] = 0;
    for (let j = 0; j < moments.length; j++) {
      precision[getPackedIndex(j, j)] = 1 / priorVariance;
      moments[j] = this.columnSums[j] = 0;
    }
    this.weights = this.total = this.squares = 0;
  }

  /** `design` is rows × size. */
  add(design: Float64Array, row: number, value: number, weight: number): void {
    const { size, precision, moments, columnSums } = this;
    const first = row * size;
    for (let j = 0, entry = 0; j < size; j++) {
      const weighted = weight * design[first + j];
      moments[j] += weighted * value;
      columnSums[j] += weighted;
      for (let k = 0; k <= j; k++) precision[entry++] += weighted * design[first + k];
    }
    this.weights += weight;
    this.total += weight * value;
    this.squares += weight * value * value;
  }

  /** Ends the sums, and gives Σ w e² − τ*ᵀ Q τ*, where τ* is the posterior mean. */
  factor(): number {
    const { size, precision, moments } = this;
    factorPacked(precision, size, 0, 0);
    solveLowerPacked(precision, size, moments);
    solveLowerPacked(precision, size, this.columnSums);
    let explained = 0;
    for (let j = 0; j < size; j++) explained += moments[j] * moments[j];
    return Math.max(0, this.squares - explained);
  }

  /** With the coefficients integrated out, taking δ from every e adds moment · δ − precision · δ² / 2 to the log density. */
  getInterceptEvidence(): { precision: number; moment: number } {
    const { columnSums, moments } = this;
    return {
      precision: Math.max(0, this.weights - dot(columnSums, columnSums)),
      moment: this.total - dot(columnSums, moments),
    };
  }

  /** Makes the next draw that for e − δ. */
  shiftResponse(delta: number): void {
    addScaled(this.moments, -delta, this.columnSums);
  }

  /** Writes a draw from N(τ*, sd² Q⁻¹), which is L⁻ᵀ (L⁻¹ Σ w x e + sd · z). */
  draw(sd: number, random: Random, out: Float64Array): void {
    const { size, precision, moments } = this;
    for (let j = size - 1; j >= 0; j--) {
      let rest = moments[j] + sd * random.normal();
      for (let k = j + 1; k < size; k++) rest -= precision[getPackedIndex(k, j)] * out[k];
      out[j] = rest / precision[getPackedIndex(j, j)];
    }
  }
}

// Generalised Golub–Kahan bidiagonalisation (Algorithm 1 of Majumder and others, 2022), with τ = 1:
//   A Σ V = U B,  UᵀU = I,  VᵀΣV = I
// Another τ only divides B by τ, so one basis serves every sill and nugget.
import type { CirculantProduct } from '../../numeric/circulant';
import { addScaled, dot } from '../../numeric/matrix';
import { gather, scatter, type Mapping } from './mapping';

/** An α or β this far below the largest so far is rounding error: the Krylov space is complete. */
const BREAKDOWN_TOLERANCE = 1e-13;

function scaleInPlace(values: Float64Array, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}

/** values = valueWeight · values + otherWeight · others */
function combineInPlace(
  values: Float64Array,
  valueWeight: number,
  others: Float64Array,
  otherWeight: number,
): void {
  for (let i = 0; i < values.length; i++) values[i] = valueWeight * values[i] + otherWeight * others[i];
}

/** value += stride · direction, then direction = columnScale · column − carry · direction. */
function updateSolution(
  value: Float64Array,
  stride: number,
  direction: Float64Array,
  carry: number,
  column: Float64Array,
  columnScale: number,
): void {
  for (let i = 0; i < value.length; i++) {
    const along = direction[i];
    value[i] += stride * along;
    direction[i] = columnScale * column[i] - carry * along;
  }
}

export class Bidiagonalisation {
  /** The latest entries of B: on the diagonal, and to its left. Zero once the space is complete. */
  alpha = 0;
  beta = 0;
  /** The latest column of U, and α times those of V and ΣV: dividing them would cost two passes over the grid. */
  readonly u: Float64Array;
  readonly r: Float64Array;
  readonly smoothed: Float64Array;
  private readonly basis: { u: Float64Array; v: Float64Array; smoothed: Float64Array }[] = [];
  private readonly valuesAtRows: Float64Array;
  private maxAlpha = 0;

  constructor(
    private readonly mapping: Mapping,
    private readonly product: CirculantProduct,
    nodeCount: number,
    values: Float64Array,
    private readonly reorthogonalises = false,
  ) {
    [this.u, this.valuesAtRows] = [values.slice(), new Float64Array(values.length)];
    [this.r, this.smoothed] = [new Float64Array(nodeCount), new Float64Array(nodeCount)];
  }

  /** Finds the next β and u, then the next α and v, with one product by Σ. */
  async advance(): Promise<void> {
    const { u, r, smoothed, mapping, basis } = this;
    const previousAlpha = this.alpha;
    if (previousAlpha > 0)
      combineInPlace(u, -previousAlpha, gather(mapping, smoothed, this.valuesAtRows), 1 / previousAlpha);
    for (const earlier of basis) addScaled(u, -dot(earlier.u, u), earlier.u);
    [this.alpha, this.beta] = [0, this.computeNorm(dot(u, u))];
    if (this.beta === 0) return;
    scaleInPlace(u, 1 / this.beta);

    if (previousAlpha > 0) scaleInPlace(r, -this.beta / previousAlpha);
    scatter(mapping, u, r);
    for (const earlier of basis) addScaled(r, -dot(earlier.smoothed, r), earlier.v);
    await this.product(r, smoothed);
    const alpha = (this.alpha = this.computeNorm(dot(r, smoothed)));
    this.maxAlpha = Math.max(this.maxAlpha, alpha);
    if (this.reorthogonalises && alpha > 0)
      basis.push({
        u: u.slice(),
        v: r.map((entry) => entry / alpha),
        smoothed: smoothed.map((entry) => entry / alpha),
      });
  }

  private computeNorm(square: number): number {
    return square > (BREAKDOWN_TOLERANCE * this.maxAlpha) ** 2 ? Math.sqrt(square) : 0;
  }
}

/**
 * Q z for z = (BᵀB + noise · I)⁻¹ Bᵀ β₁e₁, equations (11) and (12), where Q is V, ΣV or any linear image of
 * them. The damped LSQR recurrence (Paige and Saunders, 1982) takes Q a column at a time, times α, and keeps none.
 */
export class DampedSolution {
  readonly value: Float64Array;
  private readonly direction: Float64Array;
  private phi: number;
  private rho: number;
  private readonly firstGradient: number;

  /** Initialises the recurrence from the first Golub–Kahan step. */
  constructor(
    private readonly noise: number,
    { alpha, beta }: Bidiagonalisation,
    column: Float64Array,
  ) {
    [this.value, this.direction] = [new Float64Array(column.length), column.map((entry) => entry / alpha)];
    [this.phi, this.rho, this.firstGradient] = [beta, alpha, alpha * beta];
  }

  /** No further step can change the value, because the gradient of the residual is below rounding error. */
  get isExact(): boolean {
    return Math.abs(this.phi * this.rho) <= Number.EPSILON * this.firstGradient;
  }

  /** Two rotations: one removes the damping from the new column of B, and one the β beneath it. */
  advance({ alpha, beta }: Bidiagonalisation, column: Float64Array): void {
    if (this.rho === 0) return;
    const damped = Math.sqrt(this.rho ** 2 + this.noise);
    const phi = (this.phi * this.rho) / damped;
    const pivot = Math.hypot(damped, beta);
    const [cos, sin] = [damped / pivot, beta / pivot];
    updateSolution(
      this.value,
      (cos * phi) / pivot,
      this.direction,
      (sin * alpha) / pivot,
      column,
      alpha && 1 / alpha,
    );
    [this.phi, this.rho] = [sin * phi, -cos * alpha];
  }
}

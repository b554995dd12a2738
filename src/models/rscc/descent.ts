// Minimises Eq. 7 by the accelerated proximal gradient method (Algorithm 2). The intercept is profiled out (Eq. 10),
// and the objective is taken times n, so the curvature here is n times the paper's l.
import { pick } from '../../numeric/matrix';
import { mean, range } from '../../numeric/statistics';
import { decodeRuns, isKept, encodeRuns, type Chain, type Runs } from './chains';
import { fuseAndShrink } from './prox';

export interface Objective {
  response: Float64Array;
  /** X, a column for each term. */
  columns: Float64Array[];
  chains: Chain[];
}

/** λ1 and λ2. */
export type Penalties = { fusion: number; selection: number };

export interface Solution extends Penalties {
  terms: Runs[];
  intercept: number;
  residualSumOfSquares: number;
  steps: number;
  isConverged: boolean;
}

/** Its arrays are in the order of its chain. */
interface Term extends Chain {
  column: Float64Array;
  previous: Float64Array;
  current: Float64Array;
  next: Float64Array;
  /** For how many steps it has been zero. */
  idleSteps: number;
  isNextZero: boolean;
}

/** The convergence tolerance of the change in B in one step, relative to B. */
export const TOLERANCE = 1e-6;
const MAX_STEPS = 20_000;
/** A term at zero usually stays there, so it is updated only once in this many steps, and before stopping. */
const FULL_UPDATE_INTERVAL = 16;
/**
 * Steps are piecewise constant, and meet far less curvature than the bound, so each step scales the estimate by this.
 */
const RELAXATION = 0.95;

export class Descent {
  private readonly terms: Term[];
  private readonly maxCurvature: number;
  private readonly residuals: Float64Array;
  private readonly descended: Float64Array;
  /** Σ Xⱼ ∘ Bⱼ at the last, the present and the next B, and at the extrapolated point T. */
  private readonly fits: Record<'previous' | 'current' | 'next' | 'ahead', Float64Array>;
  /** Over the terms of one step: ‖next − T‖², ‖next − current‖², ‖next‖², and (T − next) · (next − current). */
  private readonly sums = { fromAhead: 0, moved: 0, size: 0, uphill: 0 };
  private curvature: number;
  private acceleration = 1;
  private steps = 0;
  private isStepSmall = false;
  private isConverged = false;

  constructor(
    private readonly objective: Objective,
    private readonly penalties: Penalties,
    start?: Runs[],
    private readonly tolerance = TOLERANCE,
  ) {
    const { response, columns, chains } = objective;
    const createZeros = (): Float64Array => new Float64Array(response.length);
    const [fit, rowSquares] = [createZeros(), createZeros()];
    this.terms = chains.map((chain, j) => {
      const [column, current] = [pick(columns[j], chain.order), start ? decodeRuns(start[j]) : createZeros()];
      for (let i = 0; i < column.length; i++) {
        fit[chain.order[i]] += column[i] * current[i];
        rowSquares[chain.order[i]] += column[i] * column[i];
      }
      const idleSteps = start && isKept(start[j]) ? 0 : 2;
      return {
        ...chain,
        column,
        previous: current.slice(),
        current,
        next: createZeros(),
        idleSteps,
        isNextZero: true,
      };
    });
    this.fits = { previous: fit.slice(), current: fit, next: createZeros(), ahead: createZeros() };
    [this.residuals, this.descended] = [createZeros(), createZeros()];
    this.curvature = this.maxCurvature = range(rowSquares)[1];
  }

  /** Takes up to `count` steps, and returns whether there is no more to do. */
  advance(count = MAX_STEPS): boolean {
    const end = Math.min(MAX_STEPS, this.steps + count);
    while (!this.isConverged && this.steps < end) this.step();
    return this.isConverged || this.steps === MAX_STEPS;
  }

  getSolution(): Solution {
    const errors = this.objective.response.map((value, i) => value - this.fits.current[i]);
    const intercept = mean(errors);
    return {
      ...this.penalties,
      terms: this.terms.map(({ current }) => encodeRuns(current)),
      intercept,
      residualSumOfSquares: errors.reduce((total, error) => total + (error - intercept) ** 2, 0),
      steps: this.steps,
      isConverged: this.isConverged,
    };
  }

  private step(): void {
    const updatesAll = this.isStepSmall || this.steps % FULL_UPDATE_INTERVAL === 0;
    const active = this.terms.filter(
      (term) => term.groupWeight < Infinity && (updatesAll || term.idleSteps < 2),
    );
    const nextAcceleration = (1 + Math.sqrt(1 + 4 * this.acceleration ** 2)) / 2;
    const momentum = (this.acceleration - 1) / nextAcceleration;
    this.extrapolate(momentum);
    this.curvature *= RELAXATION;
    while (!this.tryStep(active, momentum)) this.curvature = Math.min(2 * this.curvature, this.maxCurvature);

    for (const term of active) {
      rotate(term);
      term.idleSteps = term.isNextZero ? term.idleSteps + 1 : 0;
    }
    rotate(this.fits);
    this.steps++;
    const { fromAhead, moved, size, uphill } = this.sums;
    // O'Donoghue and Candès (2015): momentum that points uphill is dropped.
    this.acceleration = uphill > 0 ? 1 : nextAcceleration;
    this.isStepSmall = Math.max(fromAhead, moved) <= this.tolerance ** 2 * size;
    this.isConverged = this.isStepSmall && updatesAll;
  }

  /** The fit and the centred residuals at T (Eq. 11). */
  private extrapolate(momentum: number): void {
    const { residuals } = this;
    const { response } = this.objective;
    const { previous, current, ahead } = this.fits;
    for (let i = 0; i < ahead.length; i++) {
      ahead[i] = current[i] + momentum * (current[i] - previous[i]);
      residuals[i] = response[i] - ahead[i];
    }
    const intercept = mean(residuals);
    for (let i = 0; i < residuals.length; i++) residuals[i] -= intercept;
  }

  /**
   * Returns whether the assumed curvature bounds the actual one, as Beck and Teboulle's (2009) backtracking requires.
   */
  private tryStep(active: Term[], momentum: number): boolean {
    const { sums } = this;
    const { next, ahead } = this.fits;
    sums.fromAhead = sums.moved = sums.size = sums.uphill = 0;
    next.fill(0);
    for (const term of active) {
      this.propose(term, momentum);
      if (!term.isNextZero || term.idleSteps < 2) this.accumulateStep(term, momentum);
    }
    let total = 0;
    let squares = 0;
    for (let i = 0; i < next.length; i++) {
      total += next[i] - ahead[i];
      squares += (next[i] - ahead[i]) * (next[i] - ahead[i]);
    }
    const actualCurvature = squares - total ** 2 / next.length;
    return actualCurvature <= this.curvature * sums.fromAhead || this.curvature >= this.maxCurvature;
  }

  /** Eq. 9. */
  private propose(term: Term, momentum: number): void {
    const { residuals, descended, penalties } = this;
    const { order, column, previous, current } = term;
    const stride = 1 / this.curvature;
    for (let i = 0; i < order.length; i++)
      descended[i] =
        current[i] + momentum * (current[i] - previous[i]) + stride * column[i] * residuals[order[i]];
    const scale = order.length * stride;
    const [fusion, selection] = [scale * penalties.fusion, scale * penalties.selection * term.groupWeight];
    term.isNextZero = !fuseAndShrink(descended, term.weights, fusion, selection, term.next);
  }

  private accumulateStep({ order, column, previous, current, next }: Term, momentum: number): void {
    const fit = this.fits.next;
    let { fromAhead, moved, size, uphill } = this.sums;
    for (let i = 0; i < order.length; i++) {
      const move = next[i] - current[i];
      const beyond = move - momentum * (current[i] - previous[i]);
      fit[order[i]] += column[i] * next[i];
      fromAhead += beyond * beyond;
      moved += move * move;
      size += next[i] * next[i];
      uphill -= beyond * move;
    }
    Object.assign(this.sums, { fromAhead, moved, size, uphill });
  }
}

function rotate(iterates: Record<'previous' | 'current' | 'next', Float64Array>): void {
  const spare = iterates.previous;
  iterates.previous = iterates.current;
  iterates.current = iterates.next;
  iterates.next = spare;
}

export function minimiseObjective(
  objective: Objective,
  penalties: Penalties,
  start?: Runs[],
  tolerance?: number,
): Solution {
  const descent = new Descent(objective, penalties, start, tolerance);
  descent.advance();
  return descent.getSolution();
}

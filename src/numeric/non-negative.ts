// Non-negative least squares, by the active-set method of Lawson and Hanson (1974).
import { getRowView, type Matrix } from './matrix';

/** Added to the unit diagonal, so that nearly collinear columns still have a Cholesky factor. */
const RIDGE = 1e-9;
const GRADIENT_TOLERANCE = 1e-11;

/** The Cholesky factor of H over the k free variables. Adding or removing one costs O(k²). */
class FreeSet {
  readonly members: number[] = [];
  private readonly rows: Float64Array[] = [];

  constructor(private readonly gram: Matrix) {}

  /** Overwrites b by the solution of L x = b. */
  private substituteForward(values: Float64Array): void {
    for (let i = 0; i < this.rows.length; i++) {
      const row = this.rows[i];
      let remainder = values[i];
      for (let j = 0; j < i; j++) remainder -= row[j] * values[j];
      values[i] = remainder / row[i];
    }
  }

  add(variable: number): void {
    const [gramRow, count] = [getRowView(this.gram, variable), this.members.length];
    const row = new Float64Array(count + 1);
    for (let i = 0; i < count; i++) row[i] = gramRow[this.members[i]];
    this.substituteForward(row);
    let remainder = gramRow[variable];
    for (let i = 0; i < count; i++) remainder -= row[i] * row[i];
    row[count] = Math.sqrt(Math.max(remainder, RIDGE));
    this.rows.push(row);
    this.members.push(variable);
  }

  /** Removes the member at `index`, and restores the triangular form by Givens rotations. */
  remove(index: number): void {
    const { rows } = this;
    rows.splice(index, 1);
    this.members.splice(index, 1);
    for (let j = index; j < rows.length; j++) {
      const length = Math.sqrt(rows[j][j] ** 2 + rows[j][j + 1] ** 2);
      const cos = rows[j][j] / length;
      const sin = rows[j][j + 1] / length;
      for (let i = j; i < rows.length; i++) {
        const row = rows[i];
        const left = row[j];
        row[j] = cos * left + sin * row[j + 1];
        row[j + 1] = cos * row[j + 1] - sin * left;
      }
    }
  }

  /** The unconstrained minimum over the members, in their order. */
  solve(rightHandSide: Float64Array): Float64Array {
    const values = new Float64Array(this.members.length);
    for (let i = 0; i < values.length; i++) values[i] = rightHandSide[this.members[i]];
    this.substituteForward(values);
    for (let i = values.length - 1; i >= 0; i--) {
      const row = this.rows[i];
      const value = (values[i] /= row[i]);
      for (let j = 0; j < i; j++) values[j] -= value * row[j];
    }
    return values;
  }
}

/** Moves x towards `target` until a variable reaches zero. Returns that variable's index in `members`, or −1. */
function stepTowardsTarget(x: Float64Array, members: number[], target: Float64Array): number {
  let [stepLength, blocking] = [1, -1];
  for (let i = 0; i < members.length; i++) {
    const maxStep = target[i] < 0 ? x[members[i]] / (x[members[i]] - target[i]) : Infinity;
    if (maxStep < stepLength) [stepLength, blocking] = [maxStep, i];
  }
  for (let i = 0; i < members.length; i++)
    x[members[i]] =
      i === blocking ? 0 : Math.max(0, x[members[i]] + stepLength * (target[i] - x[members[i]]));
  return blocking;
}

/** The variable at zero along which the objective decreases fastest, or −1. */
function findEnteringVariable(
  { rows: size, data }: Matrix,
  rightHandSide: Float64Array,
  x: Float64Array,
  members: number[],
): number {
  let [best, maxDescent] = [-1, 0];
  for (let i = 0; i < size; i++) {
    if (x[i] > 0 || members.includes(i)) continue;
    let descent = rightHandSide[i];
    for (let j = 0; j < members.length; j++) descent -= data[i * size + members[j]] * x[members[j]];
    if (descent > Math.max(maxDescent, GRADIENT_TOLERANCE * Math.abs(rightHandSide[i])))
      [best, maxDescent] = [i, descent];
  }
  return best;
}

/**
 * Returns the x ≥ 0 that minimises ½ xᵀ H x − bᵀ x. H (n × n) must be symmetric with a positive diagonal, and `start`
 * must be non-negative.
 */
export function minimiseNonNegative(
  hessian: Matrix,
  rightHandSide: Float64Array,
  start: Float64Array,
): Float64Array {
  const size = rightHandSide.length;
  const scales = rightHandSide.map((_, i) => 1 / Math.sqrt(hessian.data[i * (size + 1)]));
  const gram = { ...hessian, data: hessian.data.slice() };
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) gram.data[i * size + j] *= scales[i] * scales[j];
    gram.data[i * (size + 1)] += RIDGE;
  }
  const x = start.map((value, i) => value / scales[i]);
  // The ridge is centred on the start, so an optimal start is returned unchanged.
  const scaledRightHandSide = rightHandSide.map((value, i) => value * scales[i] + RIDGE * x[i]);
  const free = new FreeSet(gram);
  for (let i = 0; i < size; i++) if (x[i] > 0) free.add(i);

  for (let iteration = 0; iteration < 10 * size + 10; iteration++) {
    const blocking = stepTowardsTarget(x, free.members, free.solve(scaledRightHandSide));
    if (blocking >= 0) {
      free.remove(blocking);
      continue;
    }
    const entering = findEnteringVariable(gram, scaledRightHandSide, x, free.members);
    if (entering < 0) break;
    free.add(entering);
  }
  return x.map((value, i) => value * scales[i]);
}

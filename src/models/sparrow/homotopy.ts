// The exact solution of Eq. 15, by the homotopy of Osborne, Presnell and Turlach (2000): the lasso's path is followed
// from s = 0, one straight piece at a time, until the residual is short enough.
import { addScaled, dot, findIndicesWhere } from '../../numeric/matrix';
import { FACTORED, factorPacked, solvePacked } from '../../numeric/packed';
import { computeGram } from '../shared/design';
import type { Code, Dictionary } from './dictionary';

interface ActiveAtom {
  row: number;
  sign: number;
  value: number;
}

/** The event that ends a linear segment of the path, and the decrease in the penalty until then. */
interface Breakpoint {
  penaltyDecrease: number;
  joins?: ActiveAtom;
  leaves?: ActiveAtom;
}

/** An atom that the active ones give to within this squared distance adds nothing, as a repeated row does. */
const DEPENDENT = 1e-12;
const MAX_BREAKPOINTS_PER_INPUT = 50;

function createCode(members: ActiveAtom[], values = members.map(({ value }) => value)): Code {
  const order = findIndicesWhere(members.length, (i) => values[i] !== 0).sort(
    (a, b) => members[a].row - members[b].row,
  );
  return {
    rows: Int32Array.from(order, (i) => members[i].row),
    values: Float64Array.from(order, (i) => values[i]),
  };
}

/** How each active entry grows as the penalty falls: (DᵀD)⁻¹ sign. Undefined if the atoms are dependent. */
function computePathDirection(dictionary: Dictionary, active: ActiveAtom[]): number[] | undefined {
  const factor = computeGram(active.map(({ row }) => dictionary.getAtom(row)));
  if (factorPacked(factor, active.length, DEPENDENT, 1) !== FACTORED) return undefined;
  const rates = Float64Array.from(active, ({ sign }) => sign);
  solvePacked(factor, active.length, rates);
  return [...rates];
}

/**
 * Finds the first atom whose correlation with the residual, which changes at the rate −drift, reaches the decreasing
 * penalty.
 */
function findEnteringAtom(
  correlations: Float64Array,
  drift: Float64Array,
  penalty: number,
  isBlocked: Uint8Array,
): Breakpoint {
  let breakpoint: Breakpoint = { penaltyDecrease: Infinity };
  for (let row = 0; row < isBlocked.length; row++) {
    for (let sign = -1; sign <= 1 && !isBlocked[row]; sign += 2) {
      const closing = 1 - sign * drift[row];
      const penaltyDecrease = Math.max(0, penalty - sign * correlations[row]) / closing;
      if (closing > 1e-9 && penaltyDecrease < breakpoint.penaltyDecrease)
        breakpoint = { penaltyDecrease, joins: { row, sign, value: 0 } };
    }
  }
  return breakpoint;
}

/** The least t ≥ 0 with ‖r − t u‖ = tolerance; Infinity if there is none. */
function computeStepToTolerance(residual: Float64Array, direction: Float64Array, tolerance: number): number {
  const square = dot(direction, direction);
  const nearest = dot(residual, direction) / square;
  const rest = addScaled(residual.slice(), -nearest, direction);
  const slack = tolerance ** 2 - dot(rest, rest);
  return slack >= 0 ? nearest - Math.sqrt(slack / square) : Infinity;
}

/** `query` has unit length. If no blend of the atoms comes within the tolerance, this gives the nearest. */
export function solveHomotopy(dictionary: Dictionary, query: Float64Array, tolerance: number): Code {
  const isBlocked = new Uint8Array(dictionary.count);
  let active: ActiveAtom[] = [];
  // No atom's correlation with the query exceeds 1.
  let penalty = 1;
  for (let piece = 0; piece < MAX_BREAKPOINTS_PER_INPUT * dictionary.size; piece++) {
    const rates = computePathDirection(dictionary, active);
    if (!rates) {
      active.pop();
      continue;
    }
    const direction = dictionary.combine(createCode(active, rates));
    const residual = dictionary.computeResidual(query, createCode(active));
    const breakpoints: Breakpoint[] = [
      { penaltyDecrease: Math.min(penalty, computeStepToTolerance(residual, direction, tolerance)) },
      ...active.map((member, i) => ({
        penaltyDecrease: member.sign * rates[i] < 0 ? -member.value / rates[i] : Infinity,
        leaves: member,
      })),
      findEnteringAtom(
        dictionary.correlate(residual).slice(),
        dictionary.correlate(direction),
        penalty,
        isBlocked,
      ),
    ];
    const { penaltyDecrease, joins, leaves } = breakpoints.reduce((first, breakpoint) =>
      breakpoint.penaltyDecrease < first.penaltyDecrease ? breakpoint : first,
    );
    active.forEach((member, i) => (member.value += penaltyDecrease * rates[i]));
    penalty -= penaltyDecrease;
    if (!joins && !leaves) break;
    active = joins ? [...active, joins] : active.filter((member) => member !== leaves);
    // With one atom fewer, those that depended on it may be needed.
    if (leaves) isBlocked.fill(0);
    for (const { row } of active) isBlocked[row] = 1;
  }
  return createCode(active);
}

// A common interface to the sparse and the arrowhead Cholesky factorisations. The type of the plan selects one.
import { ArrowheadCholesky } from './arrowhead/cholesky';
import { getArrowheadLength, type ArrowheadPlan } from './arrowhead/plan';
import { getSparseSolver } from './sparse/cholesky';
import type { SymbolicFactor } from './sparse/symbolic';

export type SolverPlan = SymbolicFactor | ArrowheadPlan;

/**
 * Matrices are passed and returned as one value for each slot of the pattern. See sparse/cholesky.ts for the methods.
 */
export interface Solver {
  factor(values: Float64Array): number;
  solve(rightHandSides: Float64Array[]): Float64Array[];
  colour(normals: Float64Array[]): Float64Array[];
  selectedInverse(): Float64Array;
  save(): Float64Array;
  restore(factor: Float64Array): void;
}

let cachedArrowhead: ArrowheadCholesky | undefined;
let factorOwner: WeakRef<object> | undefined;

export function isArrowhead(plan: SolverPlan): plan is ArrowheadPlan {
  return 'blocks' in plan;
}

/** The number of f64 entries in a stored factor. */
export function getFactorLength(plan: SolverPlan): number {
  return isArrowhead(plan) ? getArrowheadLength(plan) : plan.panelStarts.at(-1)!;
}

/**
 * Returns this thread's solver. The next caller overwrites its factor, so do not rely on the factor across an `await`.
 */
export function getSolver(plan: SolverPlan): Solver {
  if (!isArrowhead(plan)) return getSparseSolver(plan);
  factorOwner = undefined;
  return (cachedArrowhead =
    cachedArrowhead?.plan === plan
      ? cachedArrowhead
      : new ArrowheadCholesky(plan, cachedArrowhead?.workspace));
}

/**
 * Returns the solver with the factor that `loadFactor` leaves in it, to be used only for solves. An arrowhead factor is
 * expensive to copy, so `loadFactor` is skipped while the solver still holds the factor of `owner`.
 */
export function getFactoredSolver(
  plan: SolverPlan,
  owner: object,
  loadFactor: (solver: Solver) => void,
): Solver {
  if (factorOwner?.deref() === owner) return cachedArrowhead!;
  const solver = getSolver(plan);
  loadFactor(solver);
  if (isArrowhead(plan)) factorOwner = new WeakRef(owner);
  return solver;
}

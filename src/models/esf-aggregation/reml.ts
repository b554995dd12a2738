// One sub-model's mixed-model equations (Eq. 23 and 24), and the choice of τ and α by restricted likelihood.
// Everything comes from cross-products, so no step depends on the number of rows (Sec. 4.5).
import { logDeterminant, NotPositiveDefinite } from '../../numeric/dense-workspace';
import { cholesky, computeInverseDiagonalRange, solveLower, solveUpper } from '../../numeric/dense';
import {
  concatenate,
  dot,
  fromRows,
  getRowView,
  getRowViews,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { minimiseBfgs, type Objective } from '../../numeric/minimise';
import { sum } from '../../numeric/statistics';
import { splitIntoSpans } from '../shared/chunks';
import { MAX_EXPONENT } from './parameters';
import type { TermPlan } from './plan';

/** The unknowns are the K constants b, and then L weights u for each varying term. */
export interface Equations {
  /** Of the weighted columns [X, x_k ∘ E for each varying k, y] with each other. */
  products: Matrix;
  rows: number;
  /** K */
  constants: number;
  /** The L eigenvalues. */
  values: Float64Array;
  /** An eigenvector's mean square is 1 / this. */
  knots: number;
}

/** τ is the prior standard deviation of the coefficient over the sub-model, as a multiple of the noise's. */
export interface Process {
  tau: number;
  exponent: number;
}

export interface Solution {
  /** 1 for each b, and v for each u. */
  scales: Float64Array;
  /** The Cholesky factor of M. */
  lower: Matrix;
  /** [b; u] */
  unknowns: Float64Array;
  /** D = εᵀẄε + uᵀu */
  penalisedRss: number;
}

/**
 * As a fraction of the response's variance. It keeps D above its rounding error where a sub-model fits its rows
 * exactly.
 */
export const MIN_NOISE = 1e-10;
const SEARCH_BOUNDS = { tau: [1e-4, 1e3], exponent: [0, MAX_EXPONENT] };
const START: Process = { tau: 0.7, exponent: 1 };
/** The convergence tolerance of the log likelihood. */
const TOLERANCE = 1e-3;
const DIAGONAL_BLOCK = 64;
const MIN_CURVATURE = 1e-6;

/** Each eigenvector's share of a coefficient's variance, in proportion to λ^α. */
function computeVarianceFractions(values: Float64Array, exponent: number): Float64Array {
  const powers = values.map((value) => (value / values[0]) ** exponent);
  const total = sum(powers);
  return powers.map((power) => power / total);
}

function computeScales({ constants, values, knots }: Equations, processes: Process[]): Float64Array {
  const blocks = processes.map(({ tau, exponent }) =>
    computeVarianceFractions(values, exponent).map((fraction) => tau * Math.sqrt(knots * fraction)),
  );
  return concatenate([new Float64Array(constants).fill(1), ...blocks]);
}

/** The lower triangle of M = ZᵀẄZ + diag(0 for b, 1 for u). */
function buildSystem({ products, constants }: Equations, scales: Float64Array): Matrix {
  const system = zeros(scales.length, scales.length);
  getRowViews(system).forEach((row, i) => {
    const source = getRowView(products, i);
    for (let j = 0; j <= i; j++) row[j] = scales[i] * scales[j] * source[j];
    if (i >= constants) row[i] += 1;
  });
  return system;
}

/** Undefined if M is singular to rounding. */
export function solveEquations(equations: Equations, processes: Process[]): Solution | undefined {
  const scales = computeScales(equations, processes);
  const withResponse = getRowView(equations.products, scales.length);
  try {
    const lower = cholesky(buildSystem(equations, scales));
    const whitened = solveLower(lower, fromRows([scales.map((scale, j) => scale * withResponse[j])]));
    const penalisedRss = withResponse[scales.length] - dot(whitened.data, whitened.data);
    const unknowns = solveUpper(lower, whitened).data;
    return { scales, lower, unknowns, penalisedRss: Math.max(0, penalisedRss) + MIN_NOISE * equations.rows };
  } catch (error) {
    if (error instanceof NotPositiveDefinite) return undefined;
    throw error;
  }
}

/** σ², Eq. 24. */
export function estimateNoise({ rows, constants }: Equations, { penalisedRss }: Solution): number {
  return penalisedRss / (rows - constants);
}

/** Eq. 22, for a sub-model whose weights add up to `weight`. */
export function computeLikelihood(equations: Equations, solution: Solution, weight: number): number {
  const fit = (weight - equations.constants) * Math.log(2 * Math.PI * estimateNoise(equations, solution));
  return -(fit + logDeterminant(solution.lower) + weight) / 2;
}

// The search's variables are ln τ² and α of each varying term in turn.

function encodeProcesses(processes: Process[]): Float64Array {
  return Float64Array.from(processes.flatMap(({ tau, exponent }) => [2 * Math.log(tau), exponent]));
}

function decodeProcesses(point: Float64Array): Process[] {
  return Array.from({ length: point.length / 2 }, (_, k) => ({
    tau: Math.exp(point[2 * k] / 2),
    exponent: point[2 * k + 1],
  }));
}

/** ∂ ln v_j² / ∂ variable, for each variable and each unknown j. */
function computeSensitivities({ constants, values }: Equations, processes: Process[]): Float64Array[] {
  const logs = values.map(Math.log);
  return processes.flatMap(({ exponent }, k) => {
    const meanLog = dot(computeVarianceFractions(values, exponent), logs);
    return [logs.map(() => 1), logs.map((log) => log - meanLog)].map((block) => {
      const row = new Float64Array(constants + processes.length * values.length);
      row.set(block, constants + k * values.length);
      return row;
    });
  });
}

/** The gradient of −l, from ∂l / ∂ ln v_j² = u_j² / 2σ² − (1 − (M⁻¹)_jj) / 2. */
function computeGradient(
  equations: Equations,
  solution: Solution,
  sensitivities: Float64Array[],
): Float64Array {
  const { lower, unknowns } = solution;
  const noise = estimateNoise(equations, solution);
  const spans = splitIntoSpans(unknowns.length, DIAGONAL_BLOCK);
  const inverse = concatenate(spans.map(({ start, end }) => computeInverseDiagonalRange(lower, start, end)));
  const derivatives = unknowns.map((u, j) => (1 - inverse[j] - (u * u) / noise) / 2);
  return Float64Array.from(sensitivities, (sensitivity) => dot(sensitivity, derivatives));
}

/** The average information (Gilmour, Thompson and Cullis, 1995), with σ² profiled out. */
function computeInformation(equations: Equations, solution: Solution, sensitivities: Float64Array[]): Matrix {
  const { lower, unknowns, penalisedRss } = solution;
  const moved = sensitivities.map((sensitivity) => sensitivity.map((rate, j) => rate * unknowns[j]));
  const whitened = getRowViews(solveLower(lower, fromRows(moved)));
  const along = moved.map((row) => dot(row, unknowns));
  const entry = (a: number, b: number): number =>
    dot(moved[a], moved[b]) - dot(whitened[a], whitened[b]) - (along[a] * along[b]) / penalisedRss;
  const noise = estimateNoise(equations, solution);
  return fromRows(moved.map((_, a) => Float64Array.from(moved, (__, b) => entry(a, b) / (2 * noise))));
}

/**
 * −l with the number of rows in place of the total weight, which is ordinary weighted REML. Eq. 22 as it stands shrinks
 * the fit by the weight but not the penalty ln |M|, and its maximum is far too smooth.
 */
export function createObjective(equations: Equations): Objective {
  let last: { at: Float64Array; solution?: Solution; gradient?: Float64Array } | undefined;
  const solveAt = (at: Float64Array): NonNullable<typeof last> =>
    last?.at === at ? last : (last = { at, solution: solveEquations(equations, decodeProcesses(at)) });
  const getSensitivities = (at: Float64Array): Float64Array[] =>
    computeSensitivities(equations, decodeProcesses(at));
  const getGradient = (at: Float64Array): Float64Array => {
    const point = solveAt(at);
    return (point.gradient ??= computeGradient(equations, point.solution!, getSensitivities(at)));
  };
  return {
    async value(at) {
      const { solution } = solveAt(at);
      return solution ? -computeLikelihood(equations, solution, equations.rows) : Infinity;
    },
    gradient: async (at) => getGradient(at),
    async hessian(at) {
      const information = computeInformation(equations, solveAt(at).solution!, getSensitivities(at));
      // The information vanishes faster than the gradient as τ goes to 0. This term keeps the step near 1 there.
      getGradient(at).forEach(
        (derivative, a) => (getRowView(information, a)[a] += Math.abs(derivative) + MIN_CURVATURE),
      );
      return information;
    },
  };
}

/** `plans` are those of the varying terms. */
export async function estimateProcesses(
  equations: Equations,
  plans: TermPlan[],
  onIteration?: () => Promise<void>,
): Promise<{ processes: Process[]; converged: boolean }> {
  const applyFixedValues = (free: Process): Process[] =>
    plans.map(({ tau = free.tau, exponent = free.exponent }) => ({ tau, exponent }));
  if (plans.length === 0) return { processes: [], converged: true };
  const [lower, upper] = [0, 1].map((end) =>
    encodeProcesses(applyFixedValues({ tau: SEARCH_BOUNDS.tau[end], exponent: SEARCH_BOUNDS.exponent[end] })),
  );
  const options = { lower, upper, tolerance: TOLERANCE, onIteration };
  const { at, converged } = await minimiseBfgs(
    createObjective(equations),
    encodeProcesses(applyFixedValues(START)),
    options,
  );
  return { processes: decodeProcesses(at), converged };
}

// Correlation matrices, and their factors and solves. All coordinates are in units of the range.
import { getKernelArguments, type Correlation } from './correlation';
import {
  factorInPlace,
  keepResident,
  logDeterminant,
  computeSquaredNorms,
  stage,
  copyFactor,
} from './dense-workspace';
import type { Matrix, Points } from './matrix';

/** Stages `otherInputs`, followed by the filled correlation matrix. */
function stageCorrelation(
  kernel: Correlation,
  [a, b]: [Points, Points],
  lowerOnly: boolean,
  ...otherInputs: (Float64Array | number)[]
): ReturnType<typeof stage> {
  const { code, table } = getKernelArguments(kernel);
  const [m, n] = [a.x.length, b.x.length];
  const [kernels, ...arrays] = stage(...otherInputs, m * n, table, a.x, a.y, b.x, b.y);
  const [out, terms, ax, ay, bx, by] = arrays.slice(otherInputs.length).map((array) => array.byteOffset);
  kernels.fillCorrelation(code, terms, m, ax, ay, n, bx, by, out, lowerOnly);
  return [kernels, ...arrays];
}

/** The correlation matrix, with a row for each point of `a` and a column for each point of `b`. */
export function buildCorrelationMatrix(kernel: Correlation, a: Points, b: Points): Matrix {
  const [, out] = stageCorrelation(kernel, [a, b], false);
  return { rows: a.x.length, columns: b.x.length, data: out.slice() };
}

// The functions below chain several kernels, so that their large matrices stay in WASM memory.

function stageFactor(
  kernel: Correlation,
  sites: Points,
  nugget: number,
  ...otherInputs: Float64Array[]
): ReturnType<typeof stage> {
  const n = sites.x.length;
  const [kernels, ...arrays] = stageCorrelation(kernel, [sites, sites], true, ...otherInputs);
  const factor = arrays[otherInputs.length];
  for (let i = 0; i < n; i++) factor[i * n + i] += nugget;
  factorInPlace(kernels, factor, n);
  return [kernels, ...arrays];
}

/**
 * Returns L, where correlation + nugget · I = L Lᵀ. `nugget` is relative to the partial sill. Throws
 * NotPositiveDefinite.
 */
export function factorCorrelation(kernel: Correlation, sites: Points, nugget: number): Matrix {
  return copyFactor(stageFactor(kernel, sites, nugget)[1], sites.x.length);
}

/**
 * For K = correlation + nugget · I = L Lᵀ over n sites, returns ln |K| and L⁻¹ b for each row b of `rightHandSides` (m
 * × n).
 */
export function whiten(
  kernel: Correlation,
  sites: Points,
  nugget: number,
  rightHandSides: Matrix,
): { logDeterminant: number; whitened: Matrix } {
  const n = sites.x.length;
  const [kernels, solutions, factor] = stageFactor(kernel, sites, nugget, rightHandSides.data);
  kernels.solveLower(n, factor.byteOffset, n, rightHandSides.rows, solutions.byteOffset, n);
  return {
    logDeterminant: logDeterminant({ rows: n, columns: n, data: factor }),
    whitened: { ...rightHandSides, data: solutions.slice() },
  };
}

/**
 * For the correlations k of each of m targets with the n sites, returns `products` (m × p), the dot product of k with
 * each row of `weights` (p × n), and `explained` (m), ‖L⁻¹ k‖². `lower` is L (n × n).
 */
export function computeConditionalTerms(
  kernel: Correlation,
  [targets, sites]: [Points, Points],
  lower: Matrix,
  weights: Matrix,
): { products: Matrix; explained: Float64Array } {
  const [m, n, weightCount] = [targets.x.length, lower.rows, weights.rows];
  const [kernels, factor, right, out, k] = stageCorrelation(
    kernel,
    [targets, sites],
    false,
    lower.data,
    weights.data,
    m * weightCount,
  );
  out.fill(0);
  kernels.multiply(
    m,
    weightCount,
    n,
    1,
    k.byteOffset,
    n,
    1,
    right.byteOffset,
    1,
    n,
    out.byteOffset,
    weightCount,
    false,
  );
  kernels.solveLower(n, factor.byteOffset, n, m, k.byteOffset, n);
  keepResident(lower.data);
  return {
    products: { rows: m, columns: weightCount, data: out.slice() },
    explained: computeSquaredNorms(k, m, n),
  };
}

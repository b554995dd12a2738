// The covariance that all experts share, and its factor.
import { getKernelArguments, type Correlation } from '../../numeric/correlation';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import type { Matrix } from '../../numeric/matrix';
import { getEntryAddress, divideByLengthScales, getStagingKernels } from '../../numeric/staging';

/** K = correlation + noise · I, in units of the partial sill. Eq. 1 is the Gaussian family with range = √2 · length. */
export interface Kernel extends Correlation {
  /** One for each dimension. */
  ranges: Float64Array;
  /** The nugget divided by the partial sill. */
  noise: number;
}

/** A pivot this far below the sill is rounding error. */
const MIN_PIVOT = 1e-13;

export function scaleToRanges(points: Matrix, { ranges }: Pick<Kernel, 'ranges'>): Matrix {
  return divideByLengthScales(points, ranges);
}

/** A system K = L Lᵀ in the workspace. */
export interface Staged {
  kernel: Kernel;
  table: Matrix;
  /** In units of the range. */
  sites: Matrix;
  /** Only its lower triangle has meaning. */
  factor: Matrix;
}

/** Writes the correlations of one of the staged `points` with the first `count` sites to the address `out`. */
export function fillRow(
  { kernel, table, sites }: Staged,
  points: Matrix,
  i: number,
  count: number,
  out: number,
): void {
  getStagingKernels().fillSquaredDistances(
    sites.rows,
    getEntryAddress(points, 0, i),
    points.columns,
    count,
    getEntryAddress(sites),
    sites.columns,
    out,
  );
  getStagingKernels().correlateSquaredDistances(
    getKernelArguments(kernel).code,
    getEntryAddress(table),
    count,
    out,
    out,
  );
}

/** Overwrites each of the first `count` rows b of `rightHandSides` with L⁻¹ b. */
export function whitenRows({ factor }: Staged, rightHandSides: Matrix, count = rightHandSides.rows): void {
  getStagingKernels().solveLower(
    factor.rows,
    getEntryAddress(factor),
    factor.rows,
    count,
    getEntryAddress(rightHandSides),
    factor.rows,
  );
}

/**
 * Completes L, whose first `factoredRows` rows already hold L_c. The other rows are Bᵀ, with B = L_c⁻¹ K_ci, beside the
 * factor of K_ii − BᵀB.
 */
export function factorise(staged: Staged, factoredRows = 0): void {
  const { kernel, sites, factor } = staged;
  const [size, added] = [factor.rows, factor.rows - factoredRows];
  for (let i = factoredRows; i < size; i++) {
    fillRow(staged, sites, i, i + 1, getEntryAddress(factor, i));
    factor.data[i * size + i] += kernel.noise;
  }
  const [below, corner] = [
    getEntryAddress(factor, factoredRows),
    getEntryAddress(factor, factoredRows, factoredRows),
  ];
  getStagingKernels().solveLower(factoredRows, getEntryAddress(factor), size, added, below, size);
  getStagingKernels().multiply(
    added,
    added,
    factoredRows,
    -1,
    below,
    size,
    1,
    below,
    1,
    size,
    corner,
    size,
    true,
  );
  const failure = getStagingKernels().cholesky(added, corner, size, MIN_PIVOT);
  if (failure >= 0) throw new NotPositiveDefinite(factoredRows + failure);
}

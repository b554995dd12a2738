// Which predictors are the shares of the whole.
import { InputError } from '../../base/errors';
import { formatList, quote } from '../../base/format';
import { addScaled, findIndicesWhere } from '../../numeric/matrix';
import { factorPacked, getPackedIndex, solvePacked } from '../../numeric/packed';
import { mean, median, variance } from '../../numeric/statistics';
import type { Variable } from '../contract';
import { AUTO, parseColumnList } from '../parameters';
import { computeGram, isConstant, computeScale, standardise, createUnitVectors } from '../shared/design';
import { isBinary } from '../shared/response';

/** Rounded shares miss their total by up to this fraction of it. */
const ROUNDING = 0.02;
/** So that the Gram matrix of columns that add up exactly has a factor. */
const RIDGE = 1e-9;
const MAX_OUTLIER_FRACTION = 0.1;
const IMPROVEMENT_RATIO = 0.95;
/** Parts cancel each other: the variance of their total is below this fraction of the largest part's variance. */
const MAX_VARIANCE_RATIO = 0.25;

export function computeTotals(parts: Variable[]): Float64Array {
  return parts.reduce<Float64Array>(
    (total, { values }) => addScaled(total, 1, values),
    parts[0].values.map(() => 0),
  );
}

/** The median total, and the rows whose totals differ from it by more than rounding. */
export function findOutlierRows(totals: Float64Array): { medianTotal: number; rows: number[] } {
  const medianTotal = median(totals);
  return {
    medianTotal,
    rows: findIndicesWhere(
      totals.length,
      (row) => !(Math.abs(totals[row] - medianTotal) < ROUNDING * medianTotal),
    ),
  };
}

function hasConstantSum(parts: Variable[]): boolean {
  const totals = computeTotals(parts);
  const largest = Math.max(...parts.map(({ values }) => variance(values)));
  return (
    parts.length > 1 &&
    findOutlierRows(totals).rows.length <= MAX_OUTLIER_FRACTION * totals.length &&
    variance(totals) < MAX_VARIANCE_RATIO * largest
  );
}

/** The mean absolute deviation of the totals from their median, without the largest MAX_OUTLIER_FRACTION of them. */
function computeTotalDeviation(parts: Variable[]): number {
  const totals = computeTotals(parts);
  const { medianTotal } = findOutlierRows(totals);
  const deviations = totals.map((total) => Math.abs(total - medianTotal)).sort();
  return mean(deviations.subarray(0, Math.ceil((1 - MAX_OUTLIER_FRACTION) * deviations.length)));
}

/**
 * A few outliers can mislead a regression about a column that varies little, so each column is tried both in and out.
 */
function refineParts(parts: Variable[], columns: Variable[]): Variable[] {
  return columns.reduce((best, column) => {
    const other = columns.filter((candidate) => best.includes(candidate) !== (candidate === column));
    return other.length > 1 && computeTotalDeviation(other) < IMPROVEMENT_RATIO * computeTotalDeviation(best)
      ? other
      : best;
  }, parts);
}

/**
 * The largest set that adds up to a constant, if any. A part regressed on all the other columns has the slope −1 on
 * its fellows and 0 on the rest, and one column of the inverse Gram matrix holds that regression.
 */
export function detectParts(predictors: Variable[]): Variable[] | undefined {
  const columns = predictors.filter(({ values }) => !isConstant(values) && !isBinary(values));
  const scales = columns.map(({ values }) => computeScale(values));
  const factor = computeGram(columns.map(({ values }, j) => standardise(values, scales[j])));
  columns.forEach((_, j) => (factor[getPackedIndex(j, j)] *= 1 + RIDGE));
  factorPacked(factor, columns.length, 0, 0);
  const candidates = createUnitVectors(columns.length).map((inverse, anchor) => {
    solvePacked(factor, columns.length, inverse);
    const weights = inverse.map((entry, j) => entry / scales[j].sd);
    return columns.filter((_, j) => Math.abs(weights[j] / weights[anchor] - 1) < 0.5);
  });
  const [largest] = candidates.filter(hasConstantSum).sort((a, b) => b.length - a.length);
  const parts = largest && refineParts(largest, columns);
  return parts && hasConstantSum(parts) ? parts : undefined;
}

export function chooseParts(predictors: Variable[], requested: string): Variable[] {
  const names = predictors.map(({ name }) => name);
  if (requested === AUTO) {
    const detected = detectParts(predictors);
    if (detected) return detected;
    throw new InputError(
      'This model needs predictors that are shares of a whole, and none of these add up to a constant. Add the missing ' +
        'shares, or tick the shares yourself (the parameter parts) to have each row divided by its total.',
    );
  }
  const chosen = parseColumnList(requested, names);
  if (chosen.join().split(',').length < requested.split(',').length || chosen.length === 0)
    throw new InputError(
      `The shares ${quote(requested)} are not all predictors. Choose among ${formatList(names.map(quote), 30)}.`,
    );
  if (chosen.length < 2)
    throw new InputError('A whole has at least two shares. Tick another, or add it as a predictor.');
  return predictors.filter(({ name }) => chosen.includes(name));
}

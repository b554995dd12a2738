// The design matrix of a regression: an intercept, then predictors centred and scaled so that sums of their
// products are well conditioned whatever their units.
import { InputError } from '../../base/errors';
import { formatCount, formatNumber, formatList, quote } from '../../base/format';
import { dot, fromRows, findIndicesWhere, getRowViews, type Matrix } from '../../numeric/matrix';
import { FACTORED, factorPacked, getPackedIndex, solvePacked } from '../../numeric/packed';
import { mean, range, variance } from '../../numeric/statistics';
import type { Variable } from '../contract';

export const INTERCEPT = 'intercept';

export interface Scale {
  centre: number;
  sd: number;
}

export interface Design {
  /** The intercept first. */
  names: string[];
  /** One for each predictor. */
  scales: Scale[];
  /** terms × rows */
  matrix: Matrix;
}

/** A column that the others explain to within this fraction of its variance is collinear with them. */
const COLLINEARITY_TOLERANCE = 1e-9;

/** Equal but for rounding in the last few digits. */
export function isConstant(values: Float64Array): boolean {
  const [low, high] = range(values);
  return high - low <= 1e-13 * Math.max(Math.abs(low), Math.abs(high));
}

/** The mean, and the standard deviation with divisor n. */
export function computeScale(values: Float64Array): Scale {
  return { centre: mean(values), sd: Math.sqrt(variance(values)) };
}

export function standardise(values: Float64Array, { centre, sd }: Scale): Float64Array {
  return values.map((value) => (value - centre) / sd);
}

/** The design (terms × count) at other locations, on the scales of the fitted one. */
export function buildDesignMatrix(count: number, predictors: Variable[], scales: Scale[]): Matrix {
  const columns = predictors.map(({ values }, j) => standardise(values, scales[j]));
  return fromRows([new Float64Array(count).fill(1), ...columns]);
}

/** The packed lower triangle of the products of `rows` with `others`. */
export function computeGram(rows: Float64Array[], others = rows): Float64Array {
  return Float64Array.from(rows.flatMap((row, i) => others.slice(0, i + 1).map((other) => dot(row, other))));
}

/** Without each predictor that a constant and those before it give exactly, as they give the last of a set of shares. */
export function selectIndependent(predictors: Variable[]): Variable[] {
  const varying = predictors.filter(({ values }) => !isConstant(values));
  const gram = computeGram(varying.map(({ values }) => standardise(values, computeScale(values))));
  const dependent = factorPacked(gram, varying.length, COLLINEARITY_TOLERANCE, 0);
  return dependent === FACTORED ? varying : selectIndependent(varying.toSpliced(dependent, 1));
}

function checkIndependent(names: string[], terms: Float64Array[]): void {
  const gram = computeGram(terms);
  const factor = gram.slice();
  const dependent = factorPacked(factor, terms.length, COLLINEARITY_TOLERANCE, 0);
  if (dependent === FACTORED) return;
  const combination = gram.slice(getPackedIndex(dependent, 0), getPackedIndex(dependent, dependent));
  solvePacked(factor, dependent, combination);
  const partners = findIndicesWhere(dependent, (j) => j > 0 && Math.abs(combination[j]) > 1e-4).map((j) =>
    quote(names[j]),
  );
  throw new InputError(
    `${quote(names[dependent])} is collinear with ${formatList(partners)}: one can be computed exactly from the ` +
      'rest, so their effects cannot be told apart. Remove one of them.',
  );
}

export function checkEnoughRows(rows: number, needed: number, purpose: string): void {
  if (rows >= needed) return;
  throw new InputError(
    `Too few rows: only ${formatCount(rows, 'row')} can be used. ${purpose} needs at least ${needed}. ` +
      'Add rows, widen the region or use fewer predictors.',
  );
}

/** Throws, naming the columns, if one is constant or some are collinear. */
export function buildDesign(count: number, predictors: Variable[]): Design {
  for (const { name, values } of predictors) {
    if (!isConstant(values)) continue;
    throw new InputError(
      `The predictor ${quote(name)} is constant: it is ${formatNumber(values[0])} in every row used. Remove it.`,
    );
  }
  const isNameTaken = predictors.some(({ name }) => name === INTERCEPT);
  if (isNameTaken)
    throw new InputError(
      `The model adds its own intercept. Rename or remove the predictor ${quote(INTERCEPT)}.`,
    );
  const names = [INTERCEPT, ...predictors.map(({ name }) => name)];
  const scales = predictors.map(({ values }) => computeScale(values));
  const matrix = buildDesignMatrix(count, predictors, scales);
  checkIndependent(names, getRowViews(matrix));
  return { names, scales, matrix };
}

/** The coefficients for the response and predictors in their own units, from those of the standardised ones. */
export function convertToOriginalUnits(
  estimates: Float64Array[],
  scales: Scale[],
  response: Scale,
): Float64Array[] {
  return createUnstandardisingRows(scales).map((combination, j) =>
    estimates[0].map((_, i) =>
      estimates.reduce(
        (sum, values, term) => sum + (combination[term] && response.sd * combination[term] * values[i]),
        j === 0 ? response.centre : 0,
      ),
    ),
  );
}

/** The inverse of `convertToOriginalUnits`. */
export function convertToStandardUnits(
  [intercepts, ...slopes]: Float64Array[],
  scales: Scale[],
  response: Scale,
): Float64Array[] {
  const atMeans = intercepts.map((value, i) =>
    slopes.reduce((sum, values, j) => sum + values[i] * scales[j].centre, value),
  );
  return [
    standardise(atMeans, response),
    ...slopes.map((values, j) => values.map((value) => (value * scales[j].sd) / response.sd)),
  ];
}

export function createUnitVectors(size: number): Float64Array[] {
  return Array.from({ length: size }, (_, j) => new Float64Array(size).fill(1, j, j + 1));
}

/** Row j turns coefficients of the standardised design into coefficient j in the predictors' own units. */
export function createUnstandardisingRows(scales: Scale[]): Float64Array[] {
  const intercept = Float64Array.from([1, ...scales.map(({ centre, sd }) => -centre / sd)]);
  const slopes = scales.map(({ sd }, j) => intercept.map((_, term) => (term === j + 1 ? 1 / sd : 0)));
  return [intercept, ...slopes];
}

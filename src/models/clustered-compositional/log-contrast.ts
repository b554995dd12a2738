// From shares to the log-contrast design (Meng et al., 2024, Eq. 1-4).
import { InputError } from '../../base/errors';
import { formatCount, formatNumber, formatRowList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { addScaled, findIndicesWhere } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import type { Variable } from '../contract';
import { findOutlierRows, computeTotals } from './parts';

/** H: K − 1 orthonormal rows, each of which sums to 0. */
export function createHelmertMatrix(parts: number): Float64Array[] {
  return Array.from({ length: parts - 1 }, (_, row) => {
    const ones = row + 1;
    const contrast = new Float64Array(parts).fill(1, 0, ones).fill(-ones, ones, ones + 1);
    return contrast.map((entry) => entry / Math.sqrt(ones * (ones + 1)));
  });
}

/** Σ weightsⱼ · vectorsⱼ */
export function combineVectors(vectors: Float64Array[], weights: ArrayLike<number>): Float64Array {
  return vectors.reduce(
    (total, vector, j) => addScaled(total, weights[j], vector),
    new Float64Array(vectors[0].length),
  );
}

/** Each row over its total; NaN where a share is negative or all are zero. */
export function closeComposition(parts: Variable[]): Float64Array[] {
  const totals = computeTotals(parts).map((total, row) =>
    parts.some(({ values }) => values[row] < 0) ? NaN : total,
  );
  return parts.map(({ values }) => values.map((value, row) => value / totals[row]));
}

/** Z, a column for each part. Closing again after the zeros are replaced would change no contrast. */
export function computeLogShares(parts: Variable[], zero: number): Float64Array[] {
  return closeComposition(parts).map((shares) => shares.map((share) => Math.log(share === 0 ? zero : share)));
}

/** X1 = Z Hᵀ, a column for each contrast. */
export function computeContrasts(logs: Float64Array[]): Float64Array[] {
  return createHelmertMatrix(logs.length).map((contrast) => combineVectors(logs, contrast));
}

export interface CheckedShares {
  smallest: number;
  /** The replacement for a share of zero. */
  zero: number;
  notices: Notice[];
}

/** Throws if a share is negative, or a part or a row is all zeros, and resolves the replacement for zeros. */
export function checkShares(parts: Variable[], sourceRows: number[], requestedZero?: number): CheckedShares {
  const listRows = (rows: number[]): string =>
    formatRowList(rows.map((row) => sourceRows[row]).sort((a, b) => a - b));
  const findRows = (test: (row: number) => boolean): number[] => findIndicesWhere(sourceRows.length, test);
  for (const { name, values } of parts) {
    const negative = findRows((row) => values[row] < 0);
    if (negative.length > 0)
      throw new InputError(
        `The share ${quote(name)} is negative in ${listRows(negative)}. Correct it, mark that value as missing, or filter it out.`,
      );
    if (values.every((value) => value === 0))
      throw new InputError(`The share ${quote(name)} is zero in every row used. Remove it.`);
  }
  const totals = computeTotals(parts);
  const empty = findRows((row) => totals[row] === 0);
  if (empty.length > 0)
    throw new InputError(
      `Every share is zero in ${listRows(empty)}, so there is no composition. Correct that, or filter it out.`,
    );

  const smallest = Math.min(
    ...closeComposition(parts).map((shares) => range(shares.filter((share) => share > 0))[0]),
  );
  const zero = requestedZero ?? smallest / 2;
  const withZeros = findRows((row) => parts.some(({ values }) => values[row] === 0));
  if (withZeros.length > 0 && zero >= smallest)
    throw new InputError(
      `The zero replacement, ${formatNumber(zero)}, must be below the smallest share above zero, ${formatNumber(smallest)}. Lower zero, or set it to auto.`,
    );
  const notices: Notice[] = [];
  if (withZeros.length > 0)
    notices.push(
      createWarningNotice(
        `Zero has no logarithm, so shares of zero were taken as ${formatNumber(zero)} of the whole in ${listRows(withZeros)}. ` +
          'That choice weighs on the fit: try another value of zero, or merge the rare share with another.',
      ),
    );
  const outliers = findOutlierRows(totals);
  if (outliers.rows.length > totals.length / 2)
    notices.push(
      createInfoNotice('The shares do not add up to a constant, so each row was divided by its own total.'),
    );
  else if (outliers.rows.length > 0)
    notices.push(
      createWarningNotice(
        `The shares add up to ${formatNumber(outliers.medianTotal)}, except in ${formatCount(outliers.rows.length, 'row')}: ${listRows(outliers.rows)}. ` +
          'Each row was divided by its own total. Check those rows for an error or a missing share.',
      ),
    );
  return { smallest, zero, notices };
}

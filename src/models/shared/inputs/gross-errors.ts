import { formatRowList } from '../../../base/format';
import { createWarningNotice, type Notice } from '../../../base/notice';
import { findIndicesWhere } from '../../../numeric/matrix';

/** The threshold as a multiple of the median absolute error: about ten standard deviations. */
const GROSS_ERROR_RATIO = 15;

/** Warns of rows whose absolute error is far above `typicalError`. `reference` names what they are far from. */
export function createGrossErrorNotices(
  absoluteErrors: Float64Array,
  typicalError: number,
  getSourceRow: (row: number) => number,
  reference: string,
): Notice[] {
  const outlierRows = findIndicesWhere(
    absoluteErrors.length,
    (row) => absoluteErrors[row] > GROSS_ERROR_RATIO * typicalError,
  );
  if (outlierRows.length === 0) return [];
  const rows = formatRowList(outlierRows.map(getSourceRow).sort((a, b) => a - b));
  return [
    createWarningNotice(
      `Far from ${reference}: ${rows}. Gross errors distort the scales and widen the intervals. ` +
        'Check those rows, or take the logarithm of a skewed response.',
    ),
  ];
}

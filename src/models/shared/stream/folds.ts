// Cross-validation splits of a stream's initial sample, for selecting hyperparameters and calibrating intervals.
import { findIndicesWhere, getRowViews } from '../../../numeric/matrix';
import { quantile, sortFinite } from '../../../numeric/statistics';
import { COORDINATES, selectSampleRows, type Sample } from '../inputs/space';

export interface Split {
  training: Sample;
  heldOut: Sample;
}

const FOLDS = 5;
/** Further folds are not run once about this many rows have been held out. */
const TARGET_HELD_OUT_COUNT = 500;

export function createValidationSplits(sample: Sample): Split[] {
  const rowCount = sample.response.length;
  const selectRows = (predicate: (row: number) => boolean): Sample =>
    selectSampleRows(sample, findIndicesWhere(rowCount, predicate));
  return Array.from(
    { length: Math.min(FOLDS, Math.ceil((FOLDS * TARGET_HELD_OUT_COUNT) / rowCount)) },
    (_, fold) => ({
      training: selectRows((row) => row % FOLDS !== fold),
      heldOut: selectRows((row) => row % FOLDS === fold),
    }),
  );
}

/**
 * Returns the larger interdecile range of the two coordinates, in standard units, capped at 1. It is below 1 when a few
 * distant rows inflate the standard deviation, and candidate length scales must shrink with it.
 */
export function computeRobustWidth({ inputs }: Sample): number {
  const widths = getRowViews(inputs)
    .slice(0, COORDINATES)
    .map(sortFinite)
    .map((sorted) => quantile(sorted, 0.9) - quantile(sorted, 0.1));
  return Math.min(1, Math.max(...widths)) || 1;
}

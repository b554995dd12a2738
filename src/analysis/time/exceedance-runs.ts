// How often posterior sample paths stay above a threshold for several consecutive steps.
import { getRowViews, type Matrix } from '../../numeric/matrix';

export interface ExceedanceRuns {
  /** For each step: the probability that a run of the full length ends at it. NaN before one could. */
  endingAt: Float64Array;
  /** The probability of at least one run among the first `recorded` steps. */
  ever: number;
}

/** `paths` is paths × steps, and `length` is in steps. */
export function computeExceedanceRuns(
  paths: Matrix,
  threshold: number,
  length: number,
  recorded: number,
): ExceedanceRuns {
  const counts = new Float64Array(paths.columns);
  let pathsWithRun = 0;
  for (const path of getRowViews(paths)) {
    let [runLength, hasRun] = [0, false];
    path.forEach((value, step) => {
      runLength = value > threshold ? runLength + 1 : 0;
      if (runLength < length) return;
      counts[step]++;
      hasRun ||= step < recorded;
    });
    pathsWithRun += Number(hasRun);
  }
  return {
    endingAt: counts.map((count, step) => (step < length - 1 ? NaN : count / paths.rows)),
    ever: pathsWithRun / paths.rows,
  };
}

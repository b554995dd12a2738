/** The time on one core to build the rows' covariance from `processCount` correlation matrices, and to factor it. */
export function estimateEvaluationSeconds(rowCount: number, processCount: number): number {
  return 3e-5 + 2e-9 * rowCount ** 2 * (2 + processCount / 4) + rowCount ** 3 / 4.5e10;
}

const AUTOMATIC = { seconds: 20, min: 1000, max: 10_000 };

/**
 * The paper's 10,000 samples if they take only seconds. The estimate depends on sizes and not on the clock, so it is
 * reproducible.
 */
export function chooseSampleCount(secondsPerSample: number, evaluationsPerSample: number): number {
  // A joint step moves the chain about as far as one evaluation of a sweep does.
  const minCount = evaluationsPerSample > 1 ? AUTOMATIC.min : AUTOMATIC.max;
  const affordable = 500 * Math.floor(AUTOMATIC.seconds / secondsPerSample / 500);
  return Math.min(AUTOMATIC.max, Math.max(minCount, affordable));
}

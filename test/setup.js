import fc from 'fast-check';
import { expect } from 'vitest';
import { enableRelaxedSimd } from '../workers/node-pool';
import { findMaxDifference } from './numbers.js';

// As the command line does. The plain kernels have a test of their own.
enableRelaxedSimd();
fc.configureGlobal({ seed: 20240607, numRuns: 40 });

expect.extend({
  /** Every value is within `tolerance` of its counterpart. NaN matches only NaN. */
  toBeNear(actual, expected, tolerance) {
    const difference = findMaxDifference(actual, expected);
    return {
      pass: difference <= tolerance,
      message: () => `largest difference ${difference}, allowed ${tolerance}`,
    };
  },
});

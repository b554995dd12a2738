// Chromium's software WebGPU proves the filters' shaders right. It says nothing of their speed.
import { expect, test } from '@playwright/test';
import { loadSuite, openBlankPage } from './gpu.js';

test('the state-space models reach their shaders, agree with the CPU, and notice when 32 bits fail', async ({
  page,
}) => {
  await openBlankPage(page);
  await loadSuite(page, 'e2e/state-space-suite.js');
  const compareBackends = (...inputs) =>
    page.evaluate((args) => window.suite.compareBackends(...args), inputs);

  for (const [model, parameters, operations] of [
    ['smoother', { draws: 20, row_length: 20 }, ['multiplyCovariance', 'multiplyFactor']],
    ['smoother', { draws: 20, pattern: 'exact' }, ['multiplyFactor', 'predict', 'update']],
    ['filter', { depth: 3, rank_root: 6, rank_middle: 4, rank_fine: 3 }, ['multiplyFactor', 'updateFactor']],
    ['filter', { filter: 'exact' }, ['predict', 'update']],
  ]) {
    const { used, maxDifference, failure } = await compareBackends(model, parameters);
    console.log(
      `${model} ${JSON.stringify(parameters)}: GPU and CPU differ by ${maxDifference?.toExponential(1)}`,
    );
    expect(failure).toBeUndefined();
    expect(used).toEqual(operations);
    expect(maxDifference).toBeLessThan(1e-4);
    expect(maxDifference).toBeGreaterThan(0);
  }

  const { failure } = await compareBackends('filter', { filter: 'exact', noise: 1e-7, within_cell: 0 });
  expect(failure).toBe('GpuFailure: its 32-bit update strayed from a 64-bit check');
});

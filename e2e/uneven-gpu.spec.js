// Chromium's software WebGPU proves these shaders right. It says nothing of their speed.
import { expect, test } from '@playwright/test';
import { loadSuite, openBlankPage } from './gpu.js';

const CASES = [
  ['prospar-gp', { experts: 3, points: 7, steps: 200 }],
  ['kernel-shaping', { rounds: 26 }],
  ['kernel-shaping', { mode: 'process', tempered: false, rounds: 5 }],
];

test('the models of non-stationary surfaces reach their shaders, agree with the CPU, and notice a wrong answer', async ({
  page,
}) => {
  await openBlankPage(page);
  await loadSuite(page, 'e2e/uneven-gpu-suite.js');
  const compare = (...inputs) =>
    page.evaluate((compareArguments) => window.suite.compareBackends(...compareArguments), inputs);

  for (const [id, parameters] of CASES) {
    const { gaps, failure } = await compare(id, parameters);
    expect(failure).toBeUndefined();
    console.log(
      `${id}: GPU and CPU differ by ${Math.max(...Object.values(gaps)).toExponential(1)} of a layer’s range`,
    );
    expect(gaps.mean).toBeGreaterThan(0);
    for (const [name, gap] of Object.entries(gaps)) expect(gap, name).toBeLessThan(1e-3);
  }
  for (const [id, parameters] of CASES.slice(0, 2)) {
    expect((await compare(id, parameters, true)).failure).toMatch(
      /^GpuFailure: .*strayed from a 64-bit check/,
    );
  }
});

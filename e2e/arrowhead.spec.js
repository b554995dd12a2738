import { loadSuite } from './gpu.js';
import { expect, test } from './studio.js';

test('the arrowhead shader gives the CPU’s fit over time, and 64 bits take over as the range grows', async ({
  studio,
}) => {
  await loadSuite(studio.page, 'e2e/arrowhead-suite.js');
  const compare = (range) => studio.page.evaluate((value) => window.suite.compareBackends(value), range);

  const short = await compare(600);
  // More than one of the kernels' blocks of 32.
  expect(short.nodes).toBeGreaterThan(32);
  expect(short.notices).toEqual([]);
  expect(short.mean).toBeLessThan(1e-8);
  expect([short.sd > 0, short.sd < 1e-5]).toEqual([true, true]);

  const long = await compare(8000);
  expect(long).toMatchObject({ sd: 0, notices: [expect.stringMatching(/CPU gave them in 64 bits/)] });
  expect(long.mean).toBeLessThan(1e-8);

  expect((await compare(60_000)).failure).toMatch(/^GpuFailure: .*32-bit numbers/);
});

// Chromium's software WebGPU proves the shaders right. It says nothing of their speed.
import { expectProcessorsToAgree, loadSuite } from './gpu.js';
import { expect, test } from './shared-page.js';

async function openSettings(studio) {
  await studio.openExample('Meuse soil');
  await studio.reduceResolution();
  await studio.page.getByText('Expert settings').click();
}

test('the shaders pass the suite that the CPU kernels pass', async ({ studio }) => {
  await loadSuite(studio.page, 'e2e/gpu-suite.js');
  for (const size of [
    [1, 1],
    [32, 64],
    [33, 5],
    [101, 70],
  ]) {
    const { errors, refined, singular } = await studio.page.evaluate(
      ([n, m]) => window.suite.checkBackend(n, m),
      size,
    );
    for (const [name, error] of Object.entries(errors))
      expect(error, `${name} at ${size}`).toBeLessThan(1e-5);
    expect(refined).toBeLessThan(1e-10);
    expect(singular).toBe('NotPositiveDefinite');
  }
});

for (const [covariance, estimation] of [
  ['spherical', 'variogram'],
  ['matern', 'reml'],
]) {
  test(`kriging on the GPU agrees with the CPU: ${covariance}`, async ({ studio }) => {
    await openSettings(studio);
    await studio.selectOption('Covariance', covariance);
    await studio.selectOption('Estimation', estimation);
    await expectProcessorsToAgree(studio, ['mean', 'sd', 'log_mean', 'log_sd'], 1e-4);
  });
}

test('a system too hard for 32 bits is finished on the CPU, with a notice', async ({ studio, page }) => {
  await openSettings(studio);
  await studio.selectOption('Covariance', 'gaussian');
  for (const [label, value] of [
    ['Range', 900],
    ['Partial sill', 1],
    ['Nugget', 1e-8],
  ])
    await studio.typeValue(label, value);
  await studio.selectOption('Processor', 'gpu');
  await expect(page.getByText('The GPU was not used')).toBeVisible();
  await studio.waitUntilIdle();
  await expect(studio.status).toContainText('CPU');
});

import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('kernel shaping shows its kernels, its outliers and the weights at a place, and follows a slider', async ({
  studio,
  page,
}) => {
  const readMetric = async (label) => parseDisplayedNumber(await studio.getMetric(label).first().innerText());
  await studio.openExample('Wells across a fault');
  await expect(page.getByRole('button', { name: /^Kernels/ })).toHaveAttribute('aria-pressed', 'true');
  await studio.selectOption('Layer', 'outlier');
  await expect(studio.legend).toContainText('Fits its neighbours');
  const [outliers, rows] = [await readMetric('Outliers'), await readMetric('Median effective sample size')];
  expect([outliers > 10, outliers < 40]).toEqual([true, true]);

  await studio.clickMap([-120, 60]);
  await expect(studio.legend).toContainText('Weight in the local fit');
  await expect(page.getByRole('combobox', { name: 'Chart' })).toHaveValue('transect_east');

  await studio.openTab('Diagnostics');
  await studio.getControl('Smoothing parameter κ').getByRole('slider').press('End');
  await expect.poll(() => readMetric('Median effective sample size')).toBeGreaterThan(1.5 * rows);
});

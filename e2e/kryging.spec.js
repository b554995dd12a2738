import { findMaxDifference, parseColumns, getRangeWidth } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

async function exportSurface(studio, steps) {
  await studio.typeValue('Steps (k)', steps);
  await expect(studio.getMetric('Steps taken')).toHaveText(String(steps));
  await studio.waitUntilIdle();
  return parseColumns(await studio.exportText('surface.csv'));
}

test('the holes in a raster fill in as the steps grow, on either processor', async ({ studio, page }) => {
  await studio.openExample('A cloudy scene');
  await expect(page.getByText('120 × 80 raster in longitude and latitude')).toBeVisible();
  await expect(studio.legend).toContainText('Estimate of temperature');
  await expect(page.getByText('Edges of the holes')).toBeVisible();
  const readResidualRmse = async () =>
    parseDisplayedNumber(await studio.getMetric('Residual RMSE').innerText());
  const initialRmse = await readResidualRmse();

  await studio.reduceResolution();
  await page.getByText('Expert settings').click();
  await studio.typeValue('Bootstrap replicates', 5);
  await studio.getControl('Steps (k)').getByRole('slider').press('Home');
  await expect(studio.getMetric('Steps taken')).toHaveText('1');
  expect(await readResidualRmse()).toBeGreaterThan(2 * initialRmse);

  const [early, late] = [await exportSurface(studio, 3), await exportSurface(studio, 60)];
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  expect(mean(late.sd)).toBeLessThan(0.8 * mean(early.sd));

  await exportSurface(studio, 3);
  await studio.selectOption('Processor', 'gpu');
  await expect(studio.status).toContainText('GPU', { timeout: 120_000 });
  await studio.waitUntilIdle();
  const onGpu = parseColumns(await studio.exportText('surface.csv'));
  for (const name of ['mean', 'sd']) {
    const fraction = findMaxDifference(onGpu[name], early[name]) / getRangeWidth(early[name]);
    console.log(`kryging ${name}: GPU and CPU differ by ${fraction.toExponential(1)} of the range`);
    expect(fraction, name).toBeLessThan(1e-4);
    expect(fraction, name).toBeGreaterThan(0);
  }
});

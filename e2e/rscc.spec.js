import { parseColumns } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('patches follow the heat map and the slider, and dropped variables are listed', async ({
  studio,
  page,
}) => {
  await studio.openExample('Patches in a field');
  await expect(studio.legend).toContainText('Coefficient of nitrogen');
  await expect(page.getByRole('table', { name: 'Dropped everywhere' })).toContainText('potash');
  await expect(studio.getMetric('Predictors kept')).toHaveText('3');
  const readDegreesOfFreedom = async () =>
    parseDisplayedNumber(await studio.getMetric('Degrees of freedom').innerText());
  const tuned = await readDegreesOfFreedom();

  // The first cell has the heaviest of both penalties.
  await page.locator('[data-pick]').first().click();
  await expect(studio.getMetric('Predictors kept')).toHaveText('0');
  await studio.getControl('Group-lasso penalty').getByRole('slider').press('Home');
  await expect(studio.getMetric('Predictors kept')).not.toHaveText('0');
  await studio.waitUntilIdle();
  expect(await readDegreesOfFreedom()).toBeLessThan(tuned);

  await studio.typeValue('Fused-lasso penalty', 0.001);
  await studio.waitUntilIdle();
  const rows = parseColumns(await studio.exportText('rows.csv'));
  expect(new Set(rows.cluster).size).toBeGreaterThanOrEqual(new Set(rows.beta_nitrogen).size);
  expect(new Set(rows.beta_nitrogen).size).toBeGreaterThan(2);
});

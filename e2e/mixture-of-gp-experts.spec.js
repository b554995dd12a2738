import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('the mixture finds two aquifers, shows both at a click, and follows a slider', async ({
  studio,
  page,
}) => {
  const readRegimeCount = async () =>
    parseDisplayedNumber(await studio.getMetric('Regimes').first().innerText());
  await studio.openExample('Two aquifers');
  expect(await readRegimeCount()).toBe(2);
  await expect(studio.legend).toContainText('Regime 2');

  await studio.clickMap([20, 0]);
  const region = page.getByRole('region', { name: 'About the place' });
  await expect(region).toContainText('Regime 1');
  await expect(region).toContainText('Regime 2');
  await expect(page.getByText('Predictive density').first()).toBeVisible();

  await studio.getControl('Maximum experts').getByRole('slider').press('Home');
  await expect(studio.legend).toContainText('Regime 1');
  await expect(studio.legend).not.toContainText('Regime 2');
});

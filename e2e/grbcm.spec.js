import { expectProcessorsToAgree } from './gpu.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('the committee shows its experts and each rule’s coverage, and follows a slider', async ({
  studio,
  page,
}) => {
  const readMetricValue = async (label) =>
    parseDisplayedNumber(await studio.getMetric(label).first().innerText());
  await studio.openExample('A committee on house prices');
  await expect(studio.legend).toContainText('Points by expert');
  await expect(studio.legend).toContainText('Communication set');
  await expect(page.getByRole('combobox', { name: 'Chart' })).toHaveValue('coverage');
  expect(await readMetricValue('GRBCM, rescaled')).toBeGreaterThan(0.92);
  expect(await readMetricValue('PoE')).toBeLessThan(0.6);

  const before = await readMetricValue('Experts');
  await studio.getControl('Points per expert').getByRole('slider').press('Home');
  await expect.poll(() => readMetricValue('Experts')).toBeGreaterThan(2 * before);
});

test('the experts on the GPU agree with the CPU', async ({ studio, page }) => {
  await studio.openExample('Meuse soil');
  await studio.reduceResolution();
  await studio.pickModel('grbcm');
  await studio.selectOption('Transform', 'log');
  await studio.typeValue('Points per expert', 15);
  await page.getByText('Expert settings').click();
  // A trend gives the shader several right-hand sides.
  await studio.selectOption('Spatial trend', 'linear');
  await expectProcessorsToAgree(studio, ['log_mean', 'log_sd', 'variance_gain', 'weight_sum'], 1e-4);
});

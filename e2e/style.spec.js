import { expect, test } from './shared-page.js';

test('a scale is classed by hand, holds through a refit, and takes contours and hatching', async ({
  page,
  studio,
}) => {
  await studio.openExample('Meuse soil');
  await studio.openTab('Style');
  const getSwitch = (name) => page.getByRole('switch', { name });
  const ticks = studio.legend.locator('.legend-bar span');
  await page.getByLabel('Unit of zinc').fill('mg/kg');
  await expect(studio.legend).toContainText('Estimate of zinc (mg/kg)');

  await studio.selectOption('Classes', 'quantile');
  const breaks = page.getByRole('textbox', { name: 'Breaks' });
  await breaks.fill('400 200');
  await breaks.press('Enter');
  await expect(studio.alert).toContainText('do not ascend');
  await breaks.fill('200 400 800');
  await breaks.press('Enter');
  await expect(ticks).toHaveText([/1\d\d/, '200', '400', '800', /,\d00/]);
  await expect(getSwitch('Lock the scale')).toBeChecked();

  const [second, third] = ['Break 2', 'Break 3'].map((name) => page.getByRole('slider', { name }));
  await third.press('ArrowLeft');
  await expect(third).toHaveAttribute('aria-valuenow', /^7\d\d$/);
  const { x, y, height } = await second.boundingBox();
  await second.hover();
  await page.mouse.down();
  await page.mouse.move(x - 15, y + height / 2);
  await page.mouse.up();
  await expect(second).toHaveAttribute('aria-valuenow', /^3\d\d$/);
  const lockedTicks = await ticks.allInnerTexts();

  await getSwitch('Contour lines').check();
  await getSwitch('Extrapolation mask').check();
  await expect(studio.legend).toContainText(/Over \d+ m from any data/);
  await studio.openTab('Model');
  await studio.selectOption('Transform', 'none');
  await expect(page.getByRole('figure', { name: 'Variogram of zinc' })).toBeVisible();
  await expect(ticks).toHaveText(lockedTicks);

  await studio.selectOption('Response', 'lead');
  await expect(studio.legend).toContainText('The scale locked for zinc is not used');
  await expect(studio.legend.locator('figcaption')).toHaveText('Estimate of lead');
});

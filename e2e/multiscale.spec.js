import { readFileSync } from 'node:fs';
import { parseColumns, getRangeWidth } from '../test/numbers.js';
import { getColourDistance } from '../test/figures.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('pinning one bandwidth changes that coefficient’s surface', async ({ studio, page }) => {
  await studio.openExample('Georgia at many scales');
  await studio.selectOption('Layer', 'beta_PctRural');
  await expect(studio.getControl('PctRural').locator('polyline')).toBeVisible();
  const read = async () =>
    parseDisplayedNumber(await (await studio.hoverMap([-20, -60])).getByRole('cell').first().innerText());
  const [before, colour] = [await read(), await studio.getColourAt([-40, 100])];
  await expect(page.getByLabel('Kernel footprint')).toBeVisible();

  await studio.typeValue('PctRural', 45);
  await expect(
    page.getByRole('table', { name: /^Bandwidths/ }).getByRole('row', { name: 'PctRural' }),
  ).toContainText('45');
  await studio.waitUntilIdle();
  expect(Math.abs((await read()) - before)).toBeGreaterThan(0.02);
  expect(getColourDistance(await studio.getColourAt([-40, 100]), colour)).toBeGreaterThan(10);

  await studio.getControl('PctRural').getByRole('button', { name: 'Global' }).click();
  await studio.waitUntilIdle();
  const rows = parseColumns(await studio.exportText('rows.csv'));
  expect(getRangeWidth(rows.beta_PctRural)).toBe(0);
  expect(await read()).toBeCloseTo(rows.beta_PctRural[0], 3);
});

test('small multiples pan and zoom together, by pointer and by keyboard', async ({ studio, page }) => {
  await studio.openExample('Georgia at many scales');
  await studio.getButton('All coefficients').click();
  const panels = page.locator('.multiples figure');
  await expect(panels).toHaveCount(4);
  // A reset of the graphics driver gives a canvas back blank.
  const [drawn, restored] = await panels
    .first()
    .locator('canvas')
    .evaluate(async (canvas) => {
      await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
      const before = canvas.toDataURL();
      canvas.getContext('2d').reset();
      canvas.dispatchEvent(new Event('contextrestored'));
      return [before, canvas.toDataURL()];
    });
  expect(restored).toBe(drawn);
  await panels.first().locator('canvas').hover();
  await expect(panels.last().locator('output')).toHaveText(/\d/);
  const cornerAlpha = () =>
    panels
      .last()
      .locator('canvas')
      .evaluate((canvas) => canvas.getContext('2d').getImageData(3, 3, 1, 1).data[3]);
  expect(await cornerAlpha()).toBe(0);
  await page.mouse.wheel(0, -900);
  await expect.poll(cornerAlpha).toBe(255);

  await expect(studio.getButton('All coefficients')).toBeFocused();
  for (const key of ['Tab', 'Tab', 'Tab', '-', '-', '-', '-']) await page.keyboard.press(key);
  await expect(panels.first().getByRole('application')).toBeFocused();
  await expect.poll(cornerAlpha).toBe(0);
  const inTheMiddle = await panels.nth(2).locator('output').innerText();
  await page.keyboard.press('Shift+ArrowUp');
  await expect(panels.nth(2).locator('output')).not.toHaveText(inTheMiddle);
  await expect(panels.nth(2).locator('output')).toHaveText(/\d/);
  await page.keyboard.press('Enter');
  await expect(studio.legend).toContainText(/intercept/i);
});

test('the house sales fit with their rare categories, and the search can be stopped', async ({
  studio,
  page,
}) => {
  const path = 'public/examples/lucas-county.csv';
  const everyThird = readFileSync(path, 'utf8')
    .split('\n')
    .filter((_, line) => line % 3 === 0);
  await studio.uploadFiles('Choose a file', path, everyThird.join('\n'));
  await studio.openTab('Model');
  await studio.pickModel('mgwr');
  for (const name of ['TLA', 'wall', 'stories']) await studio.selectOption('Predictors', name);
  await studio.selectOption('Reference level of wall', 'brick');
  await studio.getButton('Stop and keep the best').click({ timeout: 90_000 });
  await expect(studio.legend).toContainText('so far');
  await studio.waitUntilIdle();
  await expect(studio.getMetric('Rows fitted')).toHaveText('8,452');
  await expect(page.getByText('"wall" is categorical: each level is compared with "brick"')).toBeAttached();
  await expect(page.getByText('The fit was stopped early')).toBeAttached();
  const [local, global] = await Promise.all(
    ['AICc', 'AICc, global'].map(async (label) =>
      parseDisplayedNumber(await studio.getMetric(label).innerText()),
    ),
  );
  expect(local).toBeLessThan(global - 1000);
});

import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('a click shows a sample’s analogues, whose number follows a slider', async ({ studio, page }) => {
  await studio.openExample('Soils that look alike');
  const readAnalogueCount = async () =>
    parseDisplayedNumber(await studio.getMetric('Analogues per row').innerText());
  const before = await readAnalogueCount();
  await studio.getControl('Solver iterations').getByRole('slider').press('Home');
  await expect.poll(readAnalogueCount).not.toBe(before);
  await studio.waitUntilIdle();

  await studio.clickMap([0, 0]);
  await expect(page.getByRole('table', { name: 'Analogues' }).getByRole('row')).not.toHaveCount(0);
  await expect(page.getByRole('region', { name: 'About the place' })).toContainText(/It has \d+ analogues/);
  await studio.getButton('Back to the map').click();
  await expect(page.getByText('Click a place for lines to its analogues.')).toBeVisible();
});

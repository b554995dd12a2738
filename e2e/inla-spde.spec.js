import { expectProcessorsToAgree } from './gpu.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('the mesh follows its slider, the curves are there, and the GPU agrees with the CPU', async ({
  studio,
  page,
}) => {
  await studio.openExample('Colorado in spring');
  await expect(studio.getButton('Mesh')).toHaveAttribute('aria-pressed', 'true');
  const readNodeCount = async () => parseDisplayedNumber(await studio.getMetric('Mesh nodes').innerText());
  const takeScreenshot = () => page.locator('.map').screenshot();
  const before = await readNodeCount();
  await page.getByRole('slider', { name: 'Mesh edge slider' }).fill('260');
  await expect.poll(readNodeCount).toBeLessThan(before / 3);
  await studio.waitUntilIdle();
  const coarse = await takeScreenshot();
  await studio.getButton('Mesh').click();
  // A picture without the lines packs smaller.
  await expect.poll(async () => (await takeScreenshot()).length).toBeLessThan(coarse.length);

  await studio.selectOption('Chart', 'posterior_range');
  await expect(page.getByRole('figure', { name: 'Posterior: range' })).toContainText('Prior');
  await expect(page.getByRole('table', { name: 'Fixed effects' })).toContainText('intercept');

  await studio.reduceResolution();
  await page.getByText('Expert settings').click();
  await expectProcessorsToAgree(studio, ['mean'], 1e-6);
});

test('past kriging’s limit, the page offers the model that fits', async ({ studio }) => {
  const rows = Array.from({ length: 5200 }, (_, i) => [
    5 + (i % 80) / 80,
    50 + Math.floor(i / 80) / 80,
    Math.sin((i % 80) / 20) + ((i * i) % 17) / 9,
  ]);
  await studio.dropFile('many.csv', ['lon,lat,value', ...rows].join('\n'));
  await studio.openTab('Model');
  await studio.pickModel('kriging');
  await expect(studio.alert).toContainText('takes up to 5,000 rows');
  await studio.getButton('Use INLA-SPDE').click();
  await studio.waitUntilIdle();
  await expect(studio.status).toContainText('INLA-SPDE · 5,200 rows');
});

import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('local Gaussian regression draws its models, follows a slider and plays back its stream', async ({
  studio,
  page,
}) => {
  const readModelCount = async () =>
    parseDisplayedNumber(await studio.getMetric('Local models').first().innerText());
  await studio.openExample('Sounding a harbour');
  await expect(studio.getButton('Local models and pruned models')).toHaveAttribute('aria-pressed', 'true');

  const before = await readModelCount();
  await studio.getControl('Initial length scale').getByRole('slider').press('End');
  await expect.poll(readModelCount).toBeLessThan(before / 4);
  await studio.waitUntilIdle();

  await page.getByRole('slider', { name: 'Playback slider' }).press('Home');
  await expect(page.getByRole('region', { name: 'Playback' })).toContainText('Batch of 2,400 rows, 0 sweeps');
  await expect(studio.legend).toContainText('From the rows processed so far');
});

import { expect, test } from './shared-page.js';

test('clusters keep their colours, a click relates the areas, and the chains can be stopped', async ({
  studio,
  page,
}) => {
  await studio.openExample('The mix of jobs');
  await expect(studio.getMetric('Clusters')).toHaveText('3');
  await expect(studio.getControl('Shares').getByLabel('farming')).toBeChecked();
  await expect(page.getByRole('figure', { name: 'Ternary diagram of the shares' })).toContainText('industry');

  const south = [-60, 130];
  const colour = await studio.getColourAt(south);
  await studio.getControl('MRF smoothing λ').getByRole('slider').fill('200');
  await studio.waitUntilIdle();
  await studio.clickMap([-60, -60]);
  await expect(studio.legend).toContainText('Co-clustering probability');
  await expect.poll(() => studio.getColourAt(south)).not.toEqual(colour);
  await studio.getButton('Back to the map').click();
  await expect.poll(() => studio.getColourAt(south)).toEqual(colour);

  await page.getByText('Expert settings').click();
  await studio.getButton('Double the chains').click();
  await expect(studio.getControl('Chain length').getByRole('textbox')).toHaveValue('3000');
  await studio.typeValue('Chain length', 1e7);
  await studio.getButton('Pause').click();
  await expect(studio.status).toContainText('Paused');
  await studio.getButton('Stop and keep the draws').click();
  await expect(page.getByText('The chains were stopped')).toBeVisible();
});

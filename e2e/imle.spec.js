import { expect, test } from './shared-page.js';

test('IMLE counts the solutions, shows them on a click, and finds where a value occurs', async ({
  studio,
  page,
}) => {
  await studio.openExample('Canopy and ground');
  await expect(studio.legend).toContainText('Number of solutions');
  await expect(studio.legend).toContainText('2 solutions');
  await expect(page.getByRole('region', { name: 'Playback' })).toBeVisible();

  await studio.clickMap([-60, 130]);
  await expect(page.getByText('Solutions here')).toBeVisible();
  await expect(studio.getMetric('2').first()).toHaveText(/^1[23]\d/);

  await studio.getControl('Inverse prediction target').getByRole('slider').press('End');
  await expect(studio.legend).toContainText('Where elevation is');
});

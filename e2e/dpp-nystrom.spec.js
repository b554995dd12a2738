import { parseColumns } from '../test/numbers.js';
import { expect, test } from './shared-page.js';

test('the landmarks move as the chain runs, follow their slider, and are compared and exported', async ({
  studio,
  page,
}) => {
  await studio.openExample('Colorado landmarks');
  await expect(studio.getButton('Landmarks')).toHaveAttribute('aria-pressed', 'true');

  await page.getByText('Expert settings').click();
  await studio.typeValue('Chain length', 1e8);
  await studio.getButton('Pause').click();
  await expect(studio.status).toContainText('Paused');
  await studio.getButton('Resume').click();
  await studio.status.getByRole('button', { name: /Stop/ }).click();
  await studio.waitUntilIdle();
  await expect(page.getByText('Landmark selection stopped')).toBeVisible();

  await studio.typeValue('Chain length', 2000);
  await studio.getControl('Landmarks').getByRole('slider').press('Home');
  await page.getByLabel('Compare with exact kriging').check();
  await expect(page.getByText('Error of each scheme').first()).toBeAttached();
  await studio.waitUntilIdle();
  const { landmark } = parseColumns(await studio.exportText('rows.csv'));
  expect(landmark.filter((value) => value === 1 || value === 'Landmark')).toHaveLength(5);
});

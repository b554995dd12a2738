import { expectProcessorsToAgree } from './gpu.js';
import { expect, test } from './shared-page.js';

test('the surface sharpens, pauses, resumes and stops, and follows its slider', async ({ studio, page }) => {
  await page.getByRole('button', { name: 'House prices coming into focus' }).click();
  await studio.reduceResolution();
  await studio.waitUntilIdle();
  await studio.getControl('Steps').getByRole('slider').press('End');
  await studio.getButton('Pause').click();
  await expect(studio.status).toContainText('Paused');
  await expect(studio.legend).toContainText('Still fitting');
  await studio.getButton('Resume').click();
  await studio.status.getByRole('button', { name: /Stop/ }).click();
  await studio.waitUntilIdle();
  await expect(page.getByText(/stopped after \d+ of 2,000 steps/)).toBeVisible();
  await expect(page.getByText('Held-out error, by step').first()).toBeAttached();
});

test('the GPU agrees with the CPU, even on the very high frequencies of a rough covariance', async ({
  studio,
  page,
}) => {
  await studio.openExample('Meuse soil');
  await studio.reduceResolution();
  await studio.pickModel('doubly-stochastic-gp');
  await studio.typeValue('Steps', 12);
  await page.getByText('Expert settings').click();
  await studio.typeValue('Smoothness', 0.3);
  await expectProcessorsToAgree(studio, ['mean'], 1e-5);
});

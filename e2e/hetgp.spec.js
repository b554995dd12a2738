import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('hetGP maps the noise beside its sites, and a broader noise map is flatter', async ({
  studio,
  page,
}) => {
  const readMetric = async (label) => parseDisplayedNumber(await studio.getMetric(label).first().innerText());
  const readContrast = async () =>
    (await readMetric('Maximum noise SD')) / (await readMetric('Minimum noise SD'));
  await studio.openExample('Ten Januaries');
  await expect(studio.legend).toContainText('Noise in ppt');
  await expect(page.getByText('Sites, by replicate count')).toBeVisible();
  await expect(page.getByRole('combobox', { name: 'Chart' })).toHaveValue('spreads');
  expect(await readMetric('Distinct sites')).toBe(70);

  const before = await readContrast();
  expect(before).toBeGreaterThan(4);
  await studio.getControl('Noise range multiplier').getByRole('slider').press('End');
  await expect.poll(readContrast).toBeLessThan(0.8 * before);
});

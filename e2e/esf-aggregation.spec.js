import { parseColumns } from '../test/numbers.js';
import { expect, test } from './shared-page.js';

test('sub-models follow their slider and a drawn region, and their weights are mapped and exported', async ({
  studio,
  page,
}) => {
  await studio.openExample('Floor space, district by district');
  const subModels = studio.getMetric('Sub-models');
  await expect(subModels).toHaveText('6');

  await studio.reduceResolution();
  await studio.selectOption('Sub-models', 'gl0');
  await studio.getControl('Cluster size').getByRole('slider').press('Home');
  await expect.poll(async () => Number(await subModels.innerText())).toBeGreaterThan(10);

  await studio.openTab('Regions');
  await studio.getButton('Rectangle').click();
  await studio.dragMap([-20, -150], [200, 60]);
  await studio.selectOption('Region role', 'cluster');
  await expect(page.getByText(/The sites outside the regions make \d+ further clusters/)).toBeVisible();
  await studio.waitUntilIdle();
  await studio.selectOption('Layer', 'weight_inspected');
  await expect(studio.legend).toContainText('Weight of Region 1');

  const rows = parseColumns(await studio.exportText('rows.csv'));
  expect(rows.cluster).toContain(1);
  expect(rows.weight_inspected.map((weight) => weight > 0)).toEqual(rows.cluster.map((label) => label === 1));
  rows.weight_own.forEach((weight, row) => expect(weight + rows.weight_global[row]).toBeCloseTo(1, 5));
});

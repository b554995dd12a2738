import { fromArrayBuffer } from 'geotiff';
import { parseColumns } from '../test/numbers.js';
import { expect, test } from './shared-page.js';

async function readBands(bytes) {
  const image = await (await fromArrayBuffer(new Uint8Array(bytes).buffer)).getImage();
  const rasters = await image.readRasters();
  const names = bytes.toString('latin1').match(/(?<=role="description">)[^<]+/g);
  return Object.fromEntries(names.map((name, band) => [name, rasters[band].filter(Number.isFinite)]));
}

const readContours = async (studio) =>
  JSON.parse(await studio.downloadText('contours.geojson')).features.map(({ properties }) => properties);

test('the style and the exports act on the map that a drawer tab shows', async ({ page, studio }) => {
  await studio.openExample(/Meuse/);
  await studio.reduceResolution();
  await studio.openTab('Ask');
  await studio.getButton('Exceedance probability').click();
  await expect(studio.legend).toContainText('Probability that zinc exceeds');
  await studio.openTab('Style');
  await studio.selectOption('Classes', 'equal');
  await studio.selectOption('Class count', '4');
  await expect(studio.legend).toContainText('0.75');

  await studio.getButton('Export').click();
  await studio.openTab('Data and report');
  expect(await readContours(studio)).toEqual(
    [0.25, 0.5, 0.75].map((level) => ({ level, layer: 'exceedance' })),
  );
  const { mean, exceedance } = await readBands(await studio.downloadBytes('surface.tif'));
  expect(exceedance.length).toBe(mean.length);
  expect(exceedance[mean.indexOf(Math.max(...mean))]).toBeGreaterThan(0.99);
  expect(exceedance[mean.indexOf(Math.min(...mean))]).toBeLessThan(0.01);
  expect(Object.keys(JSON.parse(await studio.downloadText('recipe.json')).style.scales)).toEqual([
    'exceedance',
  ]);
  await studio.getButton('Close').click();

  await studio.getButton('Conditional simulation').click();
  await expect(studio.legend).toContainText('Simulation 1');
  await studio.getButton('Export').click();
  await studio.openTab('Data and report');
  expect((await readContours(studio))[0].layer).toBe('simulation');
  const { simulation } = parseColumns(await studio.downloadText('surface.csv'));
  expect(simulation.filter((value) => value > 0).length).toBeGreaterThan(0.95 * mean.length);
  await studio.getButton('Close').click();

  await studio.openTab('Validate');
  await expect(studio.legend).toContainText('Held-out error');
  await page.getByRole('switch', { name: 'Reverse' }).check();
  await studio.getButton('Export').click();
  await studio.openTab('Data and report');
  await expect(studio.getButton('Save contours.geojson')).toHaveCount(0);
  expect(JSON.parse(await studio.downloadText('recipe.json')).style.scales.cv_error.isReversed).toBe(true);
});

test('clicking a place leaves the figure and the GIF button as they were', async ({ page, studio }) => {
  await studio.uploadFiles('Choose a file', 'test/fixtures/added-readings/small.csv');
  await studio.reduceResolution();
  await studio.waitUntilIdle();
  const before = await studio.exportText('SVG');
  await studio.clickMap([-60, 40]);
  await expect(page.getByRole('tab', { name: 'Series' })).toHaveAttribute('aria-selected', 'true');
  await studio.getButton('Export').click();
  await expect(studio.getButton('Save GIF')).toBeVisible();
  expect(await studio.downloadText('SVG')).toBe(before);
});

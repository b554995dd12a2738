import { readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from './shared-page.js';

/** The fraction of an image's pixels that have exactly this colour. */
function getColourFraction(png, [red, green, blue]) {
  const { data } = PNG.sync.read(png);
  let count = 0;
  for (let offset = 0; offset < data.length; offset += 4)
    count += Number(data[offset] === red && data[offset + 1] === green && data[offset + 2] === blue);
  return (4 * count) / data.length;
}

test('places where a coefficient is not significant have the colour of the legend’s swatch', async ({
  page,
  studio,
}, testInfo) => {
  const recipe = {
    version: 1,
    data: { file: 'georgia.geojson', x: 'X', y: 'Y', crs: 'EPSG:26916' },
    model: 'gwr',
    roles: { response: ['PctBach'], predictors: ['PctEld', 'PctRural', 'PctPov'] },
    parameters: { alpha: 0.0001 },
    cells: 64,
    style: { layer: 'beta_PctEld', on: 'rows' },
    layout: { dpi: 150 },
  };
  writeFileSync(testInfo.outputPath('recipe.json'), JSON.stringify(recipe));
  writeFileSync(testInfo.outputPath('georgia.geojson'), readFileSync('public/examples/georgia.geojson'));
  await studio.uploadFiles(
    'Choose a file',
    ['recipe.json', 'georgia.geojson'].map((name) => testInfo.outputPath(name)),
  );
  await studio.waitUntilIdle();
  const background = await studio.legend
    .locator('.mask-key i')
    .evaluate((key) => getComputedStyle(key).backgroundColor);
  const swatch = background.match(/\d+/g).map(Number);
  const measure = (locator) => async () => getColourFraction(await locator.screenshot(), swatch);

  await expect.poll(measure(page.locator('.map'))).toBeGreaterThan(0.15);
  await studio.getButton('Surface').click();
  await expect.poll(measure(page.locator('.map'))).toBeGreaterThan(0.15);
  await studio.getButton('Export').click();
  expect(getColourFraction(await studio.downloadBytes('PNG'), swatch)).toBeGreaterThan(0.15);
  await studio.getButton('Close').click();
  await studio.getButton('All coefficients').click();
  await expect.poll(measure(page.getByRole('application', { name: /PctEld/ }))).toBeGreaterThan(0.15);
});

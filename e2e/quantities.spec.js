import { readFileSync, writeFileSync } from 'node:fs';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

/** Opens a table, given as text, with a recipe for it. */
async function openRecipe(studio, testInfo, text, { data, ...recipe }) {
  const paths = ['recipe.json', 'table.csv'].map((name) => testInfo.outputPath(name));
  writeFileSync(
    paths[0],
    JSON.stringify({ version: 1, data: { file: 'table.csv', crs: 'planar', ...data }, cells: 48, ...recipe }),
  );
  writeFileSync(paths[1], text);
  await studio.uploadFiles('Choose a file', paths);
  await studio.waitUntilIdle();
}

const readLine = (table, label) => table.getByRole('row', { name: label }).getByRole('cell').innerText();

test('a rate is titled as one, and its dots are the observed rates', async ({ studio }, testInfo) => {
  await openRecipe(studio, testInfo, readFileSync('test/fixtures/tokyo.csv'), {
    data: { x: 'X_CENTROID', y: 'Y_CENTROID' },
    model: 'gsvcm',
    roles: { response: ['db2564'], offset: ['eb2564'] },
    parameters: { family: 'poisson' },
  });
  await expect(studio.legend).toContainText('Estimate of db2564 per unit of eb2564');
  await studio.getButton('Export').click();
  const svg = await studio.downloadText('SVG');
  // Counts on the scale of rates would all take its top colour.
  expect(new Set(svg.match(/fill="[^"]+"/g)).size).toBeGreaterThan(50);
});

test('the hover and the summary keep a narrow range’s digits, with the typed unit', async ({
  page,
  studio,
}, testInfo) => {
  const rows = Array.from({ length: 81 }, (_, i) => {
    const [x, y] = [i % 9, Math.floor(i / 9)];
    return `${x},${y},Cell ${i},${(1012.55 + 0.9 * Math.sin((x + y) / 5.1) ** 2).toFixed(2)}`;
  });
  await openRecipe(studio, testInfo, ['x,y,AREANAME,pressure', ...rows].join('\n'), {
    model: 'kriging',
    roles: { response: ['pressure'] },
    style: { units: { pressure: 'hPa' } },
  });
  const tooltip = await studio.hoverMap([0, 0]);
  const [rowTable, cellTable] = await tooltip.getByRole('table').all();
  await expect(rowTable).toContainText('Cell 40 (row 41)');
  expect(await readLine(rowTable, 'Observed pressure (hPa)')).toBe('1013.45');
  expect(await readLine(cellTable, 'Estimate of pressure (hPa)')).toMatch(/^1013\.4\d+$/);
  await expect(studio.getControl('Partial sill')).toContainText('hPa²');
  await studio.openTab('Data');
  await expect(page.locator('.columns')).toContainText('1012.55 to 1013.45');
});

test('without a raster of its predictor, the map that opens is of the response', async ({
  studio,
}, testInfo) => {
  await openRecipe(studio, testInfo, readFileSync('test/fixtures/lapse.csv'), {
    model: 'kriging',
    roles: { response: ['temp'], predictors: ['elev'] },
  });
  await expect(studio.legend).toContainText('Predicted without elev');
  const ticks = (await studio.legend.locator('.legend-bar span').allInnerTexts()).map(parseDisplayedNumber);
  expect(Math.max(...ticks) - Math.min(...ticks)).toBeGreaterThanOrEqual(10);
  await studio.selectOption('Layer', 'partial_mean');
  await expect(studio.legend).toContainText('Estimate of temp, predictors at their means');
});

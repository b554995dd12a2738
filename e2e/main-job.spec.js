// The whole job, from a file to an exported map, once for each model.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { rgb } from 'd3-color';
import { interpolateRdBu, interpolateViridis } from 'd3-scale-chromatic';
import { PNG } from 'pngjs';
import {
  getColourDistance,
  getColourOnPage,
  readMetresPerMillimetre,
  fitPageTransform,
  readSvg,
} from '../test/figures.js';
import { findMaxDifference, parseColumns, getRangeWidth } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './studio.js';

const parseColour = (text) => (({ r, g, b }) => [r, g, b])(rgb(text));
const getMinimum = (values) => values.reduce((a, b) => Math.min(a, b));

/**
 * Checks that the default figure has the exported cells' values at their locations, georeferenced by the rows' dots.
 */
async function checkFigure(studio, rows, cells, values, getExpectedColour) {
  await studio.getButton('Export').click();
  await studio.selectOption('Resolution of the PNG', '300');
  const [svg, png] = [
    readSvg(await studio.downloadText('SVG')),
    PNG.sync.read(await studio.downloadBytes('PNG')),
  ];
  await studio.getButton('Close').click();
  const dots = svg.dots('Points');
  const toPage = fitPageTransform(dots, rows.x, rows.y);
  const colourAt = (point) => getColourOnPage(png, svg.size[0], point);
  const errors = values
    .map((value, i) => [value, toPage(cells.x[i], cells.y[i])])
    .filter(([, [x, y]], i) => i % 97 === 0 && dots.every((dot) => Math.hypot(dot[0] - x, dot[1] - y) > 0.8))
    .map(([value, point]) => getColourDistance(colourAt(point), getExpectedColour(value)));
  expect(errors.filter((error) => error <= 8).length / errors.length).toBeGreaterThan(0.9);

  const boxes = svg.lines('Legend').filter(({ length }) => length === 4);
  const steps = boxes.filter(([[, top]]) => top === boxes[0][0][1]);
  const [[left, top], [right]] = [steps[0][0], steps.at(-1)[1]];
  expect(
    getColourDistance(colourAt([left + 0.3, top + 1]), getExpectedColour(getMinimum(values))),
  ).toBeLessThan(8);
  expect(
    getColourDistance(
      colourAt([right - 0.3, top + 1]),
      getExpectedColour(getMinimum(values) + getRangeWidth(values)),
    ),
  ).toBeLessThan(8);
  expect(svg.layers).toEqual(
    expect.arrayContaining(['Title', 'Caption', 'Credits', 'North arrow', 'Locator']),
  );
  const [start, end] = [0, 1000].map((metres) => toPage(rows.x[0] + metres, rows.y[0]));
  expect((readMetresPerMillimetre(svg) * (end[0] - start[0])) / 1000).toBeCloseTo(1, 2);
}

async function dragSlider(studio, label, whileHeld) {
  const { mouse } = studio.page;
  const slider = studio.getControl(label).getByRole('slider');
  await slider.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await slider.boundingBox();
  await mouse.move(x + 0.5 * width, y + height / 2);
  await mouse.down();
  await mouse.move(x + 0.3 * width, y + height / 2, { steps: 5 });
  await whileHeld();
  await mouse.up();
  await studio.waitUntilIdle();
}

async function showRows(studio, isShown) {
  await studio.openTab('Style');
  await studio.page.getByRole('switch', { name: 'Show the data over it' }).setChecked(isShown);
}

test('kriging the Meuse samples', async ({ studio, page }, testInfo) => {
  const outputPath = (name) => testInfo.outputPath(name);
  await expect(page.getByText('Drop your data or a saved project')).toBeVisible();
  await studio.uploadFiles('Choose a file', 'public/examples/meuse.csv');
  await page.getByRole('searchbox').fill('netherlands');
  await expect(page.getByRole('dialog')).toContainText(/(Netherlands|Belgium): 50\.974° N, 5\.743° E/);
  await expect(page.getByRole('radio', { name: 'Amersfoort / RD New EPSG:28992' })).toBeChecked();
  await studio.getButton('Use this system').click();
  await expect(page.getByLabel('X, or longitude')).toHaveValue('x');
  await studio.waitUntilIdle();

  // gstat's variogram fit, then its leave-one-out error.
  await studio.openTab('Model');
  await studio.selectOption('Response', 'zinc');
  await studio.selectOption('Transform', 'log');
  await studio.selectOption('Covariance', 'spherical');
  await page.getByText('Expert settings').click();
  await studio.selectOption('Estimation', 'variogram');
  await expect(studio.getControl('Range').getByRole('textbox')).toHaveValue(/^897(\.[01])?$/);
  await expect(page.getByRole('figure', { name: 'Variogram of log zinc' }).locator('circle')).toHaveCount(15);
  for (const [label, value] of [
    ['Range', 897],
    ['Partial sill', 0.59],
    ['Nugget', 0.05],
  ])
    await studio.typeValue(label, value);
  await page.getByText('More statistics').click();
  await expect(studio.getMetric('Leave-one-out RMSE of logs')).toHaveText('0.3917');

  // The map follows a slider that is still held, and one undo takes the whole drag back.
  await showRows(studio, false);
  await studio.openTab('Model');
  await studio.waitUntilIdle();
  const before = await studio.getColourAt([-60, 120]);
  await dragSlider(studio, 'Range', async () => {
    await expect
      .poll(async () => getColourDistance(await studio.getColourAt([-60, 120]), before))
      .toBeGreaterThan(10);
  });
  await expect(studio.getMetric('Leave-one-out RMSE of logs')).not.toHaveText('0.3917');
  await studio.getButton('Undo').click();
  await expect(studio.getMetric('Leave-one-out RMSE of logs')).toHaveText('0.3917');
  await studio.getButton('Redo').click();
  await expect(studio.getMetric('Leave-one-out RMSE of logs')).not.toHaveText('0.3917');
  await studio.getButton('Undo').click();

  await studio.getButton('Draw: polygon').click();
  await studio.clickMap([-190, 0], [190, 0], [190, 225], [-190, 225], [-190, 0]);
  await expect(studio.getMetric('Rows fitted')).not.toHaveText('155');
  await studio.waitUntilIdle();
  const rows = parseColumns(await studio.exportText('rows.csv'));
  const { features } = JSON.parse(await studio.exportText('rows.geojson'));
  const latitudes = features.map(({ geometry }) => geometry.coordinates[1]);
  expect(findMaxDifference(features[0].geometry.coordinates, [5.758536, 50.991562])).toBeLessThan(1.8e-5);
  const middle = getMinimum(latitudes) + getRangeWidth(latitudes) / 2;
  latitudes.forEach(
    (latitude, i) =>
      Math.abs(latitude - middle) > 2e-4 && expect(Number.isFinite(rows.fitted[i])).toBe(latitude < middle),
  );
  await expect(studio.getMetric('Rows fitted')).toHaveText(
    String(rows.fitted.filter(Number.isFinite).length),
  );

  await studio.selectOption('Layer', 'sd_obs');
  await expect(studio.legend).toContainText('new measurement');
  await studio.selectOption('Layer', 'loo_residual');
  await expect(studio.legend).toContainText('Leave-one-out error');
  await studio.selectOption('Layer', 'mean');
  const cells = parseColumns(await studio.exportText('surface.csv'));
  const logs = cells.mean.map(Math.log);
  const [low, width] = [getMinimum(logs), getRangeWidth(logs)];
  const getExpectedColour = (log) => parseColour(interpolateViridis((log - low) / width));
  const onScreen = await studio.getColourAt([-60, 120]);
  const shown = parseDisplayedNumber(
    await (await studio.hoverMap([-60, 120])).getByRole('cell').first().innerText(),
  );
  expect(getColourDistance(onScreen, getExpectedColour(Math.log(shown)))).toBeLessThan(8);
  await showRows(studio, true);
  const [x, y] = [rows.x, rows.y].map((axis) => axis.filter((_, row) => Number.isFinite(rows.fitted[row])));
  await checkFigure(studio, { x, y }, cells, logs, getExpectedColour);

  // The page's recipe gives the same numbers on the command line.
  writeFileSync(outputPath('recipe.json'), await studio.exportText('recipe.json'));
  copyFileSync('public/examples/meuse.csv', outputPath('meuse.csv'));
  spawnSync(process.execPath, [
    'dist/node/isopleth.js',
    'run',
    outputPath('recipe.json'),
    '--out',
    outputPath('out'),
  ]);
  expect(
    findMaxDifference(parseColumns(readFileSync(outputPath('out/rows.csv'), 'utf8')).fitted, rows.fitted),
  ).toBeLessThan(1e-8);
});

test('GWR on the Georgia counties', async ({ studio, page }) => {
  await studio.uploadFiles('Choose a file', 'test/fixtures/GData_utm.csv');
  await expect(page.getByLabel('X, or longitude')).toHaveValue('Longitud');
  await studio.selectOption('X, or longitude', 'X');
  await studio.selectOption('Y, or latitude', 'Y');
  await studio.getButton('Choose…').click();
  await page.getByRole('searchbox').fill('26916');
  await expect(page.getByRole('dialog')).toContainText('United States of America');
  await studio.getButton('Use this system').click();

  await studio.openTab('Model');
  await studio.pickModel('gwr');
  await studio.selectOption('Response', 'PctBach');
  for (const name of ['PctRural', 'PctPov', 'PctBlack']) await studio.selectOption('Predictors', name);
  await expect(studio.getMetric('AICc')).toHaveText('896.35');
  await expect(studio.getMetric('AICc, global')).toHaveText('908.32');
  await dragSlider(studio, 'Bandwidth', () => expect(studio.getMetric('AICc')).not.toHaveText('896.35'));
  await expect(studio.getControl('Bandwidth').getByRole('switch')).not.toBeChecked();

  // GWR4's run.
  await studio.typeValue('Bandwidth', 90);
  await expect(studio.getMetric('AICc')).toHaveText('896.46');
  await expect(studio.getMetric('Effective parameters')).toHaveText('14.93');
  await expect(page.getByRole('figure', { name: 'AICc by bandwidth' })).toContainText('90 neighbours');
  await expect(page.getByLabel('Current value')).toBeVisible();
  const gwr4 = parseColumns(readFileSync('test/fixtures/georgia_BS_NN_listwise.csv', 'utf8'));
  expect(
    findMaxDifference(parseColumns(await studio.exportText('rows.csv')).se_PctPov, gwr4.se_PctPov),
  ).toBeLessThan(5.01e-7);
  await studio.getButton('Rows').click();
  let caption = [];
  for (let right = 0; caption.length === 0; right += 6) {
    await page.mouse.move(...(await studio.getScreenPoint([right, 0])));
    caption = await page.getByRole('tooltip').allInnerTexts();
  }
  const [, row, shown] = /row (\d+)\)\s+Coefficient of PctRural\s+(\S+)/.exec(caption[0]);
  expect(parseDisplayedNumber(shown)).toBeCloseTo(gwr4.est_PctRural[row - 1], 3);
  await studio.getButton('Surface').click();

  await studio.getButton('Draw: rectangle').click();
  await studio.dragMap([-130, -150], [70, 120]);
  await expect(studio.getMetric('Rows fitted')).not.toHaveText('159');
  await studio.selectOption('Region role', 'bound');
  await expect(studio.getMetric('Rows fitted')).toHaveText('159');
  await studio.waitUntilIdle();
  const cells = parseColumns(await studio.exportText('surface.csv'));
  const maxMagnitude = -getMinimum(cells.beta_PctRural);
  const getExpectedColour = (value) => parseColour(interpolateRdBu(0.5 - (0.46 * value) / maxMagnitude));
  await checkFigure(
    studio,
    { x: gwr4.x_coord, y: gwr4.y_coord },
    cells,
    cells.beta_PctRural,
    getExpectedColour,
  );
  expect(JSON.parse(await studio.exportText('surface.geojson')).features).toHaveLength(cells.lon.length);
});

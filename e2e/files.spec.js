import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { parseColumns } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

const [FORMATS, SHARED] = ['test/fixtures/formats', '../shared/data'];
const skipWithoutSharedData = () => test.skip(!existsSync(SHARED), 'needs the reference data');
const getSummaryLine = (page) => page.locator('.file-summary').first();

/** Opens the file in place of whatever is open. */
async function replaceFile({ page, studio }, path) {
  await studio.uploadFiles((await studio.getButton('Replace…').count()) ? 'Replace…' : 'Choose a file', path);
  await expect(getSummaryLine(page)).toContainText(path.replace(/^.*\//, ''));
  await expect(studio.legend).toBeVisible();
}

test('every format of the Meuse samples gives the same table in the same place', async ({ page, studio }) => {
  for (const name of readdirSync(FORMATS).filter((item) => /^meuse(?!-dist)/.test(item))) {
    await replaceFile({ page, studio }, `${FORMATS}/${name}`);
    expect(await studio.readColumnSummary('zinc')).toMatchObject({ Values: '155', Mean: '469.716' });
    await expect(page.locator('.columns')).toContainText('1 to 17, 2 missing');
    await expect(page.locator('.panel')).toContainText(
      /zip|gpkg|fgb|legacy/.test(name) ? 'EPSG:28992' : 'EPSG:4326',
    );
  }
});

test('rasters and a shapefile in a Windows code page open', async ({ page, studio }) => {
  await replaceFile({ page, studio }, `${FORMATS}/towns-cp1252.zip`);
  await studio.openTab('Table');
  await expect(page.getByRole('grid')).toContainText(/Köln01067.*Besançon.*Málaga/);
  await studio.getButton('List 1 row with no coordinates').click();
  await expect(page.getByRole('grid').getByRole('rowheader')).toHaveText(['3']);
  for (const name of ['wave.nc', 'wave-hdf5.nc']) {
    await replaceFile({ page, studio }, `${FORMATS}/${name}`);
    await expect(page.locator('.columns')).toContainText(/2020-02-27 to 2020-03-03.*96 missing/);
    await expect(page.getByRole('slider', { name: 'Time slider' })).toHaveAttribute(
      'aria-valuetext',
      '2020-03-03',
    );
    await expect(await studio.hoverMap([-100, 0])).toContainText('sst');
  }
  await replaceFile({ page, studio }, `${FORMATS}/meuse-dist.tif`);
  expect(await studio.readColumnSummary('meuse-dist')).toMatchObject({ Values: '3,103', Mean: '0.297119' });
});

test('a GeoTIFF opens whose decoders are WebAssembly', async ({ page, studio }, testInfo) => {
  const path = testInfo.outputPath('lerc.tif');
  const made = spawnSync('gdal_translate', ['-co', 'COMPRESS=LERC_ZSTD', `${FORMATS}/meuse-dist.tif`, path]);
  test.skip(Boolean(made.error), 'needs GDAL');
  await replaceFile({ page, studio }, path);
  expect(await studio.readColumnSummary('lerc')).toMatchObject({ Values: '3,103', Mean: '0.297119' });
});

test('GeoParquet opens', async ({ page, studio }) => {
  skipWithoutSharedData();
  for (const [name, rows] of [
    ['example', 5],
    ['data-point-encoding_wkb', 4],
    ['data-multipolygon-encoding_wkb', 5],
  ]) {
    await replaceFile({ page, studio }, `${SHARED}/formats/geoparquet/${name}.parquet`);
    await expect(getSummaryLine(page)).toContainText(`${rows} rows`);
  }
});

test('the Tokyo table joins to its polygons', async ({ page, studio }) => {
  skipWithoutSharedData();
  await studio.uploadFiles(
    'Choose a file',
    ['shp', 'shx', 'dbf', 'prj'].map((part) => `${SHARED}/tokyo/tokyomet262.${part}`),
  );
  await expect(page.locator('.panel')).toContainText('EPSG:30166');
  await studio.uploadFiles('Join a file…', `${SHARED}/tokyo/Tokyomortality.txt`);
  await expect(page.getByRole('table', { name: 'Matches' }).getByRole('cell')).toHaveText([
    '262',
    '0',
    '262',
    '0',
  ]);
  await studio.getButton('Join').click();
  await studio.waitUntilIdle();
  const rows = parseColumns(await studio.exportText('rows.csv'));
  expect(rows.AreaID).toEqual(rows.IDnum0);
  expect(rows.db2564.slice(0, 3)).toEqual([189, 95, 70]);
  expect(await studio.exportText('rows.geojson')).toMatch(/"GEOCODE":"08203".*"Polygon"/);
});

test('Colorado’s months join to its stations, and one month can be mapped', async ({ page, studio }) => {
  skipWithoutSharedData();
  await studio.uploadFiles('Choose a file', [
    `${SHARED}/colorado/monthly.csv`,
    `${SHARED}/colorado/stations.csv`,
  ]);
  await expect(page.getByRole('table', { name: 'Matches' }).getByRole('cell')).toHaveText([
    '160',
    '0',
    '73,363',
    '0',
  ]);
  await studio.getButton('Join').click();
  await expect(getSummaryLine(page)).toContainText('73,363 rows, 11 columns');
  await studio.getButton('New column…').click();
  await studio.selectOption('Operation', 'date');
  await studio.getButton('Add').click();
  await expect(page.locator('.columns')).toContainText('1958-01-01 to 1997-12-01');
  await studio.openTab('Table');
  await page.getByRole('grid').evaluate((grid) => grid.scrollTo(1e4, 0));
  await page.getByLabel('Filter date').fill('1990-07-01');
  await studio.getButton('Use only these').click();
  await expect(getSummaryLine(page)).toContainText(/^stations.csv1\d\d rows/);
  await studio.openTab('Model');
  await page.locator('.panel').getByRole('combobox').first().selectOption('tmax');
  await expect(studio.legend).toContainText('Estimate of tmax');
});

test('pasted rows raise their questions, and the answers reach the export as text', async ({
  page,
  studio,
}) => {
  const lines = Array.from({ length: 12 }, (_, i) =>
    [
      `0${i}`,
      `51,${i}1`,
      `5,${(i * 7) % 10}2`,
      i === 3 ? '-9999' : `-${i},5`,
      '01/02/2024',
      '=<img src=x onerror=alert(1)>',
    ].join('\t'),
  );
  await page.evaluate(
    (text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData('text/plain', text);
      document.dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
    },
    ['id\tlon\tlat\tlevel\tday\t<b>note', ...lines].join('\r\n'),
  );
  for (const answer of ['Swap them', 'Treat as missing', 'Day first']) {
    await page.locator('.panel').getByRole('button', { name: answer }).click();
    await expect(page.locator('.panel').getByRole('button', { name: answer })).toHaveCount(0);
  }
  await studio.waitUntilIdle();
  await expect(page.locator('.columns')).toContainText(/1 missing.*2024-02-01/);
  await expect(studio.legend).toContainText('Missing or left out');
  await studio.openTab('Table');
  await expect(page.getByRole('grid')).toContainText('=<img src=x');
  const rows = (await studio.exportText('rows.csv')).split('\n');
  expect(rows[1]).toMatch(/^00,51.01,5.02,-0.5,01\/02\/2024,"'=<img/);
  expect(rows[4]).toMatch(/^03,51.31,5.12,,/);
});

test('the table sorts and filters, and shares its selection with the map', async ({ page, studio }) => {
  await studio.openExample('Meuse soil');
  await studio.openTab('Table');
  const grid = page.getByRole('grid');
  await grid.getByRole('button', { name: 'zinc', exact: true }).dblclick();
  await expect(grid.getByRole('row').nth(1)).toContainText('1839');
  await page.getByLabel('Filter zinc').fill('>1500');
  await expect(page.locator('.data-table').getByRole('status')).toHaveText('5 of 155 rows');
  await page.getByLabel('Filter zinc').fill('');

  await page.keyboard.down('Shift');
  await studio.dragMap([-200, 20], [200, 190]);
  await page.keyboard.up('Shift');
  const count = parseDisplayedNumber(
    /\d+/.exec(await page.getByText(/Only the \d+ selected/).innerText())[0],
  );
  expect(count).toBeGreaterThan(30);
  expect(count).toBeLessThan(120);
  await expect(grid.getByRole('row', { selected: true }).first()).toBeVisible();
  await grid.getByRole('rowheader').nth(2).click();
  await expect(page.getByText('Only the 1 selected')).toBeVisible();
});

test('a sheet can be chosen, a type changed, and dates turned into rows', async ({ page, studio }) => {
  await studio.uploadFiles('Choose a file', 'test/fixtures/made/layers.gpkg');
  await studio.selectOption('Sheet or layer', 'plots');
  await expect(getSummaryLine(page)).toContainText('1 row,');
  await studio.dropFile('wide.csv', 'plot,lon,lat,2020-01-01,2020-02-01\n1,5,51,1,2\n2,6,52,3,4\n');
  await page.locator('.columns').getByRole('button', { name: 'plot' }).click();
  await studio.selectOption('Type', 'text');
  await expect(page.getByRole('dialog')).toContainText('Distinct values');
  await studio.getButton('Close').click();
  await studio.getButton('Dates to rows…').click();
  await studio.getButton('Reshape').click();
  await expect(page.locator('.columns')).toContainText(/plottext.*time2020-01-01 to 2020-02-01value1 to 4/);
  await studio.getButton('Undo').click();
  await expect(getSummaryLine(page)).toContainText('2 rows');
});

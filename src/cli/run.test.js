import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { createBoxRegion, createFile, readText, createTestRecipe, simulate } from '../../test/analyse.js';
import { createTemporaryDirectory } from '../../test/gdal.js';
import { toCsv } from '../../test/numbers.js';
import { computeChecksum } from '../analysis/recipe/checksums';
import { createRunCommand } from '../analysis/exports/command';
import { openRecipe } from '../analysis/project/open-recipe';
import { Service } from '../analysis/service/service';

const scratch = createTemporaryDirectory();
const COMMAND = resolve('dist/node/isopleth.js');
const TABLE = toCsv(simulate(30));
const KRIGING = { model: 'kriging', cells: 12, parameters: { smoothness: 0.5 } };

/** A folder with these files, in which `shell` runs a line that may name isopleth. */
function createDirectory(name, files) {
  const directory = join(scratch, name);
  mkdirSync(directory);
  for (const [file, contents] of Object.entries(files)) writeFileSync(join(directory, file), contents);
  const define = 'node=$1 command=$2; isopleth() { "$node" "$command" "$@" --workers 1; }';
  const shell = (line) =>
    spawnSync('sh', ['-c', `${define}; ${line}`, 'sh', process.execPath, COMMAND], {
      cwd: directory,
      encoding: 'utf8',
    });
  return { shell, path: (...parts) => join(directory, ...parts) };
}

test('the page’s command repeats its recipe, and writes every export with the page’s numbers', async () => {
  const file = "-it's $(a) `b` é.csv";
  const recipe = createTestRecipe({ ...KRIGING, data: { file, crs: 'EPSG:32631' } });
  const [project, page] = [
    { recipe, dataFile: createFile(TABLE), predictFile: null },
    new Service({ needsCharts: true }),
  ];
  const { command, recipeName } = createRunCommand(recipe);
  const stored = await (await page.request(1, 'exportFile', [project, 'recipe.json'])).blob.text();
  const { shell, path } = createDirectory('page', { [file]: TABLE, [recipeName]: stored });
  expect(shell(command)).toMatchObject({
    status: 0,
    stderr: expect.not.stringMatching(/changed|not written/),
  });
  const out = recipeName.replace('recipe.json', 'results');
  expect(readdirSync(path(out)).join(' ')).toBe(
    'contours.geojson figure.svg recipe.json report.html rows.csv rows.geojson rows.gpkg summary.json ' +
      'surface.csv surface.geojson surface.nc surface.tif',
  );
  for (const name of ['rows.csv', 'surface.tif', 'surface.nc'])
    expect(
      readFileSync(path(out, name)).equals(
        Buffer.from(await (await page.request(1, 'exportFile', [project, name])).blob.arrayBuffer()),
      ),
    ).toBe(true);
  expect(readText(path(out, 'report.html'))).toContain('cross-validation over 5 random folds');
});

test('a recipe names each of its files that has changed', () => {
  const { shell, path } = createDirectory('changed', {
    'a.csv': TABLE,
    'more.csv': toCsv(simulate(5, 2)),
    'new.csv': 'x,y\n5,5\n',
  });
  shell(
    'isopleth fit a.csv --append more.csv --predict new.csv --crs planar --model kriging --response value --out fit',
  );
  expect(readdirSync(path('fit'))).toEqual(['predictions.csv', 'recipe.json', 'rows.csv', 'summary.json']);
  writeFileSync(
    path('more.csv'),
    readText(path('more.csv')).replace(/\d$/, (digit) => (Number(digit) + 1) % 10),
  );
  appendFileSync(path('new.csv'), '6,6\n');
  const { status, stderr } = shell('isopleth run fit/recipe.json --only rows.csv --out again');
  const changed = (text) => [...text.matchAll(/(\w+\.csv)\\?" has changed/g)].map(([, name]) => name);
  expect([status, changed(stderr), changed(readText(path('again/summary.json')))]).toEqual([
    0,
    ['more.csv', 'new.csv'],
    ['more.csv', 'new.csv'],
  ]);

  writeFileSync(path('a.csv'), TABLE.replace('value', 'other'));
  expect(shell('isopleth run fit/recipe.json --out none')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no column "value".*a\.csv" has changed/),
  });
});

test('a surface that cannot be made costs only its own files', () => {
  const regions = [
    createBoxRegion('Far', [5000, 5000, 6000, 6000], 'bound'),
    createBoxRegion('All', [0, 0, 1000, 1000], 'fit'),
  ];
  const recipe = createTestRecipe({ ...KRIGING, regions, data: { file: 'data.csv', crs: 'planar' } });
  const { shell, path } = createDirectory('empty', {
    'data.csv': TABLE,
    'r.json': JSON.stringify(recipe),
    'surface.tif': 'old',
  });
  expect(shell('isopleth run r.json --only surface.tif --out asked')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/surface is empty/),
  });
  const { status, stderr } = shell('isopleth run r.json --out .');
  expect(status).toBe(0);
  expect(stderr).toMatch(/surface\.tif.* were not written\. The surface is empty/);
  expect(stderr).toMatch(/already held surface\.tif/);
  expect(readdirSync(path())).toEqual(expect.arrayContaining(['rows.gpkg', 'regions.gpkg', 'report.html']));
});

test('a checksum is the CRC-32, and a shapefile’s is of its parts however they were packed', async () => {
  expect(await computeChecksum('a.csv', new Blob(['123456789']))).toBe('crc32:cbf43926:9');
  const [dbf, shp] = ['1234', '56789'].map((text) => new TextEncoder().encode(text));
  for (const parts of [
    { 'a.dbf': dbf, 'a.shp': shp },
    { 'b.shp': shp, 'B.DBF': dbf },
  ])
    expect(await computeChecksum('a.shp', new Blob([zipSync(parts)]))).toBe('crc32:cbf43926:9');
});

test('the page opens a recipe with its data, and says if they have changed', async () => {
  const data = {
    file: '../data/a.csv',
    crs: 'planar',
    checksum: await computeChecksum('a.csv', new Blob([TABLE])),
  };
  const recipe = {
    name: 'recipe.json',
    file: createFile(JSON.stringify(createTestRecipe({ ...KRIGING, data }))),
  };
  const opened = (text) => openRecipe(recipe, [{ name: 'a.csv', file: createFile(text) }]);
  expect(await opened(TABLE)).toMatchObject({
    project: { recipe: { data: { file: 'a.csv' } } },
    notices: [],
  });
  expect((await opened(`${TABLE}0`)).notices[0].message).toMatch(/"a.csv" has changed/);
  await expect(openRecipe(recipe, [])).rejects.toThrow(/together with "a.csv"/);
});

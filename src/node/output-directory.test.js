import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { createBoxRegion, readText, createTestRecipe, simulate } from '../../test/analyse.js';
import { createTemporaryDirectory } from '../../test/gdal.js';
import { toCsv } from '../../test/numbers.js';

const scratch = createTemporaryDirectory();
const COMMAND = resolve('dist/node/isopleth.js');
const TABLE = toCsv(simulate(30));
const MODEL = '--crs planar --model kriging --response value';

function createWorkspace(files) {
  const directory = mkdtempSync(join(scratch, 'case-'));
  const getPath = (name) => join(directory, name);
  for (const [name, contents] of Object.entries({ 'data.csv': TABLE, 'sites.csv': 'x,y\n5,5\n', ...files }))
    writeFileSync(getPath(name), contents);
  const runCommand = (line) =>
    spawnSync(process.execPath, [COMMAND, ...line.split(' '), '--workers', '1'], {
      cwd: directory,
      encoding: 'utf8',
    });
  return { getPath, runCommand };
}

function formatRecipe(file, extra = {}) {
  return JSON.stringify(
    createTestRecipe({ model: 'kriging', cells: 12, data: { file, crs: 'planar' }, ...extra }),
  );
}

const REFUSAL = {
  status: 2,
  stderr: expect.stringMatching(/^isopleth: The output .* would replace the input .*\n$/),
};

test.each([
  ['predictions.csv', `fit predictions.csv ${MODEL} --predict sites.csv`],
  ['predictions.csv', `fit data.csv ${MODEL} --predict predictions.csv`],
  ['rows.csv', `validate rows.csv ${MODEL}`],
  ['ranking.csv', `compare ranking.csv ${MODEL}`],
  ['rows.csv', 'fit rows.csv --crs planar --model auto --response value'],
  ['rows.csv', `fit data.csv ${MODEL} --append rows.csv`],
  ['rows.csv', `fit data.csv ${MODEL} --join rows.csv --on x`],
  ['rows.csv', `fit data.csv ${MODEL} --raster rows.csv`],
  ['summary.json', `fit data.csv ${MODEL} --region summary.json`],
  ['recipe.json', `validate data.csv ${MODEL} --holdout recipe.json`],
  ['rows.csv', 'run stored.json'],
  ['regions.csv', 'run stored.json'],
  ['surface.csv', 'run stored.json --only surface.csv'],
])('the input %s is not replaced by %s', (name, line) => {
  const regions = [createBoxRegion('All', [0, 0, 1000, 1000], 'fit')];
  const { getPath, runCommand } = createWorkspace({
    [name]: TABLE,
    'stored.json': formatRecipe(name, { regions }),
  });
  const namesBefore = readdirSync(getPath('.'));
  expect(runCommand(`${line} --out .`)).toMatchObject(REFUSAL);
  expect(readText(getPath(name))).toBe(TABLE);
  expect(readdirSync(getPath('.'))).toEqual(namesBefore);
});

test('a recipe is an input of its own run, through the API too', async () => {
  const recipe = formatRecipe('data.csv');
  const { getPath, runCommand } = createWorkspace({ 'recipe.json': recipe });
  expect(runCommand('run recipe.json --out .')).toMatchObject(REFUSAL);
  const { run } = await import('../api/index');
  await expect(run(getPath('recipe.json'), { out: getPath('.'), workers: 1 })).rejects.toThrow(
    /would replace the input/,
  );
  expect(readText(getPath('recipe.json'))).toBe(recipe);
});

test('inputs are recognised through links, shapefile parts included', () => {
  const { getPath, runCommand } = createWorkspace({ 'rows.csv': TABLE });
  symlinkSync('rows.csv', getPath('alias.csv'));
  symlinkSync('.', getPath('here'));
  for (const name of ['hard', 'parts']) mkdirSync(getPath(name));
  linkSync(getPath('data.csv'), getPath('hard/rows.csv'));
  for (const ending of ['shp', 'dbf']) copyFileSync(`test/fixtures/nc.${ending}`, getPath(`nc.${ending}`));
  copyFileSync('test/fixtures/nc.prj', getPath('parts/rows.csv'));
  symlinkSync('parts/rows.csv', getPath('nc.prj'));
  for (const line of [
    `fit alias.csv ${MODEL} --out .`,
    `fit rows.csv ${MODEL} --out here`,
    `fit rows.csv ${MODEL} --out absent/..`,
    `fit data.csv ${MODEL} --out hard`,
    'fit nc.shp --model kriging --response BIR74 --out parts',
  ])
    expect(runCommand(line), line).toMatchObject(REFUSAL);
  expect(readFileSync(getPath('nc.prj'))).toEqual(readFileSync('test/fixtures/nc.prj'));
});

test('stale outputs are removed, and outputs of the same recipe are kept', () => {
  const { getPath, runCommand } = createWorkspace({
    'stored.json': formatRecipe('data.csv', { predict: { file: 'sites.csv' } }),
  });
  const listOutputs = () => readdirSync(getPath('out')).join(' ');
  runCommand('run stored.json --only surface.tif --out out');
  runCommand('run stored.json --only surface.csv --out out');
  expect(listOutputs()).toBe('predictions.csv recipe.json rows.csv summary.json surface.csv surface.tif');
  expect(runCommand(`fit data.csv ${MODEL} --out out`).stderr).toMatch(/Removed .*predictions\.csv/);
  expect(listOutputs()).toBe('recipe.json rows.csv summary.json');
  runCommand(`compare data.csv ${MODEL} --seed 2 --out out`);
  expect(listOutputs()).toBe('ranking.csv recipe.json summary.json');
});

test('a file that the user wrote, modified or now reads is never removed', () => {
  const { getPath, runCommand } = createWorkspace({ 'ranking.csv': 'user data' });
  const fitWithPredictions = () => runCommand(`fit data.csv ${MODEL} --predict sites.csv --out .`);
  fitWithPredictions();
  writeFileSync(getPath('predictions.csv'), 'modified');
  expect(runCommand(`fit data.csv ${MODEL} --out .`).stderr).toMatch(
    /already held predictions\.csv and ranking\.csv/,
  );
  expect(['predictions.csv', 'ranking.csv'].map((name) => readText(getPath(name)))).toEqual([
    'modified',
    'user data',
  ]);
  expect(Object.keys(JSON.parse(readText(getPath('summary.json'))).files)).toEqual([
    'recipe.json',
    'rows.csv',
  ]);

  fitWithPredictions();
  expect(runCommand(`compare rows.csv ${MODEL} --out .`).status).toBe(0);
  expect(['rows.csv', 'predictions.csv'].map((name) => existsSync(getPath(name)))).toEqual([true, false]);
});

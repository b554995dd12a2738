import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createFile, createTestRecipe } from '../../../test/analyse.js';
import { groupFiles } from '../../data/shapefile-parts';
import { openZip } from '../../data/zip';
import { assignFileNames, createDownload } from './inputs';

const readZip = async ({ name, blob }) => openZip(name, new Uint8Array(await blob.arrayBuffer()));

test('distinct files that share a name get distinct names, in the recipe too', async () => {
  const steps = [{ kind: 'append', source: { file: 'test.csv' } }];
  const { project, files } = assignFileNames({
    recipe: createTestRecipe({ model: 'kriging', data: { steps }, predict: { file: 'test.csv' } }),
    dataFile: { ...createFile('first'), attached: { 'test.csv': createFile('second') } },
    predictFile: createFile('third'),
  });
  const { data, predict } = project.recipe;
  expect([data.file, data.steps[0].source.file, predict.file]).toEqual([
    'test.csv',
    'test-2.csv',
    'test-3.csv',
  ]);
  expect(files.map(({ name }) => name)).toEqual(['test.csv', 'test-2.csv', 'test-3.csv']);
  expect(await Promise.all(files.map(({ blob }) => blob.text()))).toEqual(['first', 'second', 'third']);
  expect(await project.dataFile.attached['test-2.csv'].blob.text()).toBe('second');
});

test('a shapefile is downloaded as a zip of its parts, and an unsafe name survives inside a zip', async () => {
  const names = ['nc.shp', 'nc.dbf', 'nc.prj'];
  const parts = names.map((name) => ({ name, blob: new Blob([readFileSync(`test/fixtures/${name}`)]) }));
  const download = await createDownload((await groupFiles(parts))[0]);
  const archive = await readZip(download);
  expect([download.name, archive.paths]).toEqual(['nc.shp.zip', names]);
  expect(readFileSync('test/fixtures/nc.shp').equals(archive.read('nc.shp'))).toBe(true);

  const unsafe = await createDownload({ name: 'pH~7.csv', blob: new Blob(['x,y']) });
  expect([unsafe.name, (await readZip(unsafe)).paths]).toEqual(['pH_7.csv.zip', ['pH~7.csv']]);
});

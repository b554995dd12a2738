import { readFileSync } from 'node:fs';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { listProjectFiles } from './project';
import { readProject, writeProject } from './project-file';
import { Service } from '../service/service';

const SAVED = readFileSync('test/fixtures/project-v1.isopleth');
const open = (bytes) => readProject('work.isopleth', new Blob([bytes]));

test('a project of version 1 opens whole, and gives the results that it holds', async () => {
  const { project, outcome } = await open(SAVED);
  expect(project.recipe).toMatchObject({
    data: {
      file: 'meuse-shapefile.zip',
      types: { ffreq: 'text' },
      steps: [{ kind: 'sample' }, { kind: 'derive' }],
    },
    roles: { response: ['zinc'], predictors: ['sqrt_meuse-dist'] },
    regions: [{ name: 'Meuse flood plain' }],
    predict: { file: 'meuse-lonlat.csv' },
    style: { layer: 'sd' },
  });
  const fresh = await new Service({ needsCharts: true }).request(1, 'analyse', [
    project,
    project.recipe.cells,
  ]);
  for (const part of ['result', 'surface'])
    for (const { name, values } of outcome[part].fields)
      expect(fresh[part].fields.find((field) => field.name === name).values).toBeNear(values, 1e-4);
  expect(fresh.secondTable.rowsPredicted).toBe(outcome.secondTable.rowsPredicted);
});

test('saving and opening changes nothing', async () => {
  const work = await open(SAVED);
  work.outcome.result.metrics[0].value = NaN;
  const again = await readProject('again', await writeProject(work));
  const readContents = ({ project }) =>
    Promise.all(listProjectFiles(project).map(async ({ blob }) => Buffer.from(await blob.arrayBuffer())));
  expect([again.project.recipe, again.outcome, await readContents(again)]).toEqual([
    work.project.recipe,
    work.outcome,
    await readContents(work),
  ]);
});

test('a newer, damaged or foreign file gets a clear message', async () => {
  const members = unzipSync(SAVED);
  const newer = Buffer.from(JSON.stringify({ format: 'isopleth-project', version: 2 }));
  await expect(open(zipSync({ ...members, 'project.json': newer }))).rejects.toThrow(
    /newer Isopleth \(project version 2\)/,
  );
  await expect(open(SAVED.subarray(0, -100))).rejects.toThrow(/damaged or cut short/);
  await expect(open(SAVED.with(SAVED.indexOf('data/0') + 500, 7))).rejects.toThrow(/damaged or cut short/);
  await expect(open(zipSync({ 'a.csv': newer }))).rejects.toThrow(/not an Isopleth project/);
});

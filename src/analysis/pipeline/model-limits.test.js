import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyse, openTable, readText, createTestRecipe, simulate } from '../../../test/analyse.js';
import { toCsv } from '../../../test/numbers.js';
import { simulateStations } from '../../../test/stations.js';
import { answersQuestion, findRole } from '../../models/contract';
import { checkSampledSites } from '../../models/hetgp/limits';
import { resolveSettings } from '../../models/parameters';
import { findModel, MODELS } from '../../models/registry';
import { transferSettings } from '../../models/transfer-settings';
import { checkLimits, findSuggestedModel, createLimitError } from './model-limits';
import { prepareData } from './prepare';

const NONE = 'No other model for this question takes these data.';
const written = (count) => count.toLocaleString('en');
const names = (count) => Array.from({ length: count }, (_, i) => `v${i}`);

const small = await openTable({ text: toCsv(simulate(20)) }, { crs: 'planar' });
const distinct = new Float64Array(1 + Math.max(...MODELS.map(({ limits }) => limits.rows))).map((_, i) => i);

/** A table of any size at no cost, since its columns are all one array. Only a refusal can be had from it. */
function getRefusal(model, rows, more = {}, parameters = {}) {
  const required = model.roles.filter((role) => role.required).map(({ name }) => [name, [name]]);
  const roles = { ...Object.fromEntries(required), ...more };
  const values = distinct.subarray(0, rows);
  const columns = Object.values(roles).flatMap((used) =>
    used.map((name) => ({ name, type: 'number', values })),
  );
  const points = { x: values, y: values };
  const georeferenced = { ...small, dataset: { table: { rows, columns } }, points, world: points };
  try {
    prepareData(georeferenced, model, createTestRecipe({ model: model.id, roles, parameters }));
  } catch (error) {
    expect(error.name).toBe('InputError');
    return error.message;
  }
  throw new Error(`${model.id} took the data.`);
}

function expectHonestOffer(message, model, rows, predictors) {
  const takes = (other) =>
    other !== model &&
    answersQuestion(other, model.question) &&
    rows <= Math.min(other.limits.rows, other.limits.sites ?? Infinity) &&
    predictors <= other.limits.predictors;
  const offered = findSuggestedModel(message);
  if (offered) return expect(takes(offered), message).toBe(true);
  expect(message).toContain(NONE);
  expect(MODELS.filter(takes).map(({ id }) => id)).toEqual([]);
}

test.each(MODELS)('$id refuses one row too many, and names a model that takes them', (model) => {
  const { rows } = model.limits;
  const message = getRefusal(model, rows + 1);
  expect(message).toContain(`takes up to ${written(rows)} rows, and there are ${written(rows + 1)}.`);
  expectHonestOffer(message, model, rows + 1, findRole(model, 'predictors')?.required ? 1 : 0);
  const atLimit = { recipe: createTestRecipe({ model: model.id }), rows: { length: rows } };
  expect(() => checkLimits(model, { ...atLimit, predictors: model.limits.predictors })).not.toThrow();
});

// The command line and the API write every default into the recipe, so other models are offered these "auto" values.
test.each(MODELS)('$id names its limit when the recipe spells out every default', (model) => {
  const defaults = resolveSettings(model.parameters, {});
  const { rows, predictors } = model.limits;
  expect(getRefusal(model, rows + 1, {}, defaults)).toContain(`takes up to ${written(rows)} rows`);
  if (findRole(model, 'predictors'))
    expect(getRefusal(model, 1000, { predictors: names(predictors + 1) }, defaults)).toContain(
      `takes up to ${predictors} predictors`,
    );
  for (const other of MODELS) {
    const { parameters } = transferSettings(model.parameters, other.parameters, defaults, {});
    expect(() => resolveSettings(other.parameters, parameters)).not.toThrow();
  }
});

test.each(MODELS.filter((model) => findRole(model, 'predictors')))(
  '$id refuses one predictor too many',
  (model) => {
    const count = model.limits.predictors + 1;
    const message = getRefusal(model, 1000, { predictors: names(count) });
    expect(message).toContain(`takes up to ${count - 1} predictors, and there are ${count}.`);
    expectHonestOffer(message, model, 1000, count);
  },
);

test('one variable too many is refused', () => {
  const message = getRefusal(findModel('basis-graphical-lasso'), 1000, { variables: names(50) });
  expect(message).toBe(
    `${message.split(' takes')[0]} takes up to 50 variables, and there are 51. Remove some. ${NONE}`,
  );
});

const getErrorMessage = (table, options) =>
  analyse(table, options).then(
    () => 'It was fitted.',
    ({ message }) => message,
  );

test('each category counts as a predictor, and the model that is offered fits them', async () => {
  const table = simulate(200);
  table.kind = table.x.map((_, row) => `kind ${row % 12}`);
  const message = await getErrorMessage(table, { model: 'bayesian-svc', predictors: ['kind'] });
  expect(message).toContain('up to 10 predictors, and there are 11.');
  const { id } = findSuggestedModel(message);
  expect((await analyse(table, { model: id, predictors: ['kind'], parameters: { bandwidth: 150 } })).n).toBe(
    200,
  );
});

test('counts are offered only to a model of counts', async () => {
  const table = simulate(30_001);
  table.value = table.value.map(Math.round);
  const message = await getErrorMessage(table, { model: 'gwr', parameters: { family: 'poisson' } });
  expect(message).toContain('Beyond 30,000 rows');
  expect(findSuggestedModel(message).id).toBe('gsvcm');
});

const overTime = { roles: { time: ['date'] } };
test.each([
  ['hetgp', () => simulate(3001), {}, '3,000 distinct sites', 'mixture-of-gp-experts'],
  ['mgwr', () => simulate(5001), { parameters: { kernel: 'gaussian' } }, '5,000 rows', 'gwr'],
  [
    'kernel-shaping',
    () => simulate(3001),
    { parameters: { mode: 'process' } },
    '3,000 rows',
    'mixture-of-gp-experts',
  ],
  ['kryging', () => simulate(50), { parameters: { nodes: 3000 } }, '4,000,000', 'kriging'],
  ['inla-spde', () => simulate(50), { parameters: { edge: 0.5 } }, '400,000 nodes', 'kriging'],
  [
    'inla-spde',
    () => simulateStations(20, 8),
    { ...overTime, parameters: { edge: 5 } },
    '2,500 nodes',
    'hierarchical-vecchia-smoother',
  ],
  [
    'hierarchical-vecchia-smoother',
    () => simulateStations(20, 8),
    { ...overTime, parameters: { cell_size: 5 } },
    'for 20,000',
    'multi-resolution-filter',
  ],
  [
    'multi-resolution-filter',
    () => simulateStations(20, 500),
    { ...overTime, parameters: { cell_size: 8 } },
    'for 10,000',
    'hierarchical-vecchia-smoother',
  ],
  [
    'grid-spectral-mixture',
    () => simulateStations(4, 2001),
    overTime,
    '2,000 observations',
    'hierarchical-vecchia-smoother',
  ],
])('%s refuses what its own layout cannot hold (%#)', async (model, table, options, limit, offered) => {
  const message = await getErrorMessage(table(), { model, ...options });
  expect(message).toContain(limit);
  expect(findSuggestedModel(message)?.id).toBe(offered);
});

const createStationTable = (sites, rows) => {
  const table = simulate(rows);
  for (const axis of ['x', 'y']) table[axis] = table[axis].map((_, row) => table[axis][row % sites]);
  return table;
};

test('a large table is refused for its sites by a sample, which lets all that fit through', () => {
  const createData = (sites, jitter = 0) => {
    const { x, y } = createStationTable(sites, 50_000);
    const moved = (values) => Float64Array.from(values, (value, row) => value + jitter * Math.sin(row));
    return { x: moved(x), y: moved(y), predictors: [] };
  };
  expect(() => checkSampledSites(createData(3500), 0)).toThrow('3,000 distinct sites, and there are more.');
  expect(() => checkSampledSites(createData(3000, 1e-6), 0)).not.toThrow();
  expect(() => checkSampledSites(createData(3000, 0.5), 0)).toThrow('distinct sites');
  expect(() => checkSampledSites(createData(3000, 0.5), 1.5)).not.toThrow();
});

test('an edge that is too short is refused before anything is estimated', async () => {
  const steps = [];
  const options = { model: 'inla-spde', parameters: { edge: 0.5 } };
  const listener = { onProgress: ({ label }) => steps.push(label) };
  await expect(analyse(simulate(50), options, { listener })).rejects.toThrow('400,000 nodes');
  expect(steps).toEqual([]);
});

/** The model that is offered for `rows` at `sites` places. */
function getSuggestion(model, { rows, sites = rows, predictors = 0, steps, parameters = {} }) {
  const locations = distinct.subarray(0, rows).map((row) => row % sites);
  const roles = { predictors: names(predictors), ...(steps && { time: ['date'] }) };
  const recipe = createTestRecipe({ model, roles, parameters });
  const points = { x: locations, y: locations };
  const demand = { recipe, points, rows: [...locations.keys()], predictors, steps };
  return findSuggestedModel(createLimitError('Too many.', findModel(model), demand).message)?.id;
}

const gaussianKernel = { kernel: 'gaussian' };
test.each([
  ['mgwr', { rows: 30_000, predictors: 2, parameters: gaussianKernel }, 'gwr'],
  ['mgwr', { rows: 30_001, predictors: 2, parameters: gaussianKernel }, 'esf-aggregation'],
  ['gwr', { rows: 100_000, predictors: 8, parameters: gaussianKernel }, 'gsvcm'],
  ['gwr', { rows: 60_000, predictors: 20, parameters: gaussianKernel }, undefined],
  ['gsvcm', { rows: 30_000, predictors: 2, parameters: { family: 'poisson' } }, 'gwr'],
  ['gsvcm', { rows: 30_001, predictors: 2, parameters: { family: 'poisson' } }, undefined],
  ['kernel-shaping', { rows: 30_000, sites: 3000 }, 'hetgp'],
  ['kernel-shaping', { rows: 30_000, sites: 3001 }, 'mixture-of-gp-experts'],
  ['kernel-shaping', { rows: 30_000, sites: 4 }, 'mixture-of-gp-experts'],
  ['grid-spectral-mixture', { rows: 3000, sites: 1, steps: 3000 }, undefined],
  ['multi-resolution-filter', { rows: 4000, sites: 2, steps: 2000 }, 'grid-spectral-mixture'],
  ['multi-resolution-filter', { rows: 4002, sites: 2, steps: 2001 }, undefined],
])('%s offers only a model whose own layout has room (%#)', (model, size, offered) => {
  expect(getSuggestion(model, size)).toBe(offered);
});

test('the command line refuses in the same words', () => {
  const directory = mkdtempSync(join(tmpdir(), 'isopleth-'));
  writeFileSync(join(directory, 'many.csv'), toCsv(simulate(5001)));
  const words = [
    'fit',
    join(directory, 'many.csv'),
    ...'--model kriging --crs planar --response value'.split(' '),
  ];
  const { status, stderr } = spawnSync(process.execPath, [
    'dist/node/isopleth.js',
    ...words,
    '--out',
    directory,
  ]);
  rmSync(directory, { recursive: true });
  expect(status).not.toBe(0);
  expect(String(stderr)).toContain(getRefusal(findModel('kriging'), 5001));
});

test.each(MODELS)('the manual states the limits that $id has', ({ id, limits }) => {
  const readModelRow = (path) =>
    readText(path).match(new RegExp(`^.*\\[\`${id}\`\\]\\(\\S*/${id}\\.md\\) \\|(.*)`, 'm'))[1];
  const { rows, predictors, ...others } = limits;
  const row = readModelRow('docs/model-limits.md');
  expect(row).toContain(` ${written(rows)} | ${predictors || 'None'} |`);
  for (const [name, max] of Object.entries(others)) expect(row).toContain(`${written(max)} ${name}`);
  const introduction = readText(`docs/models/${id}.md`).split('\n\n')[1];
  const claims = `${readModelRow('README.md')} ${introduction}`.matchAll(
    /(\d[\d,]*)\s(rows|predictors|sites|variables|readings|observations)\b/g,
  );
  // A single digit is a minimum, not a limit.
  for (const [claim, count, name] of claims)
    if (count.length > 1)
      expect(count, claim).toBe(written(limits[name === 'observations' ? 'readings' : name]));
});

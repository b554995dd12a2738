import { expect, test } from 'vitest';
import { analyse, createFile, readText, createTestRecipe, simulate } from '../../../test/analyse.js';
import { GpuFailure } from '../../base/errors';
import { computeCellCentres } from '../../geo/grid';
import { cpuBackend } from '../../numeric/backend';
import { parseRecipe } from '../recipe/recipe-file';
import { Session } from './session';

const table = simulate(200);
const box = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
const region = (role, ...rings) => ({ name: role, role, planar: true, polygons: [rings] });
const fit = (options, resources) => analyse(table, { model: 'kriging', ...options }, resources);

test('regions restrict and exclude rows, and holes count as outside', async () => {
  const regions = [
    region('fit', box(0, 0, 800, 1000), box(100, 100, 300, 300)),
    region('exclude', box(0, 900, 1000, 1000)),
  ];
  const { rows, notices } = await fit({ regions });
  const isKept = (x, y) => x < 800 && y < 900 && !(x > 100 && x < 300 && y > 100 && y < 300);
  expect([...rows.fitted].map(Number.isFinite)).toEqual(table.x.map((x, i) => isKept(x, table.y[i])));
  expect(notices).toMatch(/rows outside "fit"[^]*rows inside "exclude"/);
});

test('a region bounds the surface without changing the fit', async () => {
  const bounded = await fit({ regions: [region('bound', box(900, 0, 1300, 200), box(1000, 50, 1100, 150))] });
  expect(bounded.rows).toEqual((await fit({})).rows);
  const { grid, cells, fields } = await bounded.surface(40);
  expect(cells.length * grid.cellSize ** 2).toBeNear(400 * 200 - 100 * 100, 1e-6);
  expect(fields[0].values).toBeNear((await bounded.predict(computeCellCentres(grid, cells))).mean, 1e-10);
});

test('a region with no rows in it is named', () =>
  expect(fit({ regions: [region('fit', box(2000, 0, 3000, 10))] })).rejects.toThrow(
    /"fit" is empty: no rows/,
  ));

test('a fit is refused at once past the model’s limit', () =>
  expect(analyse(simulate(5001), { model: 'kriging' })).rejects.toThrow(/up to 5,000 rows.*region/));

test('a second table in degrees lands on data in metres', async () => {
  const options = { model: 'kriging', response: 'zinc', data: { crs: 'EPSG:28992' } };
  const { predict, rows } = await analyse(readText('public/examples/meuse.csv'), options);
  const { mean } = await predict({ lon: [NaN, 5.758536], lat: [51, 50.991562] });
  expect(mean).toBeNear([NaN, rows.fitted[0]], 1);
});

test.each([
  ['is lost', { cholesky: () => Promise.reject(new GpuFailure('the device failed')) }],
  [
    'drifts',
    {
      multiplyTransposed: async (a, b) =>
        ((c) => ({ ...c, data: c.data.map((value) => value * 1.01) }))(
          await cpuBackend.multiplyTransposed(a, b),
        ),
    },
  ],
])('when the GPU %s, the CPU does the work and the result says so', async (_, errorCases) => {
  const session = new Session({
    needsCharts: false,
    openGpu: async () => ({ ...cpuBackend, kind: 'gpu', ...errorCases }),
  });
  const [analysis, surface] = await session.analyse(
    createTestRecipe({ model: 'kriging', backend: 'gpu' }),
    createFile(table),
    {},
    async (fitted) => [fitted, await session.getSurface(fitted, 20, {})],
  );
  expect(analysis.backend.kind).toBe('cpu');
  expect(analysis.result.notices.at(-1).message).toMatch(/GPU was not used/);
  expect(surface.fields).toEqual((await (await fit({})).surface(20)).fields);
});

test('a stored recipe of version 1 opens whole and gives its numbers', async () => {
  const text = readText('test/fixtures/recipe-v1.json');
  const recipe = parseRecipe('recipe.json', text);
  expect(recipe).toMatchObject(JSON.parse(text));
  const { metrics } = await analyse(readText('public/examples/meuse.csv'), recipe);
  expect(metrics.loo_rmse_log).toBeNear(0.3917495, 5e-8);
});

test.each([
  ['{"version": 99}', /newer Isopleth/],
  ['{"version": 1, "model": "gwr", "roles": {}}', /"data" is missing/],
  [
    '{"version": 1, "model": "gwr", "roles": {}, "data": {"file": "a", "crz": "x"}}',
    /"data.crz" is not a known field/,
  ],
  ['x,y', /not a recipe/],
])('the recipe %s is refused with the cause', (text, message) =>
  expect(() => parseRecipe('r', text)).toThrow(message),
);

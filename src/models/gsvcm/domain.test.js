import { expect, test } from 'vitest';
import { arc } from '../../../scripts/horseshoe.js';
import { analyse, createBoxRegion, createQuery, readText, simulate } from '../../../test/analyse.js';
import { meanSquaredError, createRegion } from '../../../test/splines.js';
import { createContext } from '../../analysis/pipeline/context';
import { validate } from '../../analysis/validation/validate';
import { closeRing } from '../../geo/polygon';
import { cpuBackend } from '../../numeric/backend';
import { engine } from './engine';

const table = simulate(600);
const createBox = (bounds, role = 'bound') => createBoxRegion('Box', bounds, role);
const createRing = (bounds) => createBox(bounds).polygons[0][0];
const fit = (regions, changes = {}, parameters = {}) =>
  analyse(
    { ...table, ...changes },
    { model: 'gsvcm', predictors: ['a'], regions, parameters: { triangles: 30, ...parameters } },
  );
const flagFinite = (values) => [...values].map(Number.isFinite);
const simulateValues = (getSlope) =>
  table.x.map((x, i) => getSlope(x, table.y[i]) * table.a[i] + 0.1 * (table.b[i] - 5));

test('a hole is no part of the domain, and its rows are named', async () => {
  const { rows, notices, result, surface } = await fit([
    createRegion([[createRing([0, 0, 1000, 1000]), createRing([300, 300, 700, 700])]]),
  ]);
  const isOnLand = table.x.map((x, i) => Math.max(Math.abs(x - 500), Math.abs(table.y[i] - 500)) > 200);
  expect(flagFinite(rows.fitted)).toEqual(isOnLand);
  expect([...rows.outside]).toEqual(isOnLand.map((is) => Number(!is)));
  const outside = isOnLand.filter((is) => !is).length;
  expect(notices).toMatch(`Left out ${outside} rows outside the domain`);
  expect(result.overlays.map(({ label, nodes }) => [label, nodes.x.length])[1]).toEqual([
    'Rows outside',
    outside,
  ]);
  expect(flagFinite((await surface(40)).fields[0].values)).not.toContain(false);
});

test('regions to fit cut into those that bound', async () => {
  const { predict } = await fit([createBox([0, 0, 700, 1000]), createBox([200, -100, 1100, 1100], 'fit')]);
  expect(flagFinite((await predict({ x: [100, 450, 800], y: [500, 500, 500], a: [0, 1, 2] })).mean)).toEqual([
    false,
    true,
    false,
  ]);
});

test('rows on the boundary itself are inside', async () => {
  const snap = (values) => values.map((value) => 100 * Math.round(value / 100));
  const { metrics } = await fit([createBox([0, 0, 1000, 1000])], { x: snap(table.x), y: snap(table.y) });
  expect(metrics.rows_inside).toBe(600);
});

test('a narrow winding river keeps its banks apart, however coarse the mesh', async () => {
  const middle = (x) => 500 + 25 * Math.sin(x / 20);
  const bank = (offset) => Array.from({ length: 1001 }, (_, x) => [x, middle(x) + offset]);
  const polygons = [
    [closeRing([...bank(2), [1000, 1000], [0, 1000]])],
    [closeRing([...bank(-2), [1000, 0], [0, 0]])],
  ];
  const getSlope = (x, y) => (y > middle(x) ? 3 : -3);
  const { predict, notices } = await fit([createRegion(polygons)], { value: simulateValues(getSlope) });
  const locations = [...bank(2.5), ...bank(-2.5)];
  const actual = await predict({
    x: locations.map(([x]) => x),
    y: locations.map(([, y]) => y),
    a: locations.map(([x]) => x),
  });
  expect(actual.beta_a).toBeNear(
    locations.map((location) => getSlope(...location)),
    0.3,
  );
  expect(notices).toMatch(/follows the boundary to within[^]*2 separate parts/);
});

test('an island with too few rows is left out, and a pond is passed over', async () => {
  const mainland = [createRing([0, 0, 800, 1000]), closeRing(arc([400, 400], 8, 0, 2, 8).slice(1))];
  const { rows, notices, predict } = await fit([createRegion([mainland, [createRing([900, 0, 1000, 60])]])]);
  expect(notices).toMatch(/No value is given on 1 separate part.*join its parts[^]*across 1 hole/);
  expect(rows.fitted.some((value, i) => table.x[i] > 800 && !Number.isNaN(value))).toBe(false);
  expect(flagFinite((await predict({ x: [400, 420], y: [400, 400], a: [0, 1] })).mean)).toEqual([
    false,
    true,
  ]);
});

test('a predictor that is constant on one island has to be global', async () => {
  const regions = [createBox([0, 0, 480, 1000]), createBox([520, 0, 1000, 1000])];
  const changes = { a: table.a.map((a, i) => (table.x[i] > 500 ? 1 : a)) };
  await expect(fit(regions, changes)).rejects.toThrow(/"a" is constant.*separate part.*global/);
  expect(
    new Set(
      (await fit(regions, changes, { 'lambda.a': 'global' })).rows.beta_a
        .filter(Number.isFinite)
        .map((v) => v.toFixed(9)),
    ).size,
  ).toBe(1);
});

test('a domain with no rows is refused', () =>
  expect(fit([createBox([2000, 0, 3000, 1000])])).rejects.toThrow(/No connected part.*Widen the region/));

test('a boundary with hundreds of holes is refused', () => {
  const lakes = Array.from({ length: 196 }, (_, i) => {
    const [x, y] = [20 + 70 * (i % 14), 20 + 70 * Math.floor(i / 14)];
    return createRing([x, y, x + 45, y + 45]);
  });
  return expect(
    fit([createRegion([[createRing([0, 0, 1000, 1000]), ...lakes]])], {}, { triangles: 80 }),
  ).rejects.toThrow(/too intricate.*simpler region/);
});

test('triangles with no rows are bridged, with larger errors', async () => {
  const { notices, predict } = await fit([createBox([0, 0, 2000, 1000])]);
  expect(notices).toMatch(/no rows in \d+ triangles/);
  const [near, far] = (await predict({ x: [500, 1900], y: [500, 500], a: [0, 1] })).se_intercept;
  expect(far).toBeGreaterThan(5 * near);
});

test('degree 1 on a supplied mesh follows a crease exactly', async () => {
  const [a, b, c, d] = createRing([0, 0, 1000, 1000]);
  const getSlope = (x, y) => Math.abs(x - y) / 100;
  const halves = [[closeRing([a, b, c])], [closeRing([a, c, d])]];
  const settings = { mesh: 'regions', degree: 1, triangles: 'auto' };
  const { rows } = await fit([createRegion(halves)], { value: simulateValues(getSlope) }, settings);
  expect(
    meanSquaredError(
      rows.beta_a,
      table.x.map((x, i) => getSlope(x, table.y[i])),
    ),
  ).toBeLessThan(1e-3);

  const hanging = [halves[0], [closeRing([a, [500, 500], d])], [closeRing([[500, 500], c, d])]];
  await expect(fit([createRegion(hanging)], {}, settings)).rejects.toThrow(/corner lies on another’s side/);
  await expect(fit([createRegion([...halves, halves[0]])], {}, settings)).rejects.toThrow(/overlap/);
  await expect(fit([createBox([0, 0, 1000, 1000])], {}, settings)).rejects.toThrow(/not a triangle/);
});

test('areas are dissolved into the domain, which keeps the areas that a fold holds out', async () => {
  const options = {
    model: 'gsvcm',
    data: { file: 'georgia.geojson', x: 'X', y: 'Y', crs: 'EPSG:26916' },
    response: 'PctBach',
    predictors: ['PctRural'],
    parameters: { triangles: 30 },
  };
  const georgia = readText('public/examples/georgia.geojson');
  const { notices, metrics } = await analyse(georgia, options);
  expect(notices).toMatch(/land that the rows’ areas cover/);
  expect(metrics.rows_inside).toBe(159);
  const { fields } = await validate(
    createQuery(georgia, { ...options, validation: { scheme: 'random', folds: 3, region: null } }),
  );
  expect(flagFinite(fields.find(({ name }) => name === 'cv_mean').values)).not.toContain(false);
});

test('with no region, the surfaces level off beyond the hull, and say so', async () => {
  const { analysis, predict } = await analyse(simulate(150), {
    model: 'gsvcm',
    predictors: ['a'],
    parameters: { triangles: 20 },
  });
  const { beta_a: slopes } = await predict({ x: [990, 1e5, 1e7], y: [500, 500, 500], a: [0, 0, 0] });
  expect(slopes[2]).toBeNear(slopes[1], 1e-9);
  expect(slopes[1]).toBeNear(1000 / 700, 1);
  const context = createContext({ model: 'gsvcm', seed: 1, backend: cpuBackend, needsCharts: false });
  const { notices } = await engine.predict(
    analysis.state,
    { x: Float64Array.of(1e7), y: Float64Array.of(0) },
    context,
  );
  expect(notices[0].message).toMatch(/1 location beyond the hull/);
});

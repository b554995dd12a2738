// Places, steps on the table, and rasters as predictors.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  readFileAt,
  createFile,
  openTable,
  readColumns,
  createTestRecipe,
  getColumnValues,
} from '../../../test/analyse.js';
import { findMatchingRows, sortRowsByColumn } from '../../data/filter';
import { guessJoinKeys } from '../../data/join';
import { readDataset } from '../../data/read';
import { measureGreatCircle } from '../../geo/globe';
import { isInPolygon, findInteriorPoint } from '../../geo/polygon';
import { maskPointsInRegion } from '../../geo/region';
import { getBoundsInDegrees } from '../views/inspect';
import { Loader } from './load';
import { readRegions } from './read-regions';
import { Session } from './session';

const read = (text) => readDataset('file', new Blob([text]));
const listMessages = ({ notices }) => notices.map(({ message }) => message).join('\n');
const polygonFile = (...rings) => JSON.stringify({ type: 'Polygon', coordinates: rings });
const load = (text, steps, other) =>
  new Loader().load(
    { file: 'a.csv', steps },
    { ...createFile(text), attached: other && { 'b.csv': createFile(other) } },
  );
const joinStep = (keys) => ({ kind: 'join', source: { file: 'b.csv' }, ...keys });

describe('places', () => {
  test.each([
    ['at sea', 'lon,lat\n50.99,5.75\n50.96,5.72\n', {}, 5.75],
    ['in Antarctica', 'lon,lat\n40.7,-74\n42.4,-71\n', {}, -74],
    ['in geometry', '{"type":"Point","coordinates":[50.99,5.75]}', {}, 5.75],
    ['in a projection', 'x,y\n5650000,500000\n', { crs: 'EPSG:32631' }, 3],
  ])('exchanged coordinates %s are noticed, and can be swapped', async (_, text, source, longitude) => {
    expect(listMessages(await openTable({ text }, source))).toMatch(/may be exchanged/);
    const swapped = await openTable({ text }, { ...source, swap: true });
    expect(swapped.world.x[0]).toBeNear(longitude, 1e-9);
    expect(listMessages(swapped)).toBe('');
  });

  test('latitudes beyond 90° suggest the swap, and a cruise at sea does not', async () => {
    await expect(openTable({ text: 'lon,lat\n35.7,139.7\n' })).rejects.toMatchObject({
      message: expect.stringContaining('beyond 90°'),
      commandLineHint: expect.stringContaining('--swap'),
    });
    expect(listMessages(await openTable({ text: 'lon,lat\n-30,-20\n-31,-21\n' }))).toBe('');
  });

  test('rows with no place are listed, and (0, 0) is pointed out', async () => {
    const georeferenced = await openTable({ text: 'lon,lat,v\n5,51,1\n,51,2\n0,0,3\n6,52,4\n' });
    expect(georeferenced.world.x[1]).toBeNaN();
    expect(listMessages(georeferenced)).toMatch(/row 3 is \(0, 0\)[^]*1 row with no coordinates: row 2/);
  });

  test.each(['-179', '181'])(
    'distances and regions work across the antimeridian, with %s for 179° W',
    async (west) => {
      const georeferenced = await openTable({ text: `lon,lat\n179,-17\n${west},-17\n176,-17\n` });
      const { points, world, frame, location } = georeferenced;
      expect(getBoundsInDegrees(georeferenced)).toEqual([176, -17, -179, -17]);
      expect(
        Math.hypot(points.x[0] - points.x[1], points.y[0] - points.y[1]) /
          measureGreatCircle(179, -17, -179, -17),
      ).toBeNear(1, 3e-3);
      const box = await read(
        polygonFile([
          [178, -18],
          [-178, -18],
          [-178, -16],
          [178, -16],
        ]),
      );
      const [region] = await readRegions('box', box, location.crs, world);
      expect([...maskPointsInRegion(region, frame, world)]).toEqual([1, 1, 0]);
    },
  );

  test('a polygon across the antimeridian has its point there', async () => {
    const georeferenced = await openTable({
      text: polygonFile([
        [178, 0],
        [-176, 0],
        [-176, 2],
        [178, 2],
      ]),
    });
    expect([georeferenced.world.x[0], ...getBoundsInDegrees(georeferenced)]).toBeNear(
      [-179, 178, 0, -176, 2],
      1e-9,
    );
  });

  test('a polygon’s point lies inside it, however small it is beside its coordinates', () => {
    const cup = [
      [0, 0],
      [9, 0],
      [9, 9],
      [8, 9],
      [8, 1],
      [1, 1],
      [1, 9],
      [0, 9],
      [0, 0],
    ];
    fc.assert(
      fc.property(fc.integer({ min: -7, max: 2 }), fc.integer({ min: 0, max: 6 }), (size, far) => {
        const polygon = [cup.map((corner) => corner.map((value) => 5.1 * 10 ** far + value * 10 ** size))];
        expect(isInPolygon(polygon, ...findInteriorPoint([polygon]))).toBe(true);
      }),
    );
  });
});

describe('steps', () => {
  test('derived columns are missing where they have no value, with a notice', async () => {
    const derive = (name, ...columns) => ({ kind: 'derive', name, operation: name, columns });
    const dataset = await load('a,b,year\n4,2,2020\n0,0,2021\n,1,2022\n', [
      derive('log', 'a'),
      derive('sqrt', 'a'),
      derive('ratio', 'a', 'b'),
      derive('date', 'year', 'b'),
    ]);
    expect(getColumnValues(dataset)).toMatchObject({
      log: [Math.log(4), NaN, NaN],
      sqrt: [2, 0, NaN],
      ratio: [2, NaN, NaN],
      date: ['2020-02-01', null, '2022-01-01'],
    });
    expect(listMessages(dataset)).toMatch(/"log" is missing in row 2, because there is no log\(0\)/);
  });

  test('a join counts its matches, offers padding, and keeps every row in order', async () => {
    const [main, other] = ['zip,v\n50667,1\n01067,2\n99999,3\n', 'v,code\n10,1067\n20,50667\n30,4\n'];
    const keys = guessJoinKeys((await read(main)).table, (await read(other)).table);
    expect(keys).toEqual({ key: 'zip', otherKey: 'code' });
    const plain = await load(main, [joinStep(keys)], other);
    expect(listMessages(plain)).toMatch(
      /1 row found a match[^]*2 rows found none, such as "01067"[^]*Left out 2 rows/,
    );
    expect(plain.notices.flatMap(({ fixes = [] }) => fixes).map(({ label }) => label)).toContain(
      'Pad the keys with zeros',
    );
    expect(getColumnValues(await load(main, [joinStep({ ...keys, pad: true })], other))).toMatchObject({
      v: [1, 2, 3],
      v_2: [20, 10, NaN],
    });
  });

  test('a join repeats a row for each partner, and refuses keys that repeat on both sides', async () => {
    const step = joinStep({ key: 'k', otherKey: 'k' });
    expect(getColumnValues(await load('k,x\na,1\nb,2\n', [step], 'k,v\nb,5\na,6\nb,7\n,8\n'))).toEqual({
      k: ['a', 'b', 'b'],
      x: [1, 2, 2],
      v: [6, 5, 7],
    });
    await expect(load('k,x\na,1\na,2\n', [step], 'k,v\na,5\na,6\n')).rejects.toThrow(/"a" repeats in both/);
    await expect(load('k,x\na,1\n', [step], 'k,v\nb,5\n')).rejects.toThrow(/No row matches.*"a" and "b"/);
  });

  test('a column for each date becomes a row for each', async () => {
    const step = { kind: 'reshape', columns: ['t_2020_01', 't_2020_02'], time: 'time', value: 't' };
    const dataset = await load('id,t_2020_01,t_2020_02\n01,1,\n02,3,4\n', [step]);
    expect(getColumnValues(dataset)).toEqual({
      id: ['01', '01', '02', '02'],
      time: ['2020-01', '2020-02', '2020-01', '2020-02'],
      t: [1, NaN, 3, 4],
    });
    expect(dataset.table.columns[1].times[1]).toBe(Date.UTC(2020, 1));
  });

  test('filters and sorting treat missing as missing', async () => {
    const { table } = await read('v,town,day\n3,Ede 10,2020-01-02 10:00\n,Oz,2020-01-03 00:00\n-1,Ede 9,\n');
    const rows = (column, test) => findMatchingRows(table, [{ column, test }]);
    expect([rows('v', '<5'), rows('v', '!=3'), rows('v', '-1..0'), rows('v', 'missing')]).toEqual([
      [0, 2],
      [2],
      [2],
      [1],
    ]);
    expect([
      rows('town', 'ede'),
      rows('town', '=Oz'),
      rows('day', '2020-01-02'),
      rows('day', '>2020-01-02'),
    ]).toEqual([[0, 2], [1], [0], [1]]);
    const [v, town] = table.columns;
    expect([
      sortRowsByColumn(v, [0, 1, 2], false),
      sortRowsByColumn(v, [0, 1, 2], true),
      sortRowsByColumn(town, [0, 1, 2], false),
    ]).toEqual([
      [2, 0, 1],
      [0, 2, 1],
      [2, 0, 1],
    ]);
  });
});

describe('a raster', () => {
  const raster = readFileAt('test/fixtures/formats/meuse-dist.tif');
  const steps = [
    { kind: 'sample', source: { file: 'dist.tif' } },
    { kind: 'derive', name: 'root', operation: 'sqrt', columns: ['dist_2'] },
  ];
  const gstat = readColumns('test/fixtures/gstat-kriging.csv');

  test('is sampled at rows in another coordinate system', async () => {
    const { dataset } = await openTable(
      'test/fixtures/formats/meuse-lonlat.csv',
      { steps },
      { 'dist.tif': raster },
    );
    const { x, y } = readColumns('public/examples/meuse.csv');
    // A row within a metre of a cell's edge may fall either way.
    const isClear = (at) => at % 40 > 1 && at % 40 < 39;
    const rows = [...x.keys()].filter((row) => isClear(x[row]) && isClear(y[row]));
    const getCell = (row) =>
      gstat.x.findIndex((east, i) => Math.abs(east - x[row]) < 20 && Math.abs(gstat.y[i] - y[row]) < 20);
    expect(rows.length).toBeGreaterThan(100);
    expect(rows.map((row) => getColumnValues(dataset).dist_2[row])).toBeNear(
      rows.map((row) => gstat.dist[getCell(row)]),
      1e-6,
    );
  });

  test('is a predictor over the map, and the grid to predict on', async () => {
    const session = new Session({ needsCharts: false });
    const recipe = createTestRecipe({
      model: 'kriging',
      response: 'zinc',
      predictors: ['root'],
      data: { crs: 'EPSG:28992', steps },
    });
    const file = { ...readFileAt('public/examples/meuse.csv'), attached: { 'dist.tif': raster } };
    const analysis = await session.analyse(recipe, file, {}, (fitted) => fitted);
    const computeMean = ({ fields }) => fields.find(({ name }) => name === 'mean').values;
    const given = computeMean(
      await session.predictTable(
        analysis,
        { file: 'new.csv' },
        createFile({ x: gstat.x, y: gstat.y, dist_2: gstat.dist, root: gstat.dist.map(Math.sqrt) }),
        {},
      ),
    );
    const overMap = await session.predictOverMap(
      analysis,
      { x: Float64Array.from(gstat.x), y: Float64Array.from(gstat.y) },
      {},
    );
    expect(computeMean(overMap)).toBeNear(given, 0.01);
    const onGrid = computeMean(await session.predictTable(analysis, { file: 'grid.tif' }, raster, {}));
    expect([onGrid.length, onGrid.filter(Number.isFinite).sort()]).toEqual([
      78 * 104,
      computeMean(overMap).toSorted(),
    ]);
    expect(listMessages(await session.getSurface(analysis, 64, {}))).toMatch(
      /^The surface is blank where[^\n]*$/,
    );
  });
});

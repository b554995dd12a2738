import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import startSqlite from 'sql.js/dist/sql-wasm-inline.js';
import { describe, expect, test } from 'vitest';
import { createBoxRegion, readFileAt, createQuery, readText, simulate } from '../../../test/analyse.js';
import {
  writeExportFile,
  readFeatures,
  runGdal,
  hasGdal,
  createTemporaryDirectory,
} from '../../../test/gdal.js';
import { createCfVariableNames } from '../../data/write/cf';
import { convertRingToPolygon, splitAtAntimeridian } from '../../geo/geometry';
import { computePolygonArea } from '../../geo/polygon';
import { computeRegionMeans } from '../queries/regions';

const directory = createTemporaryDirectory();
const KRIGING = { model: 'kriging', parameters: { range: 400, sill: 2, nugget: 0.1, smoothness: 0.5 } };
const column = ({ features }, name) => features.map(({ properties }) => properties[name] ?? NaN);
const listCoordinates = ({ features }) =>
  features.flatMap(({ geometry }) => geometry?.coordinates.flat(3) ?? []);
const createCollection = (features) => JSON.stringify({ type: 'FeatureCollection', features });

/** With names and cells that formats trip over, and a row with no place. */
function createEdgeCaseTable() {
  const { x, y, value } = simulate(12);
  return {
    fid: x.map((_, i) => `00${12 - i}`),
    geom: x.map((_, i) => `Łódź "${i}" 東京`),
    Fitted: x.map((_, i) => i),
    day: x.map((_, i) => `${13 + i}/02/2021`),
    x: x.map((at) => 179000 + at).with(3, NaN),
    y: y.map((at) => 330000 + at),
    value,
  };
}

describe.skipIf(!hasGdal)('read by GDAL', () => {
  test('rows keep their order, cells and coordinates, in the data’s own system', async () => {
    const table = createEdgeCaseTable();
    const query = createQuery(table, { ...KRIGING, data: { crs: 'EPSG:28992' } });
    const { columns } = await writeExportFile(directory, query, 'rows.csv');
    const { path, notices } = await writeExportFile(directory, query, 'rows.gpkg');
    const read = readFeatures(path);
    expect(read.crs.properties.name).toMatch(/EPSG::28992$/);
    expect(read.features.map(({ geometry }) => geometry?.coordinates)).toEqual(
      table.x.map((x, i) => (i === 3 ? undefined : [x, table.y[i]])),
    );
    expect(['fid', 'geom', 'Fitted_2'].map((name) => column(read, name))).toEqual([
      table.fid,
      table.geom,
      table.Fitted,
    ]);
    expect(column(read, 'day')[0]).toBe('2021-02-13');
    expect(column(read, 'fitted')).toBeNear(columns.fitted, 1e-13);
    expect(notices[0].message).toContain('"Fitted" is "Fitted_2"');

    const inDegrees = readFeatures((await writeExportFile(directory, query, 'rows.geojson')).path);
    expect([column(inDegrees, 'fid'), column(inDegrees, 'geom')]).toEqual([table.fid, table.geom]);
    expect(column(inDegrees, 'fitted')).toBeNear(columns.fitted, 1e-13);
    expect(listCoordinates(inDegrees)).toBeNear(
      listCoordinates(readFeatures(path, '-t_srs', 'EPSG:4326')),
      2e-6,
    );
  });

  test('a system with no code is spelled out, datum shift and all', async () => {
    const crs =
      '+proj=lcc +lat_1=40 +lat_2=45 +lat_0=39 +lon_0=3 +ellps=intl +towgs84=-87,-98,-121 +units=us-ft';
    const query = createQuery(createEdgeCaseTable(), { ...KRIGING, data: { crs } });
    const ours = JSON.parse(readText((await writeExportFile(directory, query, 'rows.geojson')).path));
    const theirs = readFeatures(
      (await writeExportFile(directory, query, 'rows.gpkg')).path,
      '-t_srs',
      'EPSG:4326',
    );
    expect(listCoordinates(theirs)).toBeNear(listCoordinates(ours), 1e-7);
  });

  test('a GeoPackage’s ids survive a filter, and its geometry is given back exactly', async () => {
    const source = join(directory, 'counties.gpkg');
    runGdal('ogr2ogr', ['-t_srs', 'EPSG:2264', '-nlt', 'MULTIPOLYGON', source, 'test/fixtures/nc.shp']);
    const steps = [{ kind: 'filter', filters: [{ column: 'BIR74', test: '>3000' }] }];
    const query = createQuery(readFileAt(source), {
      ...KRIGING,
      response: 'SID74',
      data: { file: 'counties.gpkg', steps },
    });
    const requested = readFeatures(source, '-preserve_fid', '-where', 'BIR74 > 3000');
    const read = readFeatures((await writeExportFile(directory, query, 'rows.gpkg')).path, '-preserve_fid');
    const ids = requested.features.map(({ id }) => id);
    expect([read.features.map(({ id }) => id), listCoordinates(read), read.crs]).toEqual([
      ids,
      listCoordinates(requested),
      requested.crs,
    ]);
    expect((await writeExportFile(directory, query, 'rows.csv')).columns.feature_id).toEqual(ids);
  });

  test('GeoJSON’s ids, lines and groups of points come back, in every format', async () => {
    const { x, y, value } = simulate(9);
    const features = x.map((_, i) => {
      const [here, there] = [0, 0.25].map((shift) => [5 + x[i] / 1000 + shift, 51 + y[i] / 1000]);
      const geometry = [
        { type: 'Point', coordinates: here },
        { type: 'LineString', coordinates: [here, there] },
        { type: 'MultiPoint', coordinates: [here, there] },
      ][i % 3];
      return { type: 'Feature', id: 90 - 7 * i, properties: { id: `site ${i}`, value: value[i] }, geometry };
    });
    const query = createQuery(createCollection(features), { ...KRIGING, data: { file: 'mixed.geojson' } });
    const collection = JSON.parse(readText((await writeExportFile(directory, query, 'rows.geojson')).path));
    expect(collection.features.map(({ id }) => id)).toEqual(features.map(({ id }) => id));
    for (const name of ['rows.geojson', 'rows.gpkg', 'rows-wkt.csv']) {
      const read = readFeatures((await writeExportFile(directory, query, name)).path);
      expect(read.features.map(({ geometry }) => geometry.type)).toEqual(
        features.map(({ geometry }) => geometry.type),
      );
      expect(listCoordinates(read)).toBeNear(listCoordinates({ features }), 1e-13);
      expect(column(read, 'feature_id').map(Number)).toEqual(features.map(({ id }) => id));
    }
  });

  test('regions have their names, roles, shapes and means', async () => {
    const regions = [
      createBoxRegion('北 <i>', [100, 500, 600, 800]),
      createBoxRegion('Out', [0, 0, 90, 90], 'exclude'),
    ];
    const query = createQuery(simulate(30), { ...KRIGING, regions });
    const [answer] = (await computeRegionMeans(query, 'regions')).estimates;
    for (const name of ['regions.csv', 'regions.geojson', 'regions.gpkg']) {
      const read = readFeatures((await writeExportFile(directory, query, name)).path);
      expect([column(read, 'name'), column(read, 'role')]).toEqual([
        ['北 <i>', 'Out'],
        ['ask', 'exclude'],
      ]);
      expect(read.features.map(({ geometry }) => [geometry.coordinates])).toEqual(
        regions.map(({ polygons }) => polygons),
      );
      expect(['mean', 'lower95'].map((each) => Number(column(read, each)[0]))).toBeNear(
        [answer.mean, answer.lower],
        1e-12,
      );
    }
  });

  test('a cluster is the land of its areas, with their count and means', async () => {
    const features = Array.from({ length: 64 }, (_, i) => {
      const [x, y, a] = [i % 8, Math.floor(i / 8), Math.sin(7 * i) + 2];
      const geometry = {
        type: 'MultiPolygon',
        coordinates: createBoxRegion('', [x, y, x + 1, y + 1]).polygons,
      };
      return {
        type: 'Feature',
        properties: { a, value: (x < 3 ? 4 : -4) * a + 0.01 * Math.cos(i * i) },
        geometry,
      };
    });
    const query = createQuery(createCollection(features), {
      model: 'rscc',
      predictors: ['a'],
      parameters: { grid: 3 },
    });
    const rows = (await writeExportFile(directory, query, 'rows.gpkg')).path;
    const grouped = 'SELECT cluster, count(*) AS rows, avg(value) AS mean_value FROM rows GROUP BY cluster';
    const requested = readFeatures(rows, '-sql', grouped);
    expect(requested.features.length).toBeGreaterThan(1);
    for (const name of ['clusters.csv', 'clusters.geojson', 'clusters.gpkg']) {
      const read = readFeatures((await writeExportFile(directory, query, name)).path, '-nlt', 'MULTIPOLYGON');
      for (const each of ['cluster', 'rows', 'mean_value'])
        expect(column(read, each).map(Number)).toBeNear(column(requested, each), 1e-12);
      const shapes = read.features.map(({ geometry }) => geometry.coordinates);
      expect(shapes.map(computePolygonArea)).toEqual(column(requested, 'rows'));
      expect(shapes[0].length).toBeLessThan(column(requested, 'rows')[0] / 4);
    }
  });
});

test('a GeoPackage has what the standard requires', async () => {
  const { path } = await writeExportFile(
    directory,
    createQuery(createEdgeCaseTable(), { ...KRIGING, data: { crs: 'EPSG:7415' } }),
    'rows.gpkg',
  );
  const database = new (await startSqlite()).Database(readFileSync(path));
  const select = (sql) => database.exec(sql)[0]?.values.flat() ?? [];
  expect(
    ['application_id', 'user_version', 'integrity_check', 'foreign_key_check'].map((name) =>
      select(`PRAGMA ${name}`),
    ),
  ).toEqual([[0x47504b47], [10300], ['ok'], []]);
  expect(select('SELECT srs_id FROM gpkg_spatial_ref_sys ORDER BY 1')).toEqual([-1, 0, 4326, 28992]);
  expect(select('SELECT table_name, data_type, srs_id FROM gpkg_contents')).toEqual([
    'rows',
    'features',
    28992,
  ]);
  expect(select('SELECT * FROM gpkg_geometry_columns')).toEqual(['rows', 'geom_2', 'POINT', 28992, 0, 0]);
  expect(select("SELECT name, type FROM pragma_table_info('rows') WHERE pk")).toEqual(['fid_2', 'INTEGER']);
});

test('regions are still written when the model has no means for them', async () => {
  const regions = [createBoxRegion('North', [100, 500, 600, 800])];
  const query = createQuery(simulate(40), {
    model: 'gwr',
    predictors: ['a'],
    parameters: { bandwidth: 30 },
    regions,
  });
  const { columns, notices } = await writeExportFile(directory, query, 'regions.csv');
  expect([Object.keys(columns), notices[0].message]).toEqual([
    ['name', 'role', 'WKT'],
    expect.stringMatching(/no means/),
  ]);
});

test('any names become valid and distinct NetCDF names', () =>
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.string({ unit: fc.constantFrom(...'xXé_2 東'), maxLength: 3 })),
      (given) => {
        const names = createCfVariableNames(given, ['x']);
        expect(new Set(['x', ...names].map((name) => name.toLowerCase())).size).toBe(given.length + 1);
        expect(names.every((name) => /^[a-z]\w*$/i.test(name))).toBe(true);
      },
    ),
  ));

test('cutting at the antimeridian keeps a polygon’s area', () =>
  fc.assert(
    fc.property(fc.integer({ min: -400, max: 400 }), fc.integer({ min: 1, max: 170 }), (west, width) => {
      const { polygons } = createBoxRegion('', [west, -10, west + width, 20]);
      const { coordinates } = splitAtAntimeridian({ type: 'MultiPolygon', coordinates: polygons });
      expect(computePolygonArea(coordinates)).toBe(30 * width);
      expect(coordinates.flat(2).every(([x]) => Math.abs(x) <= 180)).toBe(true);
    }),
  ));

test('a ring around a pole encloses the cap', () => {
  const polygon = convertRingToPolygon([45, 135, -135, -45, 45].map((longitude) => [longitude, -89]));
  expect(
    computePolygonArea(splitAtAntimeridian({ type: 'MultiPolygon', coordinates: [polygon] }).coordinates),
  ).toBe(360);
});

// The files were written by GDAL, netCDF4 and openpyxl; see test/fixtures/CREDITS.txt.
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import {
  readFileAt,
  hasSharedData,
  openTable,
  readColumns,
  readText,
  SHARED_DATA,
  getColumnValues,
} from '../../../test/analyse.js';
import { getBoundsInDegrees } from '../../analysis/views/inspect';
import { findCrs } from '../../geo/crs-lookup';
import { createToWorldTransform } from '../../geo/crs';
import { measureGreatCircle } from '../../geo/globe';
import { isInPolygon } from '../../geo/polygon';
import { Random } from '../../numeric/random';
import { readDataset } from '../read';
import { openZip } from '../zip';
import { formatIsoDate } from '../cells/dates';
import { createCfTimeFormatter } from './cf-time';

const [FORMATS, MADE] = ['test/fixtures/formats', 'test/fixtures/made'];
const EXPECTED = JSON.parse(readText(`${MADE}/answers.json`));
const TWO_METRES = 1.8e-5;

const read = (contents, reading) => readDataset('file', new Blob([contents]), reading);
const readFixture = (name, reading) => readDataset(name, readFileAt(`${MADE}/${name}`).blob, reading);
const dropMissing = (values) => values.filter((value) => !Number.isNaN(value));
const computeMean = (values) => values.reduce((sum, value) => sum + value) / values.length;

test.each(readdirSync(FORMATS).filter((name) => /^meuse(?!-dist)/.test(name)))(
  '%s holds the Meuse samples',
  async (name) => {
    const { dataset, world, location } = await openTable(`${FORMATS}/${name}`);
    const [actual, expected] = [getColumnValues(dataset), readColumns('public/examples/meuse.csv')];
    const listRows = ({ zinc, om, elev }) =>
      [...zinc].map((value, i) => [value, om[i], elev[i]].join()).sort();
    expect(listRows(actual)).toEqual(listRows(expected));
    expect(location.crs.id).toBe(/zip|gpkg|fgb|legacy/.test(name) ? 'EPSG:28992' : 'EPSG:4326');
    const first = actual.elev.indexOf(7.909);
    expect([world.x[first], world.y[first]]).toBeNear([5.758536, 50.991562], TWO_METRES);
  },
);

test('a GeoTIFF gives a row for each cell, with nodata missing', async () => {
  const { dataset, location } = await openTable(`${FORMATS}/meuse-dist.tif`);
  const values = dropMissing(getColumnValues(dataset)['meuse-dist']);
  expect([dataset.axes.x.length, dataset.axes.y.length, ...dataset.axes.cellSize, values.length]).toEqual([
    78, 104, 40, 40, 3103,
  ]);
  expect(computeMean(values)).toBeNear(0.297119, 1e-6);
  expect(location.crs.id).toBe('EPSG:28992');
});

test('GeoTIFF nodata is compared at the band’s precision, and packing, cell corners and rotation are honoured', async () => {
  expect(getColumnValues(await readFixture('float.tif')).float).toEqual([1, 2, NaN, 4, 5, 6]);
  expect(getBoundsInDegrees(await openTable(`${MADE}/float.tif`))).toEqual([-1.5, 50.5, 0.5, 51.5]);
  expect(getColumnValues(await readFixture('packed.tif'))).toEqual({
    x: [500005, 500015, 500025, 500005, 500015, 500025],
    y: [5599995, 5599995, 5599995, 5599985, 5599985, 5599985],
    depth: [10.5, 11, NaN, 12, 12.5, 13],
  });
  const { world } = await openTable(`${MADE}/turned.tif`);
  expect([world.x[0], world.y[0]]).toBeNear(EXPECTED.turned, 1e-8);
});

test.each(['wave.nc', 'wave-hdf5.nc'])(
  '%s is unpacked, dated and framed across the antimeridian',
  async (name) => {
    const located = await openTable(`${FORMATS}/${name}`);
    const { lon, lat, time, sst } = getColumnValues(located.dataset);
    const days = [...new Set(time)];
    expect(days).toEqual([
      '2020-02-27',
      '2020-02-28',
      '2020-02-29',
      '2020-03-01',
      '2020-03-02',
      '2020-03-03',
    ]);
    const errors = sst.map(
      (value, i) => value - (25 + 0.1 * lat[i] + Math.sin((lon[i] - 170 - days.indexOf(time[i])) / 4)),
    );
    expect(dropMissing(errors).length).toBe(6 * (21 * 21 - 16));
    expect(Math.max(...dropMissing(errors).map(Math.abs))).toBeLessThan(1e-3);
    expect(getBoundsInDegrees(located)).toEqual([170, -10, -170, 10]);
  },
);

test.each(['record.nc', 'record-hdf5.nc'])(
  '%s: signed bytes, records, a model calendar, a projection, a choice of variable',
  async (name) => {
    const { dataset, location } = await openTable(`${MADE}/${name}`);
    expect(getColumnValues(dataset)).toMatchObject({
      x: [5e5, 500010, 500020, 5e5, 500010, 500020],
      rain: [-1, 2, 3, 4, NaN, -6],
    });
    expect([...new Set(getColumnValues(dataset).time)]).toEqual([
      '2000-02-28T06:00:00Z',
      '2000-03-01T06:00:00Z',
    ]);
    expect(location.crs.id).toBe('EPSG:32631');
    expect(getColumnValues(await readFixture(name, { layer: 'height' })).height).toEqual([7, 8, NaN]);
  },
);

test('NetCDF stations give a row for each station and time', async () => {
  expect(getColumnValues(await readFixture('stations.nc'))).toEqual({
    lon: [5, 6, 5, 6],
    lat: [50, 51, 50, 51],
    name: ['Ede', 'Oz', 'Ede', 'Oz'],
    time: ['2020-01-01', '2020-01-01', '2020-02-01', '2020-02-01'],
    ozone: [1, 3, 2, 4],
  });
});

test.each(EXPECTED.times)('"%s" in the %s calendar agrees with cftime', (units, calendar, value, date) => {
  // cftime converts to UTC, where the reader keeps the offset of the units.
  const actual = createCfTimeFormatter(units, calendar)(value);
  expect(/\+02:00$/.test(units) ? formatIsoDate(Date.parse(actual)) : actual).toBe(
    date.replace(/T00:00:00$/, '').replace(/:\d\d$/, '$&Z'),
  );
});

test.each(EXPECTED.systems)(
  'Esri’s definition of %s transforms as PROJ does',
  async (code, prj, coordinates, position) => {
    const crs = await findCrs(prj);
    if (code.startsWith('EPSG')) expect(crs.id).toBe(code);
    // PROJ may take another of EPSG's shifts, and each is only good to its stated accuracy.
    expect(measureGreatCircle(...createToWorldTransform(crs)(...coordinates), ...position)).toBeLessThan(
      2 * Math.max(1, crs.accuracy),
    );
  },
);

test('a projection that cannot be read faithfully is refused by name', async () => {
  const prj = EXPECTED.systems.at(-1)[1].replace('"Albers"', '"Bonne"');
  await expect(findCrs(prj)).rejects.toThrow(/"USA_Contiguous_Albers.*not one that Isopleth knows/);
});

test('a shapefile keeps its code page, its codes and its record with no geometry', async () => {
  const { dataset, notices } = await openTable(`${FORMATS}/towns-cp1252.zip`);
  const { ort, plz, wert } = getColumnValues(dataset);
  expect([ort, plz[0], dropMissing(wert).length]).toEqual([['Köln', 'Besançon', 'Málaga'], '01067', 2]);
  expect(notices.at(-1).message).toMatch(/1 row with no coordinates: row 3/);
});

test.each([
  ['layers.gpkg', undefined],
  ['towns.fgb', undefined],
  ['towns.kmz', undefined],
  ['from-a-mac.zip', 'towns'],
])('%s keeps long ids, dates and missing values', async (name, layer) => {
  const dataset = await readFixture(name, { layer });
  expect(getColumnValues(dataset)).toMatchObject({
    town: ['Москва', 'Казань'],
    big: ['90071992547409931', '7'],
    v: [1.5, NaN],
  });
  expect(dataset.table.columns.find((column) => column.name === 'seen').times[0]).toBe(Date.UTC(2020, 1, 27));
  expect(dataset.shapes[1].coordinates).toEqual([49.1, 55.8]);
});

test.each([
  ['layers.gpkg', ['towns', 'plots']],
  ['from-a-mac.zip', ['data/plots.shp', 'data/TOWNS.SHP']],
])('%s offers its layers, and a ring’s point lies in the ring', async (name, choices) => {
  const { dataset, location } = await openTable(`${MADE}/${name}`, { layer: 'plots' });
  expect(dataset.guesses.find(({ setting }) => setting === 'layer').choices).toEqual(choices);
  const [polygon] = dataset.shapes[0].coordinates;
  expect([polygon.length, isInPolygon(polygon, location.points.x[0], location.points.y[0])]).toEqual([
    2,
    true,
  ]);
  if (name === 'layers.gpkg')
    expect(createToWorldTransform(location.crs)(0, 0)).toBeNear(EXPECTED.plots, 1e-9);
  await expect(readFixture(name, { layer: 'roads' })).rejects.toThrow(/no \w+ "roads". Choose among/);
});

test.each(['wells.xlsx', 'wells-1904.xlsx'])(
  '%s: the sheet with data, below its title, with dates and padded codes',
  async (name) => {
    expect(getColumnValues(await readFixture(name))).toEqual({
      zip: ['01067', '50667'],
      lon: [13.7, 6.96],
      lat: [51.05, 50.94],
      seen: ['2020-02-01', '2020-02-03T14:30:00'],
      v: [NaN, 2.5],
    });
  },
);

const GPX = `<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="50" lon="5"><name>Camp</name></wpt>
  <trk><trkseg><trkpt lat="51" lon="6"><ele>12.5</ele><extensions><x:hr>90</x:hr></extensions></trkpt><trkpt lat="52" lon="7"/></trkseg></trk></gpx>`;
const TOPOLOGY = JSON.stringify({
  type: 'Topology',
  transform: { scale: [0.5, 2], translate: [10, 20] },
  arcs: [
    [
      [0, 0],
      [2, 0],
      [0, 1],
      [-2, -1],
    ],
  ],
  objects: {
    plots: { type: 'GeometryCollection', geometries: [{ type: 'Polygon', arcs: [[0]], id: '007' }] },
  },
});

test('GPX gives its waypoints or each point of its tracks', async () => {
  expect(getColumnValues(await read(GPX))).toEqual({ name: ['Camp'] });
  const track = await read(GPX, { layer: 'track points' });
  expect([getColumnValues(track), track.shapes[1].coordinates]).toEqual([
    { ele: [12.5, NaN], hr: [90, NaN] },
    [7, 52],
  ]);
});

test('TopoJSON is decoded', async () => {
  const dataset = await read(TOPOLOGY);
  expect(dataset.shapes[0].coordinates.flat(2).join(' ')).toBe('10,20 11,20 11,22 10,20');
  expect(getColumnValues(dataset)).toEqual({ id: ['007'] });
});

test('an empty number in KML is missing, not zero', async () => {
  const kml = readText(`${FORMATS}/meuse.kml`).replace('"zinc">1022<', '"zinc"><');
  expect(getColumnValues(await read(kml)).zinc.slice(0, 2)).toEqual([NaN, 1141]);
});

test('GeoJSON may have long ids, NaN, lines, and a feature to a line', async () => {
  const feature =
    '{"type":"Feature","properties":{"id":90071992547409931,"v":1},"geometry":{"type":"LineString","coordinates":[[0,0],[1,0],[1,3]]}}';
  const dataset = await read(`${feature}\n${feature}\n`);
  expect([getColumnValues(dataset).id[1], dataset.shapes[1].coordinates]).toEqual([
    '90071992547409931',
    [1, 1],
  ]);
  expect(dataset.notices[0].message).toMatch(/line.*middle point/);
  expect(getColumnValues(await read(feature.replace('"v":1', '"v":NaN,'))).v).toEqual([NaN]);
});

test('zipped and gzipped tables openTable, and a zip that says it is huge is refused unread', async () => {
  const text = Buffer.from('x,y\n1,2\n');
  const zip = Buffer.from(zipSync({ 'README.txt': text, 'a/B.CSV': text }));
  for (const packed of [zip, gzipSync(text)])
    expect(getColumnValues(await read(packed))).toEqual({ x: [1], y: [2] });
  const huge = Buffer.from(zipSync({ 'a.csv': text }, { level: 0 }));
  huge.writeUInt32LE(2e9, huge.indexOf('PK\x01\x02') + 24);
  await expect(read(huge)).rejects.toThrow(/unzips to more than 1 GB/);
  await expect(readDataset('huge', { size: 5e8 })).rejects.toThrow(/larger than 400 MB/);
});

describe.skipIf(!hasSharedData)('GeoParquet’s own files', () => {
  test.each(['point', 'multipolygon'])('%s geometries equal their WKT', async (kind) => {
    const stem = `${SHARED_DATA}/formats/geoparquet/data-${kind}`;
    const [binary, text] = [
      await read(readFileSync(`${stem}-encoding_wkb.parquet`)),
      await read(readFileSync(`${stem}-wkt.csv`)),
    ];
    expect(binary.shapes).toEqual(text.shapes);
    expect(binary.shapes[0].coordinates.flat(3).slice(0, 2)).toEqual([30, 10]);
  });

  test('the example has five countries, Fiji on both sides of the antimeridian', async () => {
    const { dataset, world } = await openTable(`${SHARED_DATA}/formats/geoparquet/example.parquet`);
    expect(getColumnValues(dataset).iso_a3).toEqual(['FJI', 'TZA', 'ESH', 'CAN', 'USA']);
    expect(Math.abs(world.x[0])).toBeGreaterThan(177);
  });
});

describe('a damaged file gets a message', () => {
  const paths = [FORMATS, MADE].flatMap((directory) =>
    readdirSync(directory).map((name) => `${directory}/${name}`),
  );
  const shapefile = openZip('zip', readFileSync(`${FORMATS}/meuse-shapefile.zip`));
  const samples = [
    ...paths
      .filter((path) => !/json$|csv$/.test(path) || /meuse.geojson/.test(path))
      .map((path) => [path, readFileSync(path)]),
    ...shapefile.paths.filter((path) => /shp|dbf/.test(path)).map((path) => [path, shapefile.read(path)]),
    ...(hasSharedData
      ? [['parquet', readFileSync(`${SHARED_DATA}/formats/geoparquet/example.parquet`)]]
      : []),
    ['GPX', Buffer.from(GPX)],
    ['TopoJSON', Buffer.from(TOPOLOGY)],
    ['gzip', gzipSync(readFileSync(`${FORMATS}/meuse-lonlat.csv`))],
  ];
  const readOrGetErrorName = (bytes) => read(bytes).then(getColumnValues, (error) => error.name);

  test.each(samples)('%s, truncated', async (_, bytes) => {
    const intactOutcome = await readOrGetErrorName(bytes);
    for (const fraction of [0.02, 0.3, 0.6, 0.9, 0.99]) {
      // What is cut off may be another layer's, or padding.
      expect(['InputError', intactOutcome]).toContainEqual(
        await readOrGetErrorName(bytes.subarray(0, fraction * bytes.length)),
      );
    }
  });

  test.each([...samples, ['CSV', readFileSync(`${FORMATS}/meuse-wkt.csv`)]])(
    '%s, with bytes changed',
    async (_, bytes) => {
      const random = new Random(5);
      for (let trial = 0; trial < 12; trial++) {
        const corrupted = Uint8Array.from(bytes);
        for (let change = 0; change < 4; change++)
          corrupted[Math.floor(random.uniform() ** 2 * bytes.length)] = 256 * random.uniform();
        const outcome = await readOrGetErrorName(corrupted);
        expect(typeof outcome === 'string' ? outcome : 'read').toMatch(/^(InputError|read)$/);
      }
    },
  );
});

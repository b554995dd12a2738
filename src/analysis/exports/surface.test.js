import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createQuery, simulate } from '../../../test/analyse.js';
import {
  writeExportFile,
  readFeatures,
  runGdal,
  hasGdal,
  parseNumberList,
  createTemporaryDirectory,
} from '../../../test/gdal.js';
import { QUICK_SETTINGS_OVER_TIME } from '../../../test/quick-settings.js';
import { formatDay, simulateStations } from '../../../test/stations.js';

const directory = createTemporaryDirectory();
const CELLS = 12;
const KRIGING = {
  model: 'kriging',
  cells: CELLS,
  parameters: { range: 400, sill: 2, nugget: 0.1, smoothness: 0.5 },
};

/** The simulated square, moved to a corner and stretched. */
function simulateAt([west, south], scale = 1) {
  const table = simulate(30);
  return { ...table, x: table.x.map((x) => west + scale * x), y: table.y.map((y) => south + scale * y) };
}

const formatCoordinateLines = (x, y) => x.map((value, i) => `${value} ${y[i]}`).join('\n');
const interleaveColumns = (columns, names) =>
  columns[names[0]].flatMap((_, i) => names.map((name) => columns[name][i]));

const SHIFTED =
  '+proj=tmerc +lon_0=11.3 +k=0.9996 +x_0=70000 +ellps=intl +towgs84=-87,-98,-121,0.1,0.2,0.3,1.5 +units=ft';
const OBLIQUE = '+proj=somerc +lat_0=46 +lon_0=8 +x_0=1000 +y_0=2000 +ellps=bessel +towgs84=674,15,405';

describe.skipIf(!hasGdal)('GDAL finds each cell’s values at its longitude and latitude', () => {
  test.each([
    ['a code and a datum shift', 'EPSG:28992', [179000, 330000], 1, /ID\["EPSG",28992\]\]$/],
    ['feet', 'EPSG:2263', [990000, 200000], 3, /US survey foot.*ID\["EPSG",2263\]\]$/s],
    ['no code', SHIFTED, [200000, 15000000], 3, /Transverse Mercator/],
    ['a projection that GeoTIFF has no keys for', OBLIQUE, [5000, 9000], 1, /Oblique Mercator|somerc/],
    ['degrees across the antimeridian', 'EPSG:4326', [179.99, -17], 2e-5, /Azimuthal Equidistant/],
    ['a projection that was replaced', 'EPSG:3857', [1100000, 8400000], 2, /Azimuthal Equidistant/],
  ])('with %s', async (_, crs, corner, scale, system) => {
    const query = createQuery(simulateAt(corner, scale), { ...KRIGING, data: { crs } });
    const { columns } = await writeExportFile(directory, query, 'surface.csv');
    const locations = formatCoordinateLines(columns.lon, columns.lat);
    const [tiff, netCdf] = [
      await writeExportFile(directory, query, 'surface.tif'),
      await writeExportFile(directory, query, 'surface.nc'),
    ];
    const info = JSON.parse(runGdal('gdalinfo', ['-json', tiff.path]));
    expect(info.coordinateSystem.wkt).toMatch(system);
    expect(info.bands.map(({ description }) => description)).toEqual(['mean', 'sd', 'sd_obs']);

    for (const [source, names] of [
      [tiff.path, ['mean', 'sd', 'sd_obs']],
      [`NETCDF:${netCdf.path}:sd`, ['sd']],
    ]) {
      const values = parseNumberList(runGdal('gdallocationinfo', ['-wgs84', '-valonly', source], locations));
      expect(values).toBeNear(interleaveColumns(columns, names), 1e-12);
      // Cells are about 90 m wide, so this is some 20 cm from their centres.
      const pixels = parseNumberList(
        runGdal('gdaltransform', ['-i', '-t_srs', 'EPSG:4326', '-output_xy', source], locations),
      );
      expect(pixels).toBeNear(
        pixels.map((at) => Math.floor(at) + 0.5),
        2e-3,
      );
    }
  });
});

describe.skipIf(!hasGdal)('read by GDAL', () => {
  test('a bare plane has no system, and nodata outside the surface', async () => {
    // An axis from 180 to 360 could pass for longitude.
    const query = createQuery(simulateAt([200, 10], 0.1), KRIGING);
    const { columns } = await writeExportFile(directory, query, 'surface.csv');
    const netCdf = `NETCDF:${(await writeExportFile(directory, query, 'surface.nc')).path}:mean`;
    for (const source of [(await writeExportFile(directory, query, 'surface.tif')).path, netCdf]) {
      const { coordinateSystem, size, bands } = JSON.parse(runGdal('gdalinfo', ['-json', '-stats', source]));
      expect([coordinateSystem?.wkt ?? '', bands[0].noDataValue]).toEqual(['', 'NaN']);
      const fraction = columns.mean.length / (size[0] * size[1]);
      expect(fraction).toBeLessThan(0.95);
      expect(Number(bands[0].metadata[''].STATISTICS_VALID_PERCENT)).toBeNear(100 * fraction, 0.01);
      const words = ['-geoloc', '-valonly', '-b', '1', source];
      expect(
        parseNumberList(runGdal('gdallocationinfo', words, formatCoordinateLines(columns.x, columns.y))),
      ).toBeNear(columns.mean, 1e-12);
    }
  });

  test('layers keep any name: as it is in GeoTIFF, and as an attribute in NetCDF', async () => {
    const { a, b, ...rest } = simulate(60);
    const predictors = ['<b>&amp; "é"', '降水', '気温'];
    const table = {
      ...rest,
      [predictors[0]]: a,
      [predictors[1]]: b,
      [predictors[2]]: a.map((value, i) => value * b[i] ** 2),
    };
    const query = createQuery(table, { model: 'gwr', predictors, cells: 8, parameters: { bandwidth: 50 } });
    const names = Object.keys((await writeExportFile(directory, query, 'surface.csv')).columns).slice(2);
    expect(names).toEqual(expect.arrayContaining(predictors.map((name) => `beta_${name}`)));
    const { bands } = JSON.parse(
      runGdal('gdalinfo', ['-json', (await writeExportFile(directory, query, 'surface.tif')).path]),
    );
    expect(bands.map(({ description }) => description)).toEqual(names);
    const { arrays } = JSON.parse(
      runGdal('gdalmdiminfo', [(await writeExportFile(directory, query, 'surface.nc')).path]),
    );
    expect(Object.values(arrays).flatMap(({ attributes }) => attributes.original_name ?? [])).toEqual(names);
    for (const name of Object.keys(arrays)) expect(name).toMatch(/^[a-z]\w*$/i);
  });

  test('NetCDF has every step, with its date and whether it is a forecast', async () => {
    const model = 'hierarchical-vecchia-smoother';
    const parameters = {
      ...QUICK_SETTINGS_OVER_TIME[model],
      cell_size: 250,
      range: 500,
      persistence: 0.7,
      variance: 1,
      noise: 0.1,
    };
    const options = {
      model,
      parameters,
      roles: { time: ['date'] },
      cells: 8,
      time: { step: null, horizon: 2 },
    };
    const query = createQuery(simulateStations(8, 5), options);
    const { columns } = await writeExportFile(directory, query, 'steps.csv');
    const { path } = await writeExportFile(directory, query, 'surface.nc');
    const { time, forecast } = JSON.parse(runGdal('gdalmdiminfo', ['-detailed', path])).arrays;
    expect(time.unit).toBe('days since 1970-01-01 00:00:00');
    expect(time.values).toEqual([0, 1, 2, 3, 4, 5, 6].map((step) => Date.parse(formatDay(step)) / 864e5));
    expect(forecast.values).toEqual([0, 0, 0, 0, 0, 1, 1]);
    const cells = columns.x.length / 7;
    const locations = formatCoordinateLines(columns.x.slice(0, cells), columns.y);
    const values = parseNumberList(
      runGdal('gdallocationinfo', ['-geoloc', '-valonly', `NETCDF:${path}:mean`], locations),
    );
    expect(values).toBeNear(
      values.map((_, i) => columns.mean[(i % 7) * cells + Math.floor(i / 7)]),
      1e-11,
    );
  });

  test('what is said of a surface goes into its file', async () => {
    const { path, notices } = await writeExportFile(
      directory,
      createQuery(simulate(30), { ...KRIGING, predictors: ['a'] }),
      'surface.tif',
    );
    expect(notices[0].message).toMatch(/mapped by a second fit without it/);
    expect(JSON.parse(runGdal('gdalinfo', ['-json', path])).metadata[''].comment).toBe(notices[0].message);
  });

  test('a model that speaks only for its sites gives a series for each', async () => {
    const model = 'grid-spectral-mixture';
    const options = {
      model,
      parameters: QUICK_SETTINGS_OVER_TIME[model],
      roles: { time: ['date'] },
      data: { crs: 'EPSG:32631' },
    };
    const query = createQuery(simulateStations(3, 12), options);
    const { columns } = await writeExportFile(directory, query, 'steps.csv');
    const { path } = await writeExportFile(directory, query, 'sites.nc');
    const { attributes, arrays } = JSON.parse(runGdal('gdalmdiminfo', ['-detailed', path]));
    expect([attributes.featureType.value, arrays.station_id.attributes.cf_role.value]).toEqual([
      'timeSeries',
      'timeseries_id',
    ]);
    expect([...arrays.lon.values, ...arrays.y.values]).toBeNear(
      [...columns.lon.slice(0, 3), ...columns.y.slice(0, 3)],
      1e-9,
    );
    const bySite = [0, 1, 2].flatMap((site) => columns.mean.filter((_, i) => i % 3 === site));
    expect(arrays.mean.values.flat()).toBeNear(bySite, 1e-12);
    await expect(writeExportFile(directory, query, 'surface.tif')).rejects.toThrow(/no surface/);
  });

  test('contours of a tilted plane lie where it has their level, and are cut at the antimeridian', async () => {
    const table = simulateAt([179.9, -17], 2e-4);
    const value = table.y.map((latitude, i) => 100 * (latitude + 17) + 1e-6 * table.a[i]);
    const options = {
      ...KRIGING,
      parameters: { ...KRIGING.parameters, trend: 'linear' },
      data: { crs: 'EPSG:4326' },
    };
    const query = createQuery({ ...table, value }, options);
    const { path } = await writeExportFile(directory, query, 'contours.geojson', {
      layer: 'mean',
      levels: [8, 12, 99],
    });
    const { features } = readFeatures(path);
    expect(features.map(({ properties }) => properties)).toEqual(
      [8, 12].map((level) => ({ level, layer: 'mean' })),
    );
    for (const { properties, geometry } of features) {
      const edges = geometry.coordinates.map((line) => [...new Set(line.map(([x]) => Math.round(x)))]);
      expect(edges).toEqual([[180], [-180]]);
      const inner = geometry.coordinates.flat().filter(([x]) => Math.abs(x) > 179.95);
      expect(inner.map(([, y]) => y)).toBeNear(
        inner.map(() => properties.level / 100 - 17),
        1e-4,
      );
    }

    const cells = await writeExportFile(directory, query, 'surface.geojson');
    const { columns } = await writeExportFile(directory, query, 'surface.csv');
    const sql =
      'SELECT mean, ST_Intersects(geometry, MakePoint(lon, lat)) AS holds, ST_Area(geometry) AS area FROM surface';
    const read = readFeatures(cells.path, '-dialect', 'sqlite', '-sql', sql).features.map(
      ({ properties }) => properties,
    );
    expect(read.map(({ mean }) => mean)).toBeNear(columns.mean, 1e-13);
    expect(read.every(({ holds, area }) => holds === 1 && area < 1e-3)).toBe(true);
    expect(readFileSync(cells.path, 'utf8')).not.toMatch(/\[-?180\.\d/);
  });
});

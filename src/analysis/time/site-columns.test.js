import { expect, test } from 'vitest';
import { createQuery, readText } from '../../../test/analyse.js';
import { writeExportFile, runGdal, hasGdal, createTemporaryDirectory } from '../../../test/gdal.js';
import { QUICK_SETTINGS_OVER_TIME } from '../../../test/quick-settings.js';

const [outputDirectory, model] = [createTemporaryDirectory(), 'grid-spectral-mixture'];
const SITES = [
  ['007', -91.404, 39.933],
  ['012', -87.671, 41.978],
  ['031', -88.2201, 40.1],
];

/** `id` numbers the rows, so it does not identify a site. */
function createRequest(header, crs) {
  const lines = Array.from({ length: 36 }, (_, row) =>
    [row + 1, ...SITES[row % 3], `2020-01-${10 + Math.floor(row / 3)}`, Math.sin(row * row)].join(),
  );
  const blob = new Blob([`id,${header},date,value\n${lines.join('\n')}`]);
  const options = {
    model,
    parameters: QUICK_SETTINGS_OVER_TIME[model],
    roles: { time: ['date'] },
    data: { crs },
  };
  return createQuery({ id: header, blob }, options);
}

test.each([
  ['station,lon,lat', 'EPSG:4326'],
  ['monitor,x,y', 'EPSG:32631'],
])('steps.csv gives %s as the input does', async (header, crs) => {
  const { path } = await writeExportFile(outputDirectory, createRequest(header, crs), 'steps.csv');
  const rows = readText(path).split(/\r?\n/, 7);
  expect(rows.map((row) => row.split(',', 3).join())).toEqual([header, ...[...SITES, ...SITES].map(String)]);
});

test.skipIf(!hasGdal)('sites.nc gives the ids and coordinates as the input does', async () => {
  const { path } = await writeExportFile(
    outputDirectory,
    createRequest('station,lon,lat', 'EPSG:4326'),
    'sites.nc',
  );
  const { arrays } = JSON.parse(runGdal('gdalmdiminfo', ['-detailed', path]));
  expect(SITES.map((_, i) => ['station_id', 'lon', 'lat'].map((name) => arrays[name].values[i]))).toEqual(
    SITES,
  );
});

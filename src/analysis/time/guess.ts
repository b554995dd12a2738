// Whether a table is a record over time, and which column tells the time.
import { quote } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { getCellValue, type Column, type Table } from '../../data/table';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Recipe } from '../recipe/recipe';
import { getSites } from './sites';

const TIME_NAME = /^(t|time|times|timestep|step|date|day|doy|week|year|yr|hour|period|epoch)$/i;
const MAX_ROWS_PER_SITE_AND_TIME = 3;
const ROWS_SAMPLED = 20_000;

function isVarying(column: Column): boolean {
  const first = column.values.findIndex((_, row) => getCellValue(column, row) !== null);
  return column.values.some(
    (value, row) => value !== column.values[first] && getCellValue(column, row) !== null,
  );
}

export function listTimeColumns({ columns }: Table): Column[] {
  const dates = columns.filter(({ type }) => type === 'date');
  return [...dates, ...columns.filter(({ type, name }) => type === 'number' && TIME_NAME.test(name))].filter(
    isVarying,
  );
}

/** True of stations and of rasters with a time axis, and false of sales or sightings that merely have a date. */
function hasRepeatedSites(georeferenced: GeoreferencedData, time: Column): boolean {
  const { points } = georeferenced;
  // Finding every site takes a sort, which a large table of scattered points is spared.
  const stride = Math.ceil(points.x.length / ROWS_SAMPLED);
  const sampled = points.x.filter((_, row) => row % stride === 0);
  if (new Set(sampled).size > 0.95 * sampled.length) return false;
  const { siteOf, firstRows } = getSites(georeferenced);
  const isRepeated = new Uint8Array(firstRows.length);
  siteOf.forEach((site, row) => {
    if (site >= 0 && time.values[row] !== time.values[firstRows[site]]) isRepeated[site] = 1;
  });
  return 2 * isRepeated.reduce((count, flag) => count + flag, 0) > firstRows.length;
}

/** Not if the column leaves many rows to a site and a time, as the year does in a monthly record. */
export function isTimeSeries(georeferenced: GeoreferencedData, time: Column): boolean {
  if (!hasRepeatedSites(georeferenced, time)) return false;
  const slots = getSites(georeferenced).firstRows.length * new Set<unknown>(time.values).size;
  return georeferenced.dataset.table.rows <= MAX_ROWS_PER_SITE_AND_TIME * slots;
}

/** Warns when a purely spatial model is given a record over time. */
export function listPooledTimeNotices(
  georeferenced: GeoreferencedData,
  rows: number[],
  roles: Recipe['roles'],
): Notice[] {
  const [time] = listTimeColumns(georeferenced.dataset.table);
  if (!time || Object.values(roles).flat().includes(time.name) || !hasRepeatedSites(georeferenced, time))
    return [];
  if (rows.every((row) => time.values[row] === time.values[rows[0]])) return [];
  return [
    createWarningNotice(
      `The sites are observed at several times in ${quote(time.name)}, which count here as repeated measurements at one time. ` +
        'To follow the change, choose a model over time; to map one time, filter the table.',
    ),
  ];
}

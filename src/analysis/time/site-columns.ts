// The identifiers and coordinates of sites as the input gives them, for exports with one series per site.
import { pickRows, type Column } from '../../data/table';
import { pickPoints, type Points } from '../../numeric/matrix';
import { wrapLongitudeNear } from '../../geo/globe';
import { findRowLabels } from '../views/data-view';
import type { GeoreferencedData } from '../pipeline/georeference';
import { getSites } from './sites';

/**
 * The columns that identify a site, at `siteRows` (one table row per site): those with an identifier's name that are
 * constant within each site, or else the first such text column with distinct values, or else any identifier.
 */
export function pickSiteIdColumns(georeferenced: GeoreferencedData, siteRows: number[]): Column[] {
  const [{ columns }, { siteOf, firstRows }] = [georeferenced.dataset.table, getSites(georeferenced)];
  const hasIdentifierName = (column: Column): boolean =>
    Boolean(findRowLabels({ columns: [column], rows: 0 }));
  const constant = columns.filter(({ values }) =>
    siteOf.every((site, row) => site < 0 || Object.is(values[row], values[firstRows[site]])),
  );
  const isDistinctText = ({ type, values }: Column): boolean =>
    type === 'text' && new Set(siteRows.map((row) => values[row])).size === siteRows.length;
  const choices = [
    constant.filter(hasIdentifierName),
    constant.filter(isDistinctText).slice(0, 1),
    columns.filter(hasIdentifierName).slice(0, 1),
  ];
  return (choices.find(({ length }) => length > 0) ?? []).map((column) => pickRows(column, siteRows));
}

function isInDegreesOnWgs84({ location }: GeoreferencedData): boolean {
  return location.crs.id === 'EPSG:4326';
}

/** Longitude and latitude on WGS 84 at `rows`; the input's own numbers if it is in that system. */
export function pickSiteDegrees(georeferenced: GeoreferencedData, rows: number[]): Points {
  if (isInDegreesOnWgs84(georeferenced)) return pickPoints(georeferenced.location.points, rows);
  const { x, y } = pickPoints(georeferenced.world, rows);
  return { x: x.map((longitude) => wrapLongitudeNear(longitude, 0)), y };
}

/** The identifiers, then x and y as in the input unless it is in WGS 84, then lon and lat unless it is planar. */
export function pickSiteColumns(georeferenced: GeoreferencedData, siteRows: number[]): Column[] {
  const createColumns = (names: string[], { x, y }: Points): Column[] =>
    [x, y].map((values, i) => ({ name: names[i], type: 'number', values }));
  return [
    ...pickSiteIdColumns(georeferenced, siteRows),
    ...(isInDegreesOnWgs84(georeferenced)
      ? []
      : createColumns(['x', 'y'], pickPoints(georeferenced.location.points, siteRows))),
    ...(georeferenced.frame.isPlanar
      ? []
      : createColumns(['lon', 'lat'], pickSiteDegrees(georeferenced, siteRows))),
  ];
}

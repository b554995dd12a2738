// The distinct locations among the rows. Over time the map draws each once, with the values of one step.
import { groupPointsBySite } from '../../geo/kd-tree';
import type { ModelData } from '../../models/contract';
import { findIndicesWhere, pickPoints } from '../../numeric/matrix';
import type { GeoreferencedData } from '../pipeline/georeference';

export interface Sites {
  /** For each row of the table: its site, or −1 if it has no location. */
  siteOf: Int32Array;
  /** For each site: its first row. They ascend. */
  firstRows: Int32Array;
}

const cachedSites = new WeakMap<GeoreferencedData, Sites>();

export function getSites(georeferenced: GeoreferencedData): Sites {
  if (!cachedSites.has(georeferenced)) {
    const { points } = georeferenced;
    const located = findIndicesWhere(points.x.length, (row) => !Number.isNaN(points.x[row]));
    const groups = groupPointsBySite(pickPoints(points, located)).sort(([a], [b]) => a - b);
    const siteOf = new Int32Array(points.x.length).fill(-1);
    groups.forEach((rows, site) => rows.forEach((i) => (siteOf[located[i]] = site)));
    cachedSites.set(georeferenced, { siteOf, firstRows: Int32Array.from(groups, ([i]) => located[i]) });
  }
  return cachedSites.get(georeferenced)!;
}

/** The sites that have a fitted row, and for each the first of those, counted among the fitted rows. */
export function listFittedSites(
  georeferenced: GeoreferencedData,
  { sourceRows }: ModelData,
): { sites: number[]; rows: number[] } {
  const { siteOf } = getSites(georeferenced);
  const firsts = new Map<number, number>();
  sourceRows.forEach((row, i) => firsts.has(siteOf[row]) || firsts.set(siteOf[row], i));
  return { sites: [...firsts.keys()], rows: [...firsts.values()] };
}

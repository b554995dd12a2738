// Resolves a code or a definition to a coordinate reference system.
import { InputError } from '../base/errors';
import { quote } from '../base/format';
import { loadCrsIndex, parseCrsId, WGS84, type Crs } from './crs';
import { PLANAR } from './crs-ids';

const PLANAR_CRS: Crs = {
  ...WGS84,
  id: PLANAR,
  name: 'Bare plane',
  kind: 'planar',
  definition: '',
  areaName: '',
};

/** Resolves an EPSG code, "planar", or a WKT, PROJJSON or PROJ definition. Throws an InputError if it is unknown. */
export async function findCrs(text: string): Promise<Crs> {
  const isDefinition = /^\s*([+{]|\w+\[)/.test(text);
  const id = isDefinition ? undefined : parseCrsId(text);
  if (id === PLANAR) return PLANAR_CRS;
  if (id === WGS84.id) return WGS84;
  const crs = isDefinition
    ? (await import('./crs-definition')).resolveCrsDefinition(text, await loadCrsIndex())
    : id && (await loadCrsIndex()).find((candidate) => candidate.id === id);
  if (crs) return crs;
  throw new InputError(
    `The coordinate system ${quote(/^\w+\["([^"]+)/.exec(text)?.[1] ?? text)} is not one that Isopleth knows. ` +
      'Give an EPSG code such as EPSG:32631, or "planar" to take the coordinates as they are, on a bare plane.',
  );
}

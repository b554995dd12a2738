// Coordinate reference systems, from a bundled copy of the EPSG index.
import proj4 from 'proj4';
import type { Bounds } from './bounds';
import { LONGITUDE_LATITUDE, PLANAR } from './crs-ids';
import type { Transform } from './polygon';

export interface Crs {
  /** "EPSG:28992", "planar", or the definition of a system that has no code. */
  id: string;
  name: string;
  kind: 'geographic' | 'projected' | 'planar';
  /** The definition that proj4 reads; empty for planar coordinates. */
  definition: string;
  /** The area of use, as bounds in degrees. `areaName` describes it in words. */
  area: Bounds;
  areaName: string;
  /** Accuracy in metres of the datum shift to WGS 84: 0 if no shift is needed, and null if none is known. */
  accuracy: number | null;
}

type IndexEntry = [number, string, string, Bounds, string, number | null];

const WORLD: Bounds = [-180, -90, 180, 90];

export const WGS84: Crs = {
  id: LONGITUDE_LATITUDE,
  name: 'WGS 84',
  kind: 'geographic',
  definition: '+proj=longlat +datum=WGS84',
  area: WORLD,
  areaName: 'World.',
  accuracy: 0,
};

let cachedIndex: Promise<Crs[]> | undefined;

export function loadCrsIndex(): Promise<Crs[]> {
  cachedIndex ??= import('./generated/epsg').then(({ entries }) =>
    (JSON.parse(entries) as IndexEntry[]).map(([code, name, definition, area, areaName, accuracy]) => {
      const kind = definition.includes('longlat') ? 'geographic' : 'projected';
      return { id: `EPSG:${code}`, name, kind, definition, area, areaName, accuracy };
    }),
  );
  return cachedIndex;
}

/** Reads "EPSG:4326", "4326", "planar" and the OGC's URNs and URLs. */
export function parseCrsId(text: string): string | undefined {
  const trimmed = text.trim();
  if (trimmed.toLowerCase() === PLANAR) return PLANAR;
  if (/CRS:?84$/i.test(trimmed)) return LONGITUDE_LATITUDE;
  const code = /^(?:.*EPSG.*[:/])?(\d+)$/i.exec(trimmed)?.[1];
  return code && `EPSG:${Number(code)}`;
}

/** proj4 takes PROJJSON as an object, and everything else as text. */
export function toProj4Input(definition: string): string {
  return definition.startsWith('{') ? JSON.parse(definition) : definition;
}

const identityTransform: Transform = (x, y) => [x, y];

/** Takes two proj4 definitions. The transform returns NaN for a point that the systems cannot represent. */
export function createCrsTransform(from: string, to: string): Transform {
  if (from === to) return identityTransform;
  const converter = proj4(toProj4Input(from), toProj4Input(to));
  return (x, y) => {
    try {
      const [newX, newY] = converter.forward([x, y], true);
      return Number.isFinite(newX + newY) ? [newX, newY] : [NaN, NaN];
    } catch {
      return [NaN, NaN];
    }
  };
}

/** Returns the transform to longitude and latitude on WGS 84; for planar coordinates, the identity. */
export function createToWorldTransform(crs: Crs): Transform {
  return crs.kind === 'planar' ? identityTransform : createCrsTransform(crs.definition, WGS84.definition);
}

export function createFromWorldTransform(crs: Crs): Transform {
  return crs.kind === 'planar' ? identityTransform : createCrsTransform(WGS84.definition, crs.definition);
}

export function getMetresPerUnit(crs: Crs): number {
  return (proj4.Proj(toProj4Input(crs.definition)) as { to_meter?: number }).to_meter ?? 1;
}

/** Whether a point lies in the system's area of use, or within `margin` degrees of it. */
export function isInArea({ area }: Crs, [longitude, latitude]: [number, number], margin: number): boolean {
  const [west, south, east, north] = area;
  const width = east - west + (east < west ? 360 : 0);
  const eastward = (((longitude - west + margin) % 360) + 360) % 360;
  return latitude >= south - margin && latitude <= north + margin && eastward <= width + 2 * margin;
}

// Resolves a coordinate system given as a WKT, PROJJSON or PROJ definition rather than a code. It is matched to the
// EPSG index where possible, because only the index has its datum shift.
import proj4 from 'proj4';
import { getBoundsCentre } from './bounds';
import { toProj4Input, WGS84, type Crs } from './crs';
import { datums, projected } from './generated/esri-names';
import { RADIANS } from './globe';

interface Projection {
  name?: string;
  projName: string;
  to_meter?: number;
  from_greenwich?: number;
  a: number;
  forward(position: { x: number; y: number }): { x: number; y: number } | null;
}

const TOP_LEVEL_CODE = /(?:AUTHORITY|ID)\[\s*"EPSG",\s*"?(\d+)"?\s*(?:,\s*URI\[[^\]]*\])?\]\s*\]$/i;
const DATUM_NAME = /(?:DATUM|ENSEMBLE)\[\s*"([^"]+)"|"datum(?:_ensemble)?":\{[^{}]*?"name":"([^"]+)"/;
const SPHEROID = /SPHEROID\[(?:[^[\]]|\[[^\]]*\])*\]/;
/** The WKT 1 projections on which proj4 agrees with PROJ. Any other is used only if it is in the EPSG index. */
const SUPPORTED_METHODS =
  /^(transverse_mercator|gauss_kruger|lambert_conformal_conic(_[12]sp)?|albers(_conic_equal_area)?|lambert_azimuthal_equal_area|(double|oblique)_stereographic|azimuthal_equidistant|equidistant_conic|polyconic|sinusoidal|mollweide|cassini(_soldner)?|mercator(_[12]sp)?)$/i;
const MATCH_TOLERANCE_METRES = 0.05;

const isInGrads = (definition: string): boolean => /UNIT\[\s*"grad/i.test(definition);

function normaliseName(name = ''): string {
  return name.toLowerCase().replace(/^(d|gcs)_| ensemble$|[^a-z0-9]/g, '');
}

function findByEsriName(
  table: Record<string, number>,
  name: string | undefined,
  index: Crs[],
): Crs | undefined {
  const id = `EPSG:${table[normaliseName(name)]}`;
  return index.find((crs) => crs.id === id);
}

function parseProjection(definition: string): Projection | undefined {
  try {
    return new proj4.Proj(toProj4Input(definition)) as unknown as Projection;
  } catch {
    return undefined;
  }
}

/** Whether both systems give the same coordinates, in the same unit, at three points in the candidate's area of use. */
function isEquivalent(parsed: Projection, candidate: Crs): boolean {
  const other = parseProjection(candidate.definition)!;
  const [longitude, latitude] = getBoundsCentre(candidate.area);
  const centre = longitude + (candidate.area[0] > candidate.area[2] ? 180 : 0);
  const isSameUnit = Math.abs((parsed.to_meter ?? 1) / (other.to_meter ?? 1) - 1) < 1e-8;
  const measureDiscrepancy = ([east, north]: number[]): number => {
    const [a, b] = [parsed, other].map((projection) =>
      projection.forward({
        x: (centre + east) * RADIANS - (projection.from_greenwich ?? 0),
        y: (latitude + north) * RADIANS,
      }),
    );
    return a && b ? Math.hypot(a.x - b.x, a.y - b.y) : NaN;
  };
  return (
    isSameUnit &&
    !candidate.definition.includes('+axis') &&
    [
      [0, 0],
      [0.7, 0.3],
      [-0.4, -0.6],
    ].every((offset) => measureDiscrepancy(offset) < MATCH_TOLERANCE_METRES)
  );
}

function addDatumShift(base: Crs | undefined, definition: string): string {
  const shift = /\+towgs84=(\S+)/.exec(base?.definition ?? '')?.[1];
  if (!shift || /towgs84/i.test(definition)) return definition;
  // The datum's name is replaced, because some names make proj4 look for a grid file.
  if (definition.startsWith('+'))
    return `${definition.replace(/\+datum=\S+/, /\+ellps=\S+|$/.exec(base!.definition)![0])} +towgs84=${shift}`;
  return definition.replace(SPHEROID, `$&,TOWGS84[${shift}]`).replace(/DATUM\[\s*"[^"]+"/, 'DATUM["Shifted"');
}

function createCustomCrs(id: string, parsed: Projection, base: Crs | undefined): Crs | undefined {
  const method = /PROJECTION\[\s*"([^"]+)"/.exec(id)?.[1];
  if (isInGrads(id) || (method !== undefined && !SUPPORTED_METHODS.test(method))) return undefined;
  const definition = addDatumShift(base, id.replace(/ \+base=\S+/, ''));
  const isShifted = /towgs84/i.test(definition) || parsed.a === 6378137;
  return {
    ...WGS84,
    id,
    name:
      parsed.name && !/^unknown$/i.test(parsed.name)
        ? parsed.name.replaceAll('_', ' ')
        : 'The file’s own projection',
    kind: parsed.projName === 'longlat' ? 'geographic' : 'projected',
    definition,
    accuracy: isShifted ? (base?.accuracy ?? 0) : null,
  };
}

/**
 * Returns undefined if the definition cannot be applied accurately. In a PROJ string, "+base=EPSG:N" names the datum.
 */
export function resolveCrsDefinition(text: string, index: Crs[]): Crs | undefined {
  // Esri appends the vertical coordinate system.
  const definition = text
    .trim()
    .replace(/\s*\n\s*/g, '')
    .replace(/,\s*VERTCS\[.*$/, '');
  const code = TOP_LEVEL_CODE.exec(definition)?.[1];
  const crsByCode = index.find(({ id }) => id === `EPSG:${code}`);
  if (crsByCode) return crsByCode;

  const parsed = parseProjection(definition);
  const crsByName = findByEsriName(projected, /^PROJCS\[\s*"([^"]+)"/.exec(definition)?.[1], index);
  if (crsByName || !parsed) return crsByName;
  const [, ...datum] = DATUM_NAME.exec(definition) ?? [];
  const baseId = /\+base=(\S+)/.exec(definition)?.[1];
  const base = index.find(({ id }) => id === baseId) ?? findByEsriName(datums, datum.find(Boolean), index);
  const matchesBase =
    !isInGrads(definition) &&
    Math.abs((parsed.from_greenwich ?? 0) - (parseProjection(base?.definition ?? '')?.from_greenwich ?? 0)) <
      1e-9;
  if (parsed.projName === 'longlat' && base && matchesBase) return base;

  const candidates = index.filter(
    ({ name }) =>
      base && name.replace('-extended', '').startsWith(`${base.name} / `) && !name.includes(' + '),
  );
  const equivalents = candidates
    .filter((candidate) => isEquivalent(parsed, candidate))
    .sort((a, b) => a.name.length - b.name.length);
  return (
    equivalents.find(({ name }) => normaliseName(name) === normaliseName(parsed.name)) ??
    equivalents[0] ??
    createCustomCrs(definition, parsed, base)
  );
}

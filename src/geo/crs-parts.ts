// Decomposes a coordinate system for the export formats that store its parameters. They are read from the same proj4
// projection that locates the data, so that other programs locate them where Isopleth does.
import proj4 from 'proj4';
import { InputError } from '../base/errors';
import { loadCrsIndex, toProj4Input, WGS84, type Crs } from './crs';
import { RADIANS } from './globe';
import {
  PROJECTION_METHODS,
  type ProjectionConstant,
  type ProjectionMethod,
  type ProjectionTerm,
} from './projection-methods';

export interface CrsParts {
  name: string;
  /** The EPSG code, if the system has one. */
  code?: number;
  definition: string;
  isGeographic: boolean;
  datum: Datum;
  metresPerUnit: number;
  /** Undefined for a geographic system, and for a projection that only `definition` describes. */
  method?: ProjectionMethod;
  /** The projection's parameters: angles in degrees, and lengths in the system's linear unit. */
  terms: [ProjectionTerm, number][];
}

export interface Datum {
  name: string;
  isWgs84: boolean;
  radius: number;
  /** 0 for a sphere. */
  inverseFlattening: number;
  primeMeridian: number;
  /** The seven parameters of the Helmert shift to WGS 84, if there is one. */
  shift?: number[];
}

type ParsedProjection = Record<ProjectionConstant, number> & {
  names: string[];
  projName: string;
  axis: string;
  a: number;
  b: number;
  rf?: number;
  to_meter?: number;
  from_greenwich?: number;
  datum: { datum_params?: number[] };
};

/** The index also has Esri's systems: every code above `lastOfEpsg`, and some from `firstOfEsri` on. */
const CODES = { firstOfEsri: 20_000, lastOfEpsg: 32_766 };
const WGS84_ELLIPSOID = { radius: 6378137, inverseFlattening: 298.257223563 };
/** Variants that share a method's name in proj4, and not its formulas. */
const UNSUPPORTED_VARIANT = /guam|hyperbolic|orientated|nadgrids|auxiliary_sphere|pseudo/i;

/** Removes the rounding error of a conversion to radians and back. */
const roundSignificant = (value: number): number => Number(value.toPrecision(14));

function getHelmertShift({
  datum: { datum_params: parameters = [] },
}: ParsedProjection): number[] | undefined {
  const [rotations, scale] = [parameters.slice(3, 6), parameters[6]];
  const rotationsAndScale = scale
    ? [...rotations.map((angle) => (angle / RADIANS) * 3600), (scale - 1) * 1e6]
    : [0, 0, 0, 0];
  const shift = [...parameters.slice(0, 3), ...rotationsAndScale].map((value) => Number(value.toFixed(8)));
  return shift.some((value) => value !== 0) ? shift : undefined;
}

function getDatum(parsed: ParsedProjection, name: string): Datum {
  const { a: radius, b, rf, from_greenwich: meridian = 0 } = parsed;
  const inverseFlattening = radius === b ? 0 : roundSignificant(rf || radius / (radius - b));
  const shift = getHelmertShift(parsed);
  const isWgs84 =
    !shift &&
    meridian === 0 &&
    radius === WGS84_ELLIPSOID.radius &&
    Math.abs(inverseFlattening - WGS84_ELLIPSOID.inverseFlattening) < 1e-7 &&
    /^(WGS 84|unknown)$/.test(name);
  const primeMeridian = roundSignificant(meridian / RADIANS);
  return { name: isWgs84 ? WGS84.name : name, isWgs84, radius, inverseFlattening, primeMeridian, shift };
}

function findMethod(parsed: ParsedProjection, definition: string): ProjectionMethod | undefined {
  const { names, axis, k0, lat0, lat1, lat2 } = parsed;
  const variant = definition.startsWith('+') ? definition : parsed.projName;
  if (axis !== 'enu' || UNSUPPORTED_VARIANT.test(variant)) return undefined;
  if (names.includes('lcc') && k0 !== 1)
    return lat0 === lat1 && lat1 === lat2 ? PROJECTION_METHODS['lcc scaled'] : undefined;
  if (names.includes('stere') && Math.abs(Math.cos(lat0)) < 1e-10) return PROJECTION_METHODS['stere polar'];
  return PROJECTION_METHODS[names.find((name) => Object.hasOwn(PROJECTION_METHODS, name)) ?? ''];
}

function getParameterValue(parsed: ParsedProjection, constant: ProjectionConstant): number {
  const value = parsed[constant] ?? 0;
  if (constant === 'k0') return value;
  return roundSignificant(
    constant === 'x0' || constant === 'y0' ? value / (parsed.to_meter ?? 1) : value / RADIANS,
  );
}

export function decomposeCrsDefinition(name: string, definition: string, code?: number): CrsParts {
  const parsed = new proj4.Proj(toProj4Input(definition)) as unknown as ParsedProjection;
  const isGeographic = parsed.names.includes('longlat');
  const method = isGeographic ? undefined : findMethod(parsed, definition);
  if (!isGeographic && !method && definition.startsWith('{'))
    throw new InputError(
      `${name} cannot be written in this format. Give the data's EPSG code, or export CSV or GeoJSON.`,
    );
  return {
    name,
    code,
    definition,
    isGeographic,
    datum: getDatum(parsed, code ? name.split(' / ')[0] : 'unknown'),
    metresPerUnit: isGeographic ? 1 : (parsed.to_meter ?? 1),
    method,
    terms: method?.terms.map((term) => [term, getParameterValue(parsed, term[0])]) ?? [],
  };
}

/** Returns null for planar coordinates. For a compound system, returns only the horizontal component. */
export async function decomposeCrs(crs: Crs): Promise<CrsParts | null> {
  if (crs.kind === 'planar') return null;
  const [name, verticalName] = crs.name.split(' + ');
  const horizontal =
    verticalName === undefined ? crs : (await loadCrsIndex()).find((other) => other.name === name);
  const code = Number(/^EPSG:(\d+)$/.exec(horizontal?.id ?? '')?.[1]);
  const isEpsg = code < CODES.firstOfEsri || (code <= CODES.lastOfEpsg && name.includes(' / '));
  return decomposeCrsDefinition(name, crs.definition, isEpsg ? code : undefined);
}

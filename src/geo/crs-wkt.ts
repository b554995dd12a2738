// A coordinate system as well-known text, version 1, which GeoPackage requires and every GIS reads.
import type { CrsParts, Datum } from './crs-parts';

const US_FOOT = 1200 / 3937;
const DEGREE = 'UNIT["degree",0.0174532925199433]';

export interface LinearUnit {
  wkt: string;
  /** The UDUNITS name, which the CF conventions use. */
  cf: string;
  code?: number;
}

export function getLinearUnit({ metresPerUnit }: CrsParts): LinearUnit {
  const hasLength = (metres: number): boolean => Math.abs(metresPerUnit / metres - 1) < 1e-9;
  if (hasLength(1)) return { wkt: 'metre', cf: 'm', code: 9001 };
  if (hasLength(0.3048)) return { wkt: 'foot', cf: 'ft', code: 9002 };
  if (hasLength(US_FOOT)) return { wkt: 'US survey foot', cf: 'US_survey_foot', code: 9003 };
  return { wkt: 'unknown', cf: `${metresPerUnit} m` };
}

function formatNode(
  keyword: string,
  name: string,
  ...children: (string | number | false | undefined)[]
): string {
  const definedChildren = children.filter((child) => child !== false && child !== undefined);
  return `${keyword}["${name.replaceAll('"', "'")}",${definedChildren.join()}]`;
}

function formatAuthority(code: number | undefined): string | undefined {
  return code === undefined ? undefined : `AUTHORITY["EPSG","${code}"]`;
}

function formatGeographicCrs(datum: Datum, code?: number): string {
  const { name, isWgs84, radius, inverseFlattening, primeMeridian, shift } = datum;
  const spheroid = formatNode('SPHEROID', isWgs84 ? name : 'unknown', radius, inverseFlattening);
  return formatNode(
    'GEOGCS',
    name,
    formatNode('DATUM', isWgs84 ? 'WGS_1984' : name, spheroid, shift && `TOWGS84[${shift.join()}]`),
    formatNode('PRIMEM', primeMeridian === 0 ? 'Greenwich' : 'unknown', primeMeridian),
    DEGREE,
    formatAuthority(code ?? (isWgs84 ? 4326 : undefined)),
  );
}

export function formatCrsWkt(parts: CrsParts): string {
  const { name, code, definition, datum, method, terms, metresPerUnit } = parts;
  if (parts.isGeographic) return formatGeographicCrs(datum, code);
  if (!method && !definition.startsWith('+')) return definition;
  return formatNode(
    'PROJCS',
    name,
    formatGeographicCrs(datum),
    `PROJECTION["${method?.wkt ?? 'custom_proj4'}"]`,
    ...terms.map(([[, term], value]) => formatNode('PARAMETER', term, value)),
    formatNode('UNIT', getLinearUnit(parts).wkt, metresPerUnit),
    method ? 'AXIS["Easting",EAST],AXIS["Northing",NORTH]' : `EXTENSION["PROJ4","${definition} +wktext"]`,
    formatAuthority(code),
  );
}

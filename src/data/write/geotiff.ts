// GeoTIFF 1.1, with band names and nodata as GDAL keeps them.
import { escapeMarkup } from '../../base/markup';
import type { CrsParts, Datum } from '../../geo/crs-parts';
import { getLinearUnit, formatCrsWkt } from '../../geo/crs-wkt';
import type { Grid } from '../../geo/grid';
import { writeTiff, type Tag } from './tiff';

export interface RasterBand {
  name: string;
  unit?: string;
  metadata: Record<string, string>;
  /** Row by row from the north-west corner, with NaN for nodata. */
  values(): Float64Array;
}

/** A plain number is a code, and a list holds doubles. */
type GeoKey = [key: number, value: number | number[] | string];

const KEYS = {
  model: 1024,
  raster: 1025,
  citation: 1026,
  geographic: 2048,
  datum: 2050,
  angularUnit: 2054,
  ellipsoid: 2056,
  radius: 2057,
  polarRadius: 2058,
  inverseFlattening: 2059,
  primeMeridian: 2061,
  shift: 2062,
  projected: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  unit: 3076,
  unitSize: 3077,
};
const TAGS = {
  scale: 33550,
  tiePoint: 33922,
  keys: 34735,
  doubles: 34736,
  texts: 34737,
  metadata: 42112,
  nodata: 42113,
};
const [PROJECTED, PIXEL_IS_AREA, DEGREE, USER_DEFINED] = [1, 1, 9102, 32767];

function createDatumKeys({ isWgs84, radius, inverseFlattening, primeMeridian, shift }: Datum): GeoKey[] {
  if (isWgs84) return [[KEYS.geographic, 4326]];
  const keys: GeoKey[] = [
    [KEYS.geographic, USER_DEFINED],
    [KEYS.datum, USER_DEFINED],
    [KEYS.ellipsoid, USER_DEFINED],
    [KEYS.radius, [radius]],
    inverseFlattening ? [KEYS.inverseFlattening, [inverseFlattening]] : [KEYS.polarRadius, [radius]],
    [KEYS.primeMeridian, [primeMeridian]],
  ];
  return shift ? [...keys, [KEYS.shift, shift]] : keys;
}

function createCrsKeys(crs: CrsParts): GeoKey[] {
  const { code, method, terms, datum, metresPerUnit } = crs;
  if (code)
    return [
      [KEYS.model, PROJECTED],
      [KEYS.projected, code],
    ];
  // GDAL and ArcGIS accept well-known text here, for a projection that the GeoKeys cannot express.
  if (!method?.geoTiff)
    return [
      [KEYS.model, USER_DEFINED],
      [KEYS.projectedCitation, `ESRI PE String = ${formatCrsWkt(crs)}`],
    ];
  const unit = getLinearUnit(crs).code;
  const keys: GeoKey[] = [
    [KEYS.model, PROJECTED],
    [KEYS.citation, crs.name],
    ...createDatumKeys(datum),
    [KEYS.angularUnit, DEGREE],
    [KEYS.projected, USER_DEFINED],
    [KEYS.projection, USER_DEFINED],
    [KEYS.method, method.geoTiff],
    [KEYS.unit, unit ?? USER_DEFINED],
    ...terms.map(([[, , , key], value]): GeoKey => [key, [value]]),
  ];
  return unit ? keys : [...keys, [KEYS.unitSize, [metresPerUnit]]];
}

function encodeGeoKeys(keys: GeoKey[]): Tag[] {
  const [directory, doubles] = [[1, 1, 1, keys.length], [] as number[]];
  let texts = '';
  for (const [key, value] of keys.toSorted(([a], [b]) => a - b)) {
    if (typeof value === 'number') directory.push(key, 0, 1, value);
    else if (typeof value === 'string') {
      const text = `${value.replaceAll('’', "'").replace(/[^ -{}~]/g, '_')}|`;
      directory.push(key, TAGS.texts, text.length, texts.length);
      texts += text;
    } else {
      directory.push(key, TAGS.doubles, value.length, doubles.length);
      doubles.push(...value);
    }
  }
  const tags: Tag[] = [
    [TAGS.keys, Uint16Array.from(directory)],
    [TAGS.doubles, Float64Array.from(doubles)],
    [TAGS.texts, texts],
  ];
  return tags.filter(([, { length }]) => length > 0);
}

function formatGdalMetadata(bands: RasterBand[], fileMetadata: Record<string, string>): string {
  // GDAL escapes a value twice, and so undoes it twice.
  const formatItem = (name: string, value: string, attributes = ''): string =>
    `<Item name="${name}"${attributes}>${escapeMarkup(escapeMarkup(value))}</Item>`;
  const items = bands.flatMap(({ name, unit, metadata }, i) => [
    formatItem('DESCRIPTION', name, ` sample="${i}" role="description"`),
    ...(unit ? [formatItem('UNITTYPE', unit, ` sample="${i}" role="unittype"`)] : []),
    ...Object.entries(metadata).map(([key, value]) => formatItem(key, value, ` sample="${i}"`)),
  ]);
  const fileItems = Object.entries(fileMetadata).map(([key, value]) => formatItem(key, value));
  return ['<GDALMetadata>', ...fileItems, ...items, '</GDALMetadata>'].join('\n');
}

/** The grid must be in the unit of `crs`, which is a projected system, or null for planar coordinates. */
export function writeGeoTiff(
  { west, north, cellSize, columns, rows }: Grid,
  crs: CrsParts | null,
  bands: RasterBand[],
  metadata: Record<string, string>,
): Blob {
  return writeTiff(
    columns,
    rows,
    bands.map(({ values }) => values),
    [
      [TAGS.scale, Float64Array.of(cellSize, cellSize, 0)],
      [TAGS.tiePoint, Float64Array.of(0, 0, 0, west, north, 0)],
      ...(crs ? encodeGeoKeys([[KEYS.raster, PIXEL_IS_AREA], ...createCrsKeys(crs)]) : []),
      [TAGS.metadata, formatGdalMetadata(bands, metadata)],
      [TAGS.nodata, 'nan'],
    ],
  );
}

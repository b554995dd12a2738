// Geometry as a GeoPackage holds it: a short header, then well-known binary.
import type { Bounds } from '../../geo/bounds';
import { listGeometryPositions, type Geometry } from '../../geo/geometry';
import { computePolygonBounds, type Position } from '../../geo/polygon';

const CODES = { POINT: 1, LINESTRING: 2, POLYGON: 3, MULTIPOINT: 4, MULTILINESTRING: 5, MULTIPOLYGON: 6 };
const [LITTLE_ENDIAN, HAS_ENVELOPE] = [1, 2];
/** Upper bounds on the size of the headers, and of a position with any part and ring that it begins. */
const [MAX_HEADER_BYTES, MAX_POSITION_BYTES] = [64, 32];

type SingleType = 'POINT' | 'LINESTRING' | 'POLYGON';
export type LayerType = keyof typeof CODES | 'GEOMETRY';

function getSingleType({ type }: Geometry): SingleType {
  return type.replace('Multi', '').toUpperCase() as SingleType;
}

const hasParts = ({ type, coordinates }: Geometry): boolean => type !== 'Point' && coordinates.length !== 1;

/** Returns the most specific layer type that can hold all the geometries. */
export function getLayerGeometryType(geometries: Geometry[]): LayerType {
  const [type, ...others] = new Set(geometries.map(getSingleType));
  if (type === undefined || others.length > 0) return 'GEOMETRY';
  return geometries.some(hasParts) ? `MULTI${type}` : type;
}

export function computeGeometryBounds(geometry: Geometry): Bounds {
  return computePolygonBounds([[listGeometryPositions(geometry)]]);
}

class ByteWriter {
  private readonly view: DataView;
  private offset = 0;

  constructor(capacity: number) {
    this.view = new DataView(new ArrayBuffer(capacity));
  }

  writeBytes(...values: number[]): void {
    for (const value of values) this.view.setUint8(this.offset++, value);
  }

  writeInteger(value: number): void {
    this.view.setInt32(this.offset, value, true);
    this.offset += 4;
  }

  writeDoubles(values: number[]): void {
    values.forEach((value, i) => this.view.setFloat64(this.offset + 8 * i, value, true));
    this.offset += 8 * values.length;
  }

  /** Writes a position, or a list of positions or of lists, each list preceded by its length. */
  writeCoordinates(coordinates: unknown[]): void {
    if (typeof coordinates[0] === 'number') return this.writeDoubles(coordinates as Position);
    this.writeInteger(coordinates.length);
    for (const part of coordinates) this.writeCoordinates(part as unknown[]);
  }

  getBytes(): Uint8Array {
    return new Uint8Array(this.view.buffer, 0, this.offset);
  }
}

export function encodeGeometryBlob(geometry: Geometry, layerType: LayerType, srsId: number): Uint8Array {
  const writer = new ByteWriter(
    MAX_HEADER_BYTES + MAX_POSITION_BYTES * listGeometryPositions(geometry).length,
  );
  const isPoint = geometry.type === 'Point';
  writer.writeBytes(0x47, 0x50, 0, LITTLE_ENDIAN | (isPoint ? 0 : HAS_ENVELOPE));
  writer.writeInteger(srsId);
  if (!isPoint) {
    const [west, south, east, north] = computeGeometryBounds(geometry);
    writer.writeDoubles([west, east, south, north]);
  }
  const [type, parts] = [getSingleType(geometry), isPoint ? [geometry.coordinates] : geometry.coordinates];
  if (hasParts(geometry) || layerType.startsWith('MULTI')) {
    writer.writeBytes(LITTLE_ENDIAN);
    writer.writeInteger(CODES[`MULTI${type}`]);
    writer.writeInteger(parts.length);
  }
  for (const part of parts) {
    writer.writeBytes(LITTLE_ENDIAN);
    writer.writeInteger(CODES[type]);
    writer.writeCoordinates(part);
  }
  return writer.getBytes();
}

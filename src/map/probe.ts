// What lies under the pointer. It is found from the data, not read back from the GPU, which would stall drawing.
import { bisectLeft } from 'd3-array';
import Flatbush from 'flatbush';
import type { Geometry } from '../analysis/views/data-view';
import type { SurfaceView } from '../analysis/views/views';
import { getBoundsCentre } from '../geo/bounds';
import { wrapLongitudeNear, toMercator } from '../geo/globe';
import { findCellAtMapPosition } from '../geo/lattice';
import { computePolygonBounds, isInPolygon } from '../geo/polygon';
import { findIndicesWhere, type Points } from '../numeric/matrix';
import type { Scene } from './scene';

export interface Probe {
  row?: number;
  /** An index into the surface's fields. */
  cell?: number;
}

const HIT_RADIUS_PIXELS = 7;
/** With no surface between stations, a click near one can mean nothing else. */
const STATION_HIT_RADIUS_PIXELS = 24;

const indexes = new WeakMap<Geometry, { rows: number[]; index: Flatbush }>();

function getSpatialIndex(geometry: Geometry): { rows: number[]; index: Flatbush } {
  if (!indexes.has(geometry)) {
    const { positions, areas } = geometry;
    const rows = findIndicesWhere(positions.x.length, (row) => !Number.isNaN(positions.x[row]));
    const index = new Flatbush(rows.length);
    for (const row of rows) {
      const [x, y, area] = [positions.x[row], positions.y[row], areas?.[row]];
      const [west, south, east, north] = area ? computePolygonBounds(area) : [x, y, x, y];
      index.add(west, toMercator(south), east, toMercator(north));
    }
    index.finish();
    indexes.set(geometry, { rows, index });
  }
  return indexes.get(geometry)!;
}

/** A scan takes a few milliseconds for a million points, where building an index would stall the page. */
function findNearestPoint(
  { x, y }: Points,
  longitude: number,
  latitude: number,
  radius: number,
): number | undefined {
  const ordinate = toMercator(latitude);
  let nearest: number | undefined;
  for (let row = 0; row < x.length; row++) {
    if (!(Math.abs(x[row] - longitude) < radius && Math.abs(y[row] - latitude) < radius)) continue;
    const distance = Math.hypot(x[row] - longitude, toMercator(y[row]) - ordinate);
    if (distance < radius) [nearest, radius] = [row, distance];
  }
  return nearest;
}

function findRow(
  geometry: Geometry,
  longitude: number,
  latitude: number,
  radius: number,
): number | undefined {
  const { raster, areas, positions } = geometry;
  if (raster) {
    const row = raster.rows[findCellAtMapPosition(raster.grid, raster.lattice, longitude, latitude) ?? -1];
    return row >= 0 ? row : undefined;
  }
  if (!areas) return findNearestPoint(positions, longitude, latitude, radius);
  const { rows, index } = getSpatialIndex(geometry);
  const isHit = (entry: number): boolean =>
    geometry.areas?.[rows[entry]]?.some((polygon) => isInPolygon(polygon, longitude, latitude)) ?? true;
  return rows[index.neighbors(longitude, toMercator(latitude), 1, radius, isHit)[0]];
}

function findCell({ layout, cells }: SurfaceView, longitude: number, latitude: number): number | undefined {
  const cell = findCellAtMapPosition(layout.grid, layout.lattice, longitude, latitude);
  const index = cell === undefined ? -1 : bisectLeft(cells, cell);
  return cells[index] === cell && index >= 0 ? index : undefined;
}

export function pickAtPointer(
  { geometry, layer, showRows, timeSlice }: Scene,
  pointerLongitude: number,
  latitude: number,
  degreesPerPixel: number,
): Probe {
  // Across the date line, the map may be showing another copy of the world than the one that the data are in.
  const longitude = wrapLongitudeNear(pointerLongitude, getBoundsCentre(geometry.extent)[0]);
  const radius = timeSlice && !layer?.surface ? STATION_HIT_RADIUS_PIXELS : HIT_RADIUS_PIXELS;
  return {
    row:
      layer?.surface && !showRows
        ? undefined
        : findRow(geometry, longitude, latitude, radius * degreesPerPixel),
    cell: layer?.surface && findCell(layer.surface, longitude, latitude),
  };
}

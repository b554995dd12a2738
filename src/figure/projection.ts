// The plane in which a figure is drawn.
import type { Geometry } from '../analysis/views/data-view';
import type { Layout } from '../analysis/recipe/layout';
import { createProjectedFrame, type Frame } from '../geo/frame';
import { fromMercator, toMercator } from '../geo/globe';
import { createMapToWorldTransform, createWorldToMapTransform } from '../geo/plane-view';
import type { Transform } from '../geo/polygon';

export interface Projector {
  /** For the credits; empty on a bare plane. */
  name: string;
  /** From and to the map's coordinates, which are longitude and latitude unless the data lie on a bare plane. */
  fromMap: Transform;
  toMap: Transform;
  /** The frame in which the surface's cells are square, unless this is that frame. */
  cellFrame?: Frame;
  /** The meridian opposite the cut. */
  middle: number;
  isPlanar?: boolean;
  /** The Earth's outline may show. */
  isGlobal?: boolean;
}

/** Data that reach further round the tropics than this are drawn as a world map. */
const WORLD_MAP_DEGREES = 150;
const TROPICS = 30;

export function createFrameProjector(name: string, { fromWorld, toWorld, projection }: Frame): Projector {
  return { name, fromMap: fromWorld, toMap: toWorld, middle: projection![2] };
}

function createProjector(
  { plane, extent, projections }: Geometry,
  requested: Layout['projection'],
): Projector {
  if (plane)
    return {
      name: '',
      fromMap: createMapToWorldTransform(plane),
      toMap: createWorldToMapTransform(plane),
      middle: 0,
      isPlanar: true,
    };
  const { frame, source: sourceCrs } = projections!;
  const [cellFrame, middle] = [createProjectedFrame(...frame), frame[2]];
  const createOtherProjector = (name: string, definition: string): Projector => ({
    ...createFrameProjector(name, createProjectedFrame(definition, 1, middle)),
    cellFrame,
  });
  if (requested === 'mercator')
    return {
      name: 'Web Mercator',
      fromMap: (longitude, latitude) => [longitude, toMercator(latitude)],
      toMap: (x, y) => [x, fromMercator(y)],
      cellFrame,
      middle,
    };
  if (sourceCrs)
    return sourceCrs.definition === frame[0]
      ? createFrameProjector(sourceCrs.name, cellFrame)
      : createOtherProjector(sourceCrs.name, sourceCrs.definition);
  const [west, south, east, north] = extent;
  if (east - west > WORLD_MAP_DEGREES && south < TROPICS && north > -TROPICS)
    return {
      ...createOtherProjector('Equal Earth', `+proj=eqearth +lon_0=${middle} +datum=WGS84`),
      isGlobal: true,
    };
  return createFrameProjector('azimuthal equidistant', cellFrame);
}

const projectors = new WeakMap<Geometry, Map<string, Projector>>();

/** Returns the same object for the same arguments, so that projected coordinates can be cached by it. */
export function getProjector(geometry: Geometry, requested: Layout['projection']): Projector {
  if (!projectors.has(geometry)) projectors.set(geometry, new Map());
  const cache = projectors.get(geometry)!;
  if (!cache.has(requested)) cache.set(requested, createProjector(geometry, requested));
  return cache.get(requested)!;
}

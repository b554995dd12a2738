// The extent that a map must show. It is needed before there is a surface, so the surface's margin is estimated.
import type { Geometry } from '../analysis/views/data-view';
import { HULL_MARGIN } from '../analysis/pipeline/domain';
import { getBoundsCentre, intersectBounds, mergeBoundingBoxes, type Bounds } from '../geo/bounds';
import { createWorldToMapTransform } from '../geo/plane-view';
import { computePolygonBounds, transformPolygons } from '../geo/polygon';
import type { Scene } from './scene';

function addMargin({ extent, areas }: Geometry): Bounds {
  if (areas) return extent;
  const [west, south, east, north] = extent;
  const cosLatitude = Math.cos((getBoundsCentre(extent)[1] * Math.PI) / 180);
  const margin = HULL_MARGIN * Math.hypot(cosLatitude * (east - west), north - south);
  const longitudeMargin = Math.min(margin / cosLatitude, Math.max(0, 360 - (east - west)) / 2);
  return [
    west - longitudeMargin,
    Math.max(south - margin, -90),
    east + longitudeMargin,
    Math.min(north + margin, 90),
  ];
}

function isIntersecting(a: Bounds, b: Bounds): boolean {
  const [west, south, east, north] = intersectBounds(a, b);
  return west <= east && south <= north;
}

function listBoundingRegionBounds({ regions, geometry: { plane, extent } }: Scene): Bounds[] {
  return regions
    .filter(({ role, planar }) => role === 'bound' && planar === (plane !== null))
    .map(({ polygons }) =>
      computePolygonBounds(transformPolygons(polygons, createWorldToMapTransform(plane))),
    )
    .filter((bounds) => isIntersecting(bounds, extent));
}

export function computeSceneExtent(scene: Scene): Bounds {
  const { geometry, layer } = scene;
  const bounding = listBoundingRegionBounds(scene);
  const expected =
    bounding.length > 0 ? bounding.reduce(mergeBoundingBoxes, geometry.extent) : addMargin(geometry);
  return mergeBoundingBoxes(expected, layer?.surface?.layout.extent ?? expected);
}

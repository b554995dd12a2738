// Hatching over a surface or over areas, as deck.gl layers.
import type { Layer } from '@deck.gl/core';
import { SolidPolygonLayer } from '@deck.gl/layers';
import type { Polygon } from '../geo/polygon';
import { COMMON_LAYER_PROPS } from './common-props';
import { listHatchedMasks, MASK_THRESHOLD } from './masks';
import { HATCHINGS, getMaskCanvas } from './hatching';
import type { Scene } from './scene';
import { SurfaceLayer } from './surface-layer';

interface Area {
  row: number;
  polygon: Polygon;
}

export function createHatchLayers({ layer, opacity }: Scene, areas: Area[]): Layer[] {
  return (layer ? listHatchedMasks(layer) : []).map((mask) => {
    const { surface } = layer!;
    const shared = { ...COMMON_LAYER_PROPS, opacity, extensions: HATCHINGS[mask.cause] };
    if (surface) {
      const { lattice, extent } = surface.layout;
      const image = getMaskCanvas(surface, mask);
      return new SurfaceLayer({
        ...shared,
        id: `hatched-surface-${mask.cause}`,
        image,
        bounds: extent,
        lattice,
      });
    }
    return new SolidPolygonLayer<Area>({
      ...shared,
      id: `hatched-areas-${mask.cause}`,
      data: areas,
      getPolygon: ({ polygon }) => polygon,
      getFillColor: ({ row }) => [0, 0, 0, mask.scores[row] >= MASK_THRESHOLD ? 255 : 0],
      updateTriggers: { getFillColor: [mask] },
    });
  });
}

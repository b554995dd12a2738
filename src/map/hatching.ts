// Hatching on the screen. The stripes are drawn in its pixels, so that they keep their spacing at any zoom.
import { LayerExtension } from '@deck.gl/core';
import type { SurfaceView } from '../analysis/views/views';
import type { Position } from '../geo/polygon';
import type { Mask } from './scene';
import { getMaskedArea, HATCH_DIRECTIONS } from './masks';
import { createClippedCanvas } from './surface-image';

/** From one stripe to the next, along a row of pixels. */
export const HATCH_PIXELS = 9;

/** Turns whatever a layer fills into dark stripes with a light edge, which show on any colour. */
class Hatching extends LayerExtension<{ direction: number }> {
  static override extensionName = 'Hatching';

  override getShaders({ opts: { direction } }: Hatching): object {
    const stripes = `
      float along = (gl_FragCoord.x - (${direction.toFixed(1)}) * gl_FragCoord.y) / ${devicePixelRatio.toFixed(3)};
      float away = abs(mod(along, ${HATCH_PIXELS}.0) - ${HATCH_PIXELS}.0 / 2.0);
      float dark = 0.8 * clamp(1.25 - away, 0.0, 1.0);
      float light = 0.4 * clamp(2.2 - away, 0.0, 1.0) * (1.0 - dark);
      color = vec4(vec3((0.1 * dark + light) / max(dark + light, 0.001)), color.a * (dark + light));`;
    return { inject: { 'fs:DECKGL_FILTER_COLOR': stripes } };
  }
}

export const HATCHINGS = {
  significance: [new Hatching({ direction: HATCH_DIRECTIONS.significance })],
  distance: [new Hatching({ direction: HATCH_DIRECTIONS.distance })],
};

export function createPath(lines: Position[][]): Path2D {
  const path = new Path2D();
  for (const line of lines) line.forEach(([x, y], i) => (i === 0 ? path.moveTo(x, y) : path.lineTo(x, y)));
  return path;
}

const maskCanvases = new WeakMap<Mask, HTMLCanvasElement>();

/** Opaque where the surface is to be hatched. */
export function getMaskCanvas(surface: SurfaceView, mask: Mask): HTMLCanvasElement {
  if (!maskCanvases.has(mask)) {
    const context = createClippedCanvas(surface);
    context.fill(createPath(getMaskedArea(surface, mask).flat()));
    maskCanvases.set(mask, context.canvas);
  }
  return maskCanvases.get(mask)!;
}

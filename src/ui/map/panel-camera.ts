// The pan, zoom and pointer that the small multiples share. Positions are fractions of the grid's width and height.
import type { Position } from '../../geo/polygon';
import type { Placement } from '../../map/flat-map';
import { clamp } from '../../numeric/statistics';

export interface Camera {
  centre: Position;
  zoom: number;
  pointer: Position | null;
}

export const DEFAULT_CAMERA: Camera = { centre: [0.5, 0.5], zoom: 1, pointer: null };

const MAX_ZOOM = 16;
const EDGE_PIXELS = 8;

function mapAxes(getValue: (axis: number) => number): Position {
  return [getValue(0), getValue(1)];
}

/** Pans so that the point that was under the pointer moves to `position`. */
export function panCamera(camera: Camera, position: Position): Camera {
  const { centre, pointer } = camera;
  return {
    ...camera,
    centre: mapAxes((axis) => clamp(centre[axis] + pointer![axis] - position[axis], 0, 1)),
  };
}

export function zoomCamera(camera: Camera, pivot: Position, factor: number): Camera {
  const zoom = clamp(camera.zoom * factor, 1, MAX_ZOOM);
  const centre = mapAxes((axis) => pivot[axis] + ((camera.centre[axis] - pivot[axis]) * camera.zoom) / zoom);
  return { centre: zoom === 1 ? DEFAULT_CAMERA.centre : centre, zoom, pointer: pivot };
}

/** Moves the pointer by `step` pixels, and pans as far as is needed to keep it in the panel. */
export function moveCameraPointer(
  camera: Camera,
  step: Position,
  [, , ...gridPixels]: Placement,
  { clientWidth, clientHeight }: HTMLElement,
): Camera {
  const from = camera.pointer ?? camera.centre;
  const pointer = mapAxes((axis) => clamp(from[axis] + step[axis] / gridPixels[axis], 0, 1));
  const centre = mapAxes((axis) => {
    const maxOffset = ([clientWidth, clientHeight][axis] / 2 - EDGE_PIXELS) / gridPixels[axis];
    return clamp(camera.centre[axis], pointer[axis] - maxOffset, pointer[axis] + maxOffset);
  });
  return { ...camera, centre, pointer };
}

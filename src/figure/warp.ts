// Pictures of gridded things in the figure's projection.
import type { Transform } from '../geo/polygon';
import type { Painter } from '../map/paint';
import type { Box, Picture } from './marks';

/** A larger picture would only enlarge the cells further. */
const MAX_IMAGE_PIXELS = 3000;
/** The transform is exact at this many nodes along the longer side, and bilinear between them. */
const NODE_COUNT = 96;

export function createBlankPicture(box: Box, dotsPerMillimetre: number): Picture {
  const dots = Math.min(dotsPerMillimetre, MAX_IMAGE_PIXELS / Math.max(box.width, box.height));
  const [width, height] = [box.width, box.height].map((side) => Math.max(1, Math.ceil(side * dots)));
  return { kind: 'picture', box, pixels: { width, height, data: new Uint8ClampedArray(4 * width * height) } };
}

/** `toGrid` maps a point on the page to the painter's grid. */
export function warpToPage(
  box: Box,
  dotsPerMillimetre: number,
  toGrid: Transform,
  painter: Painter,
): Picture {
  const picture = createBlankPicture(box, dotsPerMillimetre);
  const { width, height, data } = picture.pixels;
  const exact: Transform = (x, y) =>
    toGrid(box.x + ((x + 0.5) * box.width) / width, box.y + ((y + 0.5) * box.height) / height);
  const step = Math.ceil(Math.max(width, height) / NODE_COUNT);
  const computeNodes = (y: number): [number, number][] =>
    Array.from({ length: Math.ceil(width / step) + 1 }, (_, node) => exact(node * step, y));

  let below = computeNodes(0);
  for (let top = 0; top < height; top += step) {
    const above = below;
    below = computeNodes(top + step);
    const isOnEarth = above.map(([u], node) => !Number.isNaN(u) || !Number.isNaN(below[node][0]));
    const isNearEarth = isOnEarth.map((isOn, node) => isOn || isOnEarth[node + 1]);
    for (let y = top; y < Math.min(height, top + step); y++) {
      const rowFraction = (y - top) / step;
      const line = above.map(([u, v], node) => [
        u + rowFraction * (below[node][0] - u),
        v + rowFraction * (below[node][1] - v),
      ]);
      for (let node = 0; node * step < width; node++) {
        const [[u, v], [nextU, nextV]] = [line[node], line[node + 1]];
        // The edge of the Earth passes between these nodes.
        const isOnEdge = Number.isNaN(u + nextU) && isNearEarth[node];
        for (let x = node * step; x < Math.min(width, (node + 1) * step); x++) {
          const fraction = x / step - node;
          const point = isOnEdge ? exact(x, y) : undefined;
          const gridX = point ? point[0] : u + fraction * (nextU - u);
          const gridY = point ? point[1] : v + fraction * (nextV - v);
          if (!Number.isNaN(gridX)) painter(gridX, gridY, data, 4 * (y * width + x));
        }
      }
    }
  }
  return picture;
}

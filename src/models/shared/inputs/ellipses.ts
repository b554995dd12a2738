// Ellipse overlays that show the extent of local models, kernels and clusters.
import type { Field, Overlay } from '../../result';
import { toMapCoordinates, type InputSpace } from './space';

/** The points one standard deviation from the centre, for a covariance in standard units. */
export interface Ellipse {
  x: number;
  y: number;
  xx: number;
  xy: number;
  yy: number;
  /** The line's visual weight, from 0 to 1. */
  strength?: number;
}

const VERTEX_COUNT = 32;
const DEFAULT_STRENGTH = 0.4;

/** `tint` has a value for each ellipse. */
export function createEllipseOverlay(
  label: string,
  space: InputSpace,
  ellipses: Ellipse[],
  tint?: Field,
): Overlay {
  const [x, y] = [0, 1].map(() => new Float64Array(VERTEX_COUNT * ellipses.length));
  const ends = new Int32Array(2 * x.length);
  ellipses.forEach(({ x: east, y: north, xx, xy, yy }, i) => {
    // The Cholesky factor of the covariance carries the unit circle onto the ellipse.
    const width = Math.sqrt(xx);
    const shear = xy / width;
    const height = Math.sqrt(Math.max(0, yy - shear ** 2));
    for (let vertex = 0; vertex < VERTEX_COUNT; vertex++) {
      const [node, angle] = [i * VERTEX_COUNT + vertex, (2 * Math.PI * vertex) / VERTEX_COUNT];
      x[node] = east + width * Math.cos(angle);
      y[node] = north + shear * Math.cos(angle) + height * Math.sin(angle);
      ends.set([node, i * VERTEX_COUNT + ((vertex + 1) % VERTEX_COUNT)], 2 * node);
    }
  });
  const mapToNodes = (getValue: (ellipse: number) => number): Float64Array =>
    x.map((_, node) => getValue(Math.floor(node / VERTEX_COUNT)));
  return {
    label,
    mark: 'links',
    nodes: toMapCoordinates(space, x, y),
    ends,
    strengths: mapToNodes((i) => ellipses[i].strength ?? DEFAULT_STRENGTH),
    tint: tint && { ...tint, values: mapToNodes((i) => tint.values[i]) },
  };
}

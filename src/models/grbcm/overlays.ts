// The partition, drawn over the map.
import { polygonHull } from 'd3-polygon';
import { concatenate, pickPoints, type Points } from '../../numeric/matrix';
import type { Overlay } from '../result';
import type { Layout } from './layout';

/** The convex hull of the points, as a closed ring. */
function computeOutline({ x, y }: Points): Points {
  const pairs = Array.from(x, (east, i): [number, number] => [east, y[i]]);
  const hull = polygonHull(pairs) ?? pairs;
  const ring = [...hull, hull[0]];
  return { x: Float64Array.from(ring, ([east]) => east), y: Float64Array.from(ring, ([, north]) => north) };
}

function createRingOverlay(label: string, rings: Points[]): Overlay {
  const ends: number[] = [];
  let start = 0;
  for (const { x } of rings) {
    for (let i = 1; i < x.length; i++) ends.push(start + i - 1, start + i);
    start += x.length;
  }
  const nodes = { x: concatenate(rings.map(({ x }) => x)), y: concatenate(rings.map(({ y }) => y)) };
  return { label, mark: 'links', nodes, ends: Int32Array.from(ends) };
}

export function createOverlays(data: Points, { rows, groups }: Layout, hasCells: boolean): Overlay[] {
  const [communication, ...cells] = groups.map((group) =>
    pickPoints(
      data,
      group.map((point) => rows[point]),
    ),
  );
  const communicationOverlay: Overlay = { label: 'Communication set', mark: 'dots', nodes: communication };
  if (!hasCells) return [communicationOverlay];
  const outlines = cells.map(computeOutline);
  return [
    createRingOverlay('Cells', outlines),
    { label: 'Expert 2', mark: 'line', nodes: outlines[0] },
    communicationOverlay,
  ];
}

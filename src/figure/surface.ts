// A layer's surface as a picture or as bands, cut along its outlines.
import type { SurfaceView } from '../analysis/views/views';
import { intersectBounds, padBounds } from '../geo/bounds';
import { findCellAtGridPosition } from '../geo/lattice';
import { unpackOutlineRings } from '../geo/outline';
import { computePolygonBounds, densifyLine, type Position } from '../geo/polygon';
import { createSurfacePainter, type Painter } from '../map/paint';
import type { ShownLayer } from '../map/scene';
import { createBandMarks, shouldDrawBands } from './bands';
import { clipMarks, type Box, type Mark } from './marks';
import type { Viewport } from './viewport';
import { warpToPage } from './warp';

/** The outlines as rings on the page. Undefined if one crosses the cut of a world map. */
export function projectOutlines({ layout }: SurfaceView, viewport: Viewport): Position[][][] | undefined {
  const toPage = viewport.fromCells(layout.grid);
  const step = viewport.projector.cellFrame ? layout.grid.columns / 64 : Infinity;
  const outlines = layout.outlines.map((outline) =>
    unpackOutlineRings(outline).map((ring) =>
      densifyLine(ring, step).map(([column, line]) => toPage(column, line)),
    ),
  );
  const isTorn = outlines
    .flat()
    .some((ring) => ring.some((point, i) => i > 0 && viewport.crossesCut(ring[i - 1], point)));
  return isTorn ? undefined : outlines.map((rings) => viewport.clipRings(rings));
}

function restrictToCells({ layout, cells }: SurfaceView, painter: Painter): Painter {
  const isComputed = new Uint8Array(layout.grid.columns * layout.grid.rows);
  for (const cell of cells) isComputed[cell] = 1;
  return (column, line, bytes, offset) => {
    if (isComputed[findCellAtGridPosition(layout.grid, column, line) ?? -1])
      painter(column, line, bytes, offset);
  };
}

function getBoundingBox(outlines: Position[][][], viewport: Viewport): Box {
  const [left, top, right, bottom] = outlines
    .map((rings) => padBounds(computePolygonBounds(rings.map((ring) => [ring])), 0.2))
    .reduce(intersectBounds, [0, 0, viewport.width, viewport.height]);
  return { x: left, y: top, width: right - left, height: bottom - top };
}

export function createSurfaceMarks(
  layer: ShownLayer,
  viewport: Viewport,
  opacity: number,
  dotsPerMillimetre: number,
): Mark[] {
  const surface = layer.surface!;
  const outlines = projectOutlines(surface, viewport);
  const box = getBoundingBox(outlines ?? [], viewport);
  if (!(box.width > 0 && box.height > 0)) return [];
  if (outlines && shouldDrawBands(layer, opacity))
    return clipMarks(createBandMarks(layer, viewport), ...outlines);
  const painter = outlines
    ? createSurfacePainter(layer)
    : restrictToCells(surface, createSurfacePainter(layer));
  const picture = warpToPage(box, dotsPerMillimetre, viewport.toCells(surface.layout.grid), painter);
  return clipMarks([{ ...picture, opacity }], ...(outlines ?? []));
}

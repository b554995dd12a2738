// Where the data lie in a figure: how much of the plane to show, and which corners they leave free.
import { getBoundsCentre, type Bounds } from '../geo/bounds';
import { findCellsWithin } from '../geo/grid';
import { unpackOutlineRings } from '../geo/outline';
import { computePolygonBounds, densifyLine, type Position } from '../geo/polygon';
import { getRowShapes } from '../map/rows';
import type { Scene } from '../map/scene';
import { traceBoundsOutline } from './basemap';
import {
  createNamedGroup,
  PAGE_COLOUR,
  createRectangle,
  translateMarks,
  type Block,
  type Box,
  type Mark,
} from './marks';
import type { Projector } from './projection';
import { projectRowAreas, projectRows } from './rows';
import { projectOutlines } from './surface';
import { Viewport } from './viewport';

/** The margin around the data, as a fraction of their longer side. */
const MARGIN = 0.035;
/** In millimetres: from the map's edge, and from the data. */
const [INSET, CLEARANCE] = [1.5, 1];

const BACKING = 0.5;

export type Corner = 'top left' | 'top right' | 'bottom left' | 'bottom right';

function getPointBounds(points: Position[]): Bounds {
  return computePolygonBounds([[points.filter(([x, y]) => Number.isFinite(x + y))]]);
}

/** The points that the scenes show, in projected coordinates. */
function listProjectedPoints(scenes: Scene[], projector: Projector): Position[] {
  const [{ geometry, layer, regions, timeSlice }] = scenes;
  // A fit within a region is about that region, however far the other rows reach. Over time its sites come and go.
  const isWithinRegion = regions.some(({ role }) => role === 'fit') && !timeSlice;
  const isIncluded = (row: number): boolean => !isWithinRegion || !Number.isNaN(layer!.observed.values[row]);
  const { x, y } = projectRows(geometry, projector);
  const corners = getRowShapes(geometry).polygons.flatMap(({ row, polygon: [outline] }) =>
    isIncluded(row) ? outline : [],
  );
  const points = [
    ...Array.from(x, (_, row): Position => [x[row], y[row]]).filter((_, row) => isIncluded(row)),
    ...corners.map((corner) => projector.fromMap(...corner)),
  ];
  const layout = scenes.find(({ layer }) => layer?.surface)?.layer!.surface!.layout;
  if (!layout) return points;
  const { grid, outlines } = layout;
  // At a scale of one, with its corner at the origin, a viewport's page is the projection upside down.
  const toPlane = new Viewport(projector, [0, -1, 1, 0], 1, 1).fromCells(grid);
  const edge = unpackOutlineRings(outlines[0])
    .flatMap((ring) => densifyLine(ring, grid.columns / 16))
    .filter(([x1, y1]) => x1 > -1 && x1 < grid.columns + 1 && y1 > -1 && y1 < grid.rows + 1)
    .map((point): Position => [toPlane(...point)[0], -toPlane(...point)[1]]);
  return [...points, ...edge];
}

/** The bounds in projected coordinates: those that the layout sets, or else all that the scenes show. */
export function computeShownBounds(scenes: Scene[], projector: Projector, window: Bounds | null): Bounds {
  if (window) return getPointBounds(traceBoundsOutline(window).map((point) => projector.fromMap(...point)));
  const bounds = getPointBounds(listProjectedPoints(scenes, projector));
  const [[x, y], width, height] = [getBoundsCentre(bounds), bounds[2] - bounds[0], bounds[3] - bounds[1]];
  const margin = MARGIN * Math.max(width, height) || 1;
  return [x - width / 2 - margin, y - height / 2 - margin, x + width / 2 + margin, y + height / 2 + margin];
}

/** Allocates the corners of a map that neither the data nor another decoration occupies. */
export class CornerAllocator {
  readonly marks: Mark[] = [];
  /** 1 for each square millimetre that is occupied. */
  private readonly occupied: Uint8Array;
  private readonly columns: number;

  constructor(
    { geometry, layer }: Scene,
    private readonly viewport: Viewport,
  ) {
    const grid = {
      west: 0,
      north: 0,
      cellSize: 1,
      columns: Math.ceil(viewport.width),
      rows: Math.ceil(viewport.height),
    };
    this.columns = grid.columns;
    this.occupied = new Uint8Array(grid.columns * grid.rows);
    const toPolygons = (rings: Position[][]): Position[][][] =>
      rings.map((ring) => [[...ring, ring[0]].map(([x, y]): Position => [x, -y])]);
    const outlines = layer?.surface && (projectOutlines(layer.surface, viewport) ?? []);
    const areas = projectRowAreas(geometry, viewport).flatMap(({ rings }) => rings);
    for (const shape of [outlines, [areas]])
      for (const cell of shape ? findCellsWithin(grid, shape.map(toPolygons)) : []) this.occupied[cell] = 1;
    const { x, y } = projectRows(geometry, viewport.projector);
    for (let row = 0; row < x.length; row++) {
      const [x1, y1] = viewport.fromProjected(x[row], y[row]);
      if (viewport.contains([x1, y1], 0)) this.occupied[Math.floor(y1) * grid.columns + Math.floor(x1)] = 1;
    }
  }

  private listSquares({ x, y, width, height }: Box): number[] {
    const squares: number[] = [];
    for (let y1 = Math.floor(y - CLEARANCE); y1 < y + height + CLEARANCE; y1++)
      for (let x1 = Math.floor(x - CLEARANCE); x1 < Math.min(this.columns, x + width + CLEARANCE); x1++)
        squares.push(y1 * this.columns + x1);
    return squares;
  }

  /** Puts the block in the first of these corners that is free, if any is. */
  tryPlace(name: string, { marks, width, height }: Block, corners: Corner[]): boolean {
    if (width + 2 * INSET > this.viewport.width || height + 2 * INSET > this.viewport.height) return false;
    const box = corners
      .map((corner) => ({
        x: corner.endsWith('left') ? INSET : this.viewport.width - INSET - width,
        y: corner.startsWith('top') ? INSET : this.viewport.height - INSET - height,
        width,
        height,
      }))
      .find((candidate) => this.listSquares(candidate).every((square) => !this.occupied[square]));
    if (!box) return false;
    for (const square of this.listSquares(box)) this.occupied[square] = 1;
    // Coasts and the graticule must not run through its text.
    const backing = {
      x: box.x - BACKING,
      y: box.y - BACKING,
      width: width + 2 * BACKING,
      height: height + 2 * BACKING,
    };
    this.marks.push(
      createRectangle(backing, { fill: PAGE_COLOUR, opacity: 0.7 }),
      createNamedGroup(name, [translateMarks(marks, box.x, box.y)]),
    );
    return true;
  }
}

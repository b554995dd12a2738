import { findIndicesWhere, type Points } from '../numeric/matrix';
import { getBoundsCentre, type Bounds } from './bounds';
import type { Polygon } from './polygon';

/** Square cells in a frame, numbered row by row from the north-west corner. */
export interface Grid {
  west: number;
  north: number;
  cellSize: number;
  columns: number;
  rows: number;
}

/** Creates the grid that covers `bounds` with `resolution` cells along the longer side. */
export function createGridOver(bounds: Bounds, resolution: number): Grid {
  const extents = [bounds[2] - bounds[0], bounds[3] - bounds[1]];
  const cellSize = Math.max(...extents) / resolution;
  const [columns, rows] = extents.map((extent) => Math.max(1, Math.ceil(extent / cellSize - 1e-6)));
  const [x, y] = getBoundsCentre(bounds);
  return { west: x - (columns * cellSize) / 2, north: y + (rows * cellSize) / 2, cellSize, columns, rows };
}

export function computeCellCentres(grid: Grid, cells: ArrayLike<number>): Points {
  const { west, north, cellSize, columns } = grid;
  return {
    x: Float64Array.from(cells, (cell) => west + ((cell % columns) + 0.5) * cellSize),
    y: Float64Array.from(cells, (cell) => north - (Math.floor(cell / columns) + 0.5) * cellSize),
  };
}

/**
 * Returns, for each grid row that the polygon spans, the x (in cells) at which its edges cross the row's centre line.
 */
function findRowCrossings(grid: Grid, polygon: Polygon): Map<number, number[]> {
  const crossings = new Map<number, number[]>();
  for (const ring of polygon) {
    const gridX = ring.map(([x]) => (x - grid.west) / grid.cellSize - 0.5);
    const gridY = ring.map(([, y]) => (grid.north - y) / grid.cellSize - 0.5);
    for (let i = 1; i < ring.length; i++) {
      const first = Math.max(0, Math.ceil(Math.min(gridY[i - 1], gridY[i])));
      const end = Math.min(grid.rows, Math.ceil(Math.max(gridY[i - 1], gridY[i])));
      const slope = (gridX[i] - gridX[i - 1]) / (gridY[i] - gridY[i - 1]);
      for (let row = first; row < end; row++) {
        if (!crossings.has(row)) crossings.set(row, []);
        crossings.get(row)!.push(gridX[i] + slope * (row - gridY[i]));
      }
    }
  }
  return crossings;
}

/** Returns a mask that is 1 for each cell whose centre lies in any of the polygons. */
function rasterise(grid: Grid, polygons: Polygon[]): Uint8Array {
  const mask = new Uint8Array(grid.rows * grid.columns);
  for (const polygon of polygons) {
    for (const [row, crossings] of findRowCrossings(grid, polygon)) {
      const columns = crossings.sort((a, b) => a - b).map((crossing) => Math.max(0, Math.ceil(crossing)));
      const line = mask.subarray(row * grid.columns, (row + 1) * grid.columns);
      for (let i = 1; i < columns.length; i += 2) line.fill(1, columns[i - 1], columns[i]);
    }
  }
  return mask;
}

/** Returns the ascending indices of the cells whose centres lie in every outline. An outline is a union of polygons. */
export function findCellsWithin(grid: Grid, outlines: Polygon[][]): Int32Array {
  const masks = outlines.map((polygons) => rasterise(grid, polygons));
  return Int32Array.from(
    findIndicesWhere(grid.rows * grid.columns, (cell) => masks.every((mask) => mask[cell])),
  );
}

/** The maximum number of cells along a side, which bounds the grid of a thin shape. */
const MAX_RESOLUTION = 2048;
const TRIAL_RESOLUTION = 128;

/**
 * Creates a grid over `bounds` with at most `maxCellCount` cells inside the outlines, and as near that many as it can.
 */
export function createGridWithCellCount(
  bounds: Bounds,
  outlines: Polygon[][],
  maxCellCount: number,
): { grid: Grid; cells: Int32Array } {
  const trialCellCount = findCellsWithin(createGridOver(bounds, TRIAL_RESOLUTION), outlines).length;
  let resolution = Math.min(
    MAX_RESOLUTION,
    Math.floor(TRIAL_RESOLUTION * Math.sqrt(maxCellCount / trialCellCount)),
  );
  for (; ; resolution = Math.floor(0.97 * resolution)) {
    const grid = createGridOver(bounds, resolution);
    const cells = findCellsWithin(grid, outlines);
    if (cells.length <= maxCellCount) return { grid, cells };
  }
}

// A grid is square in its frame but slightly warped on the map. A lattice of control points in map coordinates records
// the warp, so that the page can draw and query the grid without its projection.
import { clamp } from '../numeric/statistics';
import { toMercator } from './globe';
import type { Grid } from './grid';
import type { Position, Transform } from './polygon';

export const LATTICE_STEPS = 32;

/** Longitude and latitude of (LATTICE_STEPS + 1)² nodes, row by row from the grid's north-west corner. */
export type Lattice = Float64Array;

const NEWTON_STEPS = 8;

export function createGridLattice(grid: Grid, frameToMap: Transform): Lattice {
  const nodes: number[] = [];
  for (let row = 0; row <= LATTICE_STEPS; row++) {
    for (let column = 0; column <= LATTICE_STEPS; column++) {
      const x = grid.west + (column / LATTICE_STEPS) * grid.columns * grid.cellSize;
      const y = grid.north - (row / LATTICE_STEPS) * grid.rows * grid.cellSize;
      nodes.push(...frameToMap(x, y));
    }
  }
  return Float64Array.from(nodes);
}

function getNodePosition(lattice: Lattice, column: number, row: number): Position {
  const node = row * (LATTICE_STEPS + 1) + column;
  return [lattice[2 * node], toMercator(lattice[2 * node + 1])];
}

function findNearestNode(lattice: Lattice, longitude: number, latitude: number): Position {
  let [nearest, minDistance] = [0, Infinity];
  for (let node = 0; 2 * node < lattice.length; node++) {
    const distance = (lattice[2 * node] - longitude) ** 2 + (lattice[2 * node + 1] - latitude) ** 2;
    if (distance < minDistance) [nearest, minDistance] = [node, distance];
  }
  return [nearest % (LATTICE_STEPS + 1), Math.floor(nearest / (LATTICE_STEPS + 1))];
}

/** Converts a map position to grid coordinates: cells east and south of the grid's north-west corner. */
export function convertMapToGrid(
  grid: Grid,
  lattice: Lattice,
  longitude: number,
  latitude: number,
): Position {
  let [u, v] = findNearestNode(lattice, longitude, latitude);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    // Treat the current lattice square as a parallelogram, and solve for the position within it.
    const [column, row] = [u, v].map((value) => clamp(Math.floor(value), 0, LATTICE_STEPS - 1));
    const [x, y] = getNodePosition(lattice, column, row);
    const [[rightX, rightY], [belowX, belowY]] = [
      getNodePosition(lattice, column + 1, row),
      getNodePosition(lattice, column, row + 1),
    ];
    const [dx, dy] = [longitude - x, toMercator(latitude) - y];
    const determinant = (rightX - x) * (belowY - y) - (belowX - x) * (rightY - y);
    u = column + (dx * (belowY - y) - dy * (belowX - x)) / determinant;
    v = row + (dy * (rightX - x) - dx * (rightY - y)) / determinant;
  }
  return [(u / LATTICE_STEPS) * grid.columns, (v / LATTICE_STEPS) * grid.rows];
}

/** Returns the index of the cell that contains the grid coordinates, or undefined outside the grid. */
export function findCellAtGridPosition(
  { columns, rows }: Grid,
  gridX: number,
  gridY: number,
): number | undefined {
  if (!(gridX >= 0 && gridX < columns && gridY >= 0 && gridY < rows)) return undefined;
  return Math.floor(gridY) * columns + Math.floor(gridX);
}

/** Returns the index of the cell that contains a map position, or undefined outside the grid. */
export function findCellAtMapPosition(
  grid: Grid,
  lattice: Lattice,
  longitude: number,
  latitude: number,
): number | undefined {
  return findCellAtGridPosition(grid, ...convertMapToGrid(grid, lattice, longitude, latitude));
}

/** Returns the transform from grid coordinates to map coordinates. */
export function createGridToMapTransform({ columns, rows }: Grid, lattice: Lattice): Transform {
  return (gridX, gridY) => {
    const [u, v] = [(gridX / columns) * LATTICE_STEPS, (gridY / rows) * LATTICE_STEPS];
    const [column, row] = [u, v].map((value) => clamp(Math.floor(value), 0, LATTICE_STEPS - 1));
    const node = row * (LATTICE_STEPS + 1) + column;
    const interpolateAxis = (axis: number): number => {
      const interpolateRow = (west: number): number =>
        lattice[2 * west + axis] + (u - column) * (lattice[2 * west + 2 + axis] - lattice[2 * west + axis]);
      return (
        interpolateRow(node) + (v - row) * (interpolateRow(node + LATTICE_STEPS + 1) - interpolateRow(node))
      );
    };
    return [interpolateAxis(0), interpolateAxis(1)];
  };
}

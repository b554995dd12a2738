// Chooses the grid of cells, and pools the observations by cell and step.
import { InputError, ModelLimitError } from '../../../base/errors';
import { formatCount, formatLength, formatNumber, formatRowList } from '../../../base/format';
import {
  computePointBounds,
  measureBoundsDiagonal,
  padBounds,
  mergeBoundingBoxes,
  type Bounds,
} from '../../../geo/bounds';
import type { Grid } from '../../../geo/grid';
import { findIndicesWhere, type Points } from '../../../numeric/matrix';
import { clamp } from '../../../numeric/statistics';
import type { ModelData } from '../../contract';
import { getFixedValue } from '../../parameters';
import { getFixedCount } from '../counts';
import { MIN_OBSERVED_CELLS, MAX_CELLS, MAX_EXACT_CELLS, type GridSettings } from './parameters';
import { poolObservationsByStep, type CellObservations } from './observations';

export interface GriddedData {
  grid: Grid;
  observations: CellObservations[];
  /** The root mean square distance of an observation from the centre of its cell. */
  rmsCentreDistance: number;
}

/** Slightly more than the map's margin around the rows, as a fraction of their extent. */
export const GRID_MARGIN = 0.03;
const DEFAULT_CELLS = { min: 2500, max: 10_000, longRecord: 400, exact: 600 };
/** In cells × steps, to which both time and memory are proportional. */
const CELL_STEPS = { default: 1e6, raster: 2e6, max: 5e6 };
/** Fewer sites than this are treated as stations, however regular, so that the grid resolves the space between them. */
const MIN_RASTER_CELLS = 400;

/** The smallest difference between the values, if each lies an integer multiple of it from the first. */
function findRegularSpacing(values: Float64Array): { spacing: number; lineCount: number } | undefined {
  const distinct = Float64Array.from(new Set(values)).sort();
  const span = distinct.at(-1)! - distinct[0];
  const differences = distinct
    .map((value, i) => value - distinct[i - 1])
    .filter((spacing) => spacing > 1e-7 * span);
  const intervals = Math.round(span / differences.reduce((a, b) => Math.min(a, b), span));
  const spacing = span / intervals;
  const isOnLine = (value: number): boolean =>
    Math.abs((((value - distinct[0]) / spacing + 0.5) % 1) - 0.5) < 0.01;
  return intervals <= 2 * differences.length && distinct.every(isOnLine)
    ? { spacing, lineCount: differences.length + 1 }
    : undefined;
}

/** The side of the square pixels at whose centres the points lie; undefined if the points are not a raster. */
function findPixelSize({ x, y }: Points): number | undefined {
  const [alongX, alongY] = [findRegularSpacing(x), findRegularSpacing(y)];
  if (!alongX || !alongY || alongX.lineCount * alongY.lineCount < MIN_RASTER_CELLS) return undefined;
  return Math.abs(alongX.spacing / alongY.spacing - 1) < 1e-4 ? alongX.spacing : undefined;
}

/** The grid lines pass through the point `anchor`. */
function createCoveringGrid([west, south, east, north]: Bounds, cellSize: number, anchor: number[]): Grid {
  const left = anchor[0] + cellSize * Math.floor((west - anchor[0]) / cellSize + 1e-3);
  const top = anchor[1] + cellSize * Math.ceil((north - anchor[1]) / cellSize - 1e-3);
  const [columns, rows] = [east - left, top - south].map((length) =>
    Math.max(1, Math.ceil(length / cellSize - 1e-3)),
  );
  return { west: left, north: top, cellSize, columns, rows };
}

function chooseAutomaticGrid(data: ModelData, cellSize: number | undefined, isExact: boolean): Grid {
  const [dataBounds, stepCount, pixelSize] = [
    computePointBounds(data),
    data.timeline!.count,
    findPixelSize(data),
  ];
  const extent = data.extentPoints
    ? mergeBoundingBoxes(dataBounds, computePointBounds(data.extentPoints))
    : dataBounds;
  if (pixelSize) {
    const maxCells = Math.min(isExact ? MAX_EXACT_CELLS : MAX_CELLS, CELL_STEPS.raster / stepCount);
    for (let pixels = 1; ; pixels++) {
      const grid = createCoveringGrid(extent, cellSize ?? pixels * pixelSize, [
        dataBounds[0] - pixelSize / 2,
        dataBounds[3] + pixelSize / 2,
      ]);
      if (cellSize || grid.columns * grid.rows <= maxCells) return grid;
    }
  }
  const bounds = padBounds(extent, GRID_MARGIN * measureBoundsDiagonal(extent));
  const cellsForDensity = clamp(data.x.length / stepCount, DEFAULT_CELLS.min, DEFAULT_CELLS.max);
  const targetCells = clamp(
    CELL_STEPS.default / stepCount,
    DEFAULT_CELLS.longRecord,
    isExact ? DEFAULT_CELLS.exact : cellsForDensity,
  );
  const size = cellSize ?? Math.sqrt(((bounds[2] - bounds[0]) * (bounds[3] - bounds[1])) / targetCells);
  // A cell is centred on the middle, so that stations on a line do not lie on a border.
  return createCoveringGrid(bounds, size, [
    (extent[0] + extent[2] - size) / 2,
    (extent[1] + extent[3] - size) / 2,
  ]);
}

function resolveGrid(data: ModelData, settings: GridSettings, isExact: boolean): Grid {
  const automatic = chooseAutomaticGrid(data, getFixedValue(settings.cell_size), isExact);
  const { cellSize } = automatic;
  const [west, north] = [
    getFixedValue(settings.grid_west) ?? automatic.west,
    getFixedValue(settings.grid_north) ?? automatic.north,
  ];
  const extendCount = (count: number, distance: number): number =>
    Math.max(1, count + Math.ceil(distance / cellSize));
  return {
    west,
    north,
    cellSize,
    columns: getFixedCount(settings, 'grid_columns') ?? extendCount(automatic.columns, automatic.west - west),
    rows: getFixedCount(settings, 'grid_rows') ?? extendCount(automatic.rows, north - automatic.north),
  };
}

function checkGridSize(
  { columns, rows, cellSize }: Grid,
  { timeline, unit }: ModelData,
  isExact: boolean,
): void {
  const [cellCount, stepCount] = [columns * rows, timeline!.count];
  const maxCells = Math.floor(Math.min(isExact ? MAX_EXACT_CELLS : MAX_CELLS, CELL_STEPS.max / stepCount));
  if (cellCount <= maxCells) return;
  const suggestedSize = Number((1.1 * cellSize * Math.sqrt(cellCount / maxCells)).toPrecision(2));
  throw new ModelLimitError(
    `The grid would have ${formatCount(cellCount, 'cell')}, and over ${formatCount(stepCount, 'step')} ` +
      `${isExact ? 'the exact filter has' : 'there is'} memory for ${formatNumber(maxCells)}. ` +
      `Give a cell size of ${formatLength(suggestedSize, unit)} or more, or set the grid to auto.`,
  );
}

function assignRowsToCells(grid: Grid, data: ModelData): { cells: Int32Array; rmsCentreDistance: number } {
  const { west, north, cellSize, columns, rows } = grid;
  let squares = 0;
  const cells = Int32Array.from(data.x, (x, i) => {
    const [columnPosition, rowPosition] = [(x - west) / cellSize, (north - data.y[i]) / cellSize];
    if (
      columnPosition < -0.01 ||
      columnPosition > columns + 0.01 ||
      rowPosition < -0.01 ||
      rowPosition > rows + 0.01
    )
      return -1;
    const [column, row] = [
      clamp(Math.floor(columnPosition), 0, columns - 1),
      clamp(Math.floor(rowPosition), 0, rows - 1),
    ];
    squares += (columnPosition - column - 0.5) ** 2 + (rowPosition - row - 0.5) ** 2;
    return row * columns + column;
  });
  const outside = findIndicesWhere(cells.length, (i) => cells[i] < 0).map((i) => data.sourceRows[i]);
  if (outside.length > 0)
    throw new InputError(
      `The grid that was set does not reach ${formatRowList(outside)}. Set grid_west, grid_north, grid_columns and grid_rows to auto.`,
    );
  return { cells, rmsCentreDistance: cellSize * Math.sqrt(squares / cells.length) };
}

/** `data` must have time steps. `isExact` selects the smaller cell limits of a dense covariance. */
export function gridObservations(data: ModelData, settings: GridSettings, isExact: boolean): GriddedData {
  if (!(measureBoundsDiagonal(computePointBounds(data)) > 0))
    throw new InputError(
      'All the rows lie at one site, so there is no map to make. Add sites, or choose a time-series model.',
    );
  const grid = resolveGrid(data, settings, isExact);
  checkGridSize(grid, data, isExact);
  const { cells, rmsCentreDistance } = assignRowsToCells(grid, data);
  const observedCellCount = new Set(cells).size;
  if (observedCellCount < MIN_OBSERVED_CELLS)
    throw new InputError(
      `The observations fall in only ${formatCount(observedCellCount, 'cell')}, and a map needs ${MIN_OBSERVED_CELLS}. ` +
        `Add sites, or decrease cell_size (now ${formatNumber(grid.cellSize)}).`,
    );
  const rows = { cells, steps: data.steps!, values: data.response.values, exposures: data.offset?.values };
  return { grid, rmsCentreDistance, observations: poolObservationsByStep(rows, data.timeline!.count) };
}

/** The cell centres, in units of one cell, with the first at the origin. Integer coordinates make ties exact. */
export function createLattice({ columns, rows }: Pick<Grid, 'columns' | 'rows'>): Points {
  const cells = new Float64Array(columns * rows);
  return {
    x: cells.map((_, cell) => cell % columns),
    y: cells.map((_, cell) => -Math.floor(cell / columns)),
  };
}

export function toGridSettings({ cellSize, west, north, columns, rows }: Grid): GridSettings {
  return { cell_size: cellSize, grid_west: west, grid_north: north, grid_columns: columns, grid_rows: rows };
}

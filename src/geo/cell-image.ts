// A surface's values as a dense raster that can be sampled at any position. Positions are in cells, east (gridX) and
// south (gridY) of the grid's north-west corner, so the first cell's centre is (0.5, 0.5).
import type { Grid } from './grid';

export type GridSize = Pick<Grid, 'columns' | 'rows'>;

/** The grid with a one-cell margin on every side, in row-major order. NaN marks a cell with no value. */
export interface CellImage {
  width: number;
  height: number;
  values: Float64Array;
}

/**
 * An outline clips cells whose centres it does not contain. Values are extrapolated by this many cells to cover them.
 */
const DILATION_PASSES = 2;

function extrapolateValue(
  source: Float64Array,
  index: number,
  offsets: number[],
  isDiscrete: boolean,
): number {
  let [total, count] = [0, 0];
  for (const offset of offsets) {
    const value = source[index + offset];
    if (!Number.isFinite(value)) continue;
    if (isDiscrete) return value;
    total += value;
    count++;
  }
  return total / count;
}

function dilateValues({ width, values }: CellImage, isGiven: Uint8Array, isDiscrete: boolean): void {
  // Edge neighbours take precedence over diagonal ones. The first and last columns have neighbours on one side only.
  const interiorOffsets = [
    [-1, 1, -width, width],
    [-width - 1, -width + 1, width - 1, width + 1],
  ];
  const firstColumnOffsets = [
    [1, -width, width],
    [-width + 1, width + 1],
  ];
  const lastColumnOffsets = [
    [-1, -width, width],
    [-width - 1, width - 1],
  ];
  for (let pass = 0; pass < DILATION_PASSES; pass++) {
    const previousValues = values.slice();
    for (let index = 0; index < values.length; index++) {
      if (isGiven[index] || !Number.isNaN(previousValues[index])) continue;
      const column = index % width;
      const [edgeOffsets, diagonalOffsets] =
        column === 0 ? firstColumnOffsets : column === width - 1 ? lastColumnOffsets : interiorOffsets;
      values[index] = extrapolateValue(previousValues, index, edgeOffsets, isDiscrete);
      if (Number.isNaN(values[index]))
        values[index] = extrapolateValue(previousValues, index, diagonalOffsets, isDiscrete);
    }
  }
}

/**
 * `values[i]` belongs to grid cell `cells[i]`. A cell not in `cells` takes the mean of its neighbours or, if
 * `isDiscrete`, the value of one of them. A cell given as NaN stays empty.
 */
export function createCellImage(
  { columns, rows }: GridSize,
  cells: ArrayLike<number>,
  values: ArrayLike<number>,
  isDiscrete = false,
): CellImage {
  const [width, height] = [columns + 2, rows + 2];
  const image = { width, height, values: new Float64Array(width * height).fill(NaN) };
  const isGiven = new Uint8Array(width * height);
  for (let i = 0; i < cells.length; i++) {
    const index = cells[i] + 2 * Math.floor(cells[i] / columns) + width + 1;
    isGiven[index] = 1;
    if (Number.isFinite(values[i])) image.values[index] = values[i];
  }
  dilateValues(image, isGiven, isDiscrete);
  return image;
}

/** Returns the index of the cell that contains a position, or −1 unless all four surrounding cells are in the image. */
export function getCellImageIndex({ width, height }: CellImage, gridX: number, gridY: number): number {
  const isInside = gridX >= -0.5 && gridY >= -0.5 && gridX < width - 1.5 && gridY < height - 1.5;
  return isInside ? ((gridY + 1) | 0) * width + ((gridX + 1) | 0) : -1;
}

/**
 * Interpolates bilinearly between the four surrounding cell centres. If one is empty, returns the containing cell's
 * value.
 */
export function sampleCellImage(image: CellImage, gridX: number, gridY: number): number {
  const cellIndex = getCellImageIndex(image, gridX, gridY);
  if (cellIndex < 0) return NaN;
  const { width, values } = image;
  const column = (gridX + 0.5) | 0;
  const row = (gridY + 0.5) | 0;
  const fractionX = gridX + 0.5 - column;
  const index = row * width + column;
  const upper = values[index] + fractionX * (values[index + 1] - values[index]);
  const lower = values[index + width] + fractionX * (values[index + width + 1] - values[index + width]);
  const value = upper + (gridY + 0.5 - row) * (lower - upper);
  return Number.isNaN(value) ? values[cellIndex] : value;
}

// Rows that are the cells of a raster, as a picture with a pixel for each.
import type { Color } from '@deck.gl/core';
import type { RasterLayout } from '../analysis/views/data-view';

/** A row with no colour leaves its cell clear. */
export function createRasterImage(
  { grid, rows }: RasterLayout,
  getColour: (row: number) => Color | undefined,
): ImageData {
  const image = new ImageData(grid.columns, grid.rows);
  rows.forEach((row, cell) => image.data.set((row >= 0 && getColour(row)) || [], 4 * cell));
  return image;
}

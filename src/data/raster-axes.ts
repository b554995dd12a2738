import type { Points } from '../numeric/matrix';

/** The centre coordinates of a raster's columns (`x`) and rows (`y`), in file order, and the cell width and height. */
export interface RasterAxes extends Points {
  cellSize: [number, number];
}

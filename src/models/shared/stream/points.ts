// Row-wise access to inputs that are stored as inputs × rows.
import type { Matrix } from '../../../numeric/matrix';
import { splitColumns } from '../chunks';

const MIN_TILE_SIZE = 1000;
const MAX_TILES = 64;

/** Copies a column of `inputs` (inputs × rows) into `point`. */
export function loadPoint({ data, columns }: Matrix, row: number, point: Float64Array): Float64Array {
  for (let k = 0; k < point.length; k++) point[k] = data[k * columns + row];
  return point;
}

/** Splits the columns of `inputs` into tiles for the worker pool. */
export function splitIntoTiles(inputs: Matrix): Matrix[] {
  const size = Math.max(MIN_TILE_SIZE, inputs.columns / MAX_TILES);
  return inputs.columns > 0 ? splitColumns(inputs, size) : [inputs];
}

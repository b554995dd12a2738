// The sparse matrix A that interpolates from the nodes to locations (Majumder and others, 2022, section 2).
import type { Size } from '../../numeric/fft-workspace';
import type { Points } from '../../numeric/matrix';
import { clamp } from '../../numeric/statistics';
import type { Layout } from './lattice';

export interface Mapping {
  /** The lattice's column count. */
  columns: number;
  /** Each location's node or, with `weights`, the south-west corner of its cell. */
  nodes: Int32Array;
  /** Four for each location: south-west, south-east, north-west, north-east. */
  weights?: Float64Array;
}

function wendland(distance: number): number {
  const square = (1 - distance) * (1 - distance);
  return square * square * (1 + 4 * distance);
}

/** Writes at `offset` the four weights of a location that lies `east` and `north` of a cell's corner, in cells. */
export function weighCorners(east: number, north: number, weights: Float64Array, offset: number): void {
  let total = 0;
  for (let corner = 0; corner < 4; corner++) {
    const distance = Math.max(corner & 1 ? 1 - east : east, corner & 2 ? 1 - north : north);
    total += weights[offset + corner] = wendland(distance);
  }
  for (let corner = 0; corner < 4; corner++) weights[offset + corner] /= total;
}

/** `positions` are in grid coordinates. A position outside the lattice is clamped to its edge. */
export function createInterpolation({ rows, columns }: Size, positions: Points): Mapping {
  const nodes = new Int32Array(positions.x.length);
  const weights = new Float64Array(4 * nodes.length);
  for (let i = 0; i < nodes.length; i++) {
    const [x, y] = [clamp(positions.x[i], 0, columns - 1), clamp(positions.y[i], 0, rows - 1)];
    const [column, row] = [Math.min(Math.floor(x), columns - 2), Math.min(Math.floor(y), rows - 2)];
    nodes[i] = row * columns + column;
    weighCorners(x - column, y - row, weights, 4 * i);
  }
  return { columns, nodes, weights };
}

export function createMapping({ lattice, positions }: Pick<Layout, 'lattice' | 'positions'>): Mapping {
  if (!lattice.isRaster) return createInterpolation(lattice, positions);
  const { columns } = lattice;
  return { columns, nodes: Int32Array.from(positions.x, (x, i) => positions.y[i] * columns + x) };
}

/** out = A · field */
export function gather(
  { columns, nodes, weights }: Mapping,
  field: Float64Array | Float32Array,
  out: Float64Array = new Float64Array(nodes.length),
): Float64Array {
  if (!weights) {
    for (let i = 0; i < nodes.length; i++) out[i] = field[nodes[i]];
    return out;
  }
  for (let i = 0; i < nodes.length; i++) {
    const south = nodes[i];
    const north = south + columns;
    out[i] =
      weights[4 * i] * field[south] +
      weights[4 * i + 1] * field[south + 1] +
      weights[4 * i + 2] * field[north] +
      weights[4 * i + 3] * field[north + 1];
  }
  return out;
}

/** field += Aᵀ · values */
export function scatter(
  { columns, nodes, weights }: Mapping,
  values: Float64Array,
  field: Float64Array,
): Float64Array {
  if (!weights) {
    for (let i = 0; i < nodes.length; i++) field[nodes[i]] += values[i];
    return field;
  }
  for (let i = 0; i < nodes.length; i++) {
    const south = nodes[i];
    const north = south + columns;
    field[south] += weights[4 * i] * values[i];
    field[south + 1] += weights[4 * i + 1] * values[i];
    field[north] += weights[4 * i + 2] * values[i];
    field[north + 1] += weights[4 * i + 3] * values[i];
  }
  return field;
}

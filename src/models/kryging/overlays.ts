// Over a raster, the edges of its holes; over scattered rows, the latent grid.
import { findIndicesWhere, pickPoints } from '../../numeric/matrix';
import type { Overlay } from '../result';
import { countNodes, getResolution, getSideLengths, type Lattice } from './lattice';
import type { Sample } from './sample';

const MAX_GRID_LINES = 120;
/** With more edge cells than this, the outlines would cover the map. */
const MAX_EDGE_CELLS = 100_000;
// prettier-ignore
const ADJACENT_OFFSETS = [[1, 0], [0, 1], [-1, 0], [0, -1]];
// prettier-ignore
const FORWARD_OFFSETS = [[1, 0], [1, 1], [0, 1], [-1, 1]];
const [MISSING, OUTSIDE] = [-1, -2];

function createGridOverlay(lattice: Lattice): Overlay[] {
  const stride = Math.ceil(getResolution(lattice) / MAX_GRID_LINES);
  const [[west, south], [width, height], [cell]] = [lattice.origin, getSideLengths(lattice), lattice.spacing];
  const [x, y]: number[][] = [[], []];
  for (let column = 0; column < lattice.columns; column += stride) {
    x.push(west + column * cell, west + column * cell);
    y.push(south, south + height);
  }
  for (let row = 0; row < lattice.rows; row += stride) {
    x.push(west, west + width);
    y.push(south + row * cell, south + row * cell);
  }
  const label = stride === 1 ? 'Latent grid' : `Latent grid, 1 line in ${stride}`;
  return [
    {
      label,
      mark: 'links',
      nodes: { x: Float64Array.from(x), y: Float64Array.from(y) },
      ends: Int32Array.from(x.keys()),
    },
  ];
}

/** Links each observed cell that borders a hole to its neighbours that do too. */
function createHoleOverlay({ lattice, positions: { x, y }, sites }: Sample): Overlay[] {
  const { columns, rows, subdivisions } = lattice;
  const rowByNode = new Int32Array(countNodes(lattice)).fill(MISSING);
  x.forEach((column, i) => (rowByNode[y[i] * columns + column] = i));
  function findNeighbour(i: number, [east, north]: number[]): number {
    const [column, row] = [x[i] + subdivisions * east, y[i] + subdivisions * north];
    return column < 0 || column >= columns || row < 0 || row >= rows
      ? OUTSIDE
      : rowByNode[row * columns + column];
  }
  const edge = findIndicesWhere(x.length, (i) =>
    ADJACENT_OFFSETS.some((offset) => findNeighbour(i, offset) === MISSING),
  );
  if (edge.length === 0 || edge.length > MAX_EDGE_CELLS) return [];
  const indexByRow = new Map(edge.map((row, index) => [row, index]));
  const ends = edge.flatMap((row, index) =>
    FORWARD_OFFSETS.flatMap((offset) => {
      const other = indexByRow.get(findNeighbour(row, offset));
      return other === undefined ? [] : [index, other];
    }),
  );
  return [
    {
      label: 'Edges of the holes',
      mark: 'links',
      nodes: pickPoints(sites, edge),
      ends: Int32Array.from(ends),
    },
  ];
}

export function createOverlays(sample: Sample, lattice: Lattice): Overlay[] {
  return lattice.isRaster ? createHoleOverlay(sample) : createGridOverlay(lattice);
}

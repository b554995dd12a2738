// The correlation matrix Σ of the nodes, embedded in a block circulant.
import { createCirculant, type Circulant } from '../../numeric/circulant';
import type { Correlation } from '../../numeric/correlation';
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { findFastLength, getHalfWidth, type Size } from '../../numeric/fft-workspace';
import { zeros, type Matrix, type Points } from '../../numeric/matrix';
import { convertToRangeUnits, type Geometry } from '../shared/covariance';
import type { Lattice } from './lattice';

export type Kernel = Correlation & Geometry;
export type Nodes = Pick<Lattice, 'rows' | 'columns' | 'spacing'>;

/** The correlations (a × b) between locations given in grid coordinates. */
export function computeGridCorrelation(
  kernel: Kernel,
  [east, north]: Nodes['spacing'],
  a: Points,
  b: Points,
): Matrix {
  const toRangeUnits = ({ x, y }: Points): Points =>
    convertToRangeUnits({ x: x.map((at) => at * east), y: y.map((at) => at * north) }, [0, 0], kernel);
  return buildCorrelationMatrix(kernel, toRangeUnits(a), toRangeUnits(b));
}

/** The correlation at each lag of a torus: the first row of the block circulant. */
export function computeLagTable(kernel: Kernel, spacing: Nodes['spacing'], { rows, columns }: Size): Matrix {
  const northward = new Float64Array(getHalfWidth(rows)).map((_, row) => row);
  const westward = new Float64Array(columns).map((_, j) => (2 * j > columns ? columns - j : -j));
  const table = zeros(rows, columns);
  const { data: northern } = computeGridCorrelation(
    kernel,
    spacing,
    { x: new Float64Array(northward.length), y: northward },
    { x: westward, y: new Float64Array(columns) },
  );
  table.data.set(northern);
  for (let row = northward.length; row < rows; row++) {
    const opposite = (rows - row) * columns;
    for (let j = 0; j < columns; j++) table.data[row * columns + j] = northern[opposite + (j && columns - j)];
  }
  return table;
}

/** The smallest torus on which no lag between two nodes wraps around. */
export function getMinimalTorus({ rows, columns }: Size): Size {
  return { rows: 2 * rows - 1, columns: 2 * columns - 1 };
}

export function getFastTorus(nodes: Size): Size {
  const { rows, columns } = getMinimalTorus(nodes);
  return { rows: findFastLength(rows), columns: findFastLength(columns) };
}

/** The embedding's leading block equals Σ even if the embedding is indefinite, so no eigenvalue is clipped. */
export function embedCirculant(kernel: Kernel, nodes: Nodes, torus = getFastTorus(nodes)): Circulant {
  return createCirculant(computeLagTable(kernel, nodes.spacing, torus));
}

// The default intervals: the variance of kriging from the nearest rows. With k and X for those rows, in units of the sill:
//   1 − kᵀ K⁻¹ k + uᵀ V u,  where u = x − Xᵀ K⁻¹ k and V is the covariance of the trend's coefficients.
import type { KdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import type { Correlation } from '../../numeric/correlation';
import { buildCorrelationMatrix, whiten } from '../../numeric/dense-correlation';
import {
  concatenate,
  dot,
  pickColumns,
  pickPoints,
  getRowView,
  zeros,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import { inverseQuadraticFormPacked } from '../../numeric/packed';
import type { Context, Task } from '../contract';
import { listIndices, slicePoints, splitIntoSpans } from '../shared/chunks';

/** Locations in units of the range, with their design matrix (terms × locations). */
export interface Located {
  locations: Points;
  design: Matrix;
}

export interface Neighbourhood extends Located {
  shape: Correlation;
  noise: number;
  tree: KdTree;
  trendFactor: Float64Array;
}

export const NEIGHBOURS = 24;
const TILE_SIZE = 1024;
const MAX_TILES = 64;
const WORK_PER_LOCATION = 2e5;

function computeLocalVariance(
  rows: Neighbourhood,
  nearest: Int32Array,
  location: Points,
  terms: Float64Array,
): number {
  const { shape, noise, design, trendFactor } = rows;
  const [sites, count] = [pickPoints(rows.locations, nearest), nearest.length];
  const rightHandSides = zeros(terms.length + 1, count);
  for (let j = 0; j < terms.length; j++)
    for (let i = 0; i < count; i++)
      rightHandSides.data[j * count + i] = design.data[j * design.columns + nearest[i]];
  rightHandSides.data.set(buildCorrelationMatrix(shape, location, sites).data, terms.length * count);
  const { whitened } = whiten(shape, sites, noise, rightHandSides);
  const k = getRowView(whitened, terms.length);
  const trendResidual = terms.map((term, j) => term - dot(getRowView(whitened, j), k));
  return (
    Math.max(0, 1 - dot(k, k)) + inverseQuadraticFormPacked(trendFactor, trendResidual.length, trendResidual)
  );
}

export const neighbourTask: Task<Neighbourhood, Located, Float64Array> = {
  name: 'neighbour-variance',
  run(rows, { locations, design }) {
    const count = Math.min(NEIGHBOURS, rows.design.columns);
    const { indices } = findNearestNeighbours(rows.tree, locations, count);
    return locations.x.map((_, i) => {
      const terms = new Float64Array(design.rows).map((_, j) => design.data[j * design.columns + i]);
      const location = slicePoints(locations, { start: i, end: i + 1 });
      return computeLocalVariance(rows, indices.subarray(i * count, (i + 1) * count), location, terms);
    });
  },
};

export async function computeNeighbourVariance(
  rows: Neighbourhood,
  { locations, design }: Located,
  context: Context,
): Promise<Float64Array> {
  const count = design.columns;
  const tiles = splitIntoSpans(count, Math.max(TILE_SIZE, count / MAX_TILES)).map((span) => ({
    locations: slicePoints(locations, span),
    design: pickColumns(design, listIndices(span)),
  }));
  const options = { work: WORK_PER_LOCATION * count, label: 'Finding the uncertainty', isCpuOnly: true };
  return concatenate(await context.map(neighbourTask, rows, tiles, options));
}

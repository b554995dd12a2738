// Local R² and local collinearity when each term has its own kernel.
import type { KdTree } from '../../geo/kd-tree';
import { createNeighbourSearch } from '../../geo/neighbours';
import { concatenate, createNaNArray } from '../../numeric/matrix';
import { getPackedIndex, getPackedLength } from '../../numeric/packed';
import { sortFinite } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import { computeGram } from '../shared/design';
import { collinearityTask, computeConditionNumber, type Collinearity } from '../shared/local/collinearity';
import { mapLocations } from '../shared/local/local-fits';
import type { Problem } from '../shared/local/problem';
import { computeKernelWeight, SQUARED_SUPPORT, type Kernel, type Weighting } from '../shared/local/weighting';
import { createFilledArray, createSmoother, type MgwrEstimate } from './estimator';
import { sumTerm, createTermTable } from './term-sums';

interface Weighted {
  tree: KdTree;
  design: Float64Array[];
  /** NaN for a global term. */
  radii: Float64Array[];
  kernel: Kernel;
}

/** Around each row, a kernel wider than about this many neighbours is summed over an even sample of them. */
const MAX_NEIGHBOURS = 3000;

/** PySAL's condition number: of the design whose columns are each multiplied by their own kernel. */
export const conditionTask: Task<Weighted, Span, Float64Array> = {
  name: 'condition',
  run({ tree, design, radii, kernel }, { start, end }) {
    const [terms, search] = [design.length, createNeighbourSearch(tree)];
    const [products, weighted] = [new Float64Array(getPackedLength(terms)), new Float64Array(terms)];
    const global = design.filter((_, j) => Number.isNaN(radii[j][0]));
    const globalProducts = computeGram(global);
    return createNaNArray(end - start).map((_, index) => {
      const i = start + index;
      const inverseSquares = radii.map((radius) => 1 / radius[i] ** 2 || 0);
      const widestFirst = [...design.keys()].sort((a, b) => inverseSquares[a] - inverseSquares[b]);
      const squaredSupports = widestFirst.map((j) => SQUARED_SUPPORT[kernel] / inverseSquares[j]);

      /** Adds a point to the products of the first `active` terms, in the rows from `first` on. */
      const addPoint = (
        position: number,
        squaredDistance: number,
        first: number,
        active: number,
        multiplicity: number,
      ): void => {
        for (let a = 0; a < active; a++)
          weighted[a] =
            design[widestFirst[a]][position] *
            computeKernelWeight(kernel, squaredDistance * inverseSquares[widestFirst[a]]);
        for (let a = first; a < active; a++) {
          for (let b = 0, row = getPackedIndex(a, 0); b <= a; b++)
            products[row + b] += multiplicity * weighted[a] * weighted[b];
        }
      };
      const countActiveTerms = (squaredDistance: number): number => {
        let active = 0;
        while (active < terms && squaredDistance < squaredSupports[active]) active++;
        return active;
      };

      // Products that involve a narrow term take every neighbour; those among the wide terms take the sample.
      const stride = Math.ceil(tree.x.length / MAX_NEIGHBOURS);
      const wideCount =
        stride === 1
          ? global.length
          : countActiveTerms(search.findNthSquaredDistance(tree.x[i], tree.y[i], MAX_NEIGHBOURS));
      products.fill(0).set(globalProducts);
      if (wideCount < terms) search.gather(tree.x[i], tree.y[i], -1, squaredSupports[wideCount]);
      for (let entry = 0; wideCount < terms && entry < search.matchCount; entry++)
        addPoint(
          search.positions[entry],
          search.squares[entry],
          wideCount,
          countActiveTerms(search.squares[entry]),
          1,
        );
      for (let position = 0; wideCount > global.length && position < tree.x.length; position += stride) {
        const squaredDistance = (tree.x[position] - tree.x[i]) ** 2 + (tree.y[position] - tree.y[i]) ** 2;
        addPoint(
          position,
          squaredDistance,
          global.length,
          Math.min(wideCount, countActiveTerms(squaredDistance)),
          stride,
        );
      }
      return computeConditionNumber(products, terms);
    });
  },
};

/** Each predictor's VIF is taken within its own kernel. */
export async function computeCollinearity(
  { sorted, regression }: Problem,
  weighting: Weighting,
  { bandwidths, radii }: MgwrEstimate,
  context: Context,
): Promise<Collinearity> {
  const { tree, design } = sorted;
  const inflationsAt = new Map<number, Float64Array[]>();
  for (const bandwidth of new Set(bandwidths.slice(1))) {
    inflationsAt.set(
      bandwidth,
      (
        await mapLocations(
          collinearityTask,
          { ...regression, ...createSmoother(weighting, bandwidth) },
          tree,
          context,
        )
      ).inflation,
    );
  }
  const rowCount = tree.x.length;
  const options = {
    work: 20 * rowCount * Math.min(rowCount, MAX_NEIGHBOURS) * design.length,
    label: 'Checking local collinearity',
  };
  const parts = await context.map(
    conditionTask,
    { tree, design, radii, kernel: weighting.kernel },
    splitIntoSpans(rowCount, 128),
    options,
  );
  return {
    inflation: bandwidths.slice(1).map((bandwidth, j) => inflationsAt.get(bandwidth)![j]),
    condition: concatenate(parts),
  };
}

/** MGWR has no single kernel, so this uses that of the median bandwidth. */
export async function computeMultiscaleLocalR2(
  { sorted }: Problem,
  weighting: Weighting,
  bandwidths: number[],
  residuals: Float64Array,
  context: Context,
): Promise<Float64Array> {
  const { tree, response } = sorted;
  const local = sortFinite(Float64Array.from(bandwidths));
  const median = local.length > 0 ? local[Math.floor((local.length - 1) / 2)] : Infinity;
  const table = createTermTable(
    tree,
    response,
    createFilledArray(response.length, 1),
    residuals.map((residual) => residual ** 2),
    true,
  );
  const [squares, values, errors, weights] = (
    await sumTerm(table, createSmoother(weighting, median), tree, context)
  ).sums;
  return errors.map((error, i) => {
    const total = squares[i] - values[i] ** 2 / weights[i];
    return total > 1e-10 * weights[i] ? 1 - error / total : NaN;
  });
}

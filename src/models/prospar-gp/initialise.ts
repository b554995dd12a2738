// Where training starts: k-means cuts the rows into a cell for each expert, and each cell into its inducing points.
import { kMeans, groupByLabel, initialiseKMeansPlusPlus } from '../../numeric/k-means';
import { pickColumns, getRowView, getRowViews, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { mean } from '../../numeric/statistics';
import { getBlocks, createZeroProduct, type Product, type Shape } from './product';

const ROWS_PER_POINT = 20;
const K_MEANS = { maxSteps: 15 };
/** The minimum spacing of inducing points, in standard units. */
const MIN_SPACING = 0.01;
/**
 * With a shorter initial length scale, experts adapt slowly in flat regions; with a longer one they miss fine detail.
 */
const SPACINGS_PER_LENGTH = 2;
const INITIAL_VALUES = { logRoot: Math.log(0.14), logNugget: -7, logTemperature: 1, logNoise: -3 };

/** dimensions × size. A cell with too few distinct rows has the rest scattered around those it has. */
async function placeInducingPoints(
  cell: Matrix,
  size: number,
  scatter: number,
  random: Random,
): Promise<Matrix> {
  const { centres } = await kMeans(cell, initialiseKMeansPlusPlus(cell, size, random), size, K_MEANS);
  for (let l = 0; l < size; l++) {
    if (!Number.isNaN(centres.data[l])) continue;
    const row = Math.floor(random.uniform() * cell.columns);
    getRowViews(centres).forEach(
      (axis, k) => (axis[l] = getRowView(cell, k)[row] + scatter * random.normal()),
    );
  }
  return centres;
}

/** The mean distance from a point to the nearest other. */
function computeMeanSpacing(points: Matrix): number {
  const axes = getRowViews(points);
  const distance = (a: number, b: number): number => Math.hypot(...axes.map((axis) => axis[a] - axis[b]));
  const nearest = axes[0].map((_, a) =>
    Math.min(...axes[0].map((_, b) => (a === b ? Infinity : distance(a, b)))),
  );
  return Math.max(MIN_SPACING, mean(nearest));
}

export async function initialiseProduct(shape: Shape, all: Matrix, random: Random): Promise<Product> {
  const { experts, size, dimensions } = shape;
  const inputs = pickColumns(
    all,
    random.permutation(all.columns).subarray(0, ROWS_PER_POINT * experts * size),
  );
  const { labels } = await kMeans(
    inputs,
    initialiseKMeansPlusPlus(inputs, experts, random),
    experts,
    K_MEANS,
  );
  const product = createZeroProduct(shape);
  const blocks = getBlocks(product);
  const scatter = experts ** (-1 / dimensions) / 2;
  for (const [j, members] of groupByLabel(labels, experts).entries()) {
    const points = await placeInducingPoints(
      members.length > 0 ? pickColumns(inputs, members) : inputs,
      size,
      scatter,
      random,
    );
    getRowView(blocks.points, j).set(points.data);
    getRowView(blocks.logLengths, j).fill(Math.log(SPACINGS_PER_LENGTH * computeMeanSpacing(points)));
  }
  blocks.logRoots.data.fill(INITIAL_VALUES.logRoot);
  blocks.logNuggets.data.fill(INITIAL_VALUES.logNugget);
  blocks.logTemperatures.data.fill(INITIAL_VALUES.logTemperature);
  blocks.logNoise.data.fill(INITIAL_VALUES.logNoise);
  return product;
}

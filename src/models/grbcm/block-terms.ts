// One block's contribution to the factorised likelihood (Eq. 2) and to its gradient.
import { getKernelArguments } from '../../numeric/correlation';
import { logDeterminant } from '../../numeric/dense-workspace';
import { multiplyTransposed } from '../../numeric/dense';
import { getRowViews, transposeMatrix, type Matrix } from '../../numeric/matrix';
import {
  getEntryAddress,
  invertFactored,
  stageMatrices,
  getCorrelationTable,
  getStagingKernels,
} from '../../numeric/staging';
import { computeGram } from '../shared/design';
import type { Block } from './blocks';
import { factorise, scaleToRanges, whitenRows, type Kernel, type Staged } from './kernel';

/** Indices into a gradient. Each entry is a derivative by the parameter's logarithm, and the ranges come last. */
export const [NOISE_INDEX, SMOOTHNESS_INDEX, FIRST_RANGE_INDEX] = [0, 1, 2];

/** K_ν has no closed-form derivative in its order, so a central difference with this step is used. */
const LOG_SMOOTHNESS_STEP = 5e-4;

function stageBlock(
  kernel: Kernel,
  block: Block,
  ...others: Parameters<typeof stageMatrices>
): [Staged, ...Matrix[]] {
  const size = block.sites.columns;
  const [table, sites, factor, ...rest] = stageMatrices(
    getCorrelationTable(kernel),
    scaleToRanges(block.sites, kernel),
    [size, size],
    ...others,
  );
  const staged = { kernel, table, sites, factor };
  factorise(staged);
  return [staged, ...rest];
}

/** Returns ln |K|, then the packed lower triangle of S K⁻¹ Sᵀ for the block's right-hand sides S. */
export function computeValueTerms(kernel: Kernel, block: Block): Float64Array {
  const [staged, rightHandSides] = stageBlock(kernel, block, block.rightHandSides);
  whitenRows(staged, rightHandSides);
  return Float64Array.from([logDeterminant(staged.factor), ...computeGram(getRowViews(rightHandSides))]);
}

/** Writes the lower triangle of W = K⁻¹ − Σ z zᵀ, with z = K⁻¹ b for each row b of `scores`. */
function fillWeights(staged: Staged, scores: Matrix, units: Matrix, weights: Matrix): void {
  const [size, z] = [scores.columns, getEntryAddress(scores)];
  invertFactored(staged.factor, units, weights);
  whitenRows(staged, scores);
  getStagingKernels().solveUpper(size, getEntryAddress(staged.factor), size, scores.rows, z, size);
  getStagingKernels().multiply(
    size,
    size,
    scores.rows,
    -1,
    z,
    1,
    size,
    z,
    size,
    1,
    getEntryAddress(weights),
    size,
    true,
  );
}

/**
 * Overwrites f(r) with −f′(r) / r, which times a squared lag is the derivative by that dimension's log range.
 * For Matérn, r f′ = 2ν (f_ν − f_ν+1), and `smoother` holds f_ν+1.
 */
function convertToDerivatives(
  kernel: Kernel,
  count: number,
  squares: Float64Array,
  values: Float64Array,
  smoother: Float64Array,
): void {
  const { family, smoothness } = kernel;
  for (let j = 0; j < count; j++) {
    if (squares[j] === 0) values[j] = 0;
    else if (family === 'matern') values[j] = (2 * smoothness * (smoother[j] - values[j])) / squares[j];
    else values[j] *= family === 'gaussian' ? 2 : 1 / Math.sqrt(squares[j]);
  }
}

/** Σⱼ W_ij · derivativeⱼ · (xᵢ − xⱼ)² over j < i. */
function sumOverLags(
  i: number,
  weights: Float64Array,
  derivatives: Float64Array,
  coordinates: Float64Array,
): number {
  let total = 0;
  for (let j = 0; j < i; j++) {
    const lag = coordinates[i] - coordinates[j];
    total += weights[j] * derivatives[j] * lag * lag;
  }
  return total;
}

/** The tables of ν + 1, and if it is to be estimated, of a step above and below ν. */
function createNearbyTables(kernel: Kernel, needsSmoothness: boolean): Matrix[] {
  if (kernel.family !== 'matern') return [];
  const steps = needsSmoothness ? [LOG_SMOOTHNESS_STEP, -LOG_SMOOTHNESS_STEP] : [];
  const orders = [kernel.smoothness + 1, ...steps.map((step) => kernel.smoothness * Math.exp(step))];
  return orders.map((smoothness) => getCorrelationTable({ family: 'matern', smoothness }));
}

/** tr(W ∂K) for each parameter. The rows of `mixture` combine the right-hand sides into the b of `fillWeights`. */
export function computeGradientTerms(
  kernel: Kernel,
  block: Block,
  mixture: Matrix,
  needsSmoothness: boolean,
): Float64Array {
  const { rows: dimensions, columns: size } = block.sites;
  const [staged, scores, units, weights, squares, values, ...nearby] = stageBlock(
    kernel,
    block,
    multiplyTransposed(mixture, transposeMatrix(block.rightHandSides)),
    [size, size],
    [size, size],
    [1, size],
    [4, size],
    ...createNearbyTables(kernel, needsSmoothness),
  );
  fillWeights(staged, scores, units, weights);

  const { fillSquaredDistances, correlateSquaredDistances, innerProduct } = getStagingKernels();
  const { code } = getKernelArguments(kernel);
  const [sites, tables] = [staged.sites, [staged.table, ...nearby]];
  const [coordinates, [derivatives, smoother]] = [getRowViews(sites), getRowViews(values)];
  const gradient = new Float64Array(FIRST_RANGE_INDEX + dimensions);
  getRowViews(weights).forEach((row, i) => {
    gradient[NOISE_INDEX] += kernel.noise * row[i];
    fillSquaredDistances(
      dimensions,
      getEntryAddress(sites, 0, i),
      size,
      i,
      getEntryAddress(sites),
      size,
      getEntryAddress(squares),
    );
    tables.forEach((table, t) =>
      correlateSquaredDistances(
        code,
        getEntryAddress(table),
        i,
        getEntryAddress(squares),
        getEntryAddress(values, t),
      ),
    );
    convertToDerivatives(kernel, i, squares.data, derivatives, smoother);
    coordinates.forEach(
      (axis, k) => (gradient[FIRST_RANGE_INDEX + k] += 2 * sumOverLags(i, row, derivatives, axis)),
    );
    if (!needsSmoothness) return;
    const [above, below] = [2, 3].map((t) => innerProduct(i, row.byteOffset, getEntryAddress(values, t)));
    gradient[SMOOTHNESS_INDEX] += (above - below) / LOG_SMOOTHNESS_STEP;
  });
  return gradient;
}

// The correlation between sites of any dimension, and its gradient in the length scales, one matrix row at a time.
import { getKernelArguments, type Correlation } from '../../numeric/correlation';
import { getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import {
  getEntryAddress,
  divideByLengthScales,
  stageMatrices,
  getCorrelationTable,
  getStagingKernels,
} from '../../numeric/staging';

export const SHAPES = {
  matern52: { family: 'matern', smoothness: 2.5 },
  matern32: { family: 'matern', smoothness: 1.5 },
  gaussian: { family: 'gaussian', smoothness: Infinity },
} satisfies Record<string, Correlation>;

export interface KernelForm {
  shape: keyof typeof SHAPES;
  /** The kernel is separable: a product of one correlation for each input, not a function of the whole distance. */
  isProduct: boolean;
}

export interface Kernel extends KernelForm {
  /** One length scale for each input, defined as kriging's range is. */
  lengths: Float64Array;
}

/** A kernel in WASM memory, with its sites divided by their lengths. */
export interface StagedKernel extends KernelForm {
  code: number;
  table: Matrix;
  sites: Matrix;
  /** Two scratch rows. */
  lines: [Matrix, Matrix];
}

/** Stages kernels of one form on the same sites (inputs × n), and after them the `others`. */
export function stageKernels(
  kernels: Kernel[],
  sites: Matrix,
  ...others: Parameters<typeof stageMatrices>
): [StagedKernel[], Matrix[]] {
  const [{ shape, isProduct }] = kernels;
  const line: [number, number] = [1, sites.columns];
  const scaled = kernels.map((kernel) => divideByLengthScales(sites, kernel.lengths));
  const [table, first, second, ...rest] = stageMatrices(
    getCorrelationTable(SHAPES[shape]),
    line,
    line,
    ...scaled,
    ...others,
  );
  const { code } = getKernelArguments(SHAPES[shape]);
  return [
    kernels.map((_, i) => ({ shape, isProduct, code, table, sites: rest[i], lines: [first, second] })),
    rest.slice(kernels.length),
  ];
}

/** Squared distances from a point to the first `count` sites, over `span` inputs from the input `first`. */
function fillSquaredDistances(
  { sites }: StagedKernel,
  points: Matrix,
  point: number,
  count: number,
  [first, span]: [number, number],
  out: number,
): void {
  const from = getEntryAddress(points, first, point);
  getStagingKernels().fillSquaredDistances(
    span,
    from,
    points.columns,
    count,
    getEntryAddress(sites, first),
    sites.columns,
    out,
  );
}

/** Writes a point's correlations with the first `count` sites into a row of `out`. It may overwrite the next entry. */
function fillRow(
  kernel: StagedKernel,
  points: Matrix,
  point: number,
  count: number,
  out: Matrix,
  row: number,
): void {
  const { code, table, sites, lines, isProduct } = kernel;
  const span = isProduct ? 1 : sites.rows;
  for (let first = 0; first < sites.rows; first += span) {
    const target = first === 0 ? getEntryAddress(out, row) : getEntryAddress(lines[1]);
    fillSquaredDistances(kernel, points, point, count, [first, span], target);
    getStagingKernels().correlateSquaredDistances(code, getEntryAddress(table), count, target, target);
    if (first === 0) continue;
    const [product, factors, start] = [out.data, lines[1].data, row * out.columns];
    for (let j = 0; j < count; j++) product[start + j] *= factors[j];
  }
}

/** Writes the lower triangle of C. */
export function fillLower(kernel: StagedKernel, out: Matrix): void {
  for (let i = 0; i < out.rows; i++) fillRow(kernel, kernel.sites, i, i + 1, out, i);
}

/** Returns the correlations as locations × sites. */
export function computeCrossCorrelation(kernel: Kernel, locations: Matrix, sites: Matrix): Matrix {
  const correlations = zeros(locations.columns, sites.columns);
  const [[staged], [points]] = stageKernels([kernel], sites, divideByLengthScales(locations, kernel.lengths));
  for (let i = 0; i < correlations.rows; i++) {
    fillRow(staged, points, i, correlations.columns, staged.lines[0], 0);
    correlations.data.set(staged.lines[0].data, i * correlations.columns);
  }
  return correlations;
}

/** Overwrites each squared distance r² by its weight times −f′(r) / (r f(r)), for the correlation function f. */
function applyDerivativeFactor(
  shape: KernelForm['shape'],
  squares: Float64Array,
  weights: Float64Array,
  count: number,
): void {
  if (shape === 'gaussian') for (let j = 0; j < count; j++) squares[j] = 2 * weights[j];
  else if (shape === 'matern32')
    for (let j = 0; j < count; j++) squares[j] = weights[j] / (1 + Math.sqrt(squares[j]));
  else
    for (let j = 0; j < count; j++) {
      const linearTerm = 1 + Math.sqrt(squares[j]);
      squares[j] = (weights[j] * linearTerm) / (3 * linearTerm + squares[j]);
    }
}

/** Multiplies entry j of `line` by Wᵢⱼ + Wⱼᵢ, for every j below i. */
export type RowWeighting = (i: number, line: Float64Array) => void;

/** Σ W ∘ ∂C/∂(log length) for each input. */
export function computeLengthGradient(kernel: StagedKernel, weigh: RowWeighting): Float64Array {
  const { sites, lines, shape, isProduct } = kernel;
  const [weighted, factors, coordinates] = [lines[0].data, lines[1].data, getRowViews(sites)];
  const span = isProduct ? 1 : sites.rows;
  const gradient = new Float64Array(sites.rows);
  for (let i = 1; i < sites.columns; i++) {
    fillRow(kernel, sites, i, i, lines[0], 0);
    weigh(i, weighted);
    for (let first = 0; first < sites.rows; first += span) {
      fillSquaredDistances(kernel, sites, i, i, [first, span], getEntryAddress(lines[1]));
      applyDerivativeFactor(shape, factors, weighted, i);
      for (let k = first; k < first + span; k++) gradient[k] += sumSquaredLags(factors, coordinates[k], i);
    }
  }
  return gradient;
}

function sumSquaredLags(weights: Float64Array, values: Float64Array, i: number): number {
  const origin = values[i];
  let total = 0;
  for (let j = 0; j < i; j++) total += weights[j] * (values[j] - origin) * (values[j] - origin);
  return total;
}

// One expert's prediction (Eq. 3). With K = L Lᵀ and a location's correlations k, let v = L⁻¹ k. Then
// mean = v · L⁻¹ y and variance / sill = 1 − v · v
// For M_+i the sites of D_c come first, so the head of each sum is M_c's prediction and the tail is what D_i adds.
import { getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import {
  getEntryAddress,
  stageMatrices,
  getCorrelationTable,
  getStagingKernels,
} from '../../numeric/staging';
import { joinBlocks, type Block } from './blocks';
import { factorise, fillRow, scaleToRanges, whitenRows, type Kernel, type Staged } from './kernel';

/** The inputs that all experts share. */
export interface SharedInputs {
  kernel: Kernel;
  /** D_c and L_c. Absent, the experts are the plain ones of the baseline rules. */
  communication?: { block: Block; factor: Matrix };
  /** Use the CPU even if the GPU is selected. */
  isCpuOnly?: boolean;
}

export interface ExpertRequest {
  block: Block;
  /** dimensions × locations */
  locations: Matrix;
}

/** An expert ready to predict. */
export interface Factored {
  /** In units of the range. */
  sites: Matrix;
  factor: Matrix;
  /** L⁻¹ times each right-hand side. */
  rightHandSides: Matrix;
}

const TILE_SIZE = 128;

/** A row of inner products holds the head of v · v and of each right-hand side's mean, then their tails. */
export function getProductWidth(rightHandSideCount: number): number {
  return 2 * (1 + rightHandSideCount);
}

function stageExpert(
  { kernel, communication }: SharedInputs,
  block: Block,
  ...others: Parameters<typeof stageMatrices>
): [Staged, ...Matrix[]] {
  const joined = communication ? joinBlocks([communication.block, block]) : block;
  const size = joined.sites.columns;
  const [table, sites, factor, rightHandSides, ...rest] = stageMatrices(
    getCorrelationTable(kernel),
    scaleToRanges(joined.sites, kernel),
    [size, size],
    joined.rightHandSides,
    ...others,
  );
  const staged = { kernel, table, sites, factor };
  if (communication) getRowViews(communication.factor).forEach((row, i) => factor.data.set(row, i * size));
  factorise(staged, communication?.factor.rows);
  whitenRows(staged, rightHandSides);
  return [staged, rightHandSides, ...rest];
}

export function factorExpert(shared: SharedInputs, block: Block): Factored {
  const [staged, whitened] = stageExpert(shared, block);
  const [sites, factor, rightHandSides] = [staged.sites, staged.factor, whitened].map((matrix) => ({
    ...matrix,
    data: matrix.data.slice(),
  }));
  getRowViews(factor).forEach((row, i) => row.fill(0, i + 1));
  return { sites, factor, rightHandSides };
}

/** Returns the inner products: locations × `getProductWidth`. */
export function predictExpert(shared: SharedInputs, { block, locations }: ExpertRequest): Matrix {
  const [head, tail] = [shared.communication?.factor.rows ?? 0, block.sites.columns];
  const [staged, rightHandSides, points, tile] = stageExpert(
    shared,
    block,
    scaleToRanges(locations, shared.kernel),
    [TILE_SIZE, head + tail],
  );
  const { innerProduct } = getStagingKernels();
  const products = zeros(locations.columns, getProductWidth(rightHandSides.rows));
  for (let start = 0; start < locations.columns; start += TILE_SIZE) {
    const count = Math.min(TILE_SIZE, locations.columns - start);
    for (let i = 0; i < count; i++) fillRow(staged, points, start + i, head + tail, getEntryAddress(tile, i));
    whitenRows(staged, tile, count);
    for (let i = 0; i < count; i++) {
      const [v, out] = [getEntryAddress(tile, i), (start + i) * products.columns];
      for (let j = 0; j <= rightHandSides.rows; j++) {
        const other = j === 0 ? v : getEntryAddress(rightHandSides, j - 1);
        products.data[out + j] = innerProduct(head, v, other);
        products.data[out + 1 + rightHandSides.rows + j] = innerProduct(tail, v + 8 * head, other + 8 * head);
      }
    }
  }
  return products;
}

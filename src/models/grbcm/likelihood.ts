// The factorised likelihood (Eq. 2), as a deviance without its constant. With the partial sill σ², over all blocks:
// degreesOfFreedom · ln σ² + Σ ln |K| + Σ rᵀ K⁻¹ r / σ²
// Where the blocks carry trend terms X, r is their generalised least-squares residual, and the restricted likelihood
// adds ln |Σ Xᵀ K⁻¹ X|.
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { addScaled, dot, fromRows, getRowViews, transposeMatrix, type Matrix } from '../../numeric/matrix';
import { FACTORED, factorPacked, solveLowerPacked, getPackedIndex, solvePacked } from '../../numeric/packed';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import { createUnitVectors } from '../shared/design';
import { computeGradientTerms, computeValueTerms } from './block-terms';
import type { Block } from './blocks';
import type { Kernel } from './kernel';

export interface Likelihood {
  deviance: number;
  sill: number;
  /** The derivative of the deviance by ln σ². */
  sillDerivative: number;
  points: number;
  /** The coefficients of the terms, by generalised least squares. */
  coefficients: Float64Array;
  /** The packed Cholesky factor of Σ Xᵀ K⁻¹ X. */
  trendFactor: Float64Array;
}

interface Request {
  kernel: Kernel;
  /** Present to request the gradient. */
  gradient?: { mixture: Matrix; needsSmoothness: boolean };
}

/** Blocks go to a worker in runs of about this many operations. */
const WORK_PER_ITEM = 3e7;

function sumVectors(parts: Float64Array[]): Float64Array {
  return parts.reduce((total, part) => addScaled(total, 1, part));
}

export const likelihoodTask: Task<Block[], Request & Span, Float64Array | undefined> = {
  name: 'likelihood',
  run(blocks, { kernel, gradient, start, end }) {
    const computeTerms = (block: Block): Float64Array =>
      gradient
        ? computeGradientTerms(kernel, block, gradient.mixture, gradient.needsSmoothness)
        : computeValueTerms(kernel, block);
    try {
      return sumVectors(blocks.slice(start, end).map(computeTerms));
    } catch (error) {
      if (error instanceof NotPositiveDefinite) return undefined;
      throw error;
    }
  },
};

async function sumOverBlocks(
  blocks: Block[],
  request: Request,
  context: Context,
): Promise<Float64Array | undefined> {
  const work = blocks.reduce((total, { sites: { columns } }) => total + columns ** 2 * (columns + 100), 0);
  const spans = splitIntoSpans(blocks.length, Math.ceil((blocks.length * WORK_PER_ITEM) / work));
  const items = spans.map((span) => ({ ...request, ...span }));
  const parts = await context.map(likelihoodTask, blocks, items, { work, isCpuOnly: true });
  return parts.every((part) => part !== undefined) ? sumVectors(parts) : undefined;
}

/** Undefined if a block is singular. Without a `sill`, the best is found in closed form. */
export async function computeLikelihood(
  blocks: Block[],
  kernel: Kernel,
  givenSill: number | undefined,
  context: Context,
): Promise<Likelihood | undefined> {
  const sums = await sumOverBlocks(blocks, { kernel }, context);
  if (!sums) return undefined;
  const gram = sums.subarray(1);
  const terms = Array.from({ length: blocks[0].rightHandSides.rows - 1 }, (_, j) => j + 1);
  const products = Float64Array.from(terms, (j) => gram[getPackedIndex(j, 0)]);
  const trendFactor = Float64Array.from(
    terms.flatMap((j) => terms.slice(0, j).map((k) => gram[getPackedIndex(j, k)])),
  );
  if (factorPacked(trendFactor, terms.length, 1e-14, 0) !== FACTORED) return undefined;
  const coefficients = products.slice();
  solvePacked(trendFactor, terms.length, coefficients);

  const points = blocks.reduce((total, { sites }) => total + sites.columns, 0);
  const degreesOfFreedom = points - terms.length;
  const quadratic = gram[0] - dot(products, coefficients);
  const logDeterminant = terms.reduce(
    (total, _, j) => total + 2 * Math.log(trendFactor[getPackedIndex(j, j)]),
    sums[0],
  );
  const sill = givenSill ?? quadratic / degreesOfFreedom;
  const deviance = degreesOfFreedom * Math.log(sill) + logDeterminant + quadratic / sill;
  if (!Number.isFinite(deviance)) return undefined;
  return {
    deviance,
    sill,
    sillDerivative: degreesOfFreedom - quadratic / sill,
    points,
    coefficients,
    trendFactor,
  };
}

/**
 * The rows that combine a block's right-hand sides into r / σ, and into trend terms orthonormal over all the blocks.
 */
function createMixture({ sill, coefficients, trendFactor }: Likelihood): Matrix {
  const residual = Float64Array.of(-1, ...coefficients).map((weight) => -weight / Math.sqrt(sill));
  const columns = createUnitVectors(coefficients.length);
  for (const column of columns) solveLowerPacked(trendFactor, column.length, column);
  const inverse = columns.length > 0 ? getRowViews(transposeMatrix(fromRows(columns))) : [];
  return fromRows([residual, ...inverse.map((row) => Float64Array.of(0, ...row))]);
}

/**
 * The gradient of the deviance at a fixed sill, indexed as in block-terms.ts. `likelihood` must be that of `kernel`.
 */
export async function computeGradient(
  blocks: Block[],
  kernel: Kernel,
  likelihood: Likelihood,
  needsSmoothness: boolean,
  context: Context,
): Promise<Float64Array> {
  return (await sumOverBlocks(
    blocks,
    { kernel, gradient: { mixture: createMixture(likelihood), needsSmoothness } },
    context,
  ))!;
}

// Restricted maximum likelihood (Patterson and Thompson, 1971).
import { buildKdTree } from '../../../geo/kd-tree';
import { NotPositiveDefinite } from '../../../numeric/dense-workspace';
import { whiten } from '../../../numeric/dense-correlation';
import {
  fromRows,
  pick,
  pickPoints,
  getRowView,
  getRowViews,
  type Matrix,
  type Points,
} from '../../../numeric/matrix';
import { variance } from '../../../numeric/statistics';
import type { Context, Task } from '../../contract';
import { splitIntoSpans } from '../chunks';
import { convertToRangeUnits } from '../covariance';
import { solveLeastSquares } from '../least-squares';
import type { Problem } from './problem';
import type { Shape } from './search-space';

/** Scores covariance shapes; lower is better. Where a trial has no sill, the optimal sill is returned. */
export type Criterion = (
  trials: { shape: Shape; sill?: number }[],
) => Promise<{ value: number; sill: number }[]>;

/** Rows treated as independent of all others. `rightHandSides` holds the design's terms, then the response. */
interface Block {
  sites: Points;
  rightHandSides: Matrix;
}

/** −2 ln L = degreesOfFreedom · ln(2π σ²) + logDeterminant + quadratic / σ², for the partial sill σ². */
interface Terms {
  /** ln |K| + ln |Xᵀ K⁻¹ X| */
  logDeterminant: number;
  /** (y − Xβ)ᵀ K⁻¹ (y − Xβ) */
  quadratic: number;
  degreesOfFreedom: number;
}

const MAX_BLOCK_SIZE = 500;
const SAMPLE = { maxBlockSize: 250, blocks: 8 };
const SINGULAR_TERMS: Terms = { logDeterminant: Infinity, quadratic: 1, degreesOfFreedom: 1 };

function computeRemlTerms({ sites, rightHandSides }: Block, shape: Shape): Terms {
  const scaled = convertToRangeUnits(sites, [sites.x[0], sites.y[0]], shape);
  const { logDeterminant, whitened } = whiten(shape, scaled, shape.noise, rightHandSides);
  const termCount = rightHandSides.rows - 1;
  const trend = solveLeastSquares({ ...whitened, rows: termCount }, getRowView(whitened, termCount));
  if (!trend) return SINGULAR_TERMS;
  return {
    logDeterminant: logDeterminant + trend.logDeterminant,
    quadratic: trend.residualSumOfSquares,
    degreesOfFreedom: rightHandSides.columns - termCount,
  };
}

export const remlTask: Task<Block[], { block: number; shape: Shape }, Terms> = {
  name: 'reml',
  run(blocks, { block, shape }) {
    try {
      return computeRemlTerms(blocks[block], shape);
    } catch (error) {
      if (error instanceof NotPositiveDefinite) return SINGULAR_TERMS;
      throw error;
    }
  },
};

/** The blocks' responses are divided by √residualVariance, so that the search does not depend on their units. */
function createRemlCriterion(blocks: Block[], residualVariance: number, context: Context): Criterion {
  const workPerShape = blocks.reduce((work, { rightHandSides }) => work + rightHandSides.columns ** 3 / 3, 0);
  return async (trials) => {
    const items = trials.flatMap(({ shape }) => blocks.map((_, block) => ({ block, shape })));
    const terms = await context.map(remlTask, blocks, items, {
      work: workPerShape * trials.length,
      isCpuOnly: true,
    });
    return trials.map((trial, i) => {
      const blockTerms = terms.slice(i * blocks.length, (i + 1) * blocks.length);
      const sumTerm = (key: keyof Terms): number => blockTerms.reduce((sum, part) => sum + part[key], 0);
      const sill =
        trial.sill === undefined
          ? sumTerm('quadratic') / sumTerm('degreesOfFreedom')
          : trial.sill / residualVariance;
      const value =
        sumTerm('degreesOfFreedom') * Math.log(sill) +
        sumTerm('logDeterminant') +
        sumTerm('quadratic') / sill;
      return {
        value: Number.isFinite(value) ? value : Infinity,
        sill: trial.sill ?? sill * residualVariance,
      };
    });
  };
}

/** REML is invariant to the trend, so the least-squares residuals can replace the response. */
function standardiseResiduals({ residuals }: Problem): { values: Float64Array; residualVariance: number } {
  const residualVariance = variance(residuals);
  return { values: residuals.map((residual) => residual / Math.sqrt(residualVariance)), residualVariance };
}

export function createExactReml(problem: Problem, context: Context): Criterion {
  const { values, residualVariance } = standardiseResiduals(problem);
  const rightHandSides = fromRows([...getRowViews(problem.design.matrix), values]);
  return createRemlCriterion(
    [{ sites: { x: problem.data.x, y: problem.data.y }, rightHandSides }],
    residualVariance,
    context,
  );
}

/**
 * A composite likelihood of the trend's residuals: compact blocks for short lags, and one block spread evenly
 * over the map for long ones. Each block has a mean of its own.
 */
export function createBlockReml(
  problem: Problem,
  context: Context,
  maxBlockSize = MAX_BLOCK_SIZE,
  maxBlockCount = Infinity,
): Criterion {
  const { values, residualVariance } = standardiseResiduals(problem);
  const { order, starts, ends, firstLeaf } = buildKdTree(problem.data, maxBlockSize);
  const leaves = Array.from(starts.subarray(firstLeaf), (start, i) =>
    order.subarray(start, ends[firstLeaf + i]),
  );
  const groups = splitIntoSpans(leaves.length, Math.max(1, leaves.length / maxBlockCount)).map(
    ({ start, end }) => leaves[(start + end) >> 1],
  );
  if (leaves.length > 1) groups.push(order.filter((_, position) => position % leaves.length === 0));
  const blocks = groups.map((rows) => ({
    sites: pickPoints(problem.data, rows),
    rightHandSides: fromRows([new Float64Array(rows.length).fill(1), pick(values, rows)]),
  }));
  return createRemlCriterion(blocks, residualVariance, context);
}

export function createSampleReml(problem: Problem, context: Context): Criterion {
  return problem.response.length <= 2 * SAMPLE.maxBlockSize
    ? createExactReml(problem, context)
    : createBlockReml(problem, context, SAMPLE.maxBlockSize, SAMPLE.blocks);
}

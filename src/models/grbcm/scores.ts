// Scores each rule on points held out of the experts.
import { dot } from '../../numeric/matrix';
import { NORMAL_95 } from '../../numeric/special';
import { mean, rootMeanSquare, variance } from '../../numeric/statistics';
import type { Context } from '../contract';
import { joinSpans } from '../shared/chunks';
import { createIndexRange, selectBlock, type Block } from './blocks';
import { fuseExperts, type Committee } from './committee';
import { RULES, type Fused, type RuleName } from './fusion';

export interface Predictions {
  observed: Float64Array;
  mean: Float64Array;
  /** The variance of a new measurement. */
  variance: Float64Array;
}

export interface Scores {
  rmse: number;
  /** The mean squared error over the variance of what was observed. */
  smse: number;
  /** The mean negative log density, less that of a normal with the training data's mean and variance. */
  msll: number;
  coverage: number;
  /** The absolute value of each error, in standard deviations. */
  absoluteZScores: Float64Array;
}

export const RULE_NAMES = Object.keys(RULES) as RuleName[];

const HOLD_OUT_STREAM = 2;
const FOLDS = 10;
const ROWS_SCORED = 1000;

function computeLogLoss(error: number, predictiveVariance: number): number {
  return (Math.log(2 * Math.PI * predictiveVariance) + error ** 2 / predictiveVariance) / 2;
}

export function scorePredictions(predictions: Predictions, training: Float64Array): Scores {
  const { observed } = predictions;
  const [centre, trainingVariance] = [mean(training), variance(training)];
  const errors = observed.map((value, i) => value - predictions.mean[i]);
  const absoluteZScores = errors.map((error, i) => Math.abs(error) / Math.sqrt(predictions.variance[i]));
  return {
    rmse: rootMeanSquare(errors),
    smse: dot(errors, errors) / errors.length / (variance(observed) || trainingVariance),
    msll: mean(
      errors.map(
        (error, i) =>
          computeLogLoss(error, predictions.variance[i]) -
          computeLogLoss(observed[i] - centre, trainingVariance),
      ),
    ),
    coverage: mean(absoluteZScores.map((z) => Number(z <= NORMAL_95))),
    absoluteZScores,
  };
}

/**
 * Each rule's prediction at up to about 1,000 points. At most a tenth of the data is held out at a time, and the
 * experts are otherwise unchanged. `groups` holds each block's columns of `fullBlock`.
 */
export async function fuseHeldOut(
  committee: Committee,
  fullBlock: Block,
  groups: Int32Array[],
  context: Context,
): Promise<{ points: Int32Array; fused: Fused[] }> {
  const pointCount = fullBlock.sites.columns;
  const points = context.random(HOLD_OUT_STREAM).permutation(pointCount).slice(0, ROWS_SCORED);
  const foldSize = Math.ceil(pointCount / FOLDS);
  const parts: Fused[][] = [];
  for (let start = 0; start < points.length; start += foldSize) {
    const fold = points.subarray(start, start + foldSize);
    const heldOut = new Set(fold);
    const blocks = committee.blocks.map((block, i) =>
      selectBlock(
        block,
        createIndexRange(groups[i].length).filter((j) => !heldOut.has(groups[i][j])),
      ),
    );
    context.progress('Scoring the rules', start / points.length);
    parts.push(
      await fuseExperts(
        { ...committee, blocks, isCpuOnly: true },
        selectBlock(fullBlock, fold).sites,
        RULE_NAMES,
        context,
      ),
    );
  }
  return { points, fused: RULE_NAMES.map((_, rule) => joinSpans(parts.map((part) => part[rule]))) };
}

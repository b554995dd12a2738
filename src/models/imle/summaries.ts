// The mixture's moments and solutions at many inputs, for the pool.
import { chiSquaredUpperQuantile } from '../../numeric/chi-squared';
import type { Matrix } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { joinSpans } from '../shared/chunks';
import { COORDINATES } from '../shared/inputs/space';
import { loadPoint, splitIntoTiles } from '../shared/stream/points';
import { computeMoments, ForwardPredictor, type ForwardPrediction } from './forward';
import type { Mixture } from './mixture';
import { findSolutions, type Solution } from './solutions';

/** The settings that group the experts' predictions into solutions. */
export interface Grouping {
  /** α_multi */
  confidence: number;
  /** Solutions with a smaller fraction of the mixture are left out. */
  minWeight: number;
}

export interface SummaryRequest {
  mixture: Mixture;
  grouping: Grouping;
}

const SCALAR_OUTPUTS = [
  'mean',
  'variance',
  'noise',
  'count',
  'strongest',
  'strongestSd',
  'strongestWeight',
  'dominantExpert',
  'covered',
] as const;
type ScalarOutput = (typeof SCALAR_OUTPUTS)[number];

/** In standard units. `variance` is the mixture's, less the `noise`. */
export interface MixtureSummaries extends Record<ScalarOutput, Float64Array> {
  /** The solutions from the lowest up. Where there are fewer, the highest is repeated. */
  branches: Float64Array[];
  /** For each predictor, the experts' mean slope. */
  slopes: Float64Array[];
}

export const MAX_SOLUTIONS = 6;
/** A location is extrapolated if its tail probability under every expert is below this. */
const MIN_TAIL_PROBABILITY = 1e-4;
const FLOPS_PER_LOCATION = 30_000;

export function findHeaviest<Item extends { weight: number }>(items: Item[]): Item {
  return items.reduce((heaviest, item) => (item.weight > heaviest.weight ? item : heaviest));
}

/**
 * Returns the solutions in ascending order, without those below `minWeight`, which are usually the tail of a distant
 * layer.
 */
export function listOrderedSolutions(
  predictions: ForwardPrediction[],
  { confidence, minWeight }: Grouping,
): Solution[] {
  const all = findSolutions(predictions, confidence, MAX_SOLUTIONS);
  const heaviest = findHeaviest(all);
  const sumMixtureWeights = ({ members }: Solution): number =>
    (members as ForwardPrediction[]).reduce((total, { mixtureWeight }) => total + mixtureWeight, 0);
  return all
    .filter((solution) => solution === heaviest || sumMixtureWeights(solution) >= minWeight)
    .sort((a, b) => a.value[0] - b.value[0]);
}

function summariseMixture({ mixture, grouping }: SummaryRequest, inputs: Matrix): MixtureSummaries {
  const createArray = (): Float64Array => new Float64Array(inputs.columns);
  const summaries: MixtureSummaries = {
    ...(Object.fromEntries(SCALAR_OUTPUTS.map((name) => [name, createArray()])) as Record<
      ScalarOutput,
      Float64Array
    >),
    branches: Array.from({ length: MAX_SOLUTIONS }, createArray),
    slopes: Array.from({ length: inputs.rows - COORDINATES }, createArray),
  };
  const [predictor, z] = [new ForwardPredictor(mixture), new Float64Array(inputs.rows)];
  const maxSquaredDistance = chiSquaredUpperQuantile(MIN_TAIL_PROBABILITY, inputs.rows);
  for (let index = 0; index < inputs.columns; index++) {
    const predictions = predictor.predictExperts(loadPoint(inputs, index, z));
    const { mean, modelVariance, noise, betweenVariance } = computeMoments(predictions);
    summaries.mean[index] = mean;
    summaries.variance[index] = modelVariance + betweenVariance;
    summaries.noise[index] = noise;
    summaries.dominantExpert[index] = findHeaviest(predictions).expert;
    summaries.covered[index] = Number(predictor.minSquaredDistance <= maxSquaredDistance);
    summaries.slopes.forEach((slopes, j) => {
      for (const { mixtureWeight, expert } of predictions)
        slopes[index] += mixtureWeight * mixture.experts[expert].slopes[COORDINATES + j];
    });

    const solutions = listOrderedSolutions(predictions, grouping);
    const strongest = findHeaviest(solutions);
    summaries.count[index] = solutions.length;
    summaries.strongest[index] = strongest.value[0];
    summaries.strongestSd[index] = Math.sqrt(strongest.covariance[0]);
    summaries.strongestWeight[index] = Math.min(1, strongest.weight);
    for (let k = 0; k < MAX_SOLUTIONS; k++)
      summaries.branches[k][index] = solutions[Math.min(k, solutions.length - 1)].value[0];
  }
  return summaries;
}

export const summaryTask: Task<SummaryRequest, Matrix, MixtureSummaries> = {
  name: 'summaries',
  run: summariseMixture,
};

export async function computeSummaries(
  request: SummaryRequest,
  inputs: Matrix,
  context: Context,
): Promise<MixtureSummaries> {
  const options = { work: FLOPS_PER_LOCATION * inputs.columns, label: 'Grouping the experts’ predictions' };
  return joinSpans(await context.map(summaryTask, request, splitIntoTiles(inputs), options));
}

// The start (section 3.3): k-means on inputs and outputs together, into 1, 2, 3, … groups, and an expert on each group.
import { kMeans, groupByLabel, initialiseKMeansPlusPlus } from '../../numeric/k-means';
import { fromRows, pick, pickColumns, getRowViews, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { variance } from '../../numeric/statistics';
import type { Context } from '../contract';
import { drawWithoutReplacement } from './active-set';
import type { UpdateRequest, Expert, Problem } from './expert';
import {
  addPoint,
  createClusterPrior,
  createEmptyMoments,
  computePointCentre,
  updatePrecision,
  type ClusterPrior,
  type Cluster,
  type Moments,
} from './gate';
import { listPoints } from './responsibilities';
import { runExpertUpdates, updateConcentrations, updateRegressors, type Mixture } from './updates';

const K_MEANS = { maxSteps: 30 };
/** An expert's first noise, as a fraction of its group's variance; and its first ridge. */
const [INITIAL_NOISE, INITIAL_RIDGE] = [0.1, 0.01];
/** Added to a group's variances, which may be none. */
const MIN_VARIANCE = 1e-3;
/** The kernel and the noise are fitted in turn this many times, the kernel by so many iterations. */
const [TUNING_ROUNDS, ITERATIONS] = [3, 6];

/** Returns [1, 2, 3, 4] for ten experts. For other counts, one term of the sequence is omitted. */
export function listGroupCounts(experts: number): number[] {
  const counts: number[] = [];
  let total = 0;
  while (total < experts) total += counts.push(counts.length + 1);
  return counts.filter((count) => count !== total - experts);
}

async function clusterPoints(points: Matrix, count: number, random: Random): Promise<Int32Array[]> {
  const { labels } = await kMeans(points, initialiseKMeansPlusPlus(points, count, random), count, K_MEANS);
  return groupByLabel(labels, count).filter((members) => members.length > 0);
}

function computeMoments(inputs: Matrix): Moments {
  const moments = createEmptyMoments(inputs.rows);
  for (const point of listPoints(inputs)) addPoint(moments, 1, point);
  return moments;
}

async function initialiseClusters(
  inputs: Matrix,
  maxCount: number,
  prior: ClusterPrior,
  random: Random,
): Promise<Cluster[]> {
  return (await clusterPoints(inputs, Math.min(maxCount, inputs.columns), random)).map((members) => {
    const moments = computeMoments(pickColumns(inputs, members));
    const centre = computePointCentre(moments);
    return {
      moments,
      concentration: moments.count,
      centre,
      precision: updatePrecision(moments, centre, prior),
    };
  });
}

function createInitialRequest(
  { inputs, outputs, fixedLengths, active }: Problem,
  rows: Int32Array,
  random: Random,
): UpdateRequest {
  const responsibilities = new Float64Array(inputs.columns);
  for (const row of rows) responsibilities[row] = 1;
  const computeGroupVariance = (values: Float64Array): number =>
    (variance(pick(values, rows)) || 0) + MIN_VARIANCE;
  // Distances grow with the number of inputs, so the lengths must too.
  const lengths = Float64Array.from(
    getRowViews(inputs),
    (row, k) => fixedLengths[k] || Math.sqrt(computeGroupVariance(row) * inputs.rows) / 3,
  );
  const regressors = outputs.map((values) => ({
    basis: {
      variance: 1,
      ridge: INITIAL_RIDGE,
      lengths,
      active: pickColumns(inputs, drawWithoutReplacement([...rows], active, random)),
    },
    noise: { shape: 1, rate: INITIAL_NOISE * computeGroupVariance(values) },
  }));
  return { regressors, responsibilities, mStepIterations: 0 };
}

/** The groups overlap, so until the first sweep a row's responsibilities add up to more than 1. */
export async function initialiseMixture(
  problem: Problem,
  context: Context,
  onStep: (mixture: Mixture) => Promise<void>,
): Promise<Mixture> {
  const [{ inputs, outputs }, random] = [problem, context.random(0)];
  const prior = createClusterPrior(computeMoments(inputs), problem.scatter);
  const joint = fromRows([...getRowViews(inputs), ...outputs]);
  const [requests, clusters]: [UpdateRequest[], Cluster[][]] = [[], []];
  for (const count of listGroupCounts(problem.experts)) {
    for (const rows of await clusterPoints(joint, count, random)) {
      requests.push(createInitialRequest(problem, rows, random));
      clusters.push(await initialiseClusters(pickColumns(inputs, rows), problem.clusters, prior, random));
      await context.checkpoint();
    }
  }
  const untuned = (await runExpertUpdates(problem, requests, context)).map((update, l): Expert => ({
    ...update,
    responsibilities: requests[l].responsibilities,
    clusters: clusters[l],
    concentration: 1,
  }));
  const mixture = {
    experts: updateConcentrations(problem, untuned),
    prior,
    entropy: 0,
  };
  for (let round = 0; round < Math.min(TUNING_ROUNDS, problem.sweeps - 1) && !context.isStopping(); round++) {
    await onStep(mixture);
    mixture.experts = await updateRegressors(problem, mixture.experts, context, ITERATIONS);
  }
  return mixture;
}

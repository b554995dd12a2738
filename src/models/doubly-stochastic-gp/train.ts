// Fits the mean, and estimates the excess error that the default intervals need.
import { buildKdTree } from '../../geo/kd-tree';
import { addScaled, pick, pickColumns, pickPoints } from '../../numeric/matrix';
import { mean, rootMeanSquare } from '../../numeric/statistics';
import type { Context } from '../contract';
import { convertToRangeUnits } from '../shared/covariance';
import { checkEnoughRows } from '../shared/design';
import { getMinGpRowCount } from '../shared/gp/controls';
import { createInterimField, type SampledSetup } from '../shared/gp/sampled';
import type { Plan, Rows } from './descent';
import { evaluateSum, regenerateFeatures } from './expansion';
import { runDescent, type DescentResult, type View } from './learn';
import { computeNeighbourVariance, type Located, type Neighbourhood } from './neighbour-variance';
import type { DoublyStochasticSettings } from './parameters';
import { countHeldOutRows, createPlan } from './plan';
import { addTrend, locateTargets, type Fitted, type ResponseScaling } from './predict';
import { evaluateTrend, fitTrend, getNoiseRatio } from './trend';

export interface Trained {
  fitted: Fitted;
  plan: Plan;
  descentResult: DescentResult;
  heldOutRows: Int32Array;
  /** The mean at every row of the data, on the transformed scale. */
  atRows: Float64Array;
}

/** Without held-out rows, the error is that of the last batches, of about this many rows. */
const RECENT_ROWS = 2000;
const SAMPLED_ROWS = 2000;

function createView(scaling: ResponseScaling): View {
  return {
    locate: (locations) => locateTargets(scaling, locations).locations,
    createField: (locations, surface) =>
      createInterimField(scaling, addTrend(scaling, locateTargets(scaling, locations), surface)),
  };
}

/**
 * The mean squared difference from the exact process, where that is known. Otherwise the measured error minus the error
 * that nearest-neighbour kriging expects at those rows.
 */
async function estimateExcessError(
  { scale, covariance }: ResponseScaling,
  { fromExact, heldOut, online }: DescentResult,
  { batchSize }: Plan,
  getExpectedVariance: () => Promise<number>,
): Promise<number> {
  if (fromExact) return scale ** 2 * fromExact.errors.at(-1)!;
  const recent = Float64Array.from(online.errors.slice(-Math.ceil(RECENT_ROWS / batchSize)));
  const measured = scale ** 2 * (heldOut?.errors.at(-1) ?? mean(recent));
  return Math.max(0, measured - covariance.nugget - covariance.sill * (await getExpectedVariance()));
}

export async function trainMean(
  { problem, estimate, order }: SampledSetup,
  settings: DoublyStochasticSettings,
  context: Context,
): Promise<Trained> {
  const { covariance } = estimate;
  const trainingCount = order.length - countHeldOutRows(settings, order.length);
  checkEnoughRows(
    trainingCount,
    getMinGpRowCount(problem.design.scales.length),
    'After holding some out, the descent',
  );
  const [trainingRows, heldOutRows] = [order.subarray(0, trainingCount), order.subarray(trainingCount)];

  const sites = convertToRangeUnits(problem.data, problem.origin, covariance);
  const design = problem.design.matrix;
  const trend = fitTrend(problem, covariance, sites, trainingRows);
  const residuals = addScaled(problem.response.slice(), -1, evaluateTrend(trend, design));
  const scale = rootMeanSquare(residuals);
  const scaling = { problem, covariance, trend, scale };
  const selectRows = (rows: Int32Array): Rows => ({
    sites: pickPoints(sites, rows),
    response: pick(residuals, rows).map((value) => value / scale),
  });
  const locateRows = (rows: Int32Array): Located => ({
    locations: pickPoints(sites, rows),
    design: pickColumns(design, rows),
  });
  const [training, heldOut] = [selectRows(trainingRows), selectRows(heldOutRows)];

  const standard = {
    ...covariance,
    sill: covariance.sill / scale ** 2,
    nugget: covariance.nugget / scale ** 2,
  };
  const plan = createPlan(settings, standard, training.sites);
  const descentResult = await runDescent(training, heldOut, plan, createView(scaling), context);

  const neighbourhood: Neighbourhood = {
    ...locateRows(trainingRows),
    shape: covariance,
    noise: getNoiseRatio(covariance),
    tree: buildKdTree(training.sites),
    trendFactor: trend.factor,
  };
  const probes = (heldOutRows.length > 0 ? heldOutRows : trainingRows).subarray(0, SAMPLED_ROWS);
  const excessError = await estimateExcessError(scaling, descentResult, plan, async () =>
    mean(await computeNeighbourVariance(neighbourhood, locateRows(probes), context)),
  );

  const surface = new Float64Array(order.length);
  trainingRows.forEach((row, i) => (surface[row] = descentResult.fitted[i]));
  (await evaluateSum(regenerateFeatures(descentResult.expansion), heldOut.sites, context)).forEach(
    (value, i) => (surface[heldOutRows[i]] = value),
  );
  return {
    fitted: { ...scaling, expansion: descentResult.expansion, neighbourhood, excessError },
    plan,
    descentResult,
    heldOutRows,
    atRows: addTrend(scaling, { locations: sites, design }, surface),
  };
}

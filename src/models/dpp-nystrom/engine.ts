import type { Context, Engine } from '../contract';
import { createCountSlider, getFixedCount } from '../shared/counts';
import type { Covariance } from '../shared/covariance';
import { computeLognormalMoments } from '../shared/gp/distribution';
import { createFittedFields, createGpPrediction } from '../shared/gp/fields';
import { remlTask } from '../shared/gp/reml';
import { createVariogramChart, createSkewNotices } from '../shared/gp/report';
import {
  computePositiveSliderRanges,
  getCovarianceSettings,
  prepareSampledSetup,
  type SampledSetup,
} from '../shared/gp/sampled';
import { listTransformVariants } from '../shared/gp/variants';
import { boundTask, maximiseBound, refineNugget } from './bound';
import { compareWithExact } from './compare';
import { chooseProposalCount, createLandmarkOverlay, drawLandmarks } from './draw';
import {
  createMapRegression,
  solveSurface,
  sumAllRows,
  sumsTask,
  type MapRegression,
} from './map-regression';
import { createLandmarkBasis } from './nystrom';
import { MAX_LANDMARKS, type DppNystromSettings } from './parameters';
import { growPilot, runPilot } from './pilot';
import {
  computeSumVariance,
  computeSurfaceCovariance,
  meanTask,
  predictMean,
  predictSurface,
  predictTask,
  type Fitted,
} from './predict';
import * as report from './report';
import type { SelectionPlan } from './schemes';

/** The covariance and the number of landmarks, with every "auto" resolved. */
interface Tuning {
  covariance: Covariance;
  count: number;
  method: string;
}

/**
 * Sums over n rows lose digits, which an estimated nugget must outweigh. This is its minimum fraction of the sill, per
 * row.
 */
const MIN_NOISE_PER_ROW = 1e-11;

async function tuneParameters(
  setup: SampledSetup,
  settings: DppNystromSettings,
  context: Context,
): Promise<Tuning> {
  const { fixed, estimate, order } = setup;
  const requested = getFixedCount(settings, 'landmarks');
  const applyNuggetFloor = (estimated: Covariance): Covariance => ({
    ...estimated,
    nugget: fixed.nugget ?? Math.max(estimated.nugget, MIN_NOISE_PER_ROW * order.length * estimated.sill),
  });
  const covariance = applyNuggetFloor(estimate.covariance);
  const fixedCount = requested && Math.min(requested, order.length - 1);
  const mayUseBound = estimate.method !== 'manual' && settings.estimation !== 'sample-reml';
  if (fixedCount && !mayUseBound) return { covariance, count: fixedCount, method: estimate.method };

  const regression = createMapRegression(setup, covariance);
  const pilot = await (fixedCount
    ? runPilot(regression, fixedCount, context)
    : growPilot(regression, context));
  const count = fixedCount ?? pilot.landmarkRows.length;
  if (mayUseBound && (settings.estimation === 'bound' || pilot.traceRatio > report.LARGE_TRACE_RATIO))
    return {
      covariance: applyNuggetFloor(await maximiseBound(regression, pilot, fixed, context)),
      count,
      method: 'bound',
    };
  return { covariance, count, method: estimate.method };
}

/** Only the greedy scheme depends on the response, the sill or the nugget. */
function listDrawDependencies({ covariance, problem }: MapRegression, plan: SelectionPlan): unknown[] {
  const { sill, nugget, ...correlation } = covariance;
  const response = plan.scheme === 'greedy' && [sill, nugget, problem.isLog, problem.trend];
  return [plan, correlation, response];
}

async function computeFittedValues(fitted: Fitted, context: Context): Promise<Float64Array> {
  const { data, isLog } = fitted.problem;
  if (!isLog) return predictMean(fitted, data, context);
  return computeLognormalMoments(await predictSurface(fitted, data, context), fitted.covariance.nugget).mean;
}

export const engine: Engine<Fitted, DppNystromSettings> = {
  tasks: [remlTask, boundTask, sumsTask, predictTask, meanTask],
  listVariants: listTransformVariants,

  async fit(data, settings, context) {
    const rowCount = data.x.length;
    const requested = {
      count: getFixedCount(settings, 'landmarks'),
      proposals: getFixedCount(settings, 'proposals'),
    };
    const setup = await prepareSampledSetup(data, settings, context);
    const tuning = await context.stages.run(
      'tuning',
      { settings: [requested.count, settings.estimation], inputs: [setup.estimate] },
      () => tuneParameters(setup, settings, context),
    );
    const [{ problem, fixed }, { count, method }] = [setup, tuning];
    const tuned = createMapRegression(setup, tuning.covariance);

    const plan = {
      scheme: settings.scheme,
      count,
      proposals: requested.proposals ?? chooseProposalCount(rowCount, count),
    };
    const draw = await context.stages.run('draw', { settings: listDrawDependencies(tuned, plan) }, () =>
      drawLandmarks(tuned, plan, context),
    );

    const basis = createLandmarkBasis(tuned.kernel, draw.landmarkRows);
    const sums = await sumAllRows(tuned, basis, context);
    const isNuggetFree = method === 'bound' && fixed.nugget === undefined;
    const regression = isNuggetFree ? await refineNugget(tuned, sums, draw.landmarkRows.length) : tuned;
    const { covariance } = regression;
    const surface = solveSurface(regression, basis, sums);
    const state = { problem, covariance, surface };
    const comparison = settings.compare
      ? await compareWithExact(regression, surface, draw.landmarkRows, context)
      : { metrics: [], charts: [], notices: [] };
    const path = draw.completed > 0 ? [report.createPathChart(draw, plan)] : [];

    return {
      state,
      result: {
        parameters: {
          ...settings,
          ...getCovarianceSettings(covariance),
          landmarks: draw.landmarkRows.length,
          proposals: draw.completed,
          estimation: method,
        },
        sliders: {
          landmarks: createCountSlider(Math.min(5, rowCount - 3), Math.min(MAX_LANDMARKS, rowCount - 1)),
          proposals: createCountSlider(100, Math.max(1e6, 20 * rowCount)),
          ...computePositiveSliderRanges(problem),
        },
        metrics: [...report.computeMetrics(regression, draw, sums), ...comparison.metrics],
        fields: [
          ...createFittedFields(problem, await computeFittedValues(state, context)),
          report.createLandmarkField(regression, draw.landmarkRows),
        ],
        defaultField: 'mean',
        tables: [report.createTrendTable(state)],
        charts: context.needsCharts ? [...comparison.charts, ...path, createVariogramChart(state)] : [],
        overlays: [createLandmarkOverlay(regression, draw.landmarkRows)],
        notices: [
          ...(method === 'bound' ? [] : setup.estimate.notices),
          ...createSkewNotices(problem),
          ...report.createDrawNotices(draw, plan, rowCount, requested),
          ...report.createTraceNotices(regression, sums, method === 'bound'),
          ...comparison.notices,
        ],
        stopDetail: report.describeStop(draw),
      },
    };
  },

  async predict(state, targets, context) {
    const result = await predictSurface(state, targets, context);
    const prediction = createGpPrediction(state.problem, result, state.covariance.nugget);
    return {
      ...prediction,
      fields: [...prediction.fields, report.createUnexplainedField(result.unexplained)],
    };
  },

  covariance: async (state, targets) => computeSurfaceCovariance(state, targets),
  sumVariance: computeSumVariance,
};

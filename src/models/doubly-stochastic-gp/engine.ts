import type { Context, Engine } from '../contract';
import type { SliderRange } from '../result';
import { createCountSlider, getFixedCount } from '../shared/counts';
import { computeLognormalMoments } from '../shared/gp/distribution';
import { createFittedFields } from '../shared/gp/fields';
import { remlTask } from '../shared/gp/reml';
import { createVariogramChart, createSkewNotices } from '../shared/gp/report';
import {
  computePositiveSliderRanges,
  getCovarianceSettings,
  prepareSampledSetup,
} from '../shared/gp/sampled';
import { listTransformVariants } from '../shared/gp/variants';
import { sumTask } from './expansion';
import { neighbourTask } from './neighbour-variance';
import { learnOperator, operatorTask, type Operator } from './operator';
import type { DoublyStochasticSettings } from './parameters';
import { computeDefaultVariance, locateTargets, predictTargets, type Fitted } from './predict';
import {
  collectNotices,
  computeMetrics,
  createCharts,
  createHeldOutField,
  createTrendTable,
  describeStop,
} from './report';
import { trainMean, type Trained } from './train';

const OPERATOR_BLOCK = 32;

const SLIDERS: Record<string, SliderRange> = {
  steps: createCountSlider(8, 2000),
  variance_features: createCountSlider(64, 4096),
  holdout: { min: 0, max: 0.5, unit: '' },
  batch: createCountSlider(32, 8192),
  block: createCountSlider(8, 512),
  step_size: { min: 0.01, max: 20, unit: '' },
  damping: { min: 1e-6, max: 1, unit: '' },
};

/** The operator samples the spectrum directly: it has no preconditioner to correct for unequal weights. */
function fitOperator(
  { fitted, plan }: Trained,
  settings: DoublyStochasticSettings,
  context: Context,
): Promise<Operator> {
  const { locations, noise } = fitted.neighbourhood;
  const spectrum = { ...plan.spectrum, sill: 1, blockSize: OPERATOR_BLOCK, frequencyScales: [1] };
  const steps = Math.round(getFixedCount(settings, 'variance_features')! / OPERATOR_BLOCK);
  return learnOperator(locations, spectrum, steps, noise / plan.rows, context);
}

async function computeFittedValues({ fitted, atRows }: Trained, context: Context): Promise<Float64Array> {
  const { problem, covariance } = fitted;
  if (!problem.isLog) return atRows;
  const variance = await computeDefaultVariance(fitted, locateTargets(fitted, problem.data), context);
  return computeLognormalMoments({ mean: atRows, variance }, covariance.nugget).mean;
}

export const engine: Engine<Fitted, DoublyStochasticSettings> = {
  tasks: [remlTask, sumTask, neighbourTask, operatorTask],
  listVariants: listTransformVariants,

  async fit(data, settings, context) {
    const setup = await prepareSampledSetup(data, settings, context);
    const { problem, estimate } = setup;
    // The mean depends on every setting but those of the variance.
    const meanSettings = { ...settings, intervals: null, variance_features: null };
    const trained = await context.stages.run('mean', { settings: meanSettings }, () =>
      trainMean(setup, settings, context),
    );
    const { plan, descentResult, heldOutRows } = trained;
    const operator =
      settings.intervals === 'operator' ? await fitOperator(trained, settings, context) : undefined;
    const state = { ...trained.fitted, operator };
    const rowCount = data.x.length;

    return {
      state,
      result: {
        parameters: {
          ...settings,
          ...getCovarianceSettings(estimate.covariance),
          steps: descentResult.expansion.seeds.length,
          holdout: heldOutRows.length / rowCount,
          batch: plan.batchSize,
          step_size: plan.stepSize,
          damping: plan.damping,
          ...(operator && { variance_features: operator.strips[0].columns }),
        },
        sliders: { ...computePositiveSliderRanges(problem), ...SLIDERS },
        metrics: computeMetrics(state, plan, descentResult),
        fields: [
          ...createFittedFields(problem, await computeFittedValues(trained, context)),
          ...(heldOutRows.length > 0 ? [createHeldOutField(rowCount, heldOutRows)] : []),
        ],
        defaultField: 'mean',
        tables: [createTrendTable(state)],
        charts: context.needsCharts
          ? [...createCharts(state, plan, descentResult), createVariogramChart(state)]
          : [],
        notices: [
          ...estimate.notices,
          ...createSkewNotices(problem),
          ...collectNotices(state, plan, descentResult),
        ],
        stopDetail: describeStop(plan, descentResult),
      },
    };
  },

  predict: predictTargets,
};

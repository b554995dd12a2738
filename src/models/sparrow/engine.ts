import { mean } from '../../numeric/statistics';
import type { Context, Engine } from '../contract';
import { listIndices } from '../shared/chunks';
import { listTransformVariants } from '../shared/gp/variants';
import { estimateQueries, estimationTask, type QueryResults, type Estimator } from './estimate';
import { createBoxChart, createBaselineTable, scoreBaselines, type BaselineScore } from './baselines';
import { examineLocation } from './examine';
import { createSparrowPrediction, createRowFields } from './fields';
import type { SparrowSettings } from './parameters';
import { buildProblem, createHeldOutQueries, getMatchedInputs, type Problem } from './problem';
import { createCancellationNotices, createNotices, computeMetrics, createSliders } from './report';
import {
  computeHeldOutErrors,
  createMethod,
  createTrial,
  tuneSettings,
  type Trial,
  type TunedSettings,
} from './tuning';

interface State {
  problem: Problem;
  estimator: Estimator;
  /** The mean square of the held-out errors, in standard units. */
  meanSquare: number;
}

/** The first pass finds each row's error, and the second, on the same codes, its analogues' errors. */
async function estimateRows(
  problem: Problem,
  settings: TunedSettings,
  context: Context,
): Promise<[Estimator, QueryResults]> {
  const { library, store } = problem;
  const queries = createHeldOutQueries(
    problem,
    listIndices({ start: 0, end: library.response.length }),
    'Finding each row’s analogues',
  );
  const baseEstimator = { library, ...createMethod(settings) };
  const results = await estimateQueries(baseEstimator, queries, store, context);
  const estimator = {
    ...baseEstimator,
    errors: results.estimate.map((value, row) => (value - library.response[row]) ** 2),
  };
  // Only the back-transform of logarithms needs them at the rows.
  return [
    estimator,
    problem.space.isLog ? await estimateQueries(estimator, queries, store, context) : results,
  ];
}

function getBaselines(trial: Trial, settings: SparrowSettings): Promise<BaselineScore[]> {
  const key = { settings: [settings.transform, settings.use_place, settings.distance] };
  return trial.context.stages.run('baselines', key, () => scoreBaselines(trial));
}

export const engine: Engine<State, SparrowSettings> = {
  tasks: [estimationTask],
  listVariants: listTransformVariants,

  async fit(data, given, context) {
    const problem = await buildProblem(data, given, context.stages);
    const trial = createTrial(problem, context);
    const settings = await tuneSettings(trial, given);
    const [estimator, results] = await estimateRows(problem, settings, context);
    const meanSquare = mean(estimator.errors!);
    const baselines = context.needsCharts ? await getBaselines(trial, given) : undefined;
    const scores = baselines && [
      { label: 'This fit', abbreviation: 'This fit', errors: await computeHeldOutErrors(trial, settings) },
      ...baselines,
    ];
    const { response, isLog } = problem.space;
    return {
      state: { problem, estimator, meanSquare },
      result: {
        parameters: settings,
        sliders: createSliders(data.x.length),
        metrics: computeMetrics(problem, results, meanSquare),
        fields: createRowFields(problem, results, meanSquare),
        defaultField: 'mean',
        tables: scores ? [createBaselineTable(scores, response.sd, isLog)] : [],
        charts: scores ? [createBoxChart(scores, response.sd)] : [],
        examination: 'lines to its analogues',
        notices: createNotices(problem, settings, results),
      },
    };
  },

  async predict({ problem, estimator, meanSquare }, targets, context) {
    const queries = { inputs: getMatchedInputs(problem, targets), label: 'Finding analogues' };
    const results = await estimateQueries(estimator, queries, problem.store, context);
    const prediction = createSparrowPrediction(problem, results, meanSquare);
    return {
      ...prediction,
      notices: [...prediction.notices, ...createCancellationNotices(results, 'place')],
    };
  },

  examine: async ({ problem, estimator }, { target, row }) =>
    examineLocation(problem, estimator, target, row),
};

import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import type { Context, Engine, ModelData } from '../contract';
import type { FitResult } from '../result';
import { buildProblem, createSingularSystemError, type Problem } from '../shared/gp/problem';
import { createVariogramChart } from '../shared/gp/report';
import { listTransformVariants } from '../shared/gp/variants';
import { selectBlock } from './blocks';
import { createPrediction, createRowFields } from './fields';
import { createInterimCallback } from './interim';
import { createFullBlock, createLayout, type Layout } from './layout';
import { likelihoodTask } from './likelihood';
import { createOverlays } from './overlays';
import type { GrbcmSettings } from './parameters';
import { predictSurface, type Predictor } from './predict';
import {
  computeFitMetrics,
  createFitNotices,
  createSliders,
  createTraceChart,
  createTrendTable,
  toCovariance,
} from './report';
import { expertTask } from './requests';
import {
  createCoverageChart,
  createRuleNotices,
  createRuleTable,
  createScoreMetrics,
  scoreRules,
  type RuleScores,
} from './rule-report';
import {
  checkCost,
  createPartitionNotices,
  getFixedKernel,
  resolveEstimation,
  resolveNeighbourCount,
  resolvePartitioning,
  type Estimation,
} from './settings';
import { trainCommittee, type Trained } from './train';

interface State {
  predictor: Predictor;
  layout: Layout;
  estimation: Estimation;
  trained: Trained;
  scores: RuleScores;
}

async function withSingularityError<Output>(problem: Problem, work: () => Promise<Output>): Promise<Output> {
  try {
    return await work();
  } catch (error) {
    throw isError(error, NotPositiveDefinite) ? createSingularSystemError(problem) : error;
  }
}

async function buildState(
  problem: Problem,
  settings: GrbcmSettings,

  context: Context,
): Promise<State> {
  const fixed = getFixedKernel(settings);
  if (fixed.nugget === 0 && problem.coincident.count > 1) throw createSingularSystemError(problem);
  const partitioning = resolvePartitioning(settings, problem.response.length);
  const layout = await context.stages.run('layout', { settings: partitioning }, () =>
    createLayout(problem, partitioning, context),
  );
  const estimation = resolveEstimation(settings, layout.groups.length, problem.design.names.length);
  const fullBlock = createFullBlock(problem, layout, estimation !== 'blocks');
  const blocks = layout.groups.map((group) => selectBlock(fullBlock, group));

  const trained = await context.stages.run(
    'training',
    { settings: [fixed, settings.estimation], inputs: [problem, layout] },
    () =>
      trainCommittee(
        estimation === 'reml' ? [fullBlock] : blocks,
        fixed,
        context,
        createInterimCallback(problem, fullBlock, context),
      ),
  );

  const { sill, coefficients, trendFactor } = trained.likelihood;
  const committee = { kernel: trained.kernel, blocks, neighbours: resolveNeighbourCount(settings) };
  const predictor = { problem, committee, rule: settings.rule, sill, coefficients, trendFactor };
  const scores = await context.stages.run(
    'scores',
    { settings: committee.neighbours, inputs: [trained] },
    () => scoreRules(predictor, layout, fullBlock, context),
  );
  return { predictor, layout, estimation, trained, scores };
}

async function createResult(
  state: State,
  data: ModelData,
  settings: GrbcmSettings,
  context: Context,
): Promise<FitResult> {
  const { predictor, layout, estimation, trained, scores } = state;
  const { problem, rule } = predictor;
  const atRows = await predictSurface(predictor, data, context, 'Predicting the rows');
  const covariance = toCovariance(predictor);
  const [east, north] = trained.kernel.ranges;
  return {
    parameters: {
      ...settings,
      ...resolvePartitioning(settings, data.x.length),
      range: east,
      aspect: north / east,
      sill: covariance.sill,
      nugget: getFixedKernel(settings).nugget ?? covariance.nugget,
      smoothness: covariance.smoothness,
      estimation,
    },
    sliders: createSliders(predictor),
    metrics: [...createScoreMetrics(scores[rule], problem.isLog), ...computeFitMetrics(predictor, trained)],
    fields: createRowFields(predictor, layout, atRows),
    defaultField: 'mean',
    tables: [createRuleTable(scores, problem.isLog), createTrendTable(predictor)],
    charts: context.needsCharts
      ? [
          createCoverageChart(scores, rule),
          createVariogramChart({ problem, covariance }),
          createTraceChart(trained),
        ]
      : [],
    overlays: context.needsCharts ? createOverlays(data, layout, settings.partition === 'disjoint') : [],
    notices: [
      ...createPartitionNotices(settings, data.x.length),
      ...createFitNotices(predictor, trained),
      ...createRuleNotices(scores[rule], rule),
    ],
    ...(trained.outcome === 'stopped' && { stopDetail: 'The covariance may not be the best.' }),
  };
}

export const engine: Engine<State, GrbcmSettings> = {
  tasks: [likelihoodTask, expertTask],
  listVariants: listTransformVariants,

  async fit(data, settings, context) {
    checkCost(settings, data.x.length);
    const { transform, trend } = settings;
    const problem = await context.stages.run('problem', { settings: [transform, trend] }, () =>
      buildProblem(data, transform === 'log', trend),
    );
    return withSingularityError(problem, async () => {
      const state = await buildState(problem, settings, context);
      return { state, result: await createResult(state, data, settings, context) };
    });
  },

  predict: ({ predictor }, targets, context) =>
    withSingularityError(predictor.problem, async () =>
      createPrediction(
        predictor,
        await predictSurface(predictor, targets, context, 'Predicting the surface'),
      ),
    ),
};

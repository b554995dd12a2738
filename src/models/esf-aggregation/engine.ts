import { formatCount } from '../../base/format';
import { createWarningNotice } from '../../base/notice';
import { getRowViews } from '../../numeric/matrix';
import { criticalT } from '../../numeric/student';
import type { Context, Engine } from '../contract';
import { AUTO } from '../parameters';
import type { Field } from '../result';
import { createFittedFields } from '../shared/coefficients';
import { buildDesignMatrix } from '../shared/design';
import { aggregateSubModels, type Aggregate } from './aggregate';
import { basisTask } from './basis';
import { createCharts } from './charts';
import * as comparison from './compare';
import { fitEnsemble, buildLayout, type Ensemble } from './ensemble';
import * as layers from './fields';
import { BIC_CAVEAT, createMissingNotices, createNotices } from './notices';
import { subModelPredictionTask } from './sub-model-prediction';
import { VARIANTS, type EsfSettings } from './parameters';
import { createPlan, type Plan } from './plan';
import { buildProblem, type Problem } from './problem';
import * as report from './report';
import { computeScore, type Score } from './score';
import { runMemoised, type Memoise } from './memoise';
import { subModelTask } from './sub-model';

interface State extends layers.Fitted {
  atRows: Aggregate;
}

interface Outcome {
  plan: Plan;
  ensemble: Ensemble;
  atRows: Aggregate;
  score: Score;
  comparisons: comparison.Comparison[];
}

async function fitAndCompare(
  problem: Problem,
  settings: EsfSettings,
  memoise: Memoise,
  context: Context,
): Promise<Outcome> {
  const { names } = problem.design;
  const requested = createPlan(settings, names);
  const needsSize = VARIANTS[requested.variant].local || settings.compare === 'variants';
  const comparisons =
    settings.size === AUTO && needsSize
      ? [
          await comparison.compareCandidates(
            problem,
            comparison.listSizeCandidates(requested),
            memoise,
            context,
          ),
        ]
      : [];
  const plan =
    comparisons.length > 0 ? comparison.selectBestPlan(comparisons[0], settings.criterion) : requested;

  const layout = await buildLayout(problem, plan, memoise, context);
  const ensemble = await context.stages.run('ensemble', { settings: plan, inputs: [problem] }, () =>
    fitEnsemble(problem, plan, layout, context),
  );
  const rows = { locations: problem.observations, design: getRowViews(problem.design.matrix) };
  const atRows = await context.stages.run('row-predictions', { inputs: [ensemble] }, () =>
    aggregateSubModels(ensemble, rows, layers.listCombinations(problem), context),
  );
  const score = await memoise(comparison.getScoreKey(plan), async () => computeScore(problem, atRows));
  if (settings.compare !== 'none') {
    const candidateSet =
      settings.compare === 'variants'
        ? comparison.listVariantCandidates(plan)
        : comparison.listPredictorCandidates(plan, names);
    comparisons.unshift(await comparison.compareCandidates(problem, candidateSet, memoise, context));
  }
  return { plan, ensemble, atRows, score, comparisons };
}

/** The fields that both the rows and the surface have. */
function createMapFields(fitted: layers.Fitted, aggregate: Aggregate): Field[] {
  return [
    ...layers.createCoefficientFields(fitted, aggregate),
    ...layers.createGlobalFields(fitted, aggregate),
    layers.createNoiseField(fitted, aggregate),
    ...layers.createClusterFields(fitted, aggregate),
  ];
}

function createRowFields(state: State): Field[] {
  const { data, design } = state.problem;
  const fitted = layers.computeResponseValues(state.problem, state.atRows, getRowViews(design.matrix));
  const description = 'The row’s predictors times the aggregated coefficients.';
  return [
    ...createFittedFields(data.response.name, data.response.values, fitted, description),
    ...createMapFields(state, state.atRows),
  ];
}

export const engine: Engine<State, EsfSettings> = {
  tasks: [basisTask, subModelTask, subModelPredictionTask],

  async fit(data, settings, context) {
    const problem = await context.stages.run('problem', {}, () => buildProblem(data));
    const { plan, ensemble, atRows, score, comparisons } = await runMemoised(
      context.stages,
      problem,
      (memoise) => fitAndCompare(problem, settings, memoise, context),
    );

    const clusterCount = ensemble.locals?.bases.length ?? Infinity;
    const requested = Math.round(settings.inspect);
    const inspect = Math.min(requested, clusterCount);
    const state = {
      problem,
      ensemble,
      atRows,
      rule: settings.errors,
      threshold: criticalT(settings.alpha, data.x.length - problem.design.names.length),
      inspected: inspect - 1,
    };
    const fields = createRowFields(state);
    const outOfRangeNotice = createWarningNotice(
      `The map has ${formatCount(clusterCount, 'cluster')}, so the last is inspected in place of number ${requested}.`,
    );
    return {
      state,
      result: {
        parameters: {
          ...settings,
          size: plan.size,
          vectors: plan.vectors,
          inspect,
          ...report.resolveTermParameters(state, plan),
        },
        sliders: report.createSliders(state),
        metrics: report.computeMetrics(state, score, fields),
        fields,
        defaultField: data.predictors.length > 0 ? `beta_${data.predictors[0].name}` : 'mean',
        tables: [...comparisons.map(comparison.createComparisonTable), ...report.createTables(state, fields)],
        charts: context.needsCharts
          ? [...comparisons.map(comparison.createComparisonChart), ...createCharts(state, fields)]
          : [],
        overlays: report.createOverlays(ensemble),
        relation: ensemble.locals && 'the weight of its cluster’s sub-model',
        notices: [
          ...createNotices(state, plan),
          ...createMissingNotices(state, fields),
          ...(comparisons.length > 0 ? [BIC_CAVEAT] : []),
          ...(inspect < requested ? [outOfRangeNotice] : []),
        ],
      },
    };
  },

  async predict(state, targets, context) {
    const { problem, ensemble } = state;
    const { scales } = problem.design;
    const predictors = targets.predictors ?? (scales.length === 0 ? [] : undefined);
    const design = predictors && getRowViews(buildDesignMatrix(targets.x.length, predictors, scales));
    const aggregate = await aggregateSubModels(
      ensemble,
      { locations: targets, design },
      layers.listCombinations(problem),
      context,
    );
    const fields = [
      ...(design ? layers.createPredictedFields(state, aggregate, design) : []),
      ...createMapFields(state, aggregate),
    ];
    return { fields, notices: createMissingNotices(state, fields) };
  },

  async examine({ ensemble, atRows: { owners, experts, count } }, { row }) {
    const c = owners?.[row!] ?? 0;
    return {
      charts: [],
      tables: [],
      field: layers.createWeightField(report.listSubModelNames(ensemble)[c], experts[c], count),
    };
  },
};

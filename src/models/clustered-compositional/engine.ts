import { formatCount } from '../../base/format';
import type { Context, Engine, ModelData, Targets } from '../contract';
import { CLUSTER, findValues, type Field, type SliderRange } from '../result';
import { createClusterField, renumberBySize } from '../shared/clusters';
import { createCountSlider, getFixedCount } from '../shared/counts';
import { createGraphSliders } from '../shared/graph';
import { createNeighbourInterpolator } from '../shared/sorted-rows';
import { createBorderOverlay } from './borders';
import { segmentTask } from './chain';
import { createCharts } from './charts';
import { summariseClusters, convertDraws } from './effects';
import { predict, createCoclusteringField, createRowFields, computeRowMoments, type Fitted } from './fields';
import type { CompositionalSettings } from './parameters';
import { chooseCoefficientVariance, createPlan } from './plan';
import { summarisePosterior } from './posterior';
import { buildProblem, type Problem } from './problem';
import { createClusterNotices, createConvergenceNotices, computeMetrics, createTables } from './report';
import {
  selectBestRun,
  MIN_RETAINED_SWEEPS,
  getRunLength,
  SMOOTHING_GRID,
  runChains,
  type Plan,
  type Run,
} from './runs';

interface Sampling {
  problem: Problem;
  plan: Plan;
  runs: Run[];
}

type State = Sampling & Fitted;

const PROBLEM_SETTINGS = ['parts', 'zero', 'standardise', 'graph', 'nearest', 'radius', 'steps'] as const;
const MAX_SWEEPS = 1e7;

function createInterimFields({ rows }: Problem, drawLabels: Uint16Array, locations: Targets): Field[] {
  const { labels, order } = renumberBySize(drawLabels);
  return [
    createClusterField(
      createNeighbourInterpolator(rows, locations, 1).takeNearest(labels),
      order.length,
      'The present draw of one chain.',
    ),
  ];
}

async function samplePosterior(
  data: ModelData,
  settings: CompositionalSettings,
  context: Context,
): Promise<Sampling> {
  const problem = await context.stages.run(
    'problem',
    { settings: PROBLEM_SETTINGS.map((name) => settings[name]) },
    () => buildProblem(data, settings),
  );
  const plan = createPlan(problem.regression, settings);
  // The key omits λ and the chain length: a later fit resumes these runs, or the unused ones of the λ grid.
  const { runs } = await context.stages.extend<{ runs: Run[]; unusedRuns: Run[] }>(
    'chains',
    { settings: [plan.prior, plan.chains, plan.burnIn], inputs: [problem] },
    async (cached) => {
      const earlier = cached ? [...cached.runs, ...cached.unusedRuns] : [];
      return {
        runs: await runChains(problem.regression, plan, context, earlier, (labels, locations) =>
          createInterimFields(problem, labels, locations),
        ),
        unusedRuns: earlier.filter(
          ({ smoothing }) => SMOOTHING_GRID.includes(smoothing) && !plan.smoothings.includes(smoothing),
        ),
      };
    },
  );
  return { problem, plan, runs };
}

function createSliders({ problem, plan }: Sampling): Record<string, SliderRange> {
  const { data } = problem.rows;
  const createSlider = (min: number, max: number): SliderRange => ({ min, max, unit: '' });
  return {
    pull: createSlider(0, 5),
    spread: createSlider(0.1, Math.max(100, 10 * chooseCoefficientVariance(problem.regression))),
    steps: createCountSlider(1, 3),
    sweeps: createCountSlider(plan.burnIn + MIN_RETAINED_SWEEPS, Math.max(50_000, 10 * plan.burnIn)),
    burn_in: createCountSlider(0, Math.max(1, plan.sweeps - MIN_RETAINED_SWEEPS)),
    chains: createCountSlider(1, 8),
    zero: createSlider(problem.smallest / 1000, 0.99 * problem.smallest),
    components: createSlider(0.1, 20),
    evenness: createSlider(0.1, 10),
    noise_shape: createSlider(0.001, 10),
    noise_scale: createSlider(0.0001, 10),
    shared_variance: createSlider(0.1, 10_000),
    ...createGraphSliders(data, data.unit),
  };
}

export const engine: Engine<State, CompositionalSettings> = {
  tasks: [segmentTask],

  listVariants: ({ predictors }) => (predictors.length > 1 ? [{}] : []),

  async fit(data, settings, context) {
    const averaged = getFixedCount(settings, 'averaged')!;
    const sampling = await samplePosterior(data, settings, context);
    const { problem, plan, runs } = sampling;
    const chosen = selectBestRun(runs);
    const posterior = summarisePosterior(chosen);
    await context.checkpoint();
    const effects = convertDraws(problem, posterior);
    const moments = computeRowMoments(problem, effects);
    const reported =
      settings.estimate === 'dahl' ? computeRowMoments(problem, [effects[posterior.dahl]]) : moments;
    const state = {
      ...sampling,
      posterior,
      effects,
      moments,
      estimates: reported.map(({ first }) => first),
      averaged,
    };

    const [fields, clusters, sweeps] = [
      createRowFields(state),
      summariseClusters(effects, posterior),
      getRunLength(chosen),
    ];
    return {
      state,
      result: {
        parameters: {
          ...settings,
          ...problem.rule,
          parts: problem.parts.map(({ name }) => name).join(),
          pull: chosen.smoothing,
          spread: plan.prior.coefficientVariance,
          zero: problem.zero,
          sweeps,
        },
        sliders: createSliders(sampling),
        metrics: computeMetrics(problem, posterior, findValues(fields, 'residual')!),
        fields,
        defaultField: CLUSTER,
        tables: createTables(problem, clusters),
        charts: context.needsCharts ? createCharts(problem, runs, chosen, posterior, clusters) : [],
        overlays: context.needsCharts ? [createBorderOverlay(problem.rows.data, posterior)] : [],
        extension: {
          label: 'Double the chains',
          parameters: { pull: chosen.smoothing, sweeps: Math.min(MAX_SWEEPS, 2 * sweeps) },
        },
        relation: 'its probability of sharing a cluster with each other',
        stopDetail: `The chains were stopped after ${formatCount(sweeps, 'sweep')}, and their draws were kept.`,
        notices: [
          ...createConvergenceNotices(posterior),
          ...problem.notices,
          ...createClusterNotices(problem, posterior, clusters, plan.prior.coefficientVariance),
        ],
      },
    };
  },

  predict,
  examine: async (state, { row }) => ({
    charts: [],
    tables: [],
    field: createCoclusteringField(state, row!),
  }),
};

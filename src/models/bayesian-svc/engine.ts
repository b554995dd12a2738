import { formatCount } from '../../base/format';
import { quantile, range } from '../../numeric/statistics';
import type { Context, Engine, ModelData } from '../contract';
import { GLOBAL, getFixedValue, type Settings } from '../parameters';
import type { SliderRange } from '../result';
import { createCountSlider, getFixedCount } from '../shared/counts';
import { computeCriteria, computeNonSpatialCriteria, createRowFields } from './row-summaries';
import { chainTask } from './chain';
import { createPosteriorCoefficientFields, createPredictiveFields } from './fields';
import { getDefaultTerm, createInterimReporter } from './interim';
import { drawSurfaces, drawTask, sumTask, computeSumVariance } from './joint';
import { createChainNotices, createRangeNotices } from './notices';
import { MAX_SAMPLES, type BayesianSvcSettings } from './parameters';
import { pointwiseTask, predictPointwise, type Posterior } from './pointwise';
import { buildProblem, RANGE_FACTORS, type Problem } from './problem';
import { monitorQuantities, type MonitoredQuantity } from './quantities';
import { recoverTask, type Draw } from './recover';
import * as report from './report';
import {
  discardBurnIn,
  selectEvenly,
  extendChains,
  createRun,
  createPlan,
  estimateFlops,
  type Run,
} from './sampling';
import { listAxes, decodeTheta, type Theta } from './theta';

interface State {
  posterior: Posterior;
  outcome: string;
  threshold: number;
}

/** The settings that do not affect the chains' samples. */
const AFTER_SAMPLING: string[] = [
  'threshold',
  'samples',
  'burn_in',
  'thin',
  'draws',
  'surface_draws',
] satisfies (keyof BayesianSvcSettings)[];
const RECOVERY_STREAM = 0x100;
const DEFAULT_THRESHOLD_QUANTILE = 0.75;

const chooseDrawCount = (rows: number): number => (rows <= 500 ? 500 : 200);

function recoverCoefficients(problem: Problem, thetas: Theta[], context: Context): Promise<Draw[]> {
  const items = thetas.map((theta, i) => ({ theta, random: context.random(RECOVERY_STREAM + i).save() }));
  const work = estimateFlops(problem, items.length * (problem.varying.length + 1));
  return context.map(recoverTask, problem, items, { work, label: 'Drawing the coefficients' });
}

/**
 * The resolved value of each "auto" setting of the model and its priors. A sampled parameter is reported by its median.
 */
function resolveParameters(problem: Problem, monitored: MonitoredQuantity[]): Settings {
  const { names, varying, decays, priors, family, extent, response, units } = problem;
  const toRange = (decay: number): number => (RANGE_FACTORS[family] * extent) / decay;
  const ranges = names.map((term, j) => {
    const decay = decays[varying.indexOf(j)];
    return [`range.${term}`, decay ? toRange(decay) : GLOBAL];
  });
  return {
    ...Object.fromEntries([...ranges, ...monitored.map(({ name, median }) => [name, median])]),
    shortest: toRange(priors.decays[1]),
    longest: toRange(priors.decays[0]),
    noise_scale: priors.noiseScale * response.sd ** 2,
    freedom: priors.degreesOfFreedom,
    ...Object.fromEntries(
      varying.map((j, k) => [`variance_scale.${names[j]}`, priors.varianceScales[k] * units[k] ** 2]),
    ),
  };
}

function createSliders({ names, extent, response }: Problem, data: ModelData): Record<string, SliderRange> {
  const createSlider = (min: number, max: number, unit = ''): SliderRange => ({ min, max, unit });
  const lengths = createSlider(extent / 1000, 2 * extent, data.unit);
  const variances = createSlider(response.sd ** 2 / 1000, 10 * response.sd ** 2);
  const steps = createSlider(0.001, 1);
  return {
    ...Object.fromEntries(names.map((term) => [`range.${term}`, lengths])),
    smoothness: createSlider(0.1, 2.5),
    threshold: createSlider(...range(data.response.values)),
    samples: createCountSlider(200, 100_000),
    chains: createCountSlider(1, 8),
    burn_in: createSlider(0, 0.8),
    thin: createCountSlider(1, 50),
    draws: createCountSlider(50, 2000),
    surface_draws: createCountSlider(8, 500),
    step_range: steps,
    step_variance: steps,
    step_noise: steps,
    shortest: lengths,
    longest: lengths,
    noise_scale: variances,
    variance_scale: variances,
    shape: createSlider(0.1, 20),
    freedom: createSlider(names.length, 10 * names.length),
    beta_mean: createSlider(-10 * response.sd, 10 * response.sd),
    beta_sd: createSlider(response.sd / 100, 1000 * response.sd),
  };
}

export const engine: Engine<State, BayesianSvcSettings> = {
  tasks: [chainTask, recoverTask, pointwiseTask, drawTask, sumTask],

  // With no predictors it is a slow way to krige.
  listVariants: ({ predictors }) => (predictors.length > 0 ? [{}] : []),

  async fit(data, settings, context) {
    const outcome = data.response.name;
    const [thin, surfaceDraws] = (['thin', 'surface_draws'] as const).map((name) =>
      getFixedCount(settings, name)!,
    );
    const drawCount = getFixedCount(settings, 'draws') ?? chooseDrawCount(data.x.length);
    const chainSettings = Object.entries(settings).filter(([name]) => !AFTER_SAMPLING.includes(name));
    const problem = await context.stages.run('problem', { settings: chainSettings }, () =>
      buildProblem(data, settings),
    );

    const plan = createPlan(problem, settings);
    const run = await context.stages.extend<Run>('chains', { inputs: [problem] }, (cached) =>
      extendChains(
        problem,
        cached ?? createRun(problem, settings, context),
        plan,
        createInterimReporter(problem, outcome, context),
        context,
      ),
    );
    const samples = Math.min(plan.samples, run.chains[0].sampleCount);
    const [axes, retained] = [listAxes(problem), discardBurnIn(run, samples, settings.burn_in)];
    const thinned = retained.flatMap((points) =>
      points.filter((_, i) => i % thin === 0).map((point) => decodeTheta(problem, axes, point)),
    );
    const monitored = monitorQuantities(problem, retained, thin, data.unit);

    // A short chain's samples serve several draws each.
    const recovered = Array.from(
      { length: drawCount },
      (_, i) => thinned[Math.floor(((i + 0.5) * thinned.length) / drawCount)],
    );
    const draws = await context.stages.run(
      'coefficient-draws',
      { settings: [samples, settings.burn_in, thin, drawCount], inputs: [problem] },
      () => recoverCoefficients(problem, recovered, context),
    );
    const criteria = computeCriteria(problem, draws);

    const threshold =
      getFixedValue(settings.threshold) ??
      quantile(data.response.values.toSorted(), DEFAULT_THRESHOLD_QUANTILE);
    const { centre, sd } = problem.response;
    const posterior = {
      problem,
      thetas: selectEvenly(thinned, surfaceDraws),
      threshold: (threshold - centre) / sd,
    };
    const extendedCount = Math.min(MAX_SAMPLES, 2 * samples);
    return {
      state: { posterior, outcome, threshold },
      result: {
        parameters: {
          ...settings,
          ...resolveParameters(problem, monitored),
          samples,
          draws: drawCount,
          threshold,
        },
        sliders: createSliders(problem, data),
        metrics: report.computeMetrics(criteria, monitored),
        fields: createRowFields(problem, draws, data.response, threshold),
        defaultField: data.predictors.length > 0 ? `beta_${problem.names[getDefaultTerm(problem)]}` : 'mean',
        tables: [
          report.createMeanEffectsTable(problem, draws),
          report.createParameterTable(monitored),
          ...report.createCorrelationTables(problem, thinned),
          report.createCriteriaTable({
            'This one': criteria,
            'No term varies': computeNonSpatialCriteria(problem),
          }),
        ],
        charts: context.needsCharts ? report.createTraceCharts(problem, run, samples, monitored) : [],
        extension:
          extendedCount > samples
            ? { label: 'Run as long again', parameters: { samples: extendedCount } }
            : undefined,
        stopDetail: `Each chain has ${formatCount(samples, 'sample')}. Set samples to that number to reproduce this fit.`,
        notices: [
          ...createChainNotices(monitored, run),
          ...createRangeNotices(problem, monitored, data.unit),
        ],
      },
    };
  },

  async predict({ posterior, outcome, threshold }, targets, context) {
    const { problem } = posterior;
    const { coefficients, response } = await predictPointwise(posterior, targets, context);
    const fields = [
      ...(response ? createPredictiveFields(problem, outcome, threshold, response) : []),
      ...createPosteriorCoefficientFields(problem, outcome, coefficients),
    ];
    return { fields, notices: [] };
  },

  draw: ({ posterior }, ...rest) => drawSurfaces(posterior, ...rest),
  sumVariance: ({ posterior }, ...rest) => computeSumVariance(posterior, ...rest),
};

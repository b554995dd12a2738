import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import type { Engine } from '../contract';
import { AUTO, parseColumnList } from '../parameters';
import { createQuantity, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { createClusterField } from '../shared/clusters';
import { createCoefficientField, createFittedFields } from '../shared/coefficients';
import { createCountSlider, getFixedCount } from '../shared/counts';
import { createGraphSliders } from '../shared/graph';
import { restoreRowOrder, createNeighbourInterpolator } from '../shared/sorted-rows';
import { createChainOverlay, createGicChart, createPathChart, createPenaltySlider } from './charts';
import type { RsccSettings } from './parameters';
import { computeEffects, findPatches, computeResponse, type Effect, type Groups } from './patches';
import { computeMetrics, createNotices, createTables } from './report';
import { runStages, type Stages } from './stages';
import { pathTask } from './tuning';

interface State extends Stages {
  effects: Effect[];
  clusters: Groups;
  averaged: number;
}

const CLUSTER_WORDING = 'Connected rows that share every coefficient.';
const INITIAL_SLIDER = { min: 1e-6, max: 0.1, unit: '' };

function createEffectField({ problem }: Stages, { name }: Effect, values: Float64Array): Field {
  const field = createCoefficientField(name, createQuantity(problem.rows.data.response.name), values);
  return { ...field, patches: field.name };
}

function createPatchField({ name, patches }: Effect): Field {
  return {
    name: `patch_${name}`,
    label: `Patch of ${name}`,
    description: 'Connected rows that share this coefficient, numbered from the largest.',
    kind: 'diagnostic',
    quantity: DIMENSIONLESS,
    patches: `beta_${name}`,
    values: patches.labels,
  };
}

function createRowFields(state: State): Field[] {
  const { effects, clusters, problem } = state;
  const { response, predictors } = problem.rows.data;
  const fitted = computeResponse(
    effects.map(({ values }) => values),
    predictors,
  );
  return [
    ...effects.map((effect) => createEffectField(state, effect, effect.values)),
    ...createFittedFields(
      response.name,
      response.values,
      fitted,
      'From the coefficients of the row’s own patches.',
    ),
    createClusterField(clusters.labels, clusters.count, CLUSTER_WORDING),
    ...effects.filter(({ isKept }) => isKept).map(createPatchField),
  ].map((field) => restoreRowOrder(problem.rows, field));
}

/** The strongest predictor that has patches, or failing that the strongest. */
function selectLeadingEffect([intercept, ...slopes]: Effect[]): Effect {
  const kept = slopes.filter(({ isKept }) => isKept).sort((a, b) => b.strength - a.strength);
  return (
    kept.find(({ patches }) => patches.count > 1) ?? (intercept.isKept ? intercept : (kept[0] ?? intercept))
  );
}

function selectChainsToDraw(requested: string, names: string[], lead: Effect): string[] {
  const chosen = requested === AUTO ? [lead.name] : parseColumnList(requested, names);
  if (chosen.length > 0) return chosen;
  throw new InputError(
    `The parameter chain cannot be ${quote(requested)}. Give the name of a predictor, or auto.`,
  );
}

export const engine: Engine<State, RsccSettings> = {
  tasks: [pathTask],

  async fit(data, settings, context) {
    const averaged = getFixedCount(settings, 'averaged')!;
    const stages = await runStages(data, settings, context);
    const { problem, initial, grid, solution } = stages;
    const effects = computeEffects(stages);
    const varying = effects.filter(({ patches }, j) => j === 0 || patches.count > 1);
    const clusters = findPatches(
      problem.links,
      varying.map(({ values }) => values),
    );
    const state = { ...stages, effects, clusters, averaged };
    const lead = selectLeadingEffect(effects);
    const drawn = selectChainsToDraw(settings.chain, problem.names, lead);
    return {
      state,
      result: {
        parameters: {
          ...settings,
          ...problem.rule,
          fusion: solution.fusion,
          selection: solution.selection,
          initial_fusion: initial.fusion,
          initial_selection: initial.selection,
          chain: drawn.join(),
        },
        sliders: {
          fusion: createPenaltySlider(stages, 'fusion'),
          selection: createPenaltySlider(stages, 'selection'),
          exponent: { min: 0.5, max: 2, unit: '' },
          initial_fusion: INITIAL_SLIDER,
          initial_selection: INITIAL_SLIDER,
          grid: createCountSlider(3, 30),
          ...createGraphSliders(data, data.unit),
        },
        metrics: computeMetrics(stages, effects, clusters.count),
        fields: createRowFields(state),
        defaultField: `beta_${lead.name}`,
        tables: createTables(stages, effects),
        charts:
          context.needsCharts && grid.length > 0 ? [createGicChart(stages), createPathChart(stages)] : [],
        overlays: drawn.flatMap((name) => createChainOverlay(stages, name)),
        notices: createNotices(stages, effects),
      },
    };
  },

  async predict(state, targets) {
    const { problem, effects, clusters } = state;
    const { response, predictors } = problem.rows.data;
    const interpolator = createNeighbourInterpolator(problem.rows, targets, state.averaged);
    const coefficients = effects.map(({ values, patches }) =>
      patches.count > 1 ? interpolator.average(values) : targets.x.map(() => values[0]),
    );
    const fields = [
      ...effects.map((effect, j) => createEffectField(state, effect, coefficients[j])),
      createClusterField(interpolator.takeNearest(clusters.labels), clusters.count, CLUSTER_WORDING),
    ];
    if (targets.predictors || predictors.length === 0)
      fields.unshift({
        name: 'mean',
        label: `Estimate of ${response.name}`,
        description: 'From the mean coefficients of the nearest rows.',
        kind: 'estimate',
        quantity: createQuantity(response.name),
        values: computeResponse(coefficients, targets.predictors ?? []),
      });
    return { fields, notices: [] };
  },
};

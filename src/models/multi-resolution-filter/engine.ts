import type { Engine } from '../contract';
import { isApplicable, type Parameter, type Settings } from '../parameters';
import type { SliderRange } from '../result';
import { createCountSlider, getFixedCount } from '../shared/counts';
import { isCount, isSkewedAndPositive } from '../shared/response';
import { ESTIMATION_TASKS } from '../shared/state-space/estimate/estimate';
import {
  createPartitionOverlays,
  SEAM_NOTICE,
  collectGridNotices,
  computeStateSpaceSliders,
  resolveStateSpaceSettings,
} from '../shared/state-space/report';
import { runWithSingularityCheck } from '../shared/state-space/system';
import { MAX_DEPTH, MAX_KNOTS, PARAMETERS, TIERS, type FilterSettings } from './parameters';
import { draw } from './draw';
import { predict } from './fields';
import { createCharts, computeMetrics, collectNotices, computeDiagnostics } from './report';
import { runStages, type FilterFit } from './stages';

function computeFilterSliders({ values, family }: FilterFit): Record<string, SliderRange> {
  const maxSquareTerm = family === 'gaussian' ? 0.5 / Math.sqrt(values.initial_variance) : 0.5;
  const byTier = TIERS.flatMap((tier) => [
    [`knots_${tier}`, createCountSlider(1, MAX_KNOTS)],
    [`rank_${tier}`, createCountSlider(1, MAX_KNOTS / 2)],
  ]);
  return {
    shape: { min: Math.min(0.3, values.shape), max: Math.max(100, values.shape), unit: '' },
    linear_term: { min: -1, max: 1, unit: '' },
    square_term: { min: -maxSquareTerm, max: maxSquareTerm, unit: '' },
    depth: createCountSlider(0, MAX_DEPTH),
    ...Object.fromEntries(byTier),
    kept: { min: 0.5, max: 1, unit: '' },
    tolerance: { min: 1e-10, max: 0.01, unit: '' },
  };
}

export const engine: Engine<FilterFit, FilterSettings> = {
  tasks: ESTIMATION_TASKS,
  predict,
  draw,

  listVariants({ response: { values }, offset }): Partial<FilterSettings>[] {
    if (offset) return [{ family: 'poisson' }];
    if (isCount(values)) return [{}, { family: 'poisson' }];
    return isSkewedAndPositive(values) ? [{}, { family: 'gamma' }] : [{}];
  },

  async fit(data, settings, context) {
    const shownDepth = getFixedCount(settings, 'shown_depth')!;
    const fit = await runWithSingularityCheck(() => runStages(data, settings, context));
    const [{ grid, values }, diagnostics] = [fit, computeDiagnostics(fit)];
    const parameters: Settings = {
      ...resolveStateSpaceSettings(settings, grid, values),
      ...fit.treeSettings,
      sample: fit.estimated.sample,
    };
    const requested: Settings = settings;
    const chosen = PARAMETERS.filter(
      (parameter: Parameter) =>
        isApplicable(parameter, settings) && parameters[parameter.name] !== requested[parameter.name],
    );
    return {
      state: fit,
      result: {
        parameters,
        resumption: Object.fromEntries(chosen.map(({ name }) => [name, parameters[name]])),
        sliders: { ...computeStateSpaceSliders(grid, values, data.unit), ...computeFilterSliders(fit) },
        metrics: computeMetrics(fit, diagnostics),
        fields: diagnostics.fields,
        defaultField: 'mean',
        tables: [],
        charts: context.needsCharts ? createCharts(fit, diagnostics) : [],
        overlays:
          settings.filter === 'exact' ? [] : createPartitionOverlays(grid, fit.run.system.tree, shownDepth),
        notices: [
          ...(settings.filter === 'exact' ? [] : [SEAM_NOTICE]),
          ...collectGridNotices(grid, values, data),
          ...fit.estimated.notices,
          ...collectNotices(fit, diagnostics),
        ],
      },
    };
  },
};

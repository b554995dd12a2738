import type { Engine } from '../contract';
import { findValues } from '../result';
import { computeResponseMoments } from '../shared/gp/distribution';
import { createFittedFields } from '../shared/gp/fields';
import { buildProblem } from '../shared/gp/problem';
import { remlTask } from '../shared/gp/reml';
import { getFixedCovariance } from '../shared/gp/search-space';
import { listTransformVariants } from '../shared/gp/variants';
import { replicateTask } from './bootstrap';
import { computeSampleCovariance, drawConditional } from './draws';
import { estimateParameters } from './estimate';
import { fitKryging, padLayout, readCounts, type KrygingFit } from './fit';
import { heldOutTask } from './held-out';
import { createPreviewer } from './interim';
import { addMargin, createLayout, getResolution } from './lattice';
import { collectNotices } from './notices';
import { createOverlays } from './overlays';
import type { KrygingSettings } from './parameters';
import { mapTargets, predictGaussians, predictMean, predictTargets } from './predict';
import { computeMetrics, createCharts, createSliders, createTrendTable } from './report';
import { createSample } from './sample';

function computeFittedValues(fit: KrygingFit): Float64Array {
  const targetMapping = mapTargets(fit, fit.problem.data);
  if (!fit.problem.isLog) return predictMean(fit, targetMapping);
  return computeResponseMoments(predictGaussians(fit, targetMapping), fit.covariance.nugget, true).mean;
}

export const engine: Engine<KrygingFit, KrygingSettings> = {
  tasks: [remlTask, heldOutTask, replicateTask],
  listVariants: listTransformVariants,

  async fit(data, settings, context) {
    const { nodes, steps } = readCounts(settings);
    const requested = settings.estimation;
    const fixed = getFixedCovariance({ ...settings, covariance: 'matern' });
    const request = {
      fixed,
      requested,
      calibrates: settings.calibrate,
      steps: requested === 'profile' || requested === 'block-cv' ? steps : undefined,
    };

    context.progress('Laying out the grid');
    const { transform, trend, margin } = settings;
    const sample = await context.stages.run('sample', { settings: [transform, trend, nodes] }, () => {
      // A grid that is too fine is rejected before the rows are sorted.
      if (nodes) addMargin(createLayout(data, data.toDegrees, nodes), margin);
      return createSample(buildProblem(data, transform === 'log', trend), nodes);
    });
    const layout = padLayout(sample, settings);
    const estimated = await context.stages.run('estimate', { settings: request, inputs: [sample] }, () =>
      estimateParameters(sample, request, context, createPreviewer(sample, fixed, context)),
    );
    const fit = await fitKryging(sample, layout, estimated, settings, context);

    const fields = createFittedFields(sample.problem, computeFittedValues(fit));
    const { range, sill, nugget, smoothness, ratio, angle } = fit.covariance;
    return {
      state: fit,
      result: {
        parameters: {
          ...settings,
          ...{ range, sill, nugget, smoothness, ratio, angle, estimation: estimated.method },
          steps: steps ?? fit.steps,
          nodes: getResolution(sample.lattice),
          replicates: fit.replicates.length,
          draws: fit.maxDrawCount,
        },
        sliders: createSliders(fit),
        metrics: computeMetrics(fit, findValues(fields, 'residual')!),
        fields,
        defaultField: 'mean',
        tables: [createTrendTable(fit)],
        charts: context.needsCharts ? createCharts(fit) : [],
        overlays: context.needsCharts ? createOverlays(sample, fit.lattice) : [],
        notices: collectNotices(fit),
      },
    };
  },

  predict: async (fit, targets) => predictTargets(fit, targets),
  draw: drawConditional,
  covariance: computeSampleCovariance,
};

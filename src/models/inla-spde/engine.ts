import type { Notice } from '../../base/notice';
import type { Backend } from '../../numeric/backend';
import { isArrowhead } from '../../numeric/solver';
import type { Engine, ModelData } from '../contract';
import { createFittedFields } from '../shared/gp/fields';
import { remlTask } from '../shared/gp/reml';
import { listTransformVariants } from '../shared/gp/variants';
import { isBinary, isCount } from '../shared/response';
import { createLevelCharts, createMarginalChart, createSearchChart, createWalkCharts } from './charts';
import { evaluateTask } from './evaluate';
import { createMeshSetup, searchSpatial, showPreview, type SearchResult } from './fit';
import { recomputeMeanOnGpu } from './gpu-mean';
import { computeSumVariance, computeSurfaceCovariance, drawSurfaces } from './joint';
import type { Latent } from './latent';
import { buildSizedMesh, checkEdge } from './meshing';
import type { CompletedFit } from './outcome';
import type { InlaSettings } from './parameters';
import { computePosterior, type Posterior } from './posterior';
import { computeRowGaussians, predictTargets } from './predict';
import * as report from './report';
import { createSliders, resolveParameters } from './resolved';
import { integrateResponseMoments } from './response';
import { createSetup } from './setup';
import { searchOverTime } from './time/fit';
import { recomputeWithGpuFactor } from './time/gpu-factor';

function listVariants(data: ModelData): Partial<Pick<InlaSettings, 'family' | 'transform'>>[] {
  const { values } = data.response;
  if (isBinary(values) && !data.offset) return [{ family: 'binomial' }];
  const counts = [{ family: 'poisson' as const }, { family: 'negative-binomial' as const }];
  if (data.offset) return counts;
  return isCount(values) && values.includes(0) ? [{}, ...counts] : listTransformVariants(data);
}

async function recomputeOnBackend(
  posterior: Posterior,
  latent: Latent,
  backend: Backend,
): Promise<{ posterior: Posterior; notices: Notice[] }> {
  if (backend.kind === 'cpu') return { posterior, notices: [] };
  if (isArrowhead(latent.symbolic))
    return recomputeWithGpuFactor(
      posterior,
      latent,
      await backend.load!(() => import('./shaders/arrowhead')),
    );
  return { posterior: await recomputeMeanOnGpu(posterior, latent, backend), notices: [] };
}

export const engine: Engine<CompletedFit, InlaSettings> = {
  tasks: [remlTask, evaluateTask],
  listVariants,

  async fit(data, settings, context) {
    const { family, transform, trend, smooth, surface, edge, merge, band } = settings;
    const setup = await context.stages.run(
      'setup',
      { settings: [family, transform, trend, smooth, surface] },
      () => {
        checkEdge(data, settings);
        return createSetup(data, settings, context);
      },
    );
    const meshSetup = await context.stages.run(
      'mesh',
      { settings: [edge, merge, band], inputs: [setup] },
      async () => {
        const hasPreview = await showPreview(setup, context);
        const sized = await buildSizedMesh(setup, settings, context);
        if (!hasPreview) await context.showInterim(() => ({ overlays: [sized.overlay] }), true);
        return createMeshSetup(setup, sized);
      },
    );

    const searchResult = data.steps
      ? await context.stages.extend<SearchResult>('search', { inputs: [meshSetup] }, (earlier) =>
          searchOverTime(setup, meshSetup, settings, context, earlier),
        )
      : await searchSpatial(setup, meshSetup, settings, context);
    const { parts, latent, mode, evaluator } = searchResult;
    const wasStopped = context.isStopping();
    const integration = wasStopped ? 'mode' : settings.integration;
    const onCpu = await computePosterior(
      mode,
      evaluator,
      integration,
      family !== 'gaussian' && settings.correction,
      context,
    );
    const { posterior, notices } = await recomputeOnBackend(onCpu, latent, context.backend);

    const state = { setup, meshSetup, searchResult, parts, latent, posterior };
    const { mean: fitted } = integrateResponseMoments(state, data, computeRowGaussians(state, latent.design));
    const marginals =
      posterior.marginals?.map((draws, i) =>
        createMarginalChart(evaluator.space.free[i], draws, mode.at[i], setup),
      ) ?? [];
    return {
      state,
      result: {
        parameters: resolveParameters(state, settings),
        sliders: createSliders(setup),
        metrics: report.computeMetrics(state),
        fields: createFittedFields({ data, isLog: setup.problem.isLog }, fitted),
        defaultField: 'mean',
        tables: [report.createFixedEffectTable(state), ...report.createHyperparameterTables(state)],
        charts: [
          ...createLevelCharts(state),
          ...createWalkCharts(state),
          ...marginals,
          ...(mode.trace.length > 1 ? [createSearchChart(mode)] : []),
        ],
        overlays: [meshSetup.overlay],
        notices: [...report.collectNotices(state, settings, wasStopped), ...notices],
      },
    };
  },

  predict: async (state, targets) => predictTargets(state, targets),
  covariance: computeSurfaceCovariance,
  sumVariance: computeSumVariance,
  draw: drawSurfaces,
};

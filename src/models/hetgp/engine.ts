import type { Engine } from '../contract';
import { listTransformVariants } from '../shared/gp/variants';
import { standardiseInputs } from '../shared/inputs/space';
import { createCharts } from './charts';
import {
  createInterim,
  createHetgpPrediction,
  createRowFields,
  createSiteOverlay,
  computeStandardisedResiduals,
} from './fields';
import { termTask } from './objective';
import type { HetgpSettings } from './parameters';
import {
  predictMoments,
  predictionTask,
  predictCovariance,
  createPosterior,
  type Posterior,
} from './posterior';
import { createProblem, type Problem } from './problem';
import { createBiasNotices, computeMetrics, createNotices, createRangeTable } from './report';
import { createPlan, resolveAutoSettings, createSliders } from './settings';
import { train } from './train';

interface State {
  problem: Problem;
  posterior: Posterior;
}

export const engine: Engine<State, HetgpSettings> = {
  tasks: [termTask, predictionTask],
  listVariants: listTransformVariants,

  async fit(data, settings, context) {
    const problem = createProblem(data, settings);
    const { replicates } = problem;
    const trained = await train(replicates, createPlan(problem, settings), context, (fitted) =>
      context.showInterim((locations) => createInterim(problem, fitted, locations)),
    );
    const posterior = createPosterior(replicates, trained.selected);
    const atSites = await predictMoments(posterior, replicates.sites, context);
    const standardised = computeStandardisedResiduals(problem, atSites, posterior.likelihood.sill);
    return {
      state: { problem, posterior },
      result: {
        parameters: resolveAutoSettings(problem, settings, trained),
        sliders: createSliders(problem),
        metrics: computeMetrics(problem, trained, atSites),
        fields: createRowFields(problem, atSites, standardised),
        defaultField: 'mean',
        tables: [createRangeTable(problem, trained.selected)],
        charts: context.needsCharts ? createCharts(problem, trained, atSites, standardised) : [],
        overlays: [createSiteOverlay(problem)],
        stopDetail: trained.wasStopped
          ? 'The ranges and the noise process may not have converged.'
          : undefined,
        notices: [
          ...createBiasNotices(problem, trained, atSites),
          ...createNotices(problem, settings, trained, standardised),
        ],
      },
    };
  },

  predict: async ({ problem, posterior }, targets, context) =>
    createHetgpPrediction(
      problem,
      await predictMoments(posterior, standardiseInputs(problem.space, targets), context),
    ),

  covariance: async ({ problem: { space }, posterior }, targets) =>
    predictCovariance(posterior, standardiseInputs(space, targets), space.response.sd ** 2),
};

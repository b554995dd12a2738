import type { Engine } from '../contract';
import { getFixedValue } from '../parameters';
import { createFittedFields } from '../shared/coefficients';
import { expandSiteField, matchSites, listUnmatchedNotices } from '../shared/sites';
import { createCharts, examineSite } from './charts';
import { drawSeries } from './draw';
import {
  resolveBand,
  predictMoments,
  createSiteFields,
  createStepFields,
  findMedianPeriod,
  type SpectralState,
} from './fields';
import type { SpectralSettings } from './parameters';
import { fitSeries } from './stages';
import { computeMetrics, collectNotices, computeSliderRanges, createTables } from './report';
import { resolveComponentCount, resolveIterationLimit } from './options';
import { fitSeriesTask } from './tasks';

export const engine: Engine<SpectralState, SpectralSettings> = {
  tasks: [fitSeriesTask],

  async fit(data, settings, context) {
    const fitted = await fitSeries(data, settings, context);
    const { sites, backtest, width, level } = fitted;
    const band = resolveBand(fitted, settings);
    const widening = getFixedValue(settings.widening) ?? Math.max(1, backtest?.best.standardisedRmse ?? 1);
    const state = { fitted, widening, siteFields: createSiteFields(fitted, band) };
    const { mean } = predictMoments(state, sites.siteOfRow, data.steps!);
    return {
      state,
      result: {
        parameters: {
          ...settings,
          width,
          level,
          widening,
          components: resolveComponentCount(settings),
          iterations: resolveIterationLimit(settings),
          band_shortest: band[0],
          band_longest: band[1],
        },
        sliders: computeSliderRanges(fitted, data),
        metrics: computeMetrics(fitted, settings),
        fields: [
          ...state.siteFields.map((field) => expandSiteField(field, sites.siteOfRow)),
          ...createFittedFields(
            data.response.name,
            data.response.values,
            mean,
            'The series without its noise, this observation included.',
          ),
        ],
        defaultField: findMedianPeriod(fitted) === undefined ? 'mean' : 'period',
        tables: createTables(fitted),
        charts: context.needsCharts ? createCharts(state, settings.grid === '1d') : [],
        notices: collectNotices(fitted, settings, widening),
      },
    };
  },

  async predict(state, targets) {
    const sites = matchSites(state.fitted.sites, targets);
    return {
      fields: [
        ...createStepFields(state, sites, targets.steps!),
        ...state.siteFields.map((field) => expandSiteField(field, sites)),
      ],
      notices: listUnmatchedNotices(sites),
    };
  },

  draw: (state, targets, count, context) =>
    drawSeries(state, matchSites(state.fitted.sites, targets), targets.steps!, count, context),

  examine: async (state, { row, stepCount }) =>
    examineSite(state, state.fitted.sites.siteOfRow[row!], stepCount!),
};

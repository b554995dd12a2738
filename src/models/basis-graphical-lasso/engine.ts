import { InputError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import type { Engine } from '../contract';
import { createFittedFields } from '../shared/coefficients';
import { getFixedCount } from '../shared/counts';
import { expandSiteField, matchSites, NO_SITE, listUnmatchedNotices } from '../shared/sites';
import { createCharts } from './charts';
import { computeLocalCovariance } from './covariance';
import { foldTask } from './cross-validation';
import { drawResponse } from './draw';
import {
  mapSitesToColumns,
  createCorrelationField,
  createSiteFields,
  predictVariable,
  createVariableFields,
  type LassoState,
  type View,
} from './fields';
import { listLinks } from './links';
import type { LassoSettings } from './parameters';
import { computeMetrics, collectNotices, computeSliderRanges, createTables } from './report';
import { smoothTask } from './smoothing';
import { runStages } from './stages';

function resolveVariablePair(settings: LassoSettings, variableCount: number): Omit<View, 'level'> {
  const getVariableIndex = (name: 'variable' | 'partner'): number | undefined => {
    const given = getFixedCount(settings, name);
    if (given === undefined || given <= variableCount) return given && given - 1;
    throw new InputError(
      `The parameter ${name} cannot be ${given} with ${formatCount(variableCount, 'variable')}. Give a number from 1 to ${variableCount}.`,
    );
  };
  const variable = getVariableIndex('variable')!;
  const partner = getVariableIndex('partner') ?? (variable + 1) % variableCount;
  return { variable, partner, related: settings.relation === 'cross' ? partner : variable };
}

export const engine: Engine<LassoState, LassoSettings> = {
  tasks: [foldTask, smoothTask],

  async fit(data, settings, context) {
    const [pair, requested] = [
      resolveVariablePair(settings, 1 + (data.variables?.length ?? 0)),
      getFixedCount(settings, 'level')!,
    ];
    const stages = await runStages(data, settings, context);
    const { panelBasis, estimate } = stages;
    const { names, functions, season } = panelBasis;
    const view = { ...pair, level: Math.min(requested, functions.rows) - 1 };
    const levelNotices: Notice[] =
      requested > functions.rows
        ? [createInfoNotice(`There is no level ${requested}, so the last is shown.`)]
        : [];
    const localSds = names.map((_, i) => computeLocalCovariance(estimate.prior, i, i).map(Math.sqrt));
    const state = {
      ...stages,
      view,
      localSds,
      siteFields: createSiteFields(stages, view, localSds),
      simulated: new Map(),
    };
    const [columns, links] = [mapSitesToColumns(panelBasis, panelBasis.sites.siteOfRow), listLinks(stages)];
    const { mean } = predictVariable(state, 0, columns, data.steps!);
    return {
      state,
      result: {
        parameters: {
          ...settings,
          level: view.level + 1,
          partner: view.partner + 1,
          sparsity: estimate.sparsity,
          fusion: estimate.fusion,
          levels: functions.rows,
          season,
        },
        sliders: computeSliderRanges(state),
        metrics: computeMetrics(state, links),
        fields: [
          ...state.siteFields.map((field) => expandSiteField(field, columns)),
          ...createFittedFields(
            names[0],
            data.response.values,
            mean,
            'Without the noise, from everything observed in the row’s replicate.',
          ),
        ],
        defaultField: names.length > 1 ? 'local_correlation' : `local_sd_${names[0]}`,
        tables: createTables(state, links),
        charts: context.needsCharts ? createCharts(state, links) : [],
        relation: `the correlation of its ${names[view.variable]} with ${names[view.related]} everywhere else`,
        notices: [...collectNotices(state, data.timeline!), ...levelNotices],
      },
    };
  },

  async predict(state, targets, context) {
    const { panelBasis } = state;
    const [sites, steps] = [matchSites(panelBasis.sites, targets), targets.steps!];
    const columns = mapSitesToColumns(panelBasis, sites);
    const missingCount = sites.filter(
      (site, i) => site !== NO_SITE && (columns[i] === NO_SITE || steps[i] >= panelBasis.groupOfStep.length),
    ).length;
    return {
      fields: [
        ...panelBasis.names.flatMap((name, i) =>
          createVariableFields(name, i === 0, predictVariable(state, i, columns, steps, context.random)),
        ),
        ...state.siteFields.map((field) => expandSiteField(field, columns)),
      ],
      notices: [
        ...listUnmatchedNotices(sites),
        ...(missingCount > 0
          ? [
              createWarningNotice(
                `There is no value for ${formatCount(missingCount, 'location')} at a site that was left out, or after the last replicate.`,
              ),
            ]
          : []),
      ],
    };
  },

  draw: (state, targets, variableCount, context) =>
    drawResponse(
      state,
      mapSitesToColumns(state.panelBasis, matchSites(state.panelBasis.sites, targets)),
      targets.steps!,
      variableCount,
      context,
    ),

  async examine(state, { row }) {
    const columns = mapSitesToColumns(state.panelBasis, state.panelBasis.sites.siteOfRow);
    return {
      charts: [],
      tables: [],
      field: expandSiteField(createCorrelationField(state, columns[row!]), columns),
    };
  },
};

// What a report says, as plain data taken from the fit that ran. src/report puts it into words.
import { InputError, isError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import type { Timeline } from '../../data/time/timeline';
import type { Crs } from '../../geo/crs';
import { groupPointsBySite } from '../../geo/kd-tree';
import type { FitResult } from '../../models/result';
import { findIndicesWhere } from '../../numeric/matrix';
import { computeRegionMeans, type RegionEstimates } from '../queries/regions';
import { describeAnalysis } from '../exports/job';
import { createStoredRecipe } from '../exports/writers';
import { withFit, type QueryContext } from '../queries/query';
import { getFullSurface } from './outcome';
import { listAllNotices } from '../exports/outputs';
import { getFixedEstimates } from '../recipe/parameter-origins';
import { applyRegions } from '../pipeline/prepare';
import type { Recipe } from '../recipe/recipe';
import type { Analysis } from '../pipeline/fit';
import type { Surface } from '../pipeline/surface';
import { countShownSteps } from '../time/shown-step';
import { createTrial, validate, type Validation } from '../validation/validate';

/** Whether to fit the model again for each fold. */
export type ValidationPolicy = 'always' | 'if-quick' | 'never';

export interface RowCounts {
  all: number;
  used: number;
  sites: number;
  unplaced: number;
  byRegions: number;
  incomplete: number;
}

export interface ReportFacts {
  title: string;
  /** As it is exported. */
  recipe: Recipe;
  rows: RowCounts;
  hasAreas: boolean;
  crs: Pick<Crs, 'id' | 'name' | 'kind'>;
  /** Of the projection that stands in for the data's own system, if one does: its longitude and latitude. */
  centre?: [number, number];
  unit: string;
  /** The reference level of each categorical predictor. */
  references: [column: string, level: string][];
  time?: { timeline: Timeline; forecasts: number };
  result: Pick<FitResult, 'parameters' | 'sliders' | 'metrics' | 'tables' | 'charts'>;
  surface?: { cells: number; cellSize: number; isRecalibrated: boolean; omittedPredictors?: string[] };
  regions?: RegionEstimates;
  /** The scores, or why there are none. */
  validation: Validation | string;
  backend: 'cpu' | 'gpu';
  wasStopped: boolean;
  notices: Notice[];
}

/** The time budget for all folds when validation was not requested. */
const QUICK_SECONDS = 30;

/** Resolves to an InputError's message in place of the result. */
function catchInputError<Result>(result: Promise<Result>): Promise<Result | string> {
  return result.catch((error: unknown) => {
    if (isError(error, InputError)) return error.message;
    throw error;
  });
}

function countRows({ georeferenced, prepared: { data }, recipe }: Analysis): RowCounts {
  const all = georeferenced.dataset.table.rows;
  const located = findIndicesWhere(all, (row) => !Number.isNaN(georeferenced.world.x[row]));
  const within = applyRegions(located, georeferenced, recipe.regions, []).length;
  const used = data.x.length;
  return {
    all,
    used,
    sites: groupPointsBySite(data).length,
    unplaced: all - located.length,
    byRegions: located.length - within,
    incomplete: within - used,
  };
}

function getProjectionCentre({ georeferenced: { frame, location } }: Analysis): ReportFacts['centre'] {
  const isNative = !frame.projection || frame.projection[0] === location.crs.definition;
  return isNative ? undefined : frame.toWorld(0, 0);
}

/** A fit with fixed estimates skipped the estimation that each fold must do, so its own time is too short a guide. */
function estimateFoldSeconds({ seconds, recipe, model, prepared: { data } }: Analysis): number {
  if (Object.keys(getFixedEstimates(recipe)).length === 0) return seconds;
  return Math.max(
    seconds,
    model.estimateSeconds(data.x.length, data.predictors.length, data.timeline?.count),
  );
}

async function runValidation(
  query: QueryContext,
  analysis: Analysis,
  policy: ValidationPolicy,
): Promise<ReportFacts['validation']> {
  if (policy === 'never') return 'It was not asked for.';
  const folds = (await createTrial(query)).plan.folds.length;
  const seconds = estimateFoldSeconds(analysis);
  if (policy === 'if-quick' && folds * seconds > QUICK_SECONDS)
    return (
      `It takes ${formatCount(folds, 'more fit')}, or about ${formatNumber(Math.round(folds * seconds), 2)} seconds, ` +
      'so it was left out. To include it, ask for validation when you write the report.'
    );
  return validate(query);
}

function describeSurfaceFacts({ cells, grid, fields, reducedFit }: Surface): ReportFacts['surface'] {
  if (fields.length === 0) return undefined;
  const isRecalibrated = fields.some(({ name }) => name.endsWith('_recalibrated'));
  return {
    cells: cells.length,
    cellSize: grid.cellSize,
    isRecalibrated,
    omittedPredictors: reducedFit?.omittedPredictors,
  };
}

export function collectReportFacts(query: QueryContext, policy: ValidationPolicy): Promise<ReportFacts> {
  return withFit(query, async (analysis) => {
    const { recipe, model, georeferenced, prepared, result } = analysis;
    const { timeline } = prepared.data;
    const { parameters, sliders, metrics, tables, charts } = result;
    const mapped = await catchInputError(getFullSurface(query, analysis));
    const surface = typeof mapped === 'string' ? undefined : describeSurfaceFacts(mapped);
    const regions =
      recipe.regions.length > 0 ? await catchInputError(computeRegionMeans(query, 'regions')) : undefined;
    // Recalibrated intervals have already paid for the folds.
    const effectivePolicy = surface?.isRecalibrated && policy === 'if-quick' ? 'always' : policy;
    const { id, name, kind } = georeferenced.location.crs;
    return {
      title: recipe.style.title || describeAnalysis(analysis),
      recipe: await createStoredRecipe({ query, analysis }),
      rows: countRows(analysis),
      hasAreas: georeferenced.shapes !== undefined && !georeferenced.location.columns,
      crs: { id, name, kind },
      centre: getProjectionCentre(analysis),
      unit: georeferenced.frame.unit,
      references: prepared.codings.flatMap(({ column, levels }) =>
        levels ? [[column, levels[0]] as [string, string]] : [],
      ),
      time: timeline && { timeline, forecasts: countShownSteps(timeline, recipe, model) - timeline.count },
      result: { parameters, sliders, metrics, tables, charts },
      surface,
      regions: typeof regions === 'string' ? undefined : regions,
      validation: await catchInputError(runValidation(query, analysis, effectivePolicy)),
      backend: analysis.backend.kind,
      wasStopped: analysis.wasStopped ?? false,
      notices: [
        ...listAllNotices(analysis),
        ...(typeof mapped === 'string'
          ? [createInfoNotice(`There is no surface. ${mapped}`)]
          : mapped.notices),
        ...(typeof regions === 'object' ? regions.notices : []),
      ],
    };
  });
}

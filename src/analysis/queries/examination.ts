// Queries on a model's internals: at one location, between rows, or at one stage of its training.
import { InputError } from '../../base/errors';
import { formatNumber, formatList, quote } from '../../base/format';
import { createInfoNotice } from '../../base/notice';
import { getRowNumber } from '../../data/row-numbers';
import { isInPolygon, type Position } from '../../geo/polygon';
import type { Examination } from '../../models/contract';
import type { Field } from '../../models/result';
import { cpuBackend } from '../../numeric/backend';
import type { Points } from '../../numeric/matrix';
import { findRowLabels } from '../views/data-view';
import { withFit, type QueryContext } from './query';
import { describeInterim } from '../pipeline/interim';
import { createMapTargets } from '../pipeline/map-targets';
import { scatterFields, type Analysis } from '../pipeline/fit';
import { pickTargets } from '../validation/forecast';
import { projectOverlay, type InterimView } from '../views/views';

/** A row of the table, or a position in world coordinates. */
export type ClickTarget = { row: number } | { location: Position };

function scatterOverTable({ georeferenced, prepared }: Analysis, field: Field): Field {
  return scatterFields([field], prepared.data.sourceRows, georeferenced.dataset.table.rows)[0];
}

/** The model's field that relates each row of the table to `row`; null if `row` was not fitted. */
export function computeRelation(query: QueryContext, row: number): Promise<Field | null> {
  return withFit(query, async (analysis) => {
    const { model, prepared, recipe, state } = analysis;
    const index = prepared.data.sourceRows.indexOf(row);
    if (index < 0) return null;
    const request = { target: pickTargets(prepared.data, [index]), row: index };
    const context = query.session.createContext(recipe, cpuBackend, query.listener);
    const field = (await (await model.load()).examine?.(state, request, context))?.field;
    return field ? scatterOverTable(analysis, field) : null;
  });
}

/** Returns the position in frame coordinates. Throws if it lies outside the surface. */
export async function projectClick(
  { session }: QueryContext,
  analysis: Analysis,
  position: Position,
): Promise<Points> {
  const [x, y] = analysis.georeferenced.frame.fromWorld(...position);
  const { outlines } = await session.getDomain(analysis);
  if (!outlines.every((parts) => parts.some((part) => isInPolygon(part, x, y))))
    throw new InputError('That location lies outside the surface. Click within it.');
  return { x: Float64Array.of(x), y: Float64Array.of(y) };
}

export function formatPosition(position: Position): string {
  return position.map((coordinate) => formatNumber(coordinate, 6)).join(' · ');
}

/** Its overlays are in the map's coordinates, and its field has a value for every row of the table. */
export function examineClick(
  query: QueryContext,
  click: ClickTarget,
): Promise<Examination & { name: string }> {
  return withFit(query, async (analysis) => {
    const { model, georeferenced, prepared, recipe, state } = analysis;
    const engine = await model.load();
    if (!engine.examine) throw new InputError(`${model.title} has nothing more to show of one location.`);
    const isRow = 'row' in click;
    const position: Position = isRow
      ? [georeferenced.world.x[click.row], georeferenced.world.y[click.row]]
      : click.location;
    const index = isRow ? prepared.data.sourceRows.indexOf(click.row) : -1;
    const target =
      index >= 0
        ? pickTargets(prepared.data, [index])
        : createMapTargets(await projectClick(query, analysis, position), georeferenced, prepared).targets;
    const context = query.session.createContext(recipe, cpuBackend, query.listener);
    const examineClick = await engine.examine(
      state,
      { target, row: index >= 0 ? index : undefined },
      context,
    );
    const held = target.predictors ? [] : prepared.codings.map(({ column }) => quote(column));
    const heldNotices =
      held.length > 0 ? [createInfoNotice(`This holds ${formatList(held)} at the mean.`)] : [];
    return {
      ...examineClick,
      notices: [...(examineClick.notices ?? []), ...heldNotices],
      name: isRow
        ? String(
            findRowLabels(georeferenced.dataset.table)?.[click.row] ??
              `Row ${getRowNumber(georeferenced.dataset.table, click.row)}`,
          )
        : formatPosition(position),
      overlays: examineClick.overlays?.map((overlay) => projectOverlay(georeferenced, overlay)),
      field: examineClick.field && scatterOverTable(analysis, examineClick.field),
    };
  });
}

export function replayStage(query: QueryContext, stage: number): Promise<InterimView & { stage: number }> {
  return withFit(query, async (analysis) => {
    const { model, georeferenced, prepared, recipe, result, state } = analysis;
    const engine = await model.load();
    if (!engine.replay || result.stages?.[stage] === undefined)
      throw new InputError('This fit has no such stage to play back.');
    const context = query.session.createContext(recipe, cpuBackend, query.listener);
    const view = await describeInterim(
      georeferenced,
      prepared,
      await query.session.getDomain(analysis),
      (locations) => engine.replay!(state, stage, locations, context),
    );
    return { ...view, stage };
  });
}

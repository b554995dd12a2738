// The tables and the summary that an analysis is exported as.
import { formatList, quote } from '../../base/format';
import { formatJson } from '../../base/json';
import { createInfoNotice, formatNotice, type Notice } from '../../base/notice';
import { findUnusedName, type Column, type Shape, type Table } from '../../data/table';
import { describeZone, formatStepDuration, getStepTimestamp, type Timeline } from '../../data/time/timeline';
import { wrapLongitudeNear } from '../../geo/globe';
import { computeCellCentres } from '../../geo/grid';
import { closeRing, transformPoints, type Position } from '../../geo/polygon';
import type { Targets, Variable } from '../../models/contract';
import type { Field } from '../../models/result';
import type { Points } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import type { GeoreferencedData } from '../pipeline/georeference';
import { getOrigins } from '../recipe/parameter-origins';
import type { Recipe } from '../recipe/recipe';
import type { Analysis } from '../pipeline/fit';
import type { Surface } from '../pipeline/surface';
import { applyOverrides } from '../recipe/source-overrides';
import { createColumnKeys } from './summary-keys';

import { assignStep } from '../time/shown-step';

/** Guesses that a later release might make differently. They are written to the recipe unless they are the defaults. */
const RECORDED_GUESSES = ['layer', 'encoding', 'decimal', 'dates'];
const DEFAULT_GUESSES = ['', 'utf-8', 'point'];

function toColumn({ name, values }: Variable): Column {
  return { name, type: 'number', values };
}

function findClashingColumns(table: Table, fields: Variable[]): Column[] {
  return table.columns.filter((column) => fields.some(({ name }) => name === column.name));
}

/** The table's own columns, then the results. Results keep their names, so a column that has one gives way. */
export function appendResults(table: Table, fields: Variable[]): Table {
  const usedNames = new Set([...table.columns, ...fields].map(({ name }) => name));
  const renamed = findClashingColumns(table, fields);
  const inputColumns = table.columns.map((column) =>
    renamed.includes(column)
      ? { ...column, name: findUnusedName(`${column.name}_input`, usedNames) }
      : column,
  );
  return { rows: table.rows, columns: [...inputColumns, ...fields.map(toColumn)] };
}

export function listClashNotices(table: Table, fields: Field[]): Notice[] {
  const names = findClashingColumns(table, fields).map(({ name }) => quote(name));
  return names.length > 0
    ? [
        createInfoNotice(
          `A result has the name of the input's ${formatList(names)}, so exports add "_input" to the input's.`,
        ),
      ]
    : [];
}

/** World coordinates as files hold them, with longitudes from −180 to 180. */
function normalisePosition({ frame }: Pick<GeoreferencedData, 'frame'>, [x, y]: Position): Position {
  return frame.isPlanar ? [x, y] : [wrapLongitudeNear(x, 0), y];
}

export function listRowShapes(
  georeferenced: Pick<GeoreferencedData, 'frame' | 'world' | 'shapes'>,
): (Shape | null)[] {
  const { world, shapes } = georeferenced;
  return Array.from(world.x, (x, row) => {
    return (
      shapes?.[row] ??
      (Number.isNaN(x)
        ? null
        : { type: 'Point', coordinates: normalisePosition(georeferenced, [x, world.y[row]]) })
    );
  });
}

/**
 * Converts frame coordinates to x and y in the data's own system, unless that is degrees, then lon and lat, unless it
 * is planar.
 */
export function createCoordinateColumns(georeferenced: GeoreferencedData, points: Points): Column[] {
  const { frame, location } = georeferenced;
  const world = transformPoints(points, (x, y) => normalisePosition(georeferenced, frame.toWorld(x, y)));
  const coordinates = frame.isPlanar
    ? []
    : [
        { name: 'lon', values: world.x },
        { name: 'lat', values: world.y },
      ];
  if (location.crs.kind !== 'geographic') {
    const nativePoints = transformPoints(points, frame.toSource);
    coordinates.unshift({ name: 'x', values: nativePoints.x }, { name: 'y', values: nativePoints.y });
  }
  return coordinates.map(toColumn);
}

/** Each step's time, as the data's own column would give it, and whether it lies past the last observation. */
export function createTimeColumns(timeline: Timeline, steps: Float64Array): Column[] {
  const stamps = Array.from({ length: range(steps)[1] + 1 }, (_, step) => getStepTimestamp(timeline, step));
  const time: Column =
    timeline.scale === 'number'
      ? toColumn({ name: timeline.column, values: steps.map((step) => stamps[step] as number) })
      : { name: timeline.column, type: 'text', values: Array.from(steps, (step) => stamps[step] as string) };
  return [time, toColumn({ name: 'forecast', values: steps.map((step) => Number(step >= timeline.count)) })];
}

/** One row for each location, with its time if it has one. */
export function createPredictionTable(
  { georeferenced, prepared }: Analysis,
  locations: Targets,
  fields: Field[],
): Table {
  const times = locations.steps ? createTimeColumns(prepared.data.timeline!, locations.steps) : [];
  return appendResults(
    { rows: locations.x.length, columns: [...createCoordinateColumns(georeferenced, locations), ...times] },
    fields,
  );
}

/** One row for each cell, with the coordinates of its centre. */
export function createSurfaceTable(analysis: Analysis, { grid, cells, fields, step }: Surface): Table {
  return createPredictionTable(analysis, assignStep(computeCellCentres(grid, cells), step), fields);
}

export function listCellShapes({ frame }: GeoreferencedData, { grid, cells }: Surface): Shape[] {
  const { x, y } = computeCellCentres(grid, cells);
  const half = grid.cellSize / 2;
  const corners = [
    [-half, -half],
    [half, -half],
    [half, half],
    [-half, half],
  ];
  return Array.from(cells, (_, i) => ({
    type: 'MultiPolygon',
    coordinates: [[closeRing(corners.map(([east, north]) => frame.toWorld(x[i] + east, y[i] + north)))]],
  }));
}

/** The recipe with its guesses written out, so that it means the same to a later release. */
export function resolveRecipe({ recipe, georeferenced }: Pick<Analysis, 'recipe' | 'georeferenced'>): Recipe {
  const { columns, crs } = georeferenced.location;
  // The columns are already in their exchanged order.
  const { file, swap, ...readOptions } = recipe.data;
  const guessed = georeferenced.dataset.guesses.filter(
    ({ setting, value }) => RECORDED_GUESSES.includes(setting) && !DEFAULT_GUESSES.includes(value),
  );
  const data = applyOverrides(
    { file, ...columns, ...readOptions },
    guessed.map(({ setting, value }) => [setting, value]),
  );
  return { ...recipe, data: { ...data, ...(columns ?? { swap }), crs: crs.id } };
}

export function listAllNotices({ georeferenced, result }: Analysis): Notice[] {
  const { dataset } = georeferenced;
  return [
    ...dataset.notices,
    ...georeferenced.notices,
    ...result.notices,
    ...listClashNotices(dataset.table, result.fields),
  ];
}

function summariseTime(timeline: Timeline): object {
  const { column, count } = timeline;
  return {
    column,
    step: formatStepDuration(timeline),
    steps: count,
    first: getStepTimestamp(timeline, 0),
    last: getStepTimestamp(timeline, count - 1),
    zone: describeZone(timeline) ?? null,
  };
}

export function writeSummary(
  analysis: Analysis,
  notices: Notice[],
  seconds: number,
  extra: object = {},
): string {
  const { model, georeferenced, prepared, result, backend } = analysis;
  const toRecords = ({ columns, rows, keys: declaredKeys }: (typeof result.tables)[number]): object[] => {
    const keys = createColumnKeys(columns).map((key, i) => declaredKeys?.[columns[i]] ?? key);
    return rows.map((row) => Object.fromEntries(keys.map((key, i) => [key, row[i]])));
  };
  const summary = {
    model: model.id,
    n: prepared.data.x.length,
    dropped: georeferenced.dataset.table.rows - prepared.data.x.length,
    time: prepared.data.timeline && summariseTime(prepared.data.timeline),
    parameters: result.parameters,
    parameter_origins: getOrigins(model, analysis.recipe, result.parameters),
    metrics: Object.fromEntries(result.metrics.map(({ name, value }) => [name, value])),
    tables: Object.fromEntries(result.tables.map((table) => [table.name, toRecords(table)])),
    ...extra,
    notices: notices.map(formatNotice),
    stopped_early: analysis.wasStopped || undefined,
    backend: backend.kind,
    seconds,
  };
  return formatJson(summary);
}

// Reads the targets and their predictors from a second table.
import { InputError } from '../../base/errors';
import { formatCount, quote } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { deriveColumn, addDatasetColumns } from '../../data/steps';
import { getCellValue, findColumn, getNumberColumn, type Dataset, type Table } from '../../data/table';
import { createToWorldTransform } from '../../geo/crs';
import { transformPoints } from '../../geo/polygon';
import type { Model, Targets } from '../../models/contract';
import { findIndicesWhere, pick, pickPoints, type Points } from '../../numeric/matrix';
import { prefixNotices } from './load';
import { locate, requireLocation } from './locate';
import { checkDegrees, describeUnlocatedRows, type GeoreferencedData } from './georeference';
import { encodePredictors, selectRowsWithFittedLevels } from './predictors';
import { selectCompleteRows, pickVariable, type PreparedData } from './prepare';
import type { Source, Step } from '../recipe/recipe';
import { selectRowsInTimeRange, assignSteps } from '../time/steps';

export interface PredictionTable {
  targets: Targets;
  /** With the columns that it takes over from the data's steps. */
  table: Table;
  /** The rows of the table that `targets` stand for. */
  rows: number[];
  notices: Notice[];
}

/** A second table is assumed to have the data's coordinate system, unless it clearly holds longitude and latitude. */
async function inheritCoordinateSettings(
  dataset: Dataset,
  source: Source,
  { location, frame }: GeoreferencedData,
): Promise<Source> {
  if (source.crs !== undefined) return source;
  const { columns, crs } = location;
  const hasColumn = (name: string): boolean => dataset.table.columns.some((column) => column.name === name);
  const declaresCrs = dataset.crs !== undefined && !frame.isPlanar && (dataset.coordinates || !columns);
  if (declaresCrs) return source;
  if (source.x === undefined && columns && hasColumn(columns.x) && hasColumn(columns.y))
    return { ...source, ...columns, crs: crs.id };
  const guessed = await locate(dataset, source);
  const isSure = !frame.isPlanar && guessed?.crs && !guessed.isGuessed;
  return isSure ? source : { ...source, crs: crs.id };
}

async function projectTargets(
  dataset: Dataset,
  source: Source,
  georeferenced: GeoreferencedData,
): Promise<{ points: Points; notices: Notice[] }> {
  const resolved = await inheritCoordinateSettings(dataset, source, georeferenced);
  if (!(await locate(dataset, resolved))) {
    throw new InputError('No coordinate columns were recognised. Name them as they are named in the data.');
  }
  const location = await requireLocation(dataset, resolved);
  checkDegrees(location, dataset.table);
  const points =
    location.crs.id === georeferenced.location.crs.id
      ? transformPoints(location.points, georeferenced.frame.fromSource)
      : transformPoints(
          transformPoints(location.points, createToWorldTransform(location.crs)),
          georeferenced.frame.fromWorld,
        );
  return { points, notices: describeUnlocatedRows(location, points, dataset.table) };
}

/** Adds the columns that the table lacks, where the data got them from a raster or derived them from ones it has. */
function addPredictorColumns(
  dataset: Dataset,
  points: Points,
  { dataset: data, frame }: GeoreferencedData,
  steps: Step[],
): Table {
  let full = dataset;
  const hasColumn = (name: string): boolean => full.table.columns.some((column) => column.name === name);
  const world = data.rasterSamplers && transformPoints(points, frame.toWorld);
  for (const [name, sample] of data.rasterSamplers ?? [])
    if (!hasColumn(name)) full = addDatasetColumns(full, [{ name, type: 'number', values: sample(world!) }]);
  for (const step of steps)
    if (step.kind === 'derive' && !hasColumn(step.name) && step.columns.every(hasColumn))
      full = deriveColumn(full, step);
  return full.table;
}

/** Nodata cells of a raster get no prediction. */
function dropNodataRows({ axes, table }: Dataset, rows: number[], notices: Notice[]): number[] {
  const band = table.columns.at(-1)!;
  const valid = axes ? rows.filter((row) => getCellValue(band, row) !== null) : rows;
  if (valid.length === rows.length || valid.length === 0) return rows;
  notices.push(
    createInfoNotice(`Its ${formatCount(rows.length - valid.length, 'nodata cell')} get no prediction.`),
  );
  return valid;
}

export async function readPredictionTable(
  dataset: Dataset,
  source: Source,
  georeferenced: GeoreferencedData,
  { codings, data }: PreparedData,
  steps: Step[] = [],
  model?: Model,
): Promise<PredictionTable> {
  try {
    const { points, notices: unlocated } = await projectTargets(dataset, source, georeferenced);
    const table = addPredictorColumns(dataset, points, georeferenced, steps);
    const predictors = codings.map(({ column, levels }) =>
      (levels ? findColumn : getNumberColumn)(table, column),
    );
    const offset = data.offset && getNumberColumn(table, data.offset.name);
    const notices = [...dataset.notices.filter(({ level }) => level === 'warning'), ...unlocated];
    const located = dropNodataRows(
      dataset,
      findIndicesWhere(table.rows, (row) => !Number.isNaN(points.x[row])),
      notices,
    );
    const complete = selectCompleteRows(located, offset ? [...predictors, offset] : predictors, notices);
    const usable = selectRowsWithFittedLevels(table, codings, complete, notices);
    if (usable.length === 0)
      throw new InputError('No row has both coordinates and every predictor. Fill them in.');
    const times = data.timeline && assignSteps(table, data.timeline);
    const rows = times
      ? selectRowsInTimeRange(usable, times, data.timeline!, !model?.capabilities.replicates, notices)
      : usable;
    return {
      targets: {
        ...pickPoints(points, rows),
        steps: times && pick(times, rows),
        predictors: encodePredictors(table, codings, rows),
        offset: offset && pickVariable(offset, rows),
      },
      table,
      rows,
      notices: prefixNotices(source.file, notices),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`In ${quote(source.file)}: ${error.message}`, error.commandLineHint);
  }
}

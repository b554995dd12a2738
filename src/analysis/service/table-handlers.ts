// Handlers of the requests that read files and tables.
import type { Notice } from '../../base/notice';
import { reportJoin, guessJoinKeys, type JoinKeys, type JoinReport } from '../../data/join';
import { readDataset } from '../../data/read';
import type { Guess } from '../../data/read-options';
import { findColumn, getNumberColumn } from '../../data/table';
import type { Bounds } from '../../geo/bounds';
import { searchCrs, type CrsMatch } from '../../geo/crs-search';
import type { Region } from '../../geo/region';
import type { Field } from '../../models/result';
import { describeData, type DataView } from '../views/data-view';
import { inheritColumnRules, type SourceFile } from '../pipeline/load';
import type { NamedFile } from '../project/open-recipe';
import type { Project, SavedWork } from '../project/project';
import { readRegions } from '../pipeline/read-regions';
import type { Source } from '../recipe/recipe';
import { getCellWindow, profileColumn, type ColumnProfile, type TableQuery } from '../views/table-window';
import type { TimeIndex } from '../time/time-view';
import { indexRowTimes } from '../time/frames';
import { createObservedField } from '../views/views';
import type { RequestContext } from './request-context';

export interface JoinPreview {
  columns: string[];
  guesses: Guess[];
  /** The requested keys, or else the most likely pair; null if no two columns look like keys. */
  keys: JoinKeys | null;
  report: JoinReport | null;
}

export async function describeSource(
  { session }: RequestContext,
  { recipe, dataFile }: Project,
): Promise<DataView> {
  return describeData(await session.read(recipe.data, dataFile), recipe.data, () =>
    session.georeference(recipe.data, dataFile),
  );
}

export function findCrsMatches(_: RequestContext, searchText: string, bounds: Bounds): Promise<CrsMatch[]> {
  return searchCrs(searchText, bounds);
}

export async function loadRegions(
  { session }: RequestContext,
  { recipe, dataFile }: Project,
  name: string,
  blob: Blob,
): Promise<Region[]> {
  const { location, world } = await session.georeference(recipe.data, dataFile);
  return readRegions(name, await readDataset(name, blob), location.crs, world);
}

export async function readProject(_: RequestContext, name: string, blob: Blob): Promise<SavedWork> {
  return (await import('../project/project-file')).readProject(name, blob);
}

export async function openRecipe(
  _: RequestContext,
  recipe: NamedFile,
  otherFiles: NamedFile[],
): Promise<{ project: Project; notices: Notice[] }> {
  return (await import('../project/open-recipe')).openRecipe(recipe, otherFiles);
}

/** Returns a numeric column as a field, which the map shows while there is no fit. */
export async function getObservedField(
  { session }: RequestContext,
  { recipe, dataFile }: Project,
  name: string,
): Promise<Field> {
  const { table } = await session.read(recipe.data, dataFile);
  return {
    ...createObservedField(getNumberColumn(table, name)),
    description: 'The values in the file. No model is shown.',
  };
}

export async function getObservedTimeIndex(
  { session }: RequestContext,
  { recipe, dataFile }: Project,
): Promise<TimeIndex> {
  return indexRowTimes(await session.georeference(recipe.data, dataFile), recipe);
}

/** Returns the indices of the rows that pass the filters of `query`, in its sort order. */
export async function getRowOrder(
  { session, rowOrderCache }: RequestContext,
  { recipe, dataFile }: Project,
  query: TableQuery,
): Promise<Int32Array> {
  return rowOrderCache.get((await session.read(recipe.data, dataFile)).table, query);
}

/** Returns one array for each of `rows`, with its cells from `startColumn` up to but excluding `endColumn`. */
export async function getCells(
  { session }: RequestContext,
  { recipe, dataFile }: Project,
  rows: number[],
  startColumn: number,
  endColumn: number,
): Promise<(string | number | null)[][]> {
  return getCellWindow((await session.read(recipe.data, dataFile)).table, rows, startColumn, endColumn);
}

export async function getColumnProfile(
  { session }: RequestContext,
  { recipe, dataFile }: Project,
  name: string,
): Promise<ColumnProfile> {
  return profileColumn(findColumn((await session.read(recipe.data, dataFile)).table, name));
}

export async function previewJoin(
  { session, joinLoader }: RequestContext,
  { recipe, dataFile }: Project,
  source: Source,
  file: SourceFile,
  requestedKeys: JoinKeys | null,
): Promise<JoinPreview> {
  const { table } = await session.read(recipe.data, dataFile);
  const other = await joinLoader.load(inheritColumnRules(recipe.data, source), file);
  const keys = requestedKeys ?? guessJoinKeys(table, other.table) ?? null;
  return {
    columns: other.table.columns.map(({ name }) => name),
    guesses: other.guesses,
    keys,
    report: keys && reportJoin(table, other.table, keys),
  };
}

// Handlers of the requests that fit the model and write its results.
import { InputError, isError } from '../../base/errors';
import { createWarningNotice } from '../../base/notice';
import type { ExportName } from '../exports/catalogue';
import type { ShownMap, ExportedFile } from '../exports/job';
import type { Analysis } from '../pipeline/fit';
import type { Outcome, Project, SavedWork } from '../project/project';
import { describeOutcome } from '../views/outcome';
import type { RequestContext } from './request-context';

/** Predicts at the second table. An input error there becomes a notice, so that the map is still shown. */
async function checkSecondTable(
  { session, listener }: RequestContext,
  { recipe, predictFile }: Project,
  analysis: Analysis,
): Promise<Outcome['secondTable']> {
  if (!recipe.predict || !predictFile) return undefined;
  try {
    const { fields, notices } = await session.predictTable(analysis, recipe.predict, predictFile, listener);
    return { rowsPredicted: fields[0].values.filter(Number.isFinite).length, notices };
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    return { rowsPredicted: 0, notices: [createWarningNotice(error.message)] };
  }
}

/** Fits the model, and predicts its surfaces on a grid with `resolution` cells along the longer side. */
export function analyse(context: RequestContext, project: Project, resolution: number): Promise<Outcome> {
  const { session, listener } = context;
  return session.analyse(project.recipe, project.dataFile, listener, async (analysis) => {
    const outcome = await describeOutcome({ session, project, listener }, analysis, resolution);
    const secondTable = outcome.surface.isFinal
      ? await checkSecondTable(context, project, analysis)
      : undefined;
    return { ...outcome, secondTable };
  });
}

export function exportFile(
  { session, listener }: RequestContext,
  project: Project,
  name: ExportName,
  shownMap: ShownMap = {},
): Promise<ExportedFile> {
  return session.analyse(project.recipe, project.dataFile, listener, async (analysis) => {
    const query = { session, project, listener };
    return (await import('../exports/writers')).writeExport(name, { query, analysis, ...shownMap });
  });
}

/** Writes a project file. If `isFitted`, the session holds the fit of `work`, and its tables are included. */
export async function saveProject(
  context: RequestContext,
  work: SavedWork,
  isFitted: boolean,
): Promise<Blob> {
  const tables: Record<string, Blob> = {};
  for (const name of isFitted ? (['summary.json', 'rows.csv'] as const) : [])
    tables[name] = (await exportFile(context, work.project, name)).blob;
  return (await import('../project/project-file')).writeProject(work, tables);
}

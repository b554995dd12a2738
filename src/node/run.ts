// `isopleth run`: repeats a recipe or a project, and writes every export that it has.
import { dirname } from 'node:path';
import { listReproducibilityWarnings } from '../analysis/recipe/checksums';
import {
  EXPORT_NAMES,
  getRecipeConditions,
  listExportGroups,
  type ExportName,
} from '../analysis/exports/catalogue';
import type { ExportJob, ExportedFile } from '../analysis/exports/job';
import { writeExport } from '../analysis/exports/writers';
import { describeOutcome } from '../analysis/views/outcome';
import { isProjectFile, type Project } from '../analysis/project/project';
import { listSources, renameFiles, type Recipe, type Source } from '../analysis/recipe/recipe';
import { parseRecipe } from '../analysis/recipe/recipe-file';
import { Session } from '../analysis/pipeline/session';
import { parseChoice } from '../analysis/recipe/source-overrides';
import { InputError, isError } from '../base/errors';
import { createInfoNotice } from '../base/notice';
import { getStyleContours } from '../map/contour-choice';
import { findModel } from '../models/registry';
import { findClusterField } from '../models/result';
import { DOCUMENTS, type DocumentJob } from './documents';
import { fitAndWrite, listFitOutputs, openProject, type CommandOutput, type CommandContext } from './execute';
import { openFile, resolveRecipePath } from './files';
import { OutputDirectory } from './output-directory';
import type { Outputs } from './outputs';

/** Every fit writes these, whatever --only says. */
const FIT_OUTPUT_NAMES: string[] = [
  'recipe.json',
  'summary.json',
  'rows.csv',
  'predictions.csv',
] satisfies ExportName[];
const ALL_NAMES = [...EXPORT_NAMES, ...Object.keys(DOCUMENTS)];

export interface RunRequest {
  outputPath: string;
  /** The files to write beside those of a fit. Absent, all that it has. */
  only?: string[];
  mustValidate: boolean;
}

async function openStoredProject(path: string): Promise<Project> {
  const { blob } = await openFile(path);
  if (await isProjectFile(path, blob))
    return (await (await import('../analysis/project/project-file')).readProject(path, blob)).project;
  const recipe = parseRecipe(path, await blob.text());
  const resolveSource = (source: Source): Source =>
    renameFiles(source, (file) => resolveRecipePath(file, dirname(path)));
  return openProject({
    ...recipe,
    data: resolveSource(recipe.data),
    predict: recipe.predict && resolveSource(recipe.predict),
  });
}

function listWriters(job: DocumentJob): [string, () => Promise<ExportedFile>][] {
  const { recipe, model, georeferenced, result } = job.analysis;
  const groups = listExportGroups({
    ...getRecipeConditions(recipe, model),
    hasShapes: georeferenced.dataset.shapes !== undefined,
    hasClusters: findClusterField(result.fields) !== undefined,
    hasSecondTable: recipe.predict !== null,
    hasContours: job.contours !== undefined,
  });
  const names = groups.flatMap(({ files }) => files.map(({ name }) => name));
  return [
    ...names.map((name) => [name, () => writeExport(name, job)]),
    ...Object.entries(DOCUMENTS).map(([name, write]) => [name, () => write(job)]),
  ] as [string, () => Promise<ExportedFile>][];
}

/** The files that a run may write. Exports that depend on the data or on the fit are assumed to apply. */
function listRunOutputs(recipe: Recipe, only: string[] | undefined): string[] {
  const groups = listExportGroups({
    ...getRecipeConditions(recipe, findModel(recipe.model)),
    hasShapes: true,
    hasClusters: true,
    hasSecondTable: false,
    hasContours: true,
  });
  const exportNames = [
    ...groups.flatMap(({ files }) => files.map(({ name }) => name)),
    ...Object.keys(DOCUMENTS),
  ];
  return [
    ...listFitOutputs(recipe.predict !== null),
    ...exportNames.filter((name) => only?.includes(name) ?? true),
  ];
}

async function addExports(
  job: ExportJob,
  outputs: Outputs,
  { only: requested, mustValidate }: RunRequest,
): Promise<void> {
  const { query, analysis } = job;
  const isRequested = (name: string): boolean =>
    !FIT_OUTPUT_NAMES.includes(name) && (requested?.includes(name) ?? true);
  const needsMap = ['contours.geojson', ...Object.keys(DOCUMENTS)].some(isRequested);
  // If the surface cannot be computed, each export of it reports the cause.
  const outcome = needsMap ? await describeOutcome(query, analysis).catch(() => undefined) : undefined;
  const contours = outcome && getStyleContours(outcome, analysis.recipe.style);
  const writers = listWriters({
    ...job,
    contours,
    outcome,
    outputs,
    mustValidate,
  }).filter(([name]) => isRequested(name));
  if (analysis.model.capabilities.sitesOnly && !requested)
    outputs.addNotices([
      createInfoNotice(
        `${analysis.model.title} predicts only at its sites, so there is no surface to write.`,
      ),
    ]);
  for (const name of requested?.filter(isRequested) ?? [])
    if (!writers.some(([writerName]) => writerName === name))
      outputs.recordFailure(name, 'This fit has no such export.');

  for (const [name, write] of writers) {
    query.listener.onProgress?.({ label: `Writing ${name}` });
    await outputs.tryAdd(name, write);
  }
  // A file that was requested by name must not be omitted silently.
  if (requested && outputs.failureNotices.length > 0)
    throw new InputError(outputs.failureNotices.map(({ message }) => message).join(' '));
}

export async function runRecipe(
  path: string,
  request: RunRequest,
  baseContext: CommandContext,
): Promise<CommandOutput> {
  const only = request.only?.map((name) => parseChoice('only', name.trim(), ALL_NAMES));
  const needsCharts = only?.some((name) => name in DOCUMENTS) ?? true;
  const project = await openStoredProject(path);
  // A project file holds copies of its data. The originals are protected too, since recipe.json names them.
  const sourcePaths = listSources(project.recipe).flatMap(({ file }) => [
    file,
    resolveRecipePath(file, dirname(path)),
  ]);
  const outputDirectory = await OutputDirectory.open(
    request.outputPath,
    [path, ...sourcePaths],
    listRunOutputs(project.recipe, only),
  );
  const context = {
    ...baseContext,
    outputDirectory,
    session: new Session({ ...baseContext.session.resources, needsCharts }),
  };
  context.warmUp(project);
  const { changes, stop } = await listReproducibilityWarnings(project);
  try {
    return await fitAndWrite(project, context, {}, [...changes, ...stop], (job, outputs) =>
      addExports(job, outputs, { ...request, only }),
    );
  } catch (error) {
    // A changed file is the likeliest reason why a recipe no longer runs.
    if (!isError(error, InputError)) throw error;
    throw new InputError([error, ...changes].map(({ message }) => message).join(' '), error.commandLineHint);
  }
}

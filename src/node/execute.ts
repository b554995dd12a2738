// Runs a project and writes its outputs; `fit` and `run` both end here.
import { availableParallelism } from 'node:os';
import { enableRelaxedSimd, createNodePool } from '../../workers/node-pool';
import type { TaskListener } from '../analysis/pipeline/context';
import type { ExportJob } from '../analysis/exports/job';
import { createStoredRecipe, writeExport } from '../analysis/exports/writers';
import { listAllNotices, writeSummary } from '../analysis/exports/outputs';
import type { Project } from '../analysis/project/project';
import { renameFiles, type Recipe, type Source } from '../analysis/recipe/recipe';
import { writeRecipe } from '../analysis/recipe/recipe-file';
import { Session } from '../analysis/pipeline/session';
import type { Notice } from '../base/notice';
import { WORKER_SCRIPT } from './build-paths';
import { openSource, toRecipePath } from './files';
import type { OutputDirectory } from './output-directory';
import { Outputs } from './outputs';

/** The session and worker pool that a command runs with. */
export interface CommandContext {
  session: Session;
  listener: TaskListener;
  /** Starts the workers for a model, if the project is large enough to need them. */
  warmUp(project: Project): void;
}

/** The context of a command that writes files. */
export interface OutputContext extends CommandContext {
  outputDirectory: OutputDirectory;
}

/** A file this large will need the workers, so they start while it is read. */
const MIN_WARM_UP_BYTES = 50_000;

export async function withCommandContext<Output>(
  workerCount: number = Math.min(8, availableParallelism()),
  listener: TaskListener,
  work: (context: CommandContext) => Promise<Output>,
): Promise<Output> {
  enableRelaxedSimd();
  const pool = workerCount > 1 ? createNodePool(WORKER_SCRIPT, workerCount) : undefined;
  const warmUp = ({ dataFile, recipe }: Project): void => {
    if (dataFile.blob.size > MIN_WARM_UP_BYTES) pool?.warmUp(recipe.model);
  };
  try {
    return await work({
      session: new Session({ executor: pool, needsCharts: false }),
      listener,
      warmUp,
    });
  } finally {
    pool?.close();
  }
}

/** Opens the recipe's files, whose paths are relative to the working directory. */
export async function openProject(recipe: Recipe): Promise<Project> {
  return {
    recipe,
    dataFile: await openSource(recipe.data),
    predictFile: recipe.predict && (await openSource(recipe.predict)),
  };
}

/** Serialises the recipe with its file paths rewritten relative to `directory`. */
export function formatRelocatedRecipe(directory: string, recipe: Recipe): string {
  const relocateSource = (source: Source): Source =>
    renameFiles(source, (file) => toRecipePath(file, directory));
  return writeRecipe({
    ...recipe,
    data: relocateSource(recipe.data),
    predict: recipe.predict && relocateSource(recipe.predict),
  });
}

/** The tables that `fitAndWrite` always writes. */
export function listFitOutputs(hasPredictionTable: boolean): string[] {
  return hasPredictionTable ? ['rows.csv', 'predictions.csv'] : ['rows.csv'];
}

export interface CommandOutput {
  files: string[];
  notices: Notice[];
}

/**
 * Fits the project and writes its outputs. `summaryFields` and `extraNotices` go into summary.json, and `addOutputs`
 * adds files to those of every fit.
 */
export async function fitAndWrite(
  project: Project,
  { session, listener, outputDirectory }: OutputContext,
  summaryFields: object = {},
  extraNotices: Notice[] = [],
  addOutputs?: (job: ExportJob, outputs: Outputs) => Promise<void>,
): Promise<CommandOutput> {
  const { recipe, dataFile, predictFile } = project;
  return session.analyse(recipe, dataFile, listener, async (analysis) => {
    const job = { query: { session, project, listener }, analysis };
    const outputs = new Outputs([...listAllNotices(analysis), ...extraNotices]);
    outputs.files['recipe.json'] = formatRelocatedRecipe(outputDirectory.path, await createStoredRecipe(job));
    outputs.add('rows.csv', await writeExport('rows.csv', job));
    if (recipe.predict && predictFile)
      outputs.add('predictions.csv', await writeExport('predictions.csv', job));
    await addOutputs?.(job, outputs);
    const { files, notices } = outputs;
    const directoryNotices = await outputDirectory.write(files, (manifest, added) =>
      writeSummary(analysis, [...notices, ...added], performance.now() / 1000, {
        ...summaryFields,
        files: manifest,
      }),
    );
    return { files: [...Object.keys(files), 'summary.json'], notices: [...notices, ...directoryNotices] };
  });
}

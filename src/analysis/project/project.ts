import type { Notice } from '../../base/notice';
import type { SourceFile } from '../pipeline/load';
import type { Recipe } from '../recipe/recipe';
import type { TimeView } from '../time/time-view';
import type { ResultView, SurfaceView } from '../views/views';

/** A recipe with the contents of the files that it names. */
export interface Project {
  recipe: Recipe;
  dataFile: SourceFile;
  predictFile: SourceFile | null;
}

/**
 * What the page shows of a fit. Project files and autosaves store one, so a renamed member needs a migration
 * (stored-outcome.ts).
 */
export interface Outcome {
  result: ResultView;
  surface: SurfaceView;
  time?: TimeView;
  /** Present once a second table has been predicted at, or has failed to be. */
  secondTable?: { rowsPredicted: number; notices: Notice[] };
}

export interface SavedWork {
  project: Project;
  outcome?: Outcome;
}

/** Wraps `blob` with an id that no other file has, in this tab or any other. */
export function createSourceFile(blob: Blob): SourceFile {
  return { id: crypto.getRandomValues(new Uint32Array(3)).join('-'), blob };
}

export function listProjectFiles({ dataFile, predictFile }: Project): SourceFile[] {
  return [dataFile, ...Object.values(dataFile.attached ?? {}), ...(predictFile ? [predictFile] : [])];
}

/** The keys under which a project's files are stored: paths in a project file, or ids in the autosave. */
export interface FileKeys {
  data: string;
  attached: Record<string, string>;
  predict: string | null;
}

export function getFileKeys(
  { dataFile, predictFile }: Project,
  getKey: (file: SourceFile) => string,
): FileKeys {
  return {
    data: getKey(dataFile),
    attached: Object.fromEntries(
      Object.entries(dataFile.attached ?? {}).map(([name, file]) => [name, getKey(file)]),
    ),
    predict: predictFile && getKey(predictFile),
  };
}

export function assembleProject(
  recipe: Recipe,
  { data, attached, predict }: FileKeys,
  getFile: (key: string) => SourceFile,
): Project {
  const others = Object.fromEntries(Object.entries(attached).map(([name, key]) => [name, getFile(key)]));
  return {
    recipe,
    dataFile: { ...getFile(data), attached: others },
    predictFile: predict === null ? null : getFile(predict),
  };
}

/** Whether a file begins as a project does: it is a zip whose first member is project.json. */
export async function isProjectFile(name: string, blob: Blob): Promise<boolean> {
  const head = await blob.slice(0, 42).text();
  return /\.isopleth$/i.test(name) || (head.startsWith('PK') && head.endsWith('project.json'));
}

export function setShownStep(project: Project, step: number): Project {
  return { ...project, recipe: { ...project.recipe, style: { ...project.recipe.style, step } } };
}

/** Whether a file begins as the recipes that Isopleth writes do. */
export async function isRecipeFile(blob: Blob): Promise<boolean> {
  return /^\s*\{\s*"version"\s*:\s*\d+\s*,\s*"data"\s*:\s*\{/.test(await blob.slice(0, 100).text());
}

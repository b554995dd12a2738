// Actions that open files, projects and examples.
import type { DataView } from '../../analysis/views/data-view';
import {
  isProjectFile,
  isRecipeFile,
  createSourceFile,
  type Project,
  type SavedWork,
} from '../../analysis/project/project';
import { createRecipe, type Recipe } from '../../analysis/recipe/recipe';
import { formatList, quote } from '../../base/format';
import type { RegionRole } from '../../geo/region';
import type { Model } from '../../models/contract';
import { MODELS } from '../../models/registry';
import type { Example } from '../examples/example';
import { getDefaultRoles } from './columns';
import { controller } from './controller';
import { copyFiles, copySingleFile, type OpenedFile } from './opened-files';
import {
  closeDialog,
  getProject,
  editRecipe,
  getState,
  openDialog,
  setProject,
  showAlert,
  showPanel,
} from './store';
import { getTabWorkId, loadDraft } from './tab-storage';
import type { Draft } from './work-store';

/**
 * By default, recommends interpolation for points, regression for areas, and a spatio-temporal model for time series.
 */
export function recommendModel(
  { rows, geometry, columns, measurements, isOverTime }: DataView,
  question: Model['question'] = isOverTime ? 'time' : geometry?.areas ? 'effects' : 'interpolate',
): Model {
  const usableRowCount = rows - (columns.find(({ name }) => name === measurements[0])?.missing ?? 0);
  const eligibleModels = MODELS.filter(({ limits }) => usableRowCount <= limits.rows);
  const largestModel = MODELS.reduce((best, model) => (model.limits.rows > best.limits.rows ? model : best));
  return eligibleModels.find((model) => model.question === question) ?? eligibleModels[0] ?? largestModel;
}

/** Reads the project's data, and returns the function that opens it. */
async function prepareSavedWork({ project, outcome }: SavedWork): Promise<() => void> {
  const view = await controller.fit.loadDataView(project);
  if (outcome) controller.fit.restoreOutcome(project, outcome);
  return () => {
    setProject(project);
    showPanel(view.geometry && outcome ? 'model' : 'data');
    closeDialog();
  };
}

async function readData({ name, file }: OpenedFile): Promise<{ project: Project; view: DataView }> {
  const initialProject: Project = {
    recipe: createRecipe({ file: name }, MODELS[0].id),
    dataFile: file,
    predictFile: null,
  };
  const view = await controller.fit.loadDataView(initialProject);
  const { id, question } = recommendModel(view);
  const recipe = {
    ...initialProject.recipe,
    model: id,
    roles: getDefaultRoles(question, { response: view.measurements.slice(0, 1) }, view),
  };
  return { project: { ...initialProject, recipe }, view };
}

/** Of two files, opens the one with geometries or coordinates, and offers the other for a join. */
async function preparePair(files: OpenedFile[]): Promise<() => void> {
  const candidates = [await readData(files[0]), await readData(files[1])];
  const [firstScore, secondScore] = candidates.map(
    ({ view }) => 2 * Number(view.hasShapes) + Number(view.location !== null),
  );
  const mainIndex = secondScore > firstScore ? 1 : 0;
  return () => {
    setProject(candidates[mainIndex].project);
    showPanel('data');
    openDialog({ kind: 'join', other: files[1 - mainIndex] });
  };
}

async function prepareRecipe(recipe: OpenedFile, files: OpenedFile[]): Promise<() => void> {
  const { project, notices } = await controller.client.request('openRecipe', [recipe, files]);
  const show = await prepareSavedWork({ project });
  return () => {
    show();
    showPanel('model');
    if (notices.length > 0) showAlert(notices.map(({ message }) => message).join(' '));
  };
}

/** Prose also parses as a table, but one with no coordinates and fewer than two numeric columns. */
function checkPastedTable({ location, columns }: DataView): void {
  if (location || columns.filter(({ type }) => type === 'number').length >= 2) return;
  throw new Error('The pasted text is not a table with coordinates, so the open work was not replaced.');
}

/** With `isPastedText`, open work is replaced only by a table that could be mapped. */
export function openFiles(input: File[], { isPastedText = false } = {}): Promise<boolean> {
  return controller.opener.open(input[0].name, async () => {
    const files = await copyFiles(input);
    for (const opened of files) if (await isRecipeFile(opened.file.blob)) return prepareRecipe(opened, files);
    const [{ name, file }] = files;
    if (files.length > 2)
      throw new Error(
        `These are ${files.length} sets of data: ${formatList(
          files.map((opened) => quote(opened.name)),
          4,
        )}. Open one, or two to join.`,
      );
    if (files.length === 2) return preparePair(files);
    if (await isProjectFile(name, file.blob))
      return prepareSavedWork(await controller.client.request('readProject', [name, file.blob]));
    const { project, view } = await readData(files[0]);
    if (isPastedText && getState().history.present) checkPastedTable(view);
    const isSwapOffered = view.notices.some(({ fixes }) => fixes?.[0]?.flags[0][0] === 'swap');
    return () => {
      setProject(project);
      showPanel('data');
      if (view.location && !view.location.crs && !isSwapOffered) openDialog({ kind: 'crs' });
      else closeDialog();
    };
  });
}

/** Opens the autosaved record `id`. A `draft` holds later changes to its recipe. */
export function resumeWork(id: string, title = 'your work', draft?: Draft): Promise<boolean> {
  return controller.opener.open(title, async () => {
    const work = await controller.workStore.getWork(id, draft);
    if (!work) return () => {};
    const show = await prepareSavedWork(work);
    controller.autosave.adoptRecord(id, work);
    return show;
  });
}

/** Reopens the project that this tab had open before a reload or a crash. */
export function resumeTabWork(): void {
  const id = getTabWorkId();
  if (id) void resumeWork(id, undefined, loadDraft());
}

async function fetchExample(name: string): Promise<Blob> {
  const response = await fetch(`examples/${name}`).catch(() => undefined);
  if (!response?.ok)
    throw new Error(
      `The example file ${name} could not be loaded. Check that the app is still being served.`,
    );
  return response.blob();
}

export function openExample({ title, recipe: input, boundary }: Example): Promise<boolean> {
  return controller.opener.open(title, async () => {
    const recipe: Recipe = { ...createRecipe(input.data, input.model), ...input };
    const project = {
      recipe,
      dataFile: createSourceFile(await fetchExample(recipe.data.file)),
      predictFile: null,
    };
    await controller.fit.loadDataView(project);
    if (boundary) {
      const blob = await fetchExample(boundary);
      const regions = await controller.client.request('loadRegions', [project, boundary, blob]);
      recipe.regions = regions.map((region) => ({ ...region, role: 'bound' }));
    }
    return () => {
      setProject(project);
      showPanel('model');
      closeDialog();
    };
  });
}

/** Without a `role`, each region has the one that the file gives it. */
export function openRegions(files: File[], role?: RegionRole): Promise<boolean> {
  return controller.opener.open(files[0].name, async () => {
    const { name, file } = await copySingleFile(files);
    const regions = await controller.client.request('loadRegions', [getProject(), name, file.blob]);
    return () =>
      editRecipe({
        regions: [
          ...getProject().recipe.regions,
          ...regions.map((region) => ({ ...region, role: role ?? region.role })),
        ],
      });
  });
}

export function openSecondTable(files: File[]): Promise<boolean> {
  return controller.opener.open(files[0].name, async () => {
    const { name, file } = await copySingleFile(files);
    return () => {
      const project = getProject();
      setProject({ ...project, predictFile: file, recipe: { ...project.recipe, predict: { file: name } } });
    };
  });
}

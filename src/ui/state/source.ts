// Actions that change how the data are read, and the steps applied to their table.
import type { DataView } from '../../analysis/views/data-view';
import { carryEstimates } from '../../analysis/recipe/parameter-origins';
import type { Project } from '../../analysis/project/project';
import { listAttachedNames, type Recipe, type Source, type Step } from '../../analysis/recipe/recipe';
import { applyOverrides } from '../../analysis/recipe/source-overrides';
import type { Fix } from '../../base/notice';
import type { Filter } from '../../data/filter';
import { findUnusedName } from '../../data/table';
import { getDefaultRoles, replaceRoles } from './columns';
import { controller } from './controller';
import { recommendModel } from './open';
import { copySingleFile, type OpenedFile } from './opened-files';
import { getProject, getState, openDialog, setProject } from './store';

/** Removes the columns that no longer exist from their roles, and chooses a response if there is none. */
function adaptRolesToData(recipe: Recipe, { columns, measurements }: DataView): Recipe {
  const exists = (name: string): boolean => columns.some((column) => column.name === name);
  const roles = Object.fromEntries(
    Object.entries(recipe.roles).map(([role, names]) => [role, names.filter(exists)]),
  );
  const unusedColumns = measurements.filter((name) => !Object.values(roles).flat().includes(name));
  return replaceRoles(recipe, {
    ...roles,
    response: roles.response?.length ? roles.response : unusedColumns.slice(0, 1),
  });
}

/**
 * Switches to the recommended model when a step adds or removes the time dimension, unless the user has configured one.
 */
function adaptModelToTime(recipe: Recipe, view: DataView, before: DataView | null): Recipe {
  const otherRoles = Object.entries(recipe.roles).filter(([role]) => role !== 'response' && role !== 'time');
  const isConfigured =
    Object.keys(recipe.parameters).length > 0 || otherRoles.some(([, names]) => names.length > 0);
  if (!before || view.isOverTime === before.isOverTime || isConfigured) return recipe;
  const model = recommendModel(view);
  return { ...recipe, model: model.id, roles: getDefaultRoles(model.question, recipe.roles, view) };
}

function replaceSource(project: Project, data: Source, added?: OpenedFile): Project {
  const available = { ...project.dataFile.attached, ...(added && { [added.name]: added.file }) };
  const attached = Object.fromEntries(listAttachedNames(data).map((name) => [name, available[name]]));
  return { ...project, recipe: { ...project.recipe, data }, dataFile: { ...project.dataFile, attached } };
}

/** Records in each filter without a `type` the current type of its column, so that a change of type keeps its rows. */
function recordFilterTypes(source: Source, view: DataView | null): Source {
  const getType = (column: string): Filter['type'] => view?.columns.find(({ name }) => name === column)?.type;
  const steps = source.steps?.map((step) =>
    step.kind === 'filter' && step.filters.some(({ column, type }) => !type && getType(column))
      ? { ...step, filters: step.filters.map((filter) => ({ type: getType(filter.column), ...filter })) }
      : step,
  );
  return steps ? { ...source, steps } : source;
}

/** Changes are queued, so that each builds on the previous one. Resolves to whether this one was applied. */
export function changeSource(
  change: (source: Source) => Source,
  added?: OpenedFile,
  adjust = (recipe: Recipe): Recipe => recipe,
): Promise<boolean> {
  const applyChange = (): Promise<boolean> =>
    controller.opener.open(added?.name ?? getProject().recipe.data.file, async () => {
      const before = getProject();
      const data = recordFilterTypes(change(before.recipe.data), getState().data);
      const view = await controller.fit.loadDataView(replaceSource(before, data, added));
      return () => {
        const current = getState().history.present;
        if (current?.recipe.data !== before.recipe.data) return;
        const after = replaceSource(current, data, added);
        setProject({
          ...after,
          recipe: adjust(adaptModelToTime(adaptRolesToData(after.recipe, view), view, getState().data)),
        });
      };
    });
  return controller.opener.enqueue(applyChange);
}

export function applyReadOptions(flags: Fix['flags']): Promise<boolean> {
  // Another layer has other columns and locations, so none of this layer's options carry over.
  const isNewLayer = flags.some(([flag]) => flag === 'layer');
  return changeSource((source) => applyOverrides(isNewLayer ? { file: source.file } : source, flags));
}

export function addStep(step: Step, added?: OpenedFile): Promise<boolean> {
  return changeSource((source) => ({ ...source, steps: [...(source.steps ?? []), step] }), added);
}

/** Removes `step` by identity, because the indices shift while earlier changes are queued. */
export function removeStep(step: Step): Promise<boolean> {
  return changeSource((source) => ({ ...source, steps: source.steps?.filter((other) => other !== step) }));
}

/** Renames the file if another file of the project has its name. */
export function ensureUniqueName({ name, file }: OpenedFile): OpenedFile {
  return { name: findUnusedName(name, new Set(listAttachedNames(getProject().recipe.data))), file };
}

export function offerJoin(files: File[]): Promise<boolean> {
  return controller.opener.open(files[0].name, async () => {
    const other = ensureUniqueName(await copySingleFile(files));
    return () => openDialog({ kind: 'join', other });
  });
}

export function addRaster(files: File[]): Promise<boolean> {
  return controller.opener.open(files[0].name, async () => {
    const raster = ensureUniqueName(await copySingleFile(files));
    return () => void addStep({ kind: 'sample', source: { file: raster.name } }, raster);
  });
}

/** The new file has the layout of the first, so its rows are appended before any other kind of step. */
function insertAppendStep({ steps = [], ...source }: Source, file: string): Source {
  const index = steps.findLastIndex(({ kind }) => kind === 'append') + 1;
  return { ...source, steps: steps.toSpliced(index, 0, { kind: 'append', source: { file } }) };
}

/** Appends rows. A sequential filter keeps its fitted parameters, so that it runs only the new time steps. */
export function addRows(files: File[]): Promise<boolean> {
  return controller.opener.open(files[0].name, async () => {
    const added = ensureUniqueName(await copySingleFile(files));
    const fit = controller.fit.getOutcome(getProject())?.result;
    const resumeFromFit = (recipe: Recipe): Recipe => ({
      ...carryEstimates(recipe, fit),
      style: { ...recipe.style, step: null },
    });
    return () => void changeSource((source) => insertAppendStep(source, added.name), added, resumeFromFit);
  });
}

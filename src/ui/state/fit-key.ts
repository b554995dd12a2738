// The keys that decide when a result is out of date. Keys that are arrays are compared by the identity of each element.
import { shallow } from 'zustand/shallow';
import type { Outcome, Project } from '../../analysis/project/project';
import type { Recipe } from '../../analysis/recipe/recipe';
import { selectFitRegions } from '../../geo/region';

/** Identifies the table: the data files, and how they are read and transformed. */
export function getSourceKey({ dataFile, recipe }: Project): string {
  return JSON.stringify([
    dataFile.id,
    Object.values(dataFile.attached ?? {}).map(({ id }) => id),
    recipe.data,
  ]);
}

/** Lists the parts of a project that its outcome depends on. `shownOutcome` is the outcome on the map, if any. */
function getFitKey({ recipe, predictFile }: Project, shownOutcome: Outcome | null): unknown[] {
  const { data, model, roles, references, parameters, seed, backend, cells, predict, time, regions } = recipe;
  // A model with no predictive variance takes its intervals from held-out rows, even without `recalibrate`.
  const hasHeldOutIntervals = shownOutcome?.surface.fields.some(({ name }) => name.endsWith('_recalibrated'));
  const holdoutKey = recipe.recalibrate || hasHeldOutIntervals ? [recipe.validation, regions] : [];
  return [
    predictFile,
    data,
    model,
    roles,
    references,
    parameters,
    seed,
    backend,
    cells,
    predict,
    time,
    ...holdoutKey,
    ...selectFitRegions(regions),
  ];
}

export function hasSameFitKey(before: Project, after: Project, shownOutcome: Outcome | null): boolean {
  return shallow(getFitKey(before, shownOutcome), getFitKey(after, shownOutcome));
}

/** Lists the parts of a recipe that the cross-validation folds depend on. */
export function getFoldKey({
  validation,
  seed,
  regions,
  predict,
  roles,
  references,
  time,
}: Recipe): unknown[] {
  return [
    validation,
    seed,
    predict,
    time,
    roles.response?.[0],
    roles.offset?.[0],
    JSON.stringify([roles.predictors, roles.time, roles.variables, references]),
    ...regions.filter(({ role }) => role !== 'ask' || validation.scheme === 'region'),
  ];
}

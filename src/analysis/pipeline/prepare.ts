// From a georeferenced table and a recipe to the arrays that a model fits, with the checks that every model needs.
import { InputError } from '../../base/errors';
import { formatCount, formatNumber, formatList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { listTableRows, type RowMapping } from '../../data/row-numbers';
import { getCellValue, findColumn, getNumberColumn, type Column } from '../../data/table';
import { checkRegion, maskPointsInRegion, type Region } from '../../geo/region';
import type { Model, ModelData, Variable } from '../../models/contract';
import { checkEnoughRows, isConstant } from '../../models/shared/design';
import { findIndicesWhere, pick, pickPoints } from '../../numeric/matrix';
import { filterFinite } from '../../numeric/statistics';
import { getRowPolygons, computeExtentPoints, projectRegions } from './domain';
import { checkLimits } from './model-limits';
import type { GeoreferencedData } from './georeference';
import { codeLevels, encodePredictors, getPredictorColumn, type Coding } from './predictors';
import type { Recipe } from '../recipe/recipe';
import { listPooledTimeNotices } from '../time/guess';
import { cutIntoSteps } from '../time/steps';

export interface PreparedData {
  data: ModelData;
  codings: Coding[];
  notices: Notice[];
}

function checkRoles(model: Model, roles: Recipe['roles']): void {
  for (const [name, columns] of Object.entries(roles)) {
    if (columns.length > 0 && !model.roles.some((role) => role.name === name)) {
      throw new InputError(
        `The model ${model.id} takes no ${name} column. Leave it out, or choose another model.`,
      );
    }
  }
  for (const { name, required } of model.roles) {
    if (required && !roles[name]?.length)
      throw new InputError(`The model ${model.id} needs a ${name} column. Choose one.`);
  }
  if (roles.response.length > 1)
    throw new InputError(`The model ${model.id} takes one response. Choose one column.`);
  if (roles.time?.length > 1) throw new InputError('There can be only one time column. Choose one.');
  const all = Object.values(roles).flat();
  const repeated = all.find((name, i) => all.indexOf(name) !== i);
  if (repeated !== undefined)
    throw new InputError(`The column ${quote(repeated)} is used twice. Give it one role.`);
}

/** The rows that lie in some region to fit, if there is one, and in no region to exclude. */
export function applyRegions(
  rows: number[],
  { frame, world }: GeoreferencedData,
  regions: Region[],
  notices: Notice[],
): number[] {
  regions.forEach(checkRegion);
  let remaining = rows;
  for (const role of ['fit', 'exclude'] as const) {
    const roleRegions = regions.filter((region) => region.role === role);
    if (roleRegions.length === 0) continue;
    const masks = roleRegions.map((region) => maskPointsInRegion(region, frame, world));
    const names = formatList(roleRegions.map(({ name }) => quote(name)));
    const before = remaining.length;
    remaining = remaining.filter((row) => masks.some((mask) => mask[row]) === (role === 'fit'));
    if (remaining.length === 0) {
      const cause = role === 'fit' ? 'is empty: no rows lie inside it' : 'excludes every row';
      throw new InputError(`The region ${names} ${cause}. Move it, change its role or delete it.`);
    }
    notices.push(
      createInfoNotice(
        `Left out ${formatCount(before - remaining.length, 'row')} ${role === 'fit' ? 'outside' : 'inside'} ${names}.`,
      ),
    );
  }
  return remaining;
}

/** The rows that have a value in every one of the columns. */
export function selectCompleteRows(
  rows: number[],
  columns: Column[],
  notices: Notice[],
  mapping: RowMapping = {},
): number[] {
  const isBlank = (row: number, column: Column): boolean => getCellValue(column, row) === null;
  const blank = rows.filter((row) => columns.some((column) => isBlank(row, column)));
  if (blank.length === 0) return rows;
  const names = columns
    .filter((column) => blank.some((row) => isBlank(row, column)))
    .map(({ name }) => quote(name));
  notices.push(
    createWarningNotice(
      `Left out ${formatCount(blank.length, 'row')} with a missing value in ${formatList(names)}: ${listTableRows(mapping, blank)}.`,
    ),
  );
  const dropped = new Set(blank);
  return rows.filter((row) => !dropped.has(row));
}

/** The rows that have a value in at least one of the columns. */
function selectNonEmptyRows(
  rows: number[],
  columns: Column[],
  notices: Notice[],
  mapping: RowMapping,
): number[] {
  const hasValue = (row: number): boolean => columns.some((column) => getCellValue(column, row) !== null);
  const blank = rows.filter((row) => !hasValue(row));
  if (blank.length > 0)
    notices.push(
      createWarningNotice(
        `Left out ${formatCount(blank.length, 'row')} with no value at all: ${listTableRows(mapping, blank)}.`,
      ),
    );
  return rows.filter(hasValue);
}

export function pickVariable({ name, values }: Variable, rows: number[]): Variable {
  return { name, values: pick(values, rows) };
}

export function checkVaries({ response, x, y, steps }: ModelData): void {
  const values = filterFinite(response.values);
  if (isConstant(values)) {
    throw new InputError(
      `The response ${quote(response.name)} is constant: it is ${formatNumber(values[0])} in every row used, ` +
        'so there is nothing to map. Choose another column.',
    );
  }
  if (!steps && isConstant(x) && isConstant(y))
    throw new InputError('All the rows lie at one site. Check the coordinate columns.');
}

export function prepareData(georeferenced: GeoreferencedData, model: Model, recipe: Recipe): PreparedData {
  const { roles, regions, references } = recipe;
  checkRoles(model, roles);
  const { table, batchIndices } = georeferenced.dataset;
  const [response, offset] = [...roles.response, ...(roles.offset ?? [])].map((name) =>
    getNumberColumn(table, name),
  );
  const predictors = (roles.predictors ?? []).map((name) => getPredictorColumn(table, name, references));
  const unknownKey = Object.keys(references).find((name) => !roles.predictors?.includes(name));
  if (unknownKey !== undefined)
    throw new InputError(
      `${quote(unknownKey)} has a reference level but is not a predictor. Add it, or drop the reference.`,
    );
  const used = [response, ...predictors.map(({ column }) => column), ...(offset ? [offset] : [])];
  const variables = (roles.variables ?? []).map((name) => getNumberColumn(table, name));
  const timeColumns = (roles.time ?? []).map((name) => findColumn(table, name));
  const empty = [...used, ...variables, ...timeColumns].find((column) =>
    column.values.every((_, row) => getCellValue(column, row) === null),
  );
  if (empty) throw new InputError(`The column ${quote(empty.name)} is empty. Choose another.`);

  const notices: Notice[] = [];
  const located = findIndicesWhere(table.rows, (row) => !Number.isNaN(georeferenced.world.x[row]));
  const within = applyRegions(located, georeferenced, regions, notices);
  const rows =
    variables.length > 0
      ? selectCompleteRows(
          selectNonEmptyRows(within, [response, ...variables], notices, table),
          timeColumns,
          notices,
          table,
        )
      : selectCompleteRows(within, [...used, ...timeColumns], notices, table);
  checkEnoughRows(
    rows.length,
    model.getMinRowCount(Math.min(predictors.length, model.limits.predictors)),
    model.title,
  );
  const codings = predictors.map(({ column, isCategorical }) =>
    isCategorical
      ? codeLevels(column, rows, new Map(Object.entries(references)).get(column.name), notices)
      : { column: column.name },
  );
  const termCount = encodePredictors(table, codings, []).length;
  checkLimits(model, { recipe, points: georeferenced.points, rows, predictors: termCount });
  checkEnoughRows(rows.length, model.getMinRowCount(termCount), model.title);
  const locations = pickPoints(georeferenced.points, rows);
  const stepOptions = { length: recipe.time.step, takesLabels: model.capabilities.replicates };
  const data = {
    ...locations,
    ...(timeColumns.length > 0 && cutIntoSteps(timeColumns[0], rows, locations, stepOptions, notices)),
    ...(variables.length > 0 && { variables: variables.map((variable) => pickVariable(variable, rows)) }),
    unit: georeferenced.frame.unit,
    sourceRows: rows,
    fileRows: table.fileRows,
    batchIndices: batchIndices && pick(batchIndices, rows),
    response: pickVariable(response, rows),
    predictors: encodePredictors(table, codings, rows),
    offset: offset && pickVariable(offset, rows),
    toDegrees: georeferenced.frame.isPlanar ? undefined : georeferenced.frame.toWorld,
    fromDegrees: georeferenced.frame.isPlanar ? undefined : georeferenced.frame.fromWorld,
  };
  checkVaries(data);
  if (!data.timeline) notices.push(...listPooledTimeNotices(georeferenced, rows, roles));
  if (!model.capabilities.clusterRegions && regions.some(({ role }) => role === 'cluster'))
    notices.push(
      createInfoNotice(`${model.title} has no sub-models to give to regions, so those regions do nothing.`),
    );
  const shapes = model.capabilities.shapes && {
    regions: projectRegions(georeferenced, data, regions),
    areas: getRowPolygons(georeferenced, data),
  };
  return {
    data: { ...data, ...shapes, extentPoints: computeExtentPoints(georeferenced, data, regions) },
    codings,
    notices,
  };
}

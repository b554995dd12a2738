// From a recipe's scheme to the folds that every model is then scored on.
import { InputError, isError } from '../../base/errors';
import { formatCount, formatNumber, formatList, quote } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { getNumberColumn, type Table } from '../../data/table';
import { formatStepDuration } from '../../data/time/timeline';
import { groupPointsBySite } from '../../geo/kd-tree';
import { selectQueryRegions, maskPointsInRegion } from '../../geo/region';
import type { ModelData, Variable } from '../../models/contract';
import { concatenate, findIndicesWhere, createNaNArray, pickPoints } from '../../numeric/matrix';
import type { QueryContext } from '../queries/query';
import type { GeoreferencedData } from '../pipeline/georeference';
import { pickVariable, type PreparedData } from '../pipeline/prepare';
import type { Recipe } from '../recipe/recipe';
import { readPredictionTable } from '../pipeline/prediction-table';
import { createBlockFolds, createRandomFolds, createSiteFolds, type Fold } from './folds';
import { pickData } from './forecast';
import { createForecastFolds, createOutageFolds } from './time-folds';

export interface ValidationPlan {
  /** The rows to fit, and after them those of the second table if that is what is held out. */
  data: ModelData;
  folds: Fold[];
  /** A fold is predicted from earlier steps alone. */
  isFromPast?: boolean;
  /** As in "held out by 5 random folds". */
  description: string;
  /** The table that the held-out rows' `sourceRows` count in. */
  table: Table;
  notices: Notice[];
}

function createRegionFold(
  { regions, validation }: Recipe,
  georeferenced: GeoreferencedData,
  data: ModelData,
): [Fold[], string] {
  const chosen = selectQueryRegions(regions).filter(({ name }) => name === (validation.region ?? name));
  if (chosen.length === 0) throw new InputError('There is no region to hold out. Draw or load one.');
  const world = pickPoints(georeferenced.world, data.sourceRows);
  const masks = chosen.map((region) => maskPointsInRegion(region, georeferenced.frame, world));
  const fold = findIndicesWhere(data.x.length, (row) => masks.some((mask) => mask[row]));
  const names = formatList(
    chosen.map(({ name }) => quote(name)),
    3,
  );
  if (fold.length > 0 && fold.length < data.x.length) return [[fold], `the rows in ${names}`];
  throw new InputError(
    `The region ${names} holds ${fold.length === 0 ? 'none' : 'all'} of the rows. Move it so that it holds some.`,
  );
}

function createTimeFolds(
  { validation: { scheme, folds: count }, time }: Recipe,
  data: ModelData,
): [Fold[], string] {
  if (!data.timeline)
    throw new InputError(`Holding out ${scheme} needs a time column. Choose one, or hold out other rows.`);
  if (scheme === 'outages') {
    const folds = createOutageFolds(data, count);
    return [folds, `${formatCount(folds.length, 'fold')} of outages over half of the map`];
  }
  const { folds, ahead } = createForecastFolds(data, count, time.horizon);
  return [
    folds,
    `${formatCount(folds.length, 'forecast')} of up to ${formatStepDuration(data.timeline, ahead)} ahead`,
  ];
}

function createFolds(recipe: Recipe, georeferenced: GeoreferencedData, data: ModelData): [Fold[], string] {
  const { scheme, folds } = recipe.validation;
  if (scheme === 'region') return createRegionFold(recipe, georeferenced, data);
  if (scheme === 'outages' || scheme === 'forecasts') return createTimeFolds(recipe, data);
  if (scheme === 'leave-one-out') return [createSiteFolds(data), 'one site at a time'];
  if (scheme === 'blocks')
    return [createBlockFolds(data, folds, recipe.seed), `${folds} folds of spatial blocks`];
  return [
    createRandomFolds(data, folds, recipe.seed),
    `${folds} random folds${data.steps ? ' of whole stations' : ''}`,
  ];
}

function concatenateData(first: ModelData, second: ModelData): ModelData {
  const join = ({ name, values }: Variable, other: Variable): Variable => ({
    name,
    values: concatenate([values, other.values]),
  });
  return {
    ...first,
    x: concatenate([first.x, second.x]),
    y: concatenate([first.y, second.y]),
    sourceRows: [...first.sourceRows, ...second.sourceRows],
    batchIndices: first.batchIndices && concatenate([first.batchIndices, createNaNArray(second.x.length)]),
    response: join(first.response, second.response),
    predictors: first.predictors.map((predictor, j) => join(predictor, second.predictors[j])),
    // The second table's rows are only ever predicted, so theirs are not read.
    areas: first.areas && [...first.areas, ...second.sourceRows.map(() => [])],
    offset: first.offset && join(first.offset, second.offset!),
    steps: first.steps && concatenate([first.steps, second.steps!]),
    variables: first.variables?.map((variable) =>
      join(variable, { name: '', values: createNaNArray(second.x.length) }),
    ),
  };
}

function getResponseColumn(table: Table, name: string, file: string): Variable {
  try {
    return getNumberColumn(table, name);
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    throw new InputError(`To validate on ${quote(file)}, it needs the response. ${error.message}`);
  }
}

async function createTablePlan(
  { session, project }: QueryContext,
  georeferenced: GeoreferencedData,
  prepared: PreparedData,
): Promise<ValidationPlan> {
  const { recipe, predictFile } = project;
  if (!recipe.predict || !predictFile)
    throw new InputError('There is no second table to validate on. Choose a table to predict at.');
  const { file } = recipe.predict;
  const dataset = await session.readPredictionTable(recipe.predict, predictFile);
  const { targets, table, rows, notices } = await readPredictionTable(
    dataset,
    recipe.predict,
    georeferenced,
    prepared,
    recipe.data.steps,
  );
  const response = pickVariable(getResponseColumn(table, prepared.data.response.name, file), rows);
  const measured = findIndicesWhere(rows.length, (i) => Number.isFinite(response.values[i]));
  if (measured.length === 0)
    throw new InputError(`No row of ${quote(file)} has a value of ${quote(response.name)}. Fill them in.`);
  if (measured.length < rows.length)
    notices.push(
      createWarningNotice(
        `Left out ${formatCount(rows.length - measured.length, 'row')} of ${quote(file)} with no response.`,
      ),
    );

  const second = pickData(
    { ...prepared.data, ...targets, variables: undefined, response, sourceRows: rows },
    measured,
  );
  const [data, fitted] = [concatenateData(prepared.data, second), prepared.data.x.length];
  const shared = groupPointsBySite(data).filter((site) => site[0] < fitted && site.at(-1)! >= fitted).length;
  if (shared > 0)
    notices.push(
      createWarningNotice(
        `${formatNumber(shared)} of the sites in ${quote(file)} were also fitted, so the errors may be smaller than at new locations.`,
      ),
    );
  const folds = [measured.map((_, i) => fitted + i)];
  return { data, folds, description: `the rows of ${quote(file)}`, table: dataset.table, notices };
}

export async function createPlan(
  query: QueryContext,
  georeferenced: GeoreferencedData,
  prepared: PreparedData,
): Promise<ValidationPlan> {
  const { recipe } = query.project;
  if (recipe.validation.scheme === 'table') return createTablePlan(query, georeferenced, prepared);
  const [folds, description] = createFolds(recipe, georeferenced, prepared.data);
  const isFromPast = recipe.validation.scheme === 'forecasts';
  return {
    data: prepared.data,
    folds,
    isFromPast,
    description,
    table: georeferenced.dataset.table,
    notices: [],
  };
}

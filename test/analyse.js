import { existsSync, readFileSync } from 'node:fs';
import { createRecipe } from '../src/analysis/recipe/recipe';
import { Session } from '../src/analysis/pipeline/session';
import { Random } from '../src/numeric/random';
import { parseColumns, toCsv } from './numbers.js';

/** Reference data that the project may not hold. Tests that need it are skipped where it is absent. */
export const SHARED_DATA = '../shared/data';
export const hasSharedData = existsSync(SHARED_DATA);

export const WORKER_SCRIPT = new URL('../dist/node/compute-worker.js', import.meta.url);

export const readText = (path) => readFileSync(path, 'utf8');
export const readColumns = (path) => parseColumns(readText(path));

let lastId = 0;

/** From columns by name, or from a file's text. */
export function createFile(table) {
  return { id: String(++lastId), blob: new Blob([typeof table === 'string' ? table : toCsv(table)]) };
}

export function createTestRecipe({
  model,
  response = 'value',
  predictors = [],
  roles,
  data = { crs: 'planar' },
  ...rest
}) {
  return {
    ...createRecipe({ file: 'test.csv', ...data }, model),
    roles: { response: [response], predictors, ...roles },
    ...rest,
  };
}

const indexByName = (fields) => Object.fromEntries(fields.map(({ name, values }) => [name, values]));

/** Runs the whole path from a file to a result, as the page and the command line do. */
export async function analyse(
  table,
  options,
  { executor, listener: listener = {}, needsCharts = false, openGpu } = {},
) {
  const session = new Session({ executor, needsCharts, openGpu });
  const project = { recipe: createTestRecipe(options), dataFile: createFile(table), predictFile: null };
  const analysis = await session.analyse(project.recipe, project.dataFile, listener, (fitted) => fitted);
  const { result } = analysis;
  return {
    analysis,
    query: { session, project, listener },
    result,
    n: analysis.prepared.data.x.length,
    parameters: result.parameters,
    metrics: Object.fromEntries(result.metrics.map(({ name, value }) => [name, value])),
    rows: indexByName(result.fields),
    notices: [...analysis.georeferenced.notices, ...result.notices].map(({ message }) => message).join('\n'),
    predict: async (second) =>
      indexByName(
        (await session.predictTable(analysis, { file: 'new.csv' }, createFile(second), listener)).fields,
      ),
    surface: (cells) => session.getSurface(analysis, cells, listener),
  };
}

/** A smooth field with two predictors, one of whose effects drifts eastward, on a 1 km square. */
export function simulate(rowCount, seed = 1) {
  const random = new Random(seed);
  const draw = (make) => Array.from({ length: rowCount }, make);
  const [x, y] = [draw(() => 1000 * random.uniform()), draw(() => 1000 * random.uniform())];
  const [a, b] = [draw(() => random.normal()), draw(() => 5 + random.normal())];
  const value = draw(
    (_, i) =>
      10 +
      2 * Math.sin(x[i] / 150) * Math.cos(y[i] / 200) +
      (a[i] * x[i]) / 700 -
      0.5 * b[i] +
      0.3 * random.normal(),
  );
  return { x, y, a, b, value };
}

export const readFileAt = (path) => ({ id: path, blob: new Blob([readFileSync(path)]) });

/** A table's columns as plain arrays, by name. */
export const getColumnValues = ({ table }) =>
  Object.fromEntries(table.columns.map(({ name, values }) => [name, [...values]]));

/** Reads and georeferences a file, given as a path or as `{ text }`. */
export function openTable(file, source = {}, attached = {}) {
  const isPath = typeof file === 'string';
  const contents = { ...(isPath ? readFileAt(file) : createFile(file.text)), attached };
  return new Session({ needsCharts: false }).georeference(
    { file: isPath ? file : 'test.csv', ...source },
    contents,
  );
}

/** The context of a query about a project. `table` is as for `createFile`, or a file itself. */
export function createQuery(table, options, { executor, listener: listener = {}, second } = {}) {
  const recipe = createTestRecipe({ ...options, ...(second && { predict: { file: 'second.csv' } }) });
  const project = {
    recipe,
    dataFile: table.blob ? table : createFile(table),
    predictFile: second ? createFile(second) : null,
  };
  return { session: new Session({ executor, needsCharts: false }), project, listener };
}

/** A rectangle on a bare plane. */
export function createBoxRegion(name, [west, south, east, north], role = 'ask') {
  const ring = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ];
  return { name, role, planar: true, polygons: [[ring]] };
}

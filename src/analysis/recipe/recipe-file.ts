// Reads and writes recipes as JSON.
import * as z from 'zod/mini';
import { InputError, getErrorMessage } from '../../base/errors';
import { quote } from '../../base/format';
import { formatJson } from '../../base/json';
import {
  COLUMN_TYPES,
  DATE_ORDERS,
  DECIMAL_MARKS,
  DELIMITERS,
  LIMIT_RULES,
  type Delimiter,
} from '../../data/read-options';
import { MAX_TIME_STEPS, MAX_FORECAST_STEPS } from '../../data/time/timeline';
import { REGION_ROLES } from '../../geo/region';
import { layout } from './layout-schema';
import { FOLDS, MAX_SUGGESTED_SAMPLES, createRecipe, RECIPE_VERSION, SCHEMES, type Recipe } from './recipe';
import { checkScales, style } from './style-schema';

const position = z.tuple([z.number(), z.number()]);

const names = z.array(z.string());
const createColumnRules = <Rule extends z.ZodMiniType>(
  rule: Rule,
): z.ZodMiniOptional<z.ZodMiniRecord<z.ZodMiniString, Rule>> => z.optional(z.record(z.string(), rule));

const file = z.strictObject({
  file: z.string(),
  x: z.optional(z.string()),
  y: z.optional(z.string()),
  crs: z.optional(z.string()),
  swap: z.optional(z.boolean()),
  layer: z.optional(z.string()),
  encoding: z.optional(z.string()),
  delimiter: z.optional(z.enum(Object.keys(DELIMITERS) as Delimiter[])),
  header: z.optional(z.int().check(z.gte(0))),
  decimal: z.optional(z.enum(DECIMAL_MARKS)),
  dates: z.optional(z.enum(DATE_ORDERS)),
  types: createColumnRules(z.enum(COLUMN_TYPES)),
  missing: createColumnRules(names),
  keep: createColumnRules(names),
  limits: createColumnRules(z.enum(LIMIT_RULES)),
  checksum: z.optional(z.string()),
});

const step = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('derive'),
    name: z.string(),
    operation: z.enum(['log', 'sqrt', 'ratio', 'date']),
    columns: names,
  }),
  z.strictObject({ kind: z.literal('reshape'), columns: names, time: z.string(), value: z.string() }),
  z.strictObject({
    kind: z.literal('join'),
    source: file,
    key: z.string(),
    otherKey: z.string(),
    pad: z.optional(z.boolean()),
  }),
  z.strictObject({ kind: z.literal('sample'), source: file }),
  z.strictObject({ kind: z.literal('append'), source: file }),
  z.strictObject({
    kind: z.literal('filter'),
    filters: z.array(
      z.strictObject({
        column: z.string(),
        test: z.string(),
        type: z.optional(z.enum(['number', 'text', 'date'])),
      }),
    ),
    rows: z.optional(z.array(z.int().check(z.minimum(1)))),
  }),
]);

const source = z.extend(file, { steps: z.optional(z.array(step)) });

const region = z.strictObject({
  name: z.string(),
  role: z.enum(REGION_ROLES),
  planar: z.boolean(),
  polygons: z.array(z.array(z.array(position))),
});

const roles = z.record(z.string(), names);
const references = z.record(z.string(), z.string());
const value = z.union([z.number(), z.string(), z.boolean()]);
const parameters = z.record(z.string(), value);
const estimates = z.optional(z.record(z.string(), z.strictObject({ value, rows: z.int().check(z.gte(1)) })));

const validation = z.strictObject({
  scheme: z.enum(SCHEMES),
  folds: z.int().check(z.gte(FOLDS.min), z.lte(FOLDS.max)),
  region: z.nullable(z.string()),
});

const run = z.strictObject({ name: z.string(), model: z.string(), roles, references, parameters, estimates });

const questions = z.strictObject({
  threshold: z.nullable(z.number()),
  line: z.nullable(z.array(position).check(z.minLength(2))),
  samples: z.int().check(z.gte(1), z.lte(MAX_SUGGESTED_SAMPLES)),
  spell: z.int().check(z.gte(1), z.lte(MAX_TIME_STEPS)),
});

const time = z.strictObject({
  step: z.nullable(z.string()),
  horizon: z.int().check(z.gte(0), z.lte(MAX_FORECAST_STEPS)),
});

const schema = z.strictObject({
  version: z.literal(RECIPE_VERSION),
  data: source,
  model: z.string(),
  roles,
  references: z.optional(references),
  regions: z.optional(z.array(region)),
  time: z.optional(z.partial(time)),
  parameters: z.optional(parameters),
  estimates,
  seed: z.optional(z.int()),
  backend: z.optional(z.enum(['auto', 'cpu', 'gpu'])),
  cells: z.optional(z.int().check(z.gte(8), z.lte(1024))),
  predict: z.optional(z.nullable(source)),
  validation: z.optional(z.partial(validation)),
  recalibrate: z.optional(z.boolean()),
  runs: z.optional(z.array(run)),
  questions: z.optional(z.partial(questions)),
  style: z.optional(z.partial(style)),
  layout: z.optional(z.partial(layout)),
  stoppedEarly: z.optional(z.boolean()),
});

/** Reads a stored recipe. Anything it leaves out takes its default. */
export function parseRecipe(name: string, text: string): Recipe {
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(
      `${quote(name)} is not a recipe: ${getErrorMessage(error)}. Give the recipe.json of an earlier fit.`,
    );
  }
  const version = (json as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > RECIPE_VERSION) {
    throw new InputError(
      `${quote(name)} comes from a newer Isopleth (recipe version ${version}). Update to open it.`,
    );
  }
  const parsed = schema.safeParse(json);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    const isUnknown = issue.code === 'unrecognized_keys';
    const field = quote([...issue.path, ...(isUnknown ? issue.keys.slice(0, 1) : [])].join('.') || 'version');
    throw new InputError(
      `${quote(name)} is not a valid recipe: ${field} is ${isUnknown ? 'not a known field' : 'missing or wrong'}. ` +
        'Correct it, or write the recipe again with a fit.',
    );
  }
  const given = parsed.data;
  checkScales(name, given.style?.scales);
  const defaults = createRecipe(given.data, given.model);
  return {
    ...defaults,
    ...given,
    time: { ...defaults.time, ...given.time },
    validation: { ...defaults.validation, ...given.validation },
    questions: { ...defaults.questions, ...given.questions },
    style: { ...defaults.style, ...given.style },
    layout: { ...defaults.layout, ...given.layout },
  };
}

export function writeRecipe(recipe: Recipe): string {
  return formatJson(recipe);
}

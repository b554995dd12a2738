// The flags that say how to read the data and what to do to their table.
import type { SourceFile } from '../analysis/pipeline/load';
import type { Source, Step } from '../analysis/recipe/recipe';
import { COLUMN_FLAGS, READ_FLAGS, applyOverrides } from '../analysis/recipe/source-overrides';
import { InputError } from '../base/errors';
import { quote } from '../base/format';
import type { Fix } from '../base/notice';
import { EVERY_COLUMN } from '../data/read-options';
import { findDatedColumns, OPERATIONS, type Derivation } from '../data/steps';
import { findColumn, type Dataset } from '../data/table';
import type { Arguments } from './arguments';
import { openSource } from '../node/files';

const STEP_FLAGS = ['append', 'join', 'on', 'pad', 'reshape', 'raster', 'derive', 'where'];
export const SOURCE_FLAGS = ['x', 'y', 'crs', 'swap', ...STEP_FLAGS, ...READ_FLAGS, ...COLUMN_FLAGS];

type Load = (source: Source, file: SourceFile) => Promise<Dataset>;

function createSyntaxError(flag: string, text: string, form: string): InputError {
  return new InputError(`--${flag} cannot be ${quote(text)}. Write it as ${form}.`);
}

function parseJoinSteps(args: Arguments): Step[] {
  const [files, keys] = [args.getAll('join'), args.getAll('on')];
  if (files.length !== keys.length)
    throw new InputError(
      'Each --join needs one --on. Give --on KEY, or --on KEY=OTHER if the joined file calls it otherwise.',
    );
  return files.map((file, i) => {
    const [key, otherKey = key] = keys[i].split('=');
    return { kind: 'join', source: { file }, key, otherKey, ...(args.has('pad') && { pad: true }) };
  });
}

function parseDeriveStep(text: string): Step {
  const [, name, operation, columns] = /^([^=]+)=(\w+)\((.*)\)$/.exec(text) ?? [];
  if (!Object.hasOwn(OPERATIONS, operation))
    throw createSyntaxError('derive', text, 'NAME=log(A), sqrt(A), ratio(A,B) or date(YEAR,MONTH)');
  return {
    kind: 'derive',
    name,
    operation: operation as Derivation['operation'],
    columns: columns.split(',').map((column) => column.trim()),
  };
}

function parseFilterSteps(args: Arguments): Step[] {
  const filters = args.getAll('where').map((text) => {
    const [, column, test] = /^(.+?)((?:[<>=]|!=).*)$/.exec(text) ?? [];
    if (!test) throw createSyntaxError('where', text, 'COLUMN=VALUE, COLUMN>VALUE or COLUMN=LOW..HIGH');
    return { column, test: test.replace(/^=missing$/, 'missing').replace(/^!=missing$/, '!missing') };
  });
  return filters.length > 0 ? [{ kind: 'filter', filters }] : [];
}

async function parseReshapeSteps(args: Arguments, source: Source, load: Load): Promise<Step[]> {
  const text = args.getOptional('reshape');
  if (text === undefined) return [];
  const { table } = await load(source, await openSource(source));
  const names = table.columns.map(({ name }) => name);
  const [value, columnList] = text.split(/=(.*)/);
  const expandColumnRange = (span: string): string[] => {
    const [first, last = first] = names.includes(span) ? [span] : span.split('..');
    return names.slice(
      names.indexOf(findColumn(table, first).name),
      names.indexOf(findColumn(table, last).name) + 1,
    );
  };
  return [
    {
      kind: 'reshape',
      columns: columnList?.split(',').flatMap(expandColumnRange) ?? findDatedColumns(table),
      time: 'time',
      value,
    },
  ];
}

/** The steps are taken in a fixed order: append, join, reshape, raster, derive, where. */
export async function parseSource(args: Arguments, load: Load): Promise<Source> {
  const flags: Fix['flags'] = [
    ...READ_FLAGS.flatMap((flag) =>
      args.has(flag) ? [[flag, args.getOptional(flag)!] as [string, string]] : [],
    ),
    ...COLUMN_FLAGS.flatMap((flag) => args.getAll(flag).map((text): [string, string] => [flag, text])),
  ];
  const located = {
    file: args.file,
    x: args.getOptional('x'),
    y: args.getOptional('y'),
    crs: args.getOptional('crs'),
  };
  const source = applyOverrides({ ...located, ...(args.has('swap') && { swap: true }) }, flags);
  const joins = [
    ...args.getAll('append').map((file): Step => ({ kind: 'append', source: { file } })),
    ...parseJoinSteps(args),
  ];
  const steps = [
    ...joins,
    ...(await parseReshapeSteps(args, { ...source, steps: joins }, load)),
    ...args.getAll('raster').map((file): Step => ({ kind: 'sample', source: { file } })),
    ...args.getAll('derive').map(parseDeriveStep),
    ...parseFilterSteps(args),
  ];
  return steps.length > 0 ? { ...source, steps } : source;
}

/** Throws if a column rule names a column that the table lacks, which is probably a misspelling. */
export function checkRuledColumns(
  { types, missing, keep, limits, steps = [] }: Source,
  { table }: Dataset,
): void {
  const reshaped = steps.flatMap((step) => (step.kind === 'reshape' ? step.columns : []));
  for (const name of Object.keys({ ...types, ...missing, ...keep, ...limits }))
    if (name !== EVERY_COLUMN && !reshaped.includes(name)) findColumn(table, name);
}

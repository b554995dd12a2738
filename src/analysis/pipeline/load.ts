// From a source and its files to a table: reads each file, then takes the source's steps in order.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import type { Notice } from '../../base/notice';
import { appendDataset } from '../../data/append';
import { joinDatasets } from '../../data/join';
import { readDataset } from '../../data/read';
import { getColumnRule, type ReadOptions } from '../../data/read-options';
import { deriveColumn, computeDerivedValues, filterDatasetRows, reshapeToLong } from '../../data/steps';
import { findColumn, type Dataset } from '../../data/table';
import { Memo } from './memo';
import type { Source, Step } from '../recipe/recipe';
import { sampleRaster } from './sample-raster';
import { COLUMN_FLAGS, applyOverrides } from '../recipe/source-overrides';

/** The contents of a file that a recipe names. Equal ids mean equal contents. */
export interface SourceFile {
  id: string;
  blob: Blob;
  /** The files that its source's steps name. */
  attached?: Record<string, SourceFile>;
}

function getReadOptions({
  layer,
  encoding,
  delimiter,
  header,
  decimal,
  dates,
  types,
  missing,
  keep,
  limits,
}: Source): ReadOptions {
  return { layer, encoding, delimiter, header, decimal, dates, types, missing, keep, limits };
}

/** Column rules are keyed by name, so they also apply to the columns that other files add. */
export function inheritColumnRules({ types, missing, keep, limits, dates }: Source, other: Source): Source {
  return { types, missing, keep, limits, dates, ...other };
}

/** Prefixes notices with another file's name, and keeps only the fixes whose flag is among `flags`. */
export function prefixNotices(file: string, notices: Notice[], flags: string[] = []): Notice[] {
  return notices.map(({ message, fixes, ...rest }) => ({
    ...rest,
    message: `In ${quote(file)}: ${message}`,
    fixes: fixes?.filter((fix) => flags.includes(fix.flags[0][0])),
  }));
}

function getAttachedFile({ attached }: SourceFile, { file }: Source): SourceFile {
  const attachment = getColumnRule(attached, file);
  if (attachment) return attachment;
  throw new InputError(`The file ${quote(file)} is not part of this project. Remove the step that uses it.`);
}

/** A column derived from columns that rasters supply can itself be sampled anywhere on the map. */
function addDerivedSampler(
  dataset: Dataset,
  { name, operation, columns }: Step & { kind: 'derive' },
): Dataset {
  const inputs = columns.flatMap((column) => dataset.rasterSamplers?.get(column) ?? []);
  if (inputs.length < columns.length) return dataset;
  const rasterSamplers = new Map(dataset.rasterSamplers).set(name, (world) =>
    computeDerivedValues(
      operation,
      inputs.map((input) => input(world)),
    ),
  );
  return { ...dataset, rasterSamplers };
}

/** A few appended rows are too little evidence to guess from, so they are read with the data's own guesses. */
function inferReadOptions({ table, guesses }: Dataset, source: Source): ReadOptions {
  const resolvedGuesses = guesses.filter(
    ({ setting, value }) => ['decimal', 'dates'].includes(setting) && value !== '',
  );
  const texts = table.columns.filter(({ type }) => type === 'text').map(({ name }) => [name, 'text']);
  const options = getReadOptions(
    applyOverrides(
      source,
      resolvedGuesses.map(({ setting, value }) => [setting, value]),
    ),
  );
  return { ...options, types: { ...Object.fromEntries(texts), ...options.types } };
}

/**
 * Evaluates each filter under the column type that it was written for. If that type has since changed, the file is read
 * again with it, because a conversion loses information ("007" as a number, "Ah" as missing).
 */
async function applyFilterStep(
  dataset: Dataset,
  step: Step & { kind: 'filter' },
  source: Source,
  file: SourceFile,
): Promise<Dataset> {
  const retyped = step.filters.filter(
    ({ column, type }) => type !== undefined && type !== findColumn(dataset.table, column).type,
  );
  if (retyped.length === 0) return filterDatasetRows(dataset, step);
  const types = {
    ...source.types,
    ...Object.fromEntries(retyped.map(({ column, type }) => [column, type!])),
  };
  const { table } = await new Loader().load({ ...source, types }, file);
  if (table.rows !== dataset.table.rows) {
    throw new InputError(
      `The filter on ${quote(retyped[0].column)} was written for the type ${retyped[0].type}, under which an ` +
        'earlier step gives other rows. Remove the filter before changing the type.',
    );
  }
  return filterDatasetRows(dataset, step, table);
}

/** `source.steps` holds only the steps before `step`. */
async function applyStep(dataset: Dataset, step: Step, source: Source, file: SourceFile): Promise<Dataset> {
  if (step.kind === 'derive') return addDerivedSampler(deriveColumn(dataset, step), step);
  if (step.kind === 'filter') return applyFilterStep(dataset, step, source, file);
  if (step.kind === 'reshape') return reshapeToLong(dataset, step, getReadOptions(source));
  const [other, { blob }] = [inheritColumnRules(source, step.source), getAttachedFile(file, step.source)];
  if (step.kind === 'sample') return sampleRaster(dataset, source, other, blob);
  const options = step.kind === 'append' ? { ...other, ...inferReadOptions(dataset, source) } : other;
  const read = await readDataset(other.file, blob, options);
  const notices = [
    ...dataset.notices,
    ...prefixNotices(other.file, read.notices, [...COLUMN_FLAGS, 'dates']),
  ];
  if (step.kind === 'append') return appendDataset({ ...dataset, notices }, read, other.file);
  return joinDatasets({ ...dataset, notices }, read, other.file, step);
}

/** Keeps the table after each step, so that a new step costs only itself. */
export class Loader {
  private readonly stages: Memo<Dataset>[] = [];

  async load(source: Source, file: SourceFile): Promise<Dataset> {
    const options = getReadOptions(source);
    const getStage = (index: number): Memo<Dataset> => (this.stages[index] ??= new Memo());
    let dataset = await getStage(0).get([file.id, JSON.stringify(options)], () =>
      readDataset(source.file, file.blob, options),
    );
    const { steps = [], x, y, crs, swap } = source;
    for (const [index, step] of steps.entries()) {
      const before = dataset;
      const coordinateSettings = step.kind === 'sample' ? [x, y, crs, swap] : [];
      const fileId = 'source' in step ? getAttachedFile(file, step.source).id : '';
      dataset = await getStage(index + 1).get(
        [before, JSON.stringify([step, coordinateSettings]), fileId],
        () => applyStep(before, step, { ...source, steps: steps.slice(0, index) }, file),
      );
    }
    this.stages.length = steps.length + 1;
    return dataset;
  }
}

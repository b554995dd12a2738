// Predictor columns as numbers. A categorical column becomes an indicator, named COLUMN=LEVEL, for each level but
// its reference.
import { InputError } from '../../base/errors';
import { formatList, formatRowList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import {
  getCellValue,
  findColumn,
  isCategoricalColumn,
  getNumberColumn,
  type Column,
  type Table,
} from '../../data/table';
import type { Variable } from '../../models/contract';
import { pick } from '../../numeric/matrix';
import type { Recipe } from '../recipe/recipe';

export const MAX_LEVELS = 20;

/** How one column enters the model. `levels` has the reference first, and is absent for numbers. */
export interface Coding {
  column: string;
  levels?: string[];
}

function getLevel(column: Column, row: number): string | null {
  const cell = getCellValue(column, row);
  return cell === null ? null : String(cell);
}

/** The levels in these rows with their counts, the commonest first. */
export function countLevels(column: Column, rows: Iterable<number>): [string, number][] {
  const counts = new Map<string, number>();
  for (const row of rows) {
    const level = getLevel(column, row);
    if (level !== null) counts.set(level, (counts.get(level) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
}

export function listLevels(column: Column, rows: Iterable<number>): string[] {
  return countLevels(column, rows).map(([level]) => level);
}

/**
 * Text is categorical unless it is mostly numbers, which points to a typing error. Numbers are if they have a reference
 * level.
 */
export function getPredictorColumn(
  table: Table,
  name: string,
  references: Recipe['references'],
): { column: Column; isCategorical: boolean } {
  const column = findColumn(table, name);
  const isCategorical = Object.hasOwn(references, name) || isCategoricalColumn(column);
  return { column: isCategorical ? column : getNumberColumn(table, name), isCategorical };
}

export function codeLevels(
  column: Column,
  rows: number[],
  requested: string | undefined,
  notices: Notice[],
): Coding {
  const [name, levels] = [quote(column.name), listLevels(column, rows)];
  if (levels.length === 1)
    throw new InputError(
      `The predictor ${name} is constant: it is ${quote(levels[0])} in every row used. Remove it.`,
    );
  if (levels.length > MAX_LEVELS)
    throw new InputError(
      `The predictor ${name} has ${levels.length} categories, and at most ${MAX_LEVELS} can be fitted. Merge some, or remove it.`,
    );
  const reference = requested ?? levels[0];
  if (!levels.includes(reference)) {
    throw new InputError(
      `No row used has ${name} = ${quote(reference)}. Choose a reference among ${formatList(levels.map(quote), MAX_LEVELS)}.`,
    );
  }
  notices.push(createInfoNotice(`${name} is categorical: each level is compared with ${quote(reference)}.`));
  return {
    column: column.name,
    levels: [reference, ...levels.filter((level) => level !== reference).sort()],
  };
}

export function encodePredictors(table: Table, codings: Coding[], rows: number[]): Variable[] {
  return codings.flatMap(({ column: name, levels }) => {
    if (!levels) return [{ name, values: pick(getNumberColumn(table, name).values, rows) }];
    const column = findColumn(table, name);
    return levels.slice(1).map((level) => ({
      name: `${name}=${level}`,
      values: Float64Array.from(rows, (row) => Number(getLevel(column, row) === level)),
    }));
  });
}

/** The rows of another table whose categories were all among those fitted. */
export function selectRowsWithFittedLevels(
  table: Table,
  codings: Coding[],
  rows: number[],
  notices: Notice[],
): number[] {
  return codings.reduce((remaining, { column: name, levels }) => {
    if (!levels) return remaining;
    const column = findColumn(table, name);
    const isFitted = (row: number): boolean => levels.includes(getLevel(column, row)!);
    const unknown = remaining.filter((row) => !isFitted(row));
    if (unknown.length > 0) {
      notices.push(
        createWarningNotice(
          `Left out ${formatRowList(unknown)}: ${quote(name)} has a level there that was not fitted, such as ${quote(getLevel(column, unknown[0])!)}.`,
        ),
      );
    }
    return remaining.filter(isFitted);
  }, rows);
}

// Left-joins two tables by a key. Every row of the first is kept, and is repeated if it has several matches.
import { InputError } from '../base/errors';
import { formatCount, formatList, quote } from '../base/format';
import { createFix, createInfoNotice, createWarningNotice, type Notice } from '../base/notice';
import { getLocalTimes, hasUtcOffsets } from './cells/date-offsets';
import { formatIsoDate } from './cells/dates';
import { checkTableSize } from './limits';
import { addDatasetColumns, selectDatasetRows } from './steps';
import {
  getCellValue,
  findColumn,
  pickRows,
  findUnusedName,
  type Column,
  type Dataset,
  type Table,
} from './table';

export interface JoinKeys {
  key: string;
  otherKey: string;
  /** Zero-pads numeric keys to one width, so that 1067 matches 01067. */
  pad?: boolean;
}

/** The numbers of one table's rows with and without a match in the other, and examples of unmatched keys. */
export interface MatchCounts {
  matched: number;
  unmatched: number;
  examples: string[];
}

export interface JoinReport {
  left: MatchCounts;
  right: MatchCounts;
  /** How many more of the first table's rows would match with padding. */
  gainFromPadding: number;
  /** Rows of the first table that match only because letter case is ignored. */
  caseInsensitiveCount: number;
  /** A key that repeats in both tables, which leaves no way to pair their rows. */
  repeatedInBoth?: string;
}

type Keys = (string | null)[];

const MAX_EXAMPLES = 3;
const MAX_CANDIDATES = 40;
const SAMPLED_ROWS = 200_000;
/** The factor by which each sign of being a key multiplies a pair's score. */
const KEY_EVIDENCE_WEIGHT = 8;

/** Dates are keyed by their local time or, with `usesInstants`, by their time in UTC. */
function extractKeys(column: Column, rows = column.values.length, usesInstants = false): Keys {
  const times = column.type === 'date' && (usesInstants ? column.times : getLocalTimes(column));
  const formatTime = (time: number): string => formatIsoDate(time).replace('Z', usesInstants ? 'Z' : '');
  return Array.from({ length: rows }, (_, row) => {
    const cell = times && column.values[row] !== null ? formatTime(times[row]) : getCellValue(column, row);
    return cell === null ? null : String(cell);
  });
}

function padKeys(keyLists: Keys[]): Keys[] {
  const isDigits = (key: string | null): key is string => key !== null && /^\d+$/.test(key);
  const width = keyLists
    .flat()
    .reduce((maxWidth, key) => (isDigits(key) ? Math.max(maxWidth, key.length) : maxWidth), 0);
  return keyLists.map((keys) => keys.map((key) => (isDigits(key) ? key.padStart(width, '0') : key)));
}

function groupRowsByKey(keys: Keys): Map<string | null, number[]> {
  const rows = new Map<string | null, number[]>();
  keys.forEach((key, row) => {
    if (key !== null && rows.get(key)?.push(row) === undefined) rows.set(key, [row]);
  });
  return rows;
}

function countMatches(keys: Keys, otherKeys: Keys): MatchCounts {
  const otherKeySet = new Set(otherKeys);
  const unmatchedKeys = keys.filter((key) => key === null || !otherKeySet.has(key));
  const examples = [...new Set(unmatchedKeys)].slice(0, MAX_EXAMPLES).map((key) => key ?? '(missing)');
  return { matched: keys.length - unmatchedKeys.length, unmatched: unmatchedKeys.length, examples };
}

/**
 * Respells the `right` keys that differ from a `left` key only in letter case. If either table has two keys that differ
 * only in case, case is significant and `right` is returned unchanged.
 */
function alignCase(left: Keys, right: Keys): Keys {
  const [leftSpellings, rightSpellings] = [left, right].map((keys) => {
    const distinct = [...new Set(keys)];
    const spellings = new Map(distinct.map((key) => [key?.toLowerCase(), key]));
    return spellings.size === distinct.length ? spellings : undefined;
  });
  if (!leftSpellings || !rightSpellings) return right;
  return right.map((key) => leftSpellings.get(key?.toLowerCase()) ?? key);
}

function getKeys(
  table: Table,
  other: Table,
  { key, otherKey, pad }: JoinKeys,
): { left: Keys; right: Keys; caseSensitiveRight: Keys } {
  const columns = [findColumn(table, key), findColumn(other, otherKey)];
  const usesInstants = columns.every((column) => column.type === 'date' && hasUtcOffsets(column));
  const keyLists = columns.map((column) => extractKeys(column, column.values.length, usesInstants));
  const [left, right] = pad ? padKeys(keyLists) : keyLists;
  return { left, right: alignCase(left, right), caseSensitiveRight: right };
}

export function reportJoin(table: Table, other: Table, keys: JoinKeys): JoinReport {
  const { left, right, caseSensitiveRight } = getKeys(table, other, keys);
  const [leftMatches, [paddedLeft, paddedRight]] = [countMatches(left, right), padKeys([left, right])];
  const rightRowsByKey = groupRowsByKey(right);
  const repeated = [...groupRowsByKey(left)].find(
    ([key, rows]) => rows.length > 1 && (rightRowsByKey.get(key)?.length ?? 0) > 1,
  );
  return {
    left: leftMatches,
    right: countMatches(right, left),
    gainFromPadding: countMatches(paddedLeft, paddedRight).matched - leftMatches.matched,
    caseInsensitiveCount: leftMatches.matched - countMatches(left, caseSensitiveRight).matched,
    repeatedInBoth: repeated?.[0] ?? undefined,
  };
}

interface KeyCandidate {
  name: string;
  isNumber: boolean;
  isUnique: boolean;
  /** Distinct values, in lower case and without leading zeros. */
  values: Set<string>;
}

function findKeyCandidates({ columns, rows }: Table): KeyCandidate[] {
  return columns
    .filter((column) => column.type !== 'number' || column.values.every((value) => !(value % 1)))
    .slice(0, MAX_CANDIDATES)
    .map((column) => {
      const keys = extractKeys(column, Math.min(rows, SAMPLED_ROWS)).filter((key) => key !== null);
      return {
        name: column.name,
        isNumber: column.type === 'number',
        isUnique: new Set(keys).size === keys.length,
        values: new Set(keys.map((key) => key.toLowerCase().replace(/^0+(?=\d+$)/, ''))),
      };
    });
}

/** The count of shared values, weighted up for equal names, for text or dates, and for uniqueness in one table. */
function scoreKeyPair(left: KeyCandidate, right: KeyCandidate): number {
  const sharedCount = [...left.values].filter((value) => right.values.has(value)).length;
  const hasSameName = left.name.toLowerCase() === right.name.toLowerCase();
  const isNumeric = left.isNumber && right.isNumber;
  const isUnique = left.isUnique || right.isUnique;
  const isMostlyShared = sharedCount > Math.min(left.values.size, right.values.size) / 2;
  // Integer measurements share values by chance.
  if (isNumeric && !hasSameName && !(isUnique && isMostlyShared)) return 0;
  return sharedCount * KEY_EVIDENCE_WEIGHT ** [hasSameName, !isNumeric, isUnique].filter(Boolean).length;
}

/** The pair of columns with the highest `scoreKeyPair`; undefined if no pair looks like keys. */
export function guessJoinKeys(table: Table, other: Table): JoinKeys | undefined {
  const others = findKeyCandidates(other);
  const pairs = findKeyCandidates(table).flatMap((left) =>
    others.map((right) => ({ key: left.name, otherKey: right.name, score: scoreKeyPair(left, right) })),
  );
  const [best] = pairs.sort((a, b) => b.score - a.score);
  return best?.score > 0 ? { key: best.key, otherKey: best.otherKey } : undefined;
}

function createJoinNotices(
  { left: leftMatches, right, gainFromPadding, caseInsensitiveCount }: JoinReport,
  file: string,
  { key }: JoinKeys,
): Notice[] {
  const formatExamples = ({ examples }: MatchCounts): string => `such as ${formatList(examples.map(quote))}`;
  const notices = [
    createInfoNotice(
      `${formatCount(leftMatches.matched, 'row')} found a match in ${quote(file)} by ${quote(key)}.`,
    ),
  ];
  if (caseInsensitiveCount > 0)
    notices.push(
      createInfoNotice(`Letter case was ignored to match ${formatCount(caseInsensitiveCount, 'row')}.`),
    );
  const padding = gainFromPadding > 0 ? [createFix('Pad the keys with zeros', 'pad', '')] : [];
  if (leftMatches.unmatched > 0)
    notices.push(
      createWarningNotice(
        `${formatCount(leftMatches.unmatched, 'row')} found none, ${formatExamples(leftMatches)}, and lack that file's columns.`,
        ...padding,
      ),
    );
  if (right.unmatched > 0)
    notices.push(
      createWarningNotice(
        `Left out ${formatCount(right.unmatched, 'row')} of ${quote(file)} with no match, ${formatExamples(right)}.`,
      ),
    );
  return notices;
}

/** The result has the geometry of `dataset` if that has any, and otherwise the geometry of `other`. */
export function joinDatasets(dataset: Dataset, other: Dataset, file: string, keys: JoinKeys): Dataset {
  const report = reportJoin(dataset.table, other.table, keys);
  const names = `${quote(keys.key)} and ${quote(keys.otherKey)} of ${quote(file)}`;
  if (report.left.matched === 0) {
    const canPad = report.gainFromPadding > 0;
    const remedy = canPad ? 'Pad the keys with zeros.' : 'Choose other keys.';
    throw new InputError(
      `No row matches by ${names}: they hold ${quote(report.left.examples[0])} and ${quote(report.right.examples[0])}. ${remedy}`,
      canPad ? 'The flag is --pad.' : undefined,
    );
  }
  if (report.repeatedInBoth !== undefined)
    throw new InputError(
      `${quote(report.repeatedInBoth)} repeats in both ${names}. Choose a key that is unique in one of the tables.`,
    );

  const { left, right } = getKeys(dataset.table, other.table, keys);
  const rightRowsByKey = groupRowsByKey(right);
  const rightRows = left.flatMap((key) => rightRowsByKey.get(key) ?? -1);
  const leftRows = left.flatMap((key, row) => rightRowsByKey.get(key)?.map(() => row) ?? row);
  checkTableSize(
    'The joined table',
    leftRows.length,
    dataset.table.columns.length + other.table.columns.length,
  );

  const taken = new Set([...dataset.table.columns, ...other.table.columns].map(({ name }) => name));
  const notices = createJoinNotices(report, file, keys);
  const added = other.table.columns
    .filter(({ name }) => name !== keys.otherKey || name !== keys.key)
    .map((column) => {
      if (!dataset.table.columns.some(({ name }) => name === column.name)) return pickRows(column, rightRows);
      const name = findUnusedName(column.name, taken);
      notices.push(
        createInfoNotice(
          `Both tables have ${quote(column.name)}, so that of ${quote(file)} is called ${quote(name)}.`,
        ),
      );
      return { ...pickRows(column, rightRows), name };
    });
  const joined = addDatasetColumns(
    leftRows.length > left.length ? selectDatasetRows(dataset, leftRows) : dataset,
    added,
    notices,
  );
  if (joined.shapes || !other.shapes) return joined;
  const { shapes, featureIds } = selectDatasetRows({ ...other, table: { rows: 0, columns: [] } }, rightRows);
  return { ...joined, shapes, featureIds, crs: other.crs };
}

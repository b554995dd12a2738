// Orders forecasts of the same rows, and tells real differences from the noise of the folds.
import { formatCount } from '../../../base/format';
import { createWarningNotice, type Notice } from '../../../base/notice';
import { pickPoints } from '../../../numeric/matrix';
import { mean } from '../../../numeric/statistics';
import { criticalT } from '../../../numeric/student';
import type { Run } from '../../recipe/recipe';
import { createBlocks } from '../folds';
import type { HeldOut } from '../held-out';
import type { ValidationPlan } from '../plan';
import { listPredictedEntries, computeErrors, scoreEntries, computeScores, type Scores } from '../scores';

export interface Entry {
  run: Run;
  isBaseline: boolean;
  /** Absent while it waits its turn, or if there is a problem. */
  scores?: Scores;
  seconds?: number;
  /** Its squared errors cannot be told from those of the first entry. */
  isWithinNoise?: boolean;
  problem?: string;
}

export interface ScoredRun extends Pick<Entry, 'run' | 'isBaseline' | 'problem'> {
  heldOut?: HeldOut;
}

export interface Standings {
  /** By RMSE, then those with no scores. */
  entries: Entry[];
  rowsScored: number;
  notices: Notice[];
  /** Whether two scored entries differ by more than the noise of the folds. */
  isDifferent(a: Entry, b: Entry): boolean;
}

/** A lone fold is cut into this many blocks to measure its noise. */
const BLOCKS_OF_A_LONE_FOLD = 10;
/** A run that leaves more blank is not ranked, so that it does not take those rows from all the others. */
const MAX_UNPREDICTED_FRACTION = 0.1;

/** The group of each held-out row, by its row in the table. */
function getRowGroups({ folds, data }: ValidationPlan): Map<number, number> {
  const [first] = folds;
  const groups =
    folds.length > 1
      ? folds
      : createBlocks(pickPoints(data, first), BLOCKS_OF_A_LONE_FOLD).map((block) =>
          block.map((i) => first[i]),
        );
  return new Map(groups.flatMap((rows, group) => rows.map((row) => [data.sourceRows[row], group] as const)));
}

/** So many groups all fall on one side by chance less than once in a hundred times. */
const MIN_UNANIMOUS_GROUPS = 8;

function isUnanimous(differences: Float64Array, groups: number[]): boolean {
  const totals = new Map<number, number>();
  groups.forEach((group, i) => totals.set(group, (totals.get(group) ?? 0) + differences[i]));
  const signs = new Set([...totals.values()].map(Math.sign));
  return totals.size >= MIN_UNANIMOUS_GROUPS && signs.size === 1 && !signs.has(0);
}

/**
 * A paired t-test at 5% on the mean of `differences`, with each group as one observation. One wild group can hide any
 * difference from it, so losing in every group counts too.
 */
export function isBeyondNoise(differences: Float64Array, groups: number[]): boolean {
  if (isUnanimous(differences, groups)) return true;
  const centre = mean(differences);
  const totals = new Map<number, number>();
  groups.forEach((group, i) => totals.set(group, (totals.get(group) ?? 0) + differences[i] - centre));
  if (totals.size < 2) return false;
  const squares = [...totals.values()].reduce((total, value) => total + value * value, 0);
  const error = Math.sqrt((squares * totals.size) / (totals.size - 1)) / differences.length;
  return Math.abs(centre) > criticalT(0.05, totals.size - 1) * error;
}

/** The entry of each row that got a forecast, by its row in the table. */
function indexEntriesByRow(heldOut: HeldOut): Map<number, number> {
  return new Map(listPredictedEntries(heldOut).map((entry) => [heldOut.sourceRows[entry], entry]));
}

export function computeStandings(scoredRuns: ScoredRun[], plan: ValidationPlan): Standings {
  const groups = getRowGroups(plan);
  const lookups = scoredRuns.map(({ heldOut }) => heldOut && indexEntriesByRow(heldOut));
  const complete = lookups.filter(
    (lookup) => lookup && lookup.size >= (1 - MAX_UNPREDICTED_FRACTION) * groups.size,
  );
  const rows = [...groups.keys()].filter((row) => complete.every((lookup) => lookup!.has(row)));

  const squares = new Map<Entry, Float64Array>();
  const entries = scoredRuns.map(({ heldOut, ...entry }, i): Entry => {
    if (!heldOut) return entry;
    if (!complete.includes(lookups[i]))
      return { ...entry, problem: `It could predict only ${formatCount(lookups[i]!.size, 'held-out row')}.` };
    const entryIndices = rows.map((row) => lookups[i]!.get(row)!);
    const errors = computeErrors(heldOut, entryIndices);
    const scored = {
      ...entry,
      scores: computeScores(errors, scoreEntries(heldOut, entryIndices)),
      seconds: heldOut.seconds,
    };
    squares.set(
      scored,
      errors.map((error) => error * error),
    );
    return scored;
  });
  const rowGroups = rows.map((row) => groups.get(row)!);
  function isDifferent(a: Entry, b: Entry): boolean {
    const [first, second] = [squares.get(a)!, squares.get(b)!];
    return isBeyondNoise(
      first.map((square, i) => square - second[i]),
      rowGroups,
    );
  }

  const ranked = entries.filter(({ scores }) => scores).sort((a, b) => a.scores!.rmse - b.scores!.rmse);
  for (const entry of ranked.slice(1)) entry.isWithinNoise = !isDifferent(ranked[0], entry);
  const blank = groups.size - rows.length;
  return {
    entries: [...ranked, ...entries.filter(({ scores }) => !scores)],
    rowsScored: rows.length,
    notices:
      blank > 0
        ? [
            createWarningNotice(
              `All the scores leave out ${formatCount(blank, 'row')} that some run could not predict.`,
            ),
          ]
        : [],
    isDifferent,
  };
}

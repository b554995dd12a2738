// Extracts the conditional independence graphs from the precision matrices.
import type { Matrix } from '../../numeric/matrix';
import { getEntry, listPairs } from './block-algebra';
import type { Stages } from './stages';

/** Between variable `first` at `level` and variable `second` at `secondLevel`, which differs only in the full form. */
export interface Link {
  level: number;
  secondLevel: number;
  first: number;
  second: number;
  /** The partial correlation. */
  strength: number;
}

export function computePartialCorrelation(precision: Matrix, i: number, j: number): number {
  return -getEntry(precision, i, j) / Math.sqrt(getEntry(precision, i, i) * getEntry(precision, j, j));
}

export function listLinks({ panelBasis, estimate: { precisions } }: Stages): Link[] {
  const [p, size] = [panelBasis.names.length, precisions[0].rows];
  const pairs = listPairs(size);
  return precisions.flatMap((precision, block) =>
    pairs
      .filter(([i, j]) => getEntry(precision, i, j) !== 0)
      .map(([i, j]) => ({
        level: Math.floor((block * size + i) / p),
        secondLevel: Math.floor((block * size + j) / p),
        first: i % p,
        second: j % p,
        strength: computePartialCorrelation(precision, i, j),
      })),
  );
}

/** For each variable, the level from which it has no link with another, counted from 1; undefined if the last has one. */
export function findIndependenceLevels({ panelBasis }: Stages, links: Link[]): (number | undefined)[] {
  const last = panelBasis.names.map(() => -1);
  for (const { level, secondLevel, first, second } of links) {
    if (first === second) continue;
    last[first] = Math.max(last[first], level);
    last[second] = Math.max(last[second], secondLevel);
  }
  return last.map((level) => (level + 1 < panelBasis.functions.rows ? level + 2 : undefined));
}

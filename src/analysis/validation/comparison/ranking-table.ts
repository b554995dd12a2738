import { createTableFromRecords, type Table } from '../../../data/table';
import { SCORES, type Scores } from '../scores';
import type { Ranking } from './compare';

/** The ranking as records, in the words and names that scripts rely on. */
export function listRankingRecords({ entries }: Ranking): Record<string, string | number | null>[] {
  const names = Object.keys(SCORES) as (keyof Scores)[];
  return entries.map(({ run, isBaseline, scores, seconds, isWithinNoise, problem }, i) => ({
    rank: scores ? i + 1 : null,
    name: run.name,
    model: run.model,
    kind: isBaseline ? 'baseline' : 'model',
    ...Object.fromEntries(names.map((name) => [name, scores?.[name] ?? null])),
    within_noise: isWithinNoise === undefined ? null : Number(isWithinNoise),
    seconds: seconds ?? null,
    note: problem ?? null,
  }));
}

export function createRankingTable(ranking: Ranking): Table {
  return createTableFromRecords(listRankingRecords(ranking));
}

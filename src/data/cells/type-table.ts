import { checkTableSize } from '../limits';
import { deduplicateColumnNames, type RawTable } from '../raw-table';
import type { ReadJob } from '../read-options';
import type { Table } from '../table';
import { inferDecimalMarks } from './decimal-mark';
import { inferColumn } from './infer-column';

/** Gives each column a unique name, and infers its type. */
export function inferColumnTypes(raw: RawTable, job: ReadJob): Table {
  checkTableSize(job.name, raw.rows, raw.columns.length);
  const names = deduplicateColumnNames(
    raw.columns.map(({ name }) => name),
    job.notices,
  );
  const columns = raw.columns.map(({ cells }, i) => ({ name: names[i], cells }));
  const marks = inferDecimalMarks({ ...raw, columns }, job);
  return { rows: raw.rows, columns: columns.map((column, i) => inferColumn(column, marks[i], job)) };
}

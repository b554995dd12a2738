import { useMemo, useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { TableQuery } from '../../analysis/views/table-window';
import { formatCount, formatNumber } from '../../base/format';
import { getRowNumber } from '../../data/row-numbers';
import { findIndicesWhere } from '../../numeric/matrix';
import { selectRows } from '../state/selection';
import { addStep } from '../state/source';
import { showAlert, useStore } from '../state/store';
import { useQuery } from '../state/use-query';
import { TableGrid } from './TableGrid';

const NO_QUERY: TableQuery = { filters: [], sort: null };
const NO_ROWS = new Int32Array();

/** Drops the filters and the sort that refer to columns that no longer exist. */
function removeMissingColumns({ columns }: DataView, { filters, sort }: TableQuery): TableQuery {
  const exists = ({ column }: { column: string }): boolean => columns.some(({ name }) => name === column);
  return { filters: filters.filter(exists), sort: sort && exists(sort) ? sort : null };
}

export function DataTable({ data }: { data: DataView }): ReactElement {
  const [typedQuery, setQuery] = useState(NO_QUERY);
  const [isSelectedOnly, setSelectedOnly] = useState(false);
  const selection = useStore((state) => state.selection);
  const query = useMemo(() => removeMissingColumns(data, typedQuery), [data, typedQuery]);
  const { value, errorMessage, isPending } = useQuery('getRowOrder', [query], {
    keys: [data],
    select: (rows) => ({ data, rows }),
  });
  const filteredRows = value?.data === data ? value.rows : NO_ROWS;
  const order = useMemo(
    () => (isSelectedOnly && selection ? filteredRows.filter((row) => selection[row]) : filteredRows),
    [filteredRows, isSelectedOnly, selection],
  );
  const selectedCount = useMemo(() => selection?.reduce((count, flag) => count + flag, 0) ?? 0, [selection]);
  const rowsWithoutLocation = useMemo(
    () => findIndicesWhere(data.rows, (row) => Number.isNaN(data.geometry?.positions.x[row])),
    [data],
  );
  const isLimitedBySelection = order.length < filteredRows.length;
  const isFiltered = (query.filters.length > 0 || isLimitedBySelection) && !isPending && order.length > 0;

  /** Adds a step that keeps exactly the rows that the table lists. */
  async function keepListedRows(): Promise<void> {
    const rowNumbers = new Set(isLimitedBySelection ? order.map((row) => getRowNumber(data, row)) : []);
    if (filteredRows.filter((row) => rowNumbers.has(getRowNumber(data, row))).length > order.length) {
      return showAlert(
        'The selection has only some of the rows that a join or a reshape made from one row of the file. ' +
          'Select all rows with the same row number, or filter by a column.',
      );
    }
    const rows = isLimitedBySelection ? { rows: [...rowNumbers].sort((a, b) => a - b) } : {};
    if (!(await addStep({ kind: 'filter', filters: query.filters, ...rows }))) return;
    setQuery({ ...query, filters: [] });
    setSelectedOnly(false);
  }

  return (
    <div className="data-table">
      <TableGrid data={data} order={order} query={query} onQuery={setQuery} />
      <footer>
        <span role="status" className={errorMessage && 'failure'}>
          {errorMessage ??
            (order.length < data.rows && !isPending
              ? `${formatNumber(order.length)} of ${formatCount(data.rows, 'row')}`
              : formatCount(data.rows, 'row'))}
        </span>
        {isFiltered && (
          <>
            <button
              title="Select the listed rows, on the map and in charts"
              className="link"
              onClick={() => selectRows(order)}
            >
              Select these
            </button>
            <button
              title="Leave the other rows out of the analysis"
              className="link"
              onClick={() => void keepListedRows()}
            >
              Use only these
            </button>
          </>
        )}
        {rowsWithoutLocation.length > 0 && (
          <button
            title="These rows cannot be mapped or fitted"
            className="link"
            onClick={() => (selectRows(rowsWithoutLocation), setSelectedOnly(true))}
          >
            List {formatCount(rowsWithoutLocation.length, 'row')} with no coordinates
          </button>
        )}
        <span className="spacer" />
        {selection ? (
          <>
            <label>
              <input
                title="List only the selected rows"
                type="checkbox"
                checked={isSelectedOnly}
                onChange={({ target }) => setSelectedOnly(target.checked)}
              />{' '}
              Only the {formatNumber(selectedCount)} selected
            </label>
            <button title="Select no rows" className="link" onClick={() => selectRows([])}>
              Clear
            </button>
          </>
        ) : (
          <span>Click a row or the map to select. Shift-drag on the map for many.</span>
        )}
      </footer>
    </div>
  );
}

import {
  useEffect,
  useEffectEvent,
  useMemo,
  useRef,
  type KeyboardEvent,
  type MouseEvent,
  type ReactElement,
} from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { TableQuery } from '../../analysis/views/table-window';
import { getRowNumber } from '../../data/row-numbers';
import { clamp, range } from '../../numeric/statistics';
import { selectRows, toggleRow } from '../state/selection';
import { useStore } from '../state/store';
import { useQuery } from '../state/use-query';
import { ColumnHeader } from './ColumnHeader';
import { COLUMN_PIXELS, NUMBER_PIXELS, useViewport } from './use-viewport';

interface Props {
  data: DataView;
  /** The rows to show, in order. */
  order: Int32Array;
  query: TableQuery;
  onQuery(query: TableQuery): void;
}

const KEY_STEPS: Record<string, number> = {
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};

export function TableGrid({ data, order, query, onQuery }: Props): ReactElement {
  const scroller = useRef<HTMLDivElement>(null);
  const anchor = useRef(0);
  const selection = useStore((state) => state.selection);
  const { rows, columns, height, offset, getScrollTop } = useViewport(
    scroller,
    order.length,
    data.columns.length,
  );
  const [startRow, endRow] = rows;
  const shownRows = useMemo(() => [...order.subarray(startRow, endRow)], [order, startRow, endRow]);
  const { value: cellWindow } = useQuery('getCells', [shownRows, ...columns], {
    keys: [data],
    select: (cells) => ({ first: columns[0], cells: new Map(shownRows.map((row, i) => [row, cells[i]])) }),
  });

  const scrollToSelection = useEffectEvent(() => {
    if (!selection || shownRows.slice(0, -2).some((row) => selection[row])) return;
    const position = order.findIndex((row) => selection[row] === 1);
    if (position >= 0) scroller.current!.scrollTop = getScrollTop(Math.max(0, position - 1));
  });
  const isLocalChange = useRef(false);
  useEffect(() => {
    if (!isLocalChange.current) scrollToSelection();
    isLocalChange.current = false;
  }, [selection]);

  function onClick(position: number, { shiftKey, ctrlKey, metaKey }: MouseEvent): void {
    isLocalChange.current = true;
    if (shiftKey)
      return selectRows(
        order.subarray(Math.min(anchor.current, position), Math.max(anchor.current, position) + 1),
      );
    anchor.current = position;
    if (ctrlKey || metaKey) toggleRow(order[position]);
    else selectRows([order[position]]);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = KEY_STEPS[event.key];
    if (!step || event.target !== scroller.current || order.length === 0) return;
    event.preventDefault();
    const from = anchor.current;
    anchor.current = clamp(
      selection || Math.abs(step) > 1 ? anchor.current + step : rows[0],
      0,
      order.length - 1,
    );
    const [first, last] = range([anchor.current, event.shiftKey && selection ? from : anchor.current]);
    isLocalChange.current = true;
    selectRows(order.subarray(first, last + 1), event.shiftKey);
    scroller.current.scrollTop = getScrollTop(Math.max(0, anchor.current - 1));
  }

  const visibleColumns = data.columns.slice(...columns);
  const gap = <div style={{ width: columns[0] * COLUMN_PIXELS, padding: 0 }} />;
  const width = NUMBER_PIXELS + data.columns.length * COLUMN_PIXELS;
  return (
    <div
      className="grid"
      role="grid"
      title="Click a row, or use the arrow keys, to select it here and on the map"
      aria-label="Rows"
      aria-rowcount={order.length + 1}
      aria-multiselectable
      tabIndex={0}
      ref={scroller}
      onKeyDown={onKeyDown}
    >
      <div role="row" className="head" style={{ width }}>
        <div role="columnheader" className="number">
          Row
        </div>
        {gap}
        {visibleColumns.map((column) => (
          <ColumnHeader key={column.name} column={column} query={query} onChange={onQuery} />
        ))}
      </div>
      <div role="rowgroup" style={{ width, height, paddingTop: Math.max(0, offset) }}>
        {shownRows.map((row, i) => (
          <div
            key={row}
            role="row"
            aria-rowindex={rows[0] + i + 2}
            aria-selected={selection?.[row] === 1}
            onClick={(event) => onClick(rows[0] + i, event)}
          >
            <div role="rowheader" className="number">
              {getRowNumber(data, row)}
            </div>
            {gap}
            {visibleColumns.map(({ name, type }, j) => {
              const cell = cellWindow?.cells.get(row)?.[columns[0] + j - cellWindow.first];
              return (
                <div
                  key={name}
                  role="gridcell"
                  className={`${type}-cell`}
                  title={typeof cell === 'string' ? cell.slice(0, 500) : undefined}
                >
                  {cell === null ? (
                    <em>missing</em>
                  ) : typeof cell === 'number' ? (
                    Number(cell.toPrecision(15))
                  ) : (
                    cell?.slice(0, 100)
                  )}
                </div>
              );
            })}
          </div>
        ))}
      </div>
    </div>
  );
}

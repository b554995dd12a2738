// Actions on the row selection, which the map, the table and the charts share.
import { getState, setSelection } from './store';

/** Selects `rows`, in addition to the current selection if `isAdded`. An empty selection is stored as null. */
export function selectRows(rows: Iterable<number>, isAdded = false): void {
  const { data, selection } = getState();
  const mask = isAdded && selection ? selection.slice() : new Uint8Array(data!.rows);
  for (const row of rows) mask[row] = 1;
  setSelection(mask.includes(1) ? mask : null);
}

export function toggleRow(row: number): void {
  const { data, selection } = getState();
  const mask = selection?.slice() ?? new Uint8Array(data!.rows);
  mask[row] ^= 1;
  setSelection(mask.includes(1) ? mask : null);
}

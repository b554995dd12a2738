import type { ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { ColumnSummary } from '../../analysis/views/inspect';
import { formatCount, formatExact, formatNumber } from '../../base/format';
import { FileButton } from '../controls/FileButton';
import { Notices } from '../controls/Notices';
import { openFiles } from '../state/open';
import { applyReadOptions } from '../state/source';
import { openDialog, showPanel, useRecipe } from '../state/store';
import { Coordinates } from './Coordinates';
import { ReadOptions } from './ReadOptions';
import { Steps } from './Steps';

/** Further columns are available in the drawer's Table tab. */
const MAX_LISTED_COLUMNS = 300;

function describeRange(column: ColumnSummary): string {
  if (column.type === 'text' || column.min === null) return column.type === 'text' ? 'text' : 'empty';
  if (column.type === 'date') return `${column.min.slice(0, 10)} to ${column.max!.slice(0, 10)}`;
  return [column.min, column.max!].map((end) => formatExact(end, column.max! - column.min!)).join(' to ');
}

export function DataPanel({ data }: { data: DataView }): ReactElement {
  const file = useRecipe((recipe) => recipe.data.file);
  return (
    <>
      <section>
        <div className="control-row">
          <div className="file-summary">
            <strong>{file}</strong>
            <p className="help">
              {formatCount(data.rows, 'row')}, {formatCount(data.columns.length, 'column')}
            </p>
          </div>
          <FileButton title="Open another file in place of this one" onFiles={openFiles}>
            Replace…
          </FileButton>
        </div>
        <Notices notices={data.notices} />
        <ReadOptions guesses={data.guesses} onChange={applyReadOptions} />
      </section>
      <Coordinates data={data} />
      {data.geometry && (
        <button
          title="Go to the Model tab, for the method, the column and the parameters"
          className="wide"
          onClick={() => showPanel('model')}
        >
          Next: choose what to map
        </button>
      )}
      <Steps data={data} />
      <section>
        <h2>Columns</h2>
        <table className="figures columns">
          <tbody>
            {data.columns.slice(0, MAX_LISTED_COLUMNS).map((column) => (
              <tr key={column.name}>
                <th scope="row">
                  <button
                    title="Show this column’s summary, type and missing values"
                    className="link"
                    onClick={() => openDialog({ kind: 'column', name: column.name })}
                  >
                    {column.name}
                  </button>
                </th>
                <td>
                  {describeRange(column)}
                  {column.missing > 0 && <em>, {formatNumber(column.missing)} missing</em>}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
        <p className="help">
          Click a column for its summary, its type and its missing values.
          {data.columns.length > MAX_LISTED_COLUMNS && ' The rest are in the Table tab.'}
        </p>
      </section>
    </>
  );
}

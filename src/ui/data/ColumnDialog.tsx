import { useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { ColumnSummary } from '../../analysis/views/inspect';
import type { Source } from '../../analysis/recipe/recipe';
import type { ColumnProfile } from '../../analysis/views/table-window';
import { countDigits, formatExact, formatNumber } from '../../base/format';
import { getColumnRule } from '../../data/read-options';
import { Dialog } from '../controls/Dialog';
import { Notices } from '../controls/Notices';
import { Select } from '../controls/Select';
import { TextField } from '../controls/TextField';
import { applyReadOptions, changeSource } from '../state/source';
import { useRecipe } from '../state/store';
import { useQuery } from '../state/use-query';
import { Bars } from '../table/Bars';

const TYPES = Object.entries({ number: 'Numbers', text: 'Text or categories', date: 'Dates' }).map(
  ([value, label]) => ({ value, label }),
);
const RULES = ['types', 'missing', 'keep', 'limits'] as const;

function listStatistics(
  column: ColumnSummary,
  rows: number,
  { dispersion, common = [], distinct }: ColumnProfile,
): [string, string | number | null | undefined][] {
  const counts: [string, number][] = [
    ['Values', rows - column.missing],
    ['Missing', column.missing],
  ];
  if (column.type === 'text')
    return [
      ...counts,
      ['Distinct values', distinct],
      ...common.map(([entry, count]): [string, number] => [`“${entry}”`, count]),
    ];
  if (column.type === 'date') return [...counts, ['First', column.min], ['Last', column.max]];
  const rangeWidth = (column.max ?? NaN) - (column.min ?? NaN);
  const formatStatistic = (value?: number | null): string =>
    formatNumber(value ?? NaN, Math.max(6, countDigits(value ?? NaN, rangeWidth)));
  return [
    ...counts,
    ['Mean', formatStatistic(column.mean)],
    ['Standard deviation', formatStatistic(dispersion?.sd)],
    ['Minimum', formatExact(column.min ?? NaN, rangeWidth)],
    ['Lower quartile', formatStatistic(dispersion?.lower)],
    ['Median', formatStatistic(dispersion?.median)],
    ['Upper quartile', formatStatistic(dispersion?.upper)],
    ['Maximum', formatExact(column.max ?? NaN, rangeWidth)],
  ];
}

function removeColumnRules(source: Source, name: string): Source {
  const omitColumn = (rules: object = {}): object =>
    Object.fromEntries(Object.entries(rules).filter(([column]) => column !== name));
  return { ...source, ...Object.fromEntries(RULES.map((rule) => [rule, omitColumn(source[rule])])) };
}

function Rules({ column }: { column: ColumnSummary }): ReactElement {
  const { name } = column;
  const source = useRecipe((recipe) => recipe.data);
  const [entry, setEntry] = useState('');
  const missingMarkers = getColumnRule(source.missing, name) ?? [];
  if (source.steps?.some((step) => step.kind === 'derive' && step.name === name))
    return (
      <p className="help">
        This column is derived from others, which determine its type and its missing values.
      </p>
    );
  return (
    <>
      <Select
        label="Type"
        help="Entries that do not fit the type become missing. As a predictor, text is categorical."
        value={column.type}
        options={TYPES}
        onChange={(type) => void applyReadOptions([['type', `${name}=${type}`]])}
      />
      <form
        className="inline-form"
        onSubmit={(event) => (
          event.preventDefault(),
          applyReadOptions([['missing', `${name}=${entry.trim()}`]]),
          setEntry('')
        )}
      >
        <TextField
          title="Cells that hold exactly this are read as empty"
          label="An entry that stands for a missing value"
          placeholder="-9999"
          value={entry}
          onChange={setEntry}
        />
        <button title="Read this entry as missing" disabled={entry.trim() === ''}>
          Add
        </button>
      </form>
      {missingMarkers.length > 0 && <p className="help">Read as missing: {missingMarkers.join(', ')}</p>}
      {RULES.some((rule) => getColumnRule<unknown>(source[rule], name)) && (
        <button
          title="Forget your changes to how this column is read"
          onClick={() => void changeSource((latest) => removeColumnRules(latest, name))}
        >
          Read this column as at first
        </button>
      )}
    </>
  );
}

export function ColumnDialog({ data, name }: { data: DataView; name: string }): ReactElement | null {
  const column = data.columns.find((candidate) => candidate.name === name);
  const { value: profile = {} } = useQuery('getColumnProfile', [name], { keys: [data] });
  if (!column) return null;
  return (
    <Dialog title={name} isNarrow>
      {profile.histogram && <Bars counts={profile.histogram.counts} height={64} />}
      <table className="figures summary">
        <tbody>
          {listStatistics(column, data.rows, profile).map(([label, value]) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              <td>{typeof value === 'string' ? value : formatNumber(value ?? NaN, 6)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <Notices notices={data.notices.filter(({ message }) => message.includes(`"${name}"`))} />
      <Rules column={column} />
    </Dialog>
  );
}

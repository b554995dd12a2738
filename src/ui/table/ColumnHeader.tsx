import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactElement } from 'react';
import type { ColumnSummary } from '../../analysis/views/inspect';
import type { TableQuery } from '../../analysis/views/table-window';
import { formatNumber } from '../../base/format';
import { openDialog } from '../state/store';
import { useQuery } from '../state/use-query';
import { Bars } from './Bars';

const FILTER_HELP = {
  number: 'A value, a comparison (>5), a range (1..3), missing or !missing',
  date: '2020-02-27, >2020-02-27, a range with .. or missing',
  text: 'Some of its letters, =the whole entry, !=entry or missing',
};

interface Props {
  column: ColumnSummary;
  query: TableQuery;
  onChange(query: TableQuery): void;
}

export function ColumnHeader({ column, query, onChange }: Props): ReactElement {
  const { name, type } = column;
  const { value: profile } = useQuery('getColumnProfile', [name], { keys: [column] });
  const sort = query.sort?.column === name ? query.sort : null;
  const otherFilters = query.filters.filter((filter) => filter.column !== name);
  const Arrow = sort?.isDescending ? ArrowDown : ArrowUp;
  return (
    <div role="columnheader" aria-sort={sort ? (sort.isDescending ? 'descending' : 'ascending') : undefined}>
      <div>
        <button
          className="quiet name"
          title={`Sort by ${name}`}
          onClick={() =>
            onChange({
              ...query,
              sort: sort?.isDescending ? null : { column: name, isDescending: sort !== null },
            })
          }
        >
          <span>{name}</span> {sort && <Arrow size={12} />}
        </button>
        <button
          className="quiet profile"
          aria-label={`Summary of ${name}`}
          title="Summary and type"
          onClick={() => openDialog({ kind: 'column', name })}
        >
          {profile?.histogram ? (
            <Bars counts={profile.histogram.counts} height={16} />
          ) : (
            profile && formatNumber(profile.distinct ?? 0)
          )}
        </button>
      </div>
      <input
        type="text"
        aria-label={`Filter ${name}`}
        title={FILTER_HELP[type]}
        placeholder={type === 'text' ? 'Contains…' : type === 'date' ? '>2020-02-27' : '>5'}
        value={query.filters.find((filter) => filter.column === name)?.test ?? ''}
        onChange={({ target }) =>
          onChange({
            ...query,
            filters: target.value ? [...otherFilters, { column: name, test: target.value }] : otherFilters,
          })
        }
      />
    </div>
  );
}

// The report's tables.
import type { RegionEstimates } from '../analysis/queries/regions';
import type { Origin } from '../analysis/recipe/parameter-origins';
import {
  formatAsSentence,
  formatCount,
  formatCell,
  formatInterval,
  formatMetric,
  formatNumber,
} from '../base/format';
import type { Metric, ResultTable } from '../models/result';
import { createTag, type Html } from './html';
import type { Setting } from './settings';

export interface Table {
  caption: string;
  columns: string[];
  rows: (string | Html | null)[][];
  /** The columns that hold numbers. */
  isNumeric(column: number): boolean;
}

const ORIGINS: Record<Origin, string> = {
  set: 'Set',
  estimated: 'Estimated',
  automatic: 'Chosen automatically',
  carried: 'Carried over from an earlier fit',
  default: 'Default',
  reported: 'Reported by the fit',
  unused: 'Not used',
};

export function renderTable({ caption, columns, rows, isNumeric }: Table, number: number): Html {
  const renderCell = (name: string, content: string | Html | null, column: number): Html =>
    createTag(isNumeric(column) ? `${name} class="number"` : name, content);
  const head = createTag(
    'tr',
    columns.map((name, i) => renderCell('th scope="col"', name, i)),
  );
  const body = rows.map((row) =>
    createTag(
      'tr',
      row.map((content, i) => renderCell('td', content, i)),
    ),
  );
  return createTag(
    `div class="${columns.length > 7 ? 'table wide' : 'table'}"`,
    createTag(
      'table',
      createTag('caption', createTag('b', `Table ${number}.`), ` ${caption}`),
      createTag('thead', head),
      createTag('tbody', body),
    ),
  );
}

export function createSettingsTable(settings: Setting[]): Table {
  return {
    caption: 'Parameters, as the fit resolved them.',
    columns: ['Parameter', 'Name', 'Value', 'Origin'],
    rows: settings.map(({ label, name, value, origin, earlierRowCount }) => [
      label,
      createTag('code', name),
      value,
      ORIGINS[origin] + (earlierRowCount ? ` to ${formatCount(earlierRowCount, 'observation')}` : ''),
    ]),
    isNumeric: () => false,
  };
}

export function createMetricsTable(caption: string, metrics: Metric[], unit: string): Table {
  return {
    caption,
    columns: ['Quantity', 'Value', 'Meaning'],
    rows: metrics.map((metric) => [metric.label, formatMetric(metric, unit), metric.help]),
    isNumeric: (column) => column === 1,
  };
}

export function createResultTable({ title, columns, rows }: ResultTable): Table {
  return {
    caption: formatAsSentence(title),
    columns,
    rows: rows.map((row) => row.map(formatCell)),
    isNumeric: (column) => rows.some((row) => typeof row[column] === 'number'),
  };
}

export function createRegionsTable({ estimates, areaUnit }: RegionEstimates, subject: string): Table {
  return {
    caption: `The mean of ${subject} over each region.`,
    columns: ['Region', `Area covered (${areaUnit})`, 'Mean', 'Standard deviation', '95% interval'],
    rows: estimates.map(({ name, area, mean, sd, lower, upper }) => [
      name,
      ...[area, mean, sd].map((value) => formatNumber(value)),
      formatInterval(lower, upper),
    ]),
    isNumeric: (column) => column > 0,
  };
}

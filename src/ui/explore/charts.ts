// Charts of the table's rows, with the selected rows highlighted.
import type { Chart, Field, Series } from '../../models/result';
import { splitIntoSpans } from '../../models/shared/chunks';
import { findIndicesWhere } from '../../numeric/matrix';
import { clamp, histogram, range } from '../../numeric/statistics';
import type { BrushBox } from '../results/ChartView';
import { selectRows } from '../state/selection';

type Values = Pick<Field, 'label' | 'values'>;

/** More points would only slow the page. A brush still selects every row under it. */
const MAX_POINTS = 2000;

export function createHistogramChart({ label, values }: Values, selection: Uint8Array | null): Chart {
  const [valueRange, binCount] = [range(values), clamp(Math.round(2 * Math.cbrt(values.length)), 8, 40)];
  const createBars = (subset: Float64Array, tone?: 'selected'): Series => {
    const { edges, counts } = histogram(subset, binCount, valueRange);
    return { label: '', mark: 'bars', tone, x: edges, y: counts };
  };
  const selected = selection
    ? [
        createBars(
          values.filter((_, row) => selection[row]),
          'selected',
        ),
      ]
    : [];
  return {
    name: 'histogram',
    title: 'Histogram',
    x: { label },
    y: { label: 'Rows' },
    series: [createBars(values), ...selected],
  };
}

export function createScatterChart(
  title: string,
  xAxis: Values,
  yAxis: Values,
  selection: Uint8Array | null,
): Chart {
  const rows = findIndicesWhere(xAxis.values.length, (row) =>
    Number.isFinite(xAxis.values[row] + yAxis.values[row]),
  );
  const createDots = (seriesRows: number[], tone?: 'selected'): Series => {
    const drawnRows =
      seriesRows.length > MAX_POINTS
        ? splitIntoSpans(seriesRows.length, seriesRows.length / MAX_POINTS).map(
            ({ start }) => seriesRows[start],
          )
        : seriesRows;
    const [x, y] = [xAxis, yAxis].map(({ values }) => drawnRows.map((row) => values[row]));
    return { label: '', mark: 'dots', tone, x, y, radius: 2 };
  };
  return {
    name: 'scatter',
    title: rows.length > MAX_POINTS ? `${title} (a sample)` : title,
    x: { label: xAxis.label },
    y: { label: yAxis.label },
    series: [
      createDots(rows),
      ...(selection
        ? [
            createDots(
              rows.filter((row) => selection[row]),
              'selected',
            ),
          ]
        : []),
    ],
  };
}

export function selectWithin(box: BrushBox | null, xAxis: Float64Array, yAxis?: Float64Array): void {
  const isInRange = (value: number, [low, high]: [number, number]): boolean => value >= low && value <= high;
  selectRows(
    box
      ? findIndicesWhere(
          xAxis.length,
          (row) => isInRange(xAxis[row], box.x) && (!yAxis || isInRange(yAxis[row], box.y)),
        )
      : [],
  );
}

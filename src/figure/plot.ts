// A chart as an Observable Plot.
import * as Plot from '@observablehq/plot';
import { ticks } from 'd3-array';
import { formatNumber } from '../base/format';
import { formatAxisLabel, getSeasonalPeriod, type Timeline } from '../data/time/timeline';
import { computeLogTicks } from '../map/round-numbers';
import type { Axis, Chart, Series } from '../models/result';
import { clamp, range } from '../numeric/statistics';
import { createMarkerMarks, createSeriesMark, type PlotOptions } from './plot-marks';

export type PlotElement = ReturnType<typeof Plot.plot>;
const [HORIZONTAL_MARGINS, DIGIT_PIXELS, TICK_GAP_PIXELS] = [70, 6.5, 8];

function toScaleOptions({ label, log, fromZero }: Axis): Plot.ScaleOptions {
  return { label, type: log ? 'log' : 'linear', zero: fromZero, labelArrow: false };
}

function getXRange({ series }: Chart): [number, number] {
  return range(series.flatMap(({ x }) => range(x)));
}

/** At whole steps, a whole number of seasons apart if there are many. */
function createTimeTicks(timeline: Timeline, chart: Chart, width: number): Plot.ScaleOptions {
  const [first, last] = getXRange(chart);
  const minGap = Math.max(1, Math.ceil((last - first) / clamp(Math.floor((width - 80) / 90), 2, 8)));
  const season = getSeasonalPeriod(timeline) ?? 1;
  const gap = minGap > season / 2 ? season * Math.ceil(minGap / season) : minGap;
  return {
    ticks: Array.from(
      { length: 1 + Math.floor((last - Math.ceil(first)) / gap) },
      (_, i) => Math.ceil(first) + i * gap,
    ),
    tickFormat: (step: number) => formatAxisLabel(timeline, step),
  };
}

function createForecastMarks({ count }: Timeline, chart: Chart): Plot.Markish[] {
  const [, last] = getXRange(chart);
  if (last < count) return [];
  return [
    Plot.rect([0], { x1: [count - 0.5], x2: [last], fill: 'var(--warning)', fillOpacity: 0.12 }),
    Plot.text(['Forecast'], {
      x: [last],
      frameAnchor: 'top',
      textAnchor: 'end',
      dx: -3,
      dy: 3,
      fill: 'var(--warning)',
    }),
  ];
}

/** Scales that fit the drawing in the box without stretching it. */
function createDiagramScales({ series }: Chart, width: number, height: number): Plot.PlotOptions {
  const margin = 10;
  const spans = (['x', 'y'] as const).map((axis) => range(series.flatMap((item) => range(item[axis]))));
  const sizes = [width, height].map((size) => size - 2 * margin);
  const perPixel = Math.max(...spans.map(([low, high], axis) => (high - low) / sizes[axis]));
  const [x, y] = spans.map(([low, high], axis) => ({
    axis: null,
    domain: [-1, 1].map((side) => (low + high + side * perPixel * sizes[axis]) / 2),
  }));
  return { x, y, marginTop: margin, marginBottom: margin, marginLeft: margin, marginRight: margin };
}

/** As many ticks on the x axis as their labels allow. */
function chooseXTicks(chart: Chart, width: number, format: (value: number) => string): number[] | number {
  const [low, high] = range(chart.series.flatMap(({ x }) => range(x)));
  const availableWidth = width - HORIZONTAL_MARGINS;
  const measureLabel = (value: number): number => DIGIT_PIXELS * format(value).length + TICK_GAP_PIXELS;
  if (chart.x.log) {
    const logTicks: number[] = [];
    const isClear = (last: number, next: number): boolean =>
      (availableWidth * Math.log(next / last)) / Math.log(high / low) >=
      (measureLabel(last) + measureLabel(next)) / 2;
    for (const tick of computeLogTicks(low, high))
      if (logTicks.length === 0 || isClear(logTicks.at(-1)!, tick)) logTicks.push(tick);
    return logTicks;
  }
  const fits = (values: number[]): boolean =>
    values.every((value) => values.length * measureLabel(value) <= availableWidth);
  let count = clamp(Math.round(width / 90), 2, 6);
  while (count > 2 && !fits(ticks(chart.x.fromZero ? 0 : low, high, count))) count--;
  return count;
}

export function plotChart(chart: Chart, options: PlotOptions): PlotElement {
  const { width, height, outcome, document } = options;
  const timeline = chart.x.isTime ? outcome?.time?.timeline : undefined;
  const hasCells = chart.series.some(({ mark }) => mark === 'cells');
  const tickFormat = (value: number): string => formatNumber(value, 7);
  const { names } = chart.y;
  const longestTick = Math.max(
    0,
    ...chart.series.flatMap(({ y }) => range(y).map((value) => formatNumber(value, 3).length)),
  );
  return Plot.plot({
    document,
    width,
    height,
    marginTop: 8,
    marginBottom: 34,
    marginRight: timeline ? 34 : 20,
    marginLeft: names
      ? 14 + 6.5 * Math.min(18, Math.max(...names.map((name) => name.length)))
      : 30 + 6 * clamp(longestTick, 3, 10),
    style: { fontFamily: 'inherit', fontSize: '10.5px' },
    x: {
      ...toScaleOptions(chart.x),
      labelAnchor: 'center',
      ticks: chooseXTicks(chart, width, tickFormat),
      tickFormat,
      ...(timeline && createTimeTicks(timeline, chart, width)),
      ...(chart.x.names && {
        ticks: [...chart.x.names.keys()],
        tickFormat: (index: number) => chart.x.names![index],
      }),
    },
    y: names
      ? { type: 'point', label: null, grid: true, tickFormat: (index: number) => names[index] }
      : {
          ...toScaleOptions(chart.y),
          labelAnchor: 'center',
          ticks:
            hasCells && chart.y.log
              ? computeLogTicks(...range(chart.series.flatMap(({ y }) => range(y))))
              : 4,
          tickFormat,
          grid: !hasCells,
          nice: !hasCells,
        },
    ...(chart.isDiagram && createDiagramScales(chart, width, height)),
    r: { range: [1, 4.5] },
    color: { type: 'identity' },
    marks: [
      ...(timeline ? createForecastMarks(timeline, chart) : []),
      ...chart.series.map((series) => createSeriesMark(series, chart, options)),
      ...(chart.marker ? createMarkerMarks(chart.marker) : []),
    ],
  });
}

/** The series that a key has to name. */
export function listKeyedSeries({ series }: Chart): Series[] {
  const keys = [...new Map(series.map((item) => [item.label, item])).values()].filter(
    ({ label, mark }) => label && mark !== 'cells',
  );
  return keys.length > 1 ? keys : [];
}

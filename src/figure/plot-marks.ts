// A chart's series as the marks of an Observable Plot.
import * as Plot from '@observablehq/plot';
import type { Outcome } from '../analysis/project/project';
import { formatNumber } from '../base/format';
import { getClusterColour } from '../map/cluster-colours';
import type { ColourScale } from '../map/scale-types';
import { createColourScale, toCssColour } from '../map/colour-scale';
import type { Settings } from '../models/parameters';
import { DIMENSIONLESS } from '../models/quantity';
import type { Axis, Chart, Series } from '../models/result';

type OnPick = (parameters: Settings) => void;

export interface PlotOptions {
  /** In pixels. */
  width: number;
  height: number;
  /** Gives the clusters their colours and the steps their dates. */
  outcome: Outcome | null;
  onPick?: OnPick;
  /** The document to draw in, under Node. */
  document?: Document;
}

const TONES = ['#4e79a7', '#59a14f', '#b07aa1', '#c9a000', '#76b7b2', '#9c755f'];

export function getSeriesColour({ mark, tone, cluster }: Series, outcome: Outcome | null): string {
  if (cluster !== undefined) return getClusterColour(outcome, cluster) ?? 'var(--muted-text)';
  if (tone === 'selected') return 'var(--highlight)';
  if (tone !== undefined) return TONES[tone % TONES.length];
  return mark === 'dots' || mark === 'bars' ? 'var(--muted-text)' : 'var(--accent)';
}

export function createCellScale({ values = [] }: Series): ColourScale {
  return createColourScale(
    {
      name: '',
      label: '',
      description: '',
      kind: 'estimate',
      quantity: DIMENSIONLESS,
      values: Float64Array.from(values),
    },
    null,
  );
}

/** The lower and upper edges of cells at these positions: halfway to the next column, by ratio on a log axis. */
function computeCellEdges(positions: number[], { log }: Axis): [number[], number[]] {
  const [warp, unwarp] = log ? [Math.log, Math.exp] : [Number, Number];
  const columns = [...new Set(positions)].sort((a, b) => a - b);
  const warped = columns.map((position) => warp(position));
  const getEdge = (i: number, side: number): number => {
    const gap = Math.abs((warped[i + side] ?? warped[i - side] ?? warped[i] + 1) - warped[i]);
    return unwarp(warped[i] + (side * gap) / 2);
  };
  const indices = new Map(columns.map((position, i) => [position, i]));
  return [
    positions.map((position) => getEdge(indices.get(position)!, -1)),
    positions.map((position) => getEdge(indices.get(position)!, 1)),
  ];
}

/** Makes each drawn element a button that sets its parameters. */
function makePickable({ picks }: Series, onPick?: OnPick): Plot.RenderFunction | undefined {
  if (!picks || !onPick) return undefined;
  return (indices, scales, values, dimensions, context, next) => {
    const group = next!(indices, scales, values, dimensions, context)!;
    [...group.children].forEach((element, i) => {
      element.setAttribute('data-pick', '');
      element.addEventListener('click', () => onPick(picks[indices[i]]));
    });
    return group;
  };
}

function createCellMark(series: Series, chart: Chart, onPick?: OnPick): Plot.Markish {
  const { label, x, y, values = [], picks } = series;
  const [[x1, x2], [y1, y2], scale] = [
    computeCellEdges(x, chart.x),
    computeCellEdges(y, chart.y),
    createCellScale(series),
  ];
  return Plot.rect(x, {
    x1,
    x2,
    y1,
    y2,
    fill: values.map((value) =>
      Number.isFinite(value) ? toCssColour(scale, scale.getPosition(value)) : 'transparent',
    ),
    title: picks && values.map((value) => `${label} ${formatNumber(value)}. Click to use this fit.`),
    shapeRendering: 'crispEdges',
    render: makePickable(series, onPick),
  });
}

export function createSeriesMark(
  series: Series,
  chart: Chart,
  { outcome, onPick }: PlotOptions,
): Plot.Markish {
  const { mark, x, y, top, weights, radius = 4, tone, texts } = series;
  if (mark === 'cells') return createCellMark(series, chart, onPick);
  if (mark === 'text') return Plot.text(x, { x, y, text: texts });
  const colour = getSeriesColour(series, outcome);
  const solid = { fill: colour, fillOpacity: tone === 'selected' ? 0.9 : 0.65 };
  if (mark === 'bars')
    return Plot.rectY(y, { x1: x.slice(0, -1), x2: x.slice(1), y, insetRight: 1, ...solid });
  if (mark === 'band') return Plot.areaY(x, { x, y1: y, y2: top, fill: colour, fillOpacity: 0.18 });
  if (mark === 'dots')
    return Plot.dot(x, { x, y, r: weights ?? radius, ...solid, render: makePickable(series, onPick) });
  return Plot.line(x, {
    x,
    y,
    stroke: colour,
    strokeWidth: 1.8,
    strokeDasharray: mark === 'dashed' ? '4 3' : undefined,
  });
}

export function createMarkerMarks({ x, y }: NonNullable<Chart['marker']>): Plot.Markish[] {
  return [
    Plot.ruleX([x], { stroke: 'var(--highlight)', strokeOpacity: 0.6, pointerEvents: 'none' }),
    Plot.dot([[x, y]], {
      r: 4,
      pointerEvents: 'none',
      fill: 'var(--highlight)',
      stroke: 'var(--surface)',
      ariaLabel: () => 'Current value',
    }),
  ];
}

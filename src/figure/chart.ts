// A chart for print: Observable Plot lays it out, and its SVG is read back as marks.
import { color } from 'd3-color';
import type { Outcome } from '../analysis/project/project';
import type { Position } from '../geo/polygon';
import type { Chart, Series } from '../models/result';
import { flowBlocks, stackHorizontally, stackVertically } from './blocks';
import { createColourBar } from './legend';
import {
  TEXT_COLOUR,
  PAGE_COLOUR,
  POINT,
  createRectangle,
  MUTED_COLOUR,
  createStrokes,
  type Block,
  type Mark,
  type Paint,
  type Text,
} from './marks';
import { createCellScale, getSeriesColour } from './plot-marks';
import { listKeyedSeries, plotChart } from './plot';
import { writeSvg } from './svg';
import { FONTS, createText, createParagraph } from './text';

const FONT = { size: 6.3 * POINT };
/** Millimetres to a pixel of a plot, whose text is 10.5 pixels. */
const PIXEL = FONT.size / 10.5;
const KEY_WIDTH = 3;
const PRINT_COLOURS: Record<string, string> = {
  currentColor: TEXT_COLOUR,
  'var(--muted-text)': MUTED_COLOUR,
  'var(--accent)': '#0f6b6b',
  'var(--highlight)': '#d9560b',
  'var(--warning)': '#8a5300',
  'var(--surface)': PAGE_COLOUR,
};
const INHERITED = [
  'fill',
  'fill-opacity',
  'stroke',
  'stroke-opacity',
  'stroke-width',
  'stroke-dasharray',
  'text-anchor',
];

type SvgAttributes = Record<string, string | undefined>;

const parseNumbers = (text = ''): number[] => (text.match(/-?[\d.]+(e[-+]?\d+)?/g) ?? []).map(Number);

function toPrintColour(colour = 'none'): string | undefined {
  const parsed = color(PRINT_COLOURS[colour] ?? colour.replace(/(\d) (?=\d)/g, '$1,'));
  return parsed?.opacity ? parsed.formatHex() : undefined;
}

function readPaint(attributes: SvgAttributes): Paint {
  const [fill, stroke] = [toPrintColour(attributes.fill), toPrintColour(attributes.stroke)];
  const dash = parseNumbers(attributes['stroke-dasharray']).map((length) => length * PIXEL);
  return {
    fill,
    stroke,
    weight: 0.6 * PIXEL * Number(attributes['stroke-width'] ?? 1),
    opacity: Number(attributes[fill ? 'fill-opacity' : 'stroke-opacity'] ?? 1),
    dash: dash.length > 0 ? dash : undefined,
  };
}

/** Plot sets text at its own origin, and moves it down by some ems. */
function readText(node: Element, attributes: SvgAttributes, [x, y]: Position, angle: number): Text {
  const baselineOffset = FONT.size * (parseNumbers(node.getAttribute('y') ?? '')[0] ?? 0);
  const text = [...node.childNodes].map(({ textContent }) => textContent).join(' ');
  const style = {
    fill: toPrintColour(attributes.fill) ?? TEXT_COLOUR,
    anchor: attributes['text-anchor'] as Text['anchor'],
    angle,
  };
  return angle
    ? createText(text, x + baselineOffset, y, FONT, style)
    : createText(text, x, y + baselineOffset, FONT, style);
}

/** Reads only what Plot writes for these charts: straight paths, translations, and a label's quarter turn. */
function readMarks(node: Element, inherited: SvgAttributes, [left, top]: Position): Mark[] {
  const getAttribute = (name: string): string | undefined => node.getAttribute(name) ?? undefined;
  const getLength = (name: string): number => PIXEL * Number(getAttribute(name) ?? 0);
  const attributes = Object.fromEntries(
    INHERITED.map((name) => [name, getAttribute(name) ?? inherited[name]]),
  );
  const [dx = 0, dy = 0, angle = 0] = parseNumbers(getAttribute('transform'));
  const origin: Position = [left + PIXEL * dx, top + PIXEL * dy];
  const getPoint = (x: string, y: string): Position => [origin[0] + getLength(x), origin[1] + getLength(y)];
  const tag = node.tagName.toLowerCase();
  if (tag === 'text') return [readText(node, attributes, origin, angle)];
  if (tag === 'line')
    return [
      {
        kind: 'path',
        lines: [[getPoint('x1', 'y1'), getPoint('x2', 'y2')]],
        ...readPaint({ ...attributes, fill: 'none' }),
      },
    ];
  if (tag === 'circle' || tag === 'rect') {
    const [x, y] = tag === 'rect' ? getPoint('x', 'y') : getPoint('cx', 'cy');
    if (tag === 'circle')
      return [{ kind: 'dot', x, y, radius: 0.8 * getLength('r'), ...readPaint(attributes) }];
    return [
      createRectangle(
        { x, y, width: getLength('width'), height: getLength('height') },
        readPaint(attributes),
      ),
    ];
  }
  if (tag !== 'path') return [...node.children].flatMap((child) => readMarks(child, attributes, origin));
  const parseVertex = (pair: string): Position =>
    parseNumbers(pair).map((at, axis) => origin[axis] + PIXEL * at) as Position;
  const lines = (getAttribute('d') ?? '')
    .split('M')
    .slice(1)
    .map((line) => line.split('L').map(parseVertex));
  return [
    { kind: 'path', lines, isClosed: toPrintColour(attributes.fill) !== undefined, ...readPaint(attributes) },
  ];
}

function createKeyEntry(text: string, mark: Series['mark'], colour: string, width: number): Block {
  const line: Position[] = [
    [0, 1.2],
    [KEY_WIDTH, 1.2],
  ];
  const sample: Mark =
    mark === 'line' || mark === 'dashed'
      ? { ...createStrokes([line], colour, 0.23), dash: mark === 'dashed' ? [0.85, 0.65] : undefined }
      : mark === 'dots'
        ? { kind: 'dot', x: KEY_WIDTH / 2, y: 1.2, radius: 0.65, fill: colour, opacity: 0.8 }
        : createRectangle(
            { x: 0, y: 0.3, width: KEY_WIDTH, height: 1.8 },
            { fill: colour, opacity: mark === 'band' ? 0.18 : 0.65 },
          );
  return stackHorizontally(
    [
      { marks: [sample], width: KEY_WIDTH, height: 2.4 },
      createParagraph(text, FONTS.small, width - KEY_WIDTH - 1),
    ],
    1,
  );
}

function createKey(chart: Chart, outcome: Outcome, width: number): Block {
  const keys = listKeyedSeries(chart).map((series) =>
    createKeyEntry(series.label, series.mark, toPrintColour(getSeriesColour(series, outcome))!, width),
  );
  if (chart.marker)
    keys.push(createKeyEntry(chart.marker.label, 'dots', toPrintColour('var(--highlight)')!, width));
  const cells = chart.series.find(({ mark }) => mark === 'cells');
  if (cells)
    keys.push(
      stackVertically(
        [
          createParagraph(cells.label, FONTS.small, width),
          createColourBar(createCellScale(cells), Math.min(width, 40)),
        ],
        0.4,
      ),
    );
  return flowBlocks(keys, width, 2.5, 0.6);
}

/** The plot has this size, in millimetres, and its key stands under it. */
export async function createChartBlock(
  chart: Chart,
  outcome: Outcome,
  width: number,
  height: number,
): Promise<Block> {
  const document =
    globalThis.document ?? (await import('linkedom/worker')).parseHTML('<html></html>').document;
  const drawn = plotChart(chart, { width: width / PIXEL, height: height / PIXEL, outcome, document });
  const marks = readMarks(drawn, {}, [0, 0]).filter(
    (mark) => mark.kind === 'text' || ('fill' in mark && (mark.fill ?? mark.stroke)),
  );
  return stackVertically([{ marks, width, height }, createKey(chart, outcome, width)], 0.6);
}

/** One chart by itself, without its title. */
export async function renderChartSvg(
  chart: Chart,
  outcome: Outcome,
  width = 85,
  height = 50,
): Promise<string> {
  return writeSvg({ title: chart.title, ...(await createChartBlock(chart, outcome, width, height)) });
}

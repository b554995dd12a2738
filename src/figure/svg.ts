// A figure as SVG, with text as text and each named group a layer.
import { escapeMarkup } from '../base/markup';
import {
  walkMarks,
  roundLength,
  type Figure,
  type Group,
  type Mark,
  type Paint,
  type Path,
  type Pixels,
} from './marks';
import { writePng } from './png';
import { FONT_FAMILY, createFontRules } from './svg-font';
import { sanitiseText } from './text';

const CHUNK_BYTES = 8192;

type Attributes = Record<string, string | number | undefined>;

interface SvgContext {
  /** Gives an id that no other element has. */
  createId(name: string): string;
  dataUrls: Map<Pixels, string>;
}

function formatElement(tag: string, attributes: Attributes, contents?: string): string {
  const pairs = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(
      ([name, value]) =>
        ` ${name}="${typeof value === 'number' ? roundLength(value) : escapeMarkup(value!)}"`,
    );
  return `<${tag}${pairs.join('')}${contents === undefined ? '/>' : `>${contents}</${tag}>`}\n`;
}

function formatPathData({ lines, isClosed }: Pick<Path, 'lines' | 'isClosed'>): string {
  const close = isClosed ? 'Z' : '';
  return lines
    .map((line) => `M${line.map(([x, y]) => `${roundLength(x)},${roundLength(y)}`).join(' ')}${close}`)
    .join('');
}

function toPaintAttributes({ fill = 'none', stroke, weight, dash, opacity }: Paint): Attributes {
  return {
    fill,
    stroke,
    'stroke-width': stroke && weight,
    'stroke-dasharray': dash?.map(roundLength).join(' '),
    'fill-opacity': fill === 'none' ? undefined : opacity,
    'stroke-opacity': stroke && opacity,
  };
}

function formatGroup({ name, marks, clip, shift }: Group, context: SvgContext): string {
  const contents = marks.map((mark) => formatMark(mark, context)).join('');
  const isShifted = shift?.some(Boolean);
  if (!contents || !(name || clip || isShifted)) return contents;
  const clipId = clip && context.createId('clip');
  const outline = clip
    ? formatElement(
        'clipPath',
        { id: clipId },
        formatElement('path', { d: formatPathData({ lines: clip, isClosed: true }) }),
      )
    : '';
  const attributes = {
    ...(name && { id: context.createId(name), 'inkscape:groupmode': 'layer', 'inkscape:label': name }),
    transform: isShifted ? `translate(${shift!.map(roundLength).join(' ')})` : undefined,
    'clip-path': clipId && `url(#${clipId})`,
  };
  return outline + formatElement('g', attributes, `\n${contents}`);
}

function formatMark(mark: Mark, context: SvgContext): string {
  if (mark.kind === 'group') return formatGroup(mark, context);
  if (mark.kind === 'path')
    return mark.lines.length
      ? formatElement('path', { d: formatPathData(mark), ...toPaintAttributes(mark) })
      : '';
  if (mark.kind === 'dot')
    return formatElement('circle', { cx: mark.x, cy: mark.y, r: mark.radius, ...toPaintAttributes(mark) });
  if (mark.kind === 'picture') {
    const source = context.dataUrls.get(mark.pixels);
    return formatElement('image', {
      ...mark.box,
      opacity: mark.opacity,
      preserveAspectRatio: 'none',
      'xlink:href': source,
    });
  }
  const { x, y, angle, size, isBold, fill, anchor } = mark;
  const attributes = {
    x,
    y,
    'font-size': size,
    'font-weight': isBold ? 'bold' : undefined,
    'text-anchor': anchor,
    fill,
    transform: angle ? `rotate(${[angle, x, y].map(roundLength).join(' ')})` : undefined,
  };
  return formatElement('text', attributes, escapeMarkup(mark.text));
}

async function toDataUrl(pixels: Pixels): Promise<string> {
  const bytes = new Uint8Array(await (await writePng(pixels, [pixels])).arrayBuffer());
  let binary = '';
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES)
    binary += String.fromCharCode(...bytes.subarray(offset, offset + CHUNK_BYTES));
  return `data:image/png;base64,${btoa(binary)}`;
}

export async function writeSvg({ title, width, height, marks }: Figure): Promise<string> {
  const dataUrls = new Map<Pixels, string>();
  for (const mark of walkMarks(marks))
    if (mark.kind === 'picture' && !dataUrls.has(mark.pixels))
      dataUrls.set(mark.pixels, await toDataUrl(mark.pixels));
  const uses = new Map<string, number>();
  const createId = (name: string): string => {
    const id = name.replace(/\W+/g, '-');
    uses.set(id, (uses.get(id) ?? 0) + 1);
    return uses.get(id) === 1 ? id : `${id}_${uses.get(id)}`;
  };
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    'xmlns:xlink': 'http://www.w3.org/1999/xlink',
    'xmlns:inkscape': 'http://www.inkscape.org/namespaces/inkscape',
    width: `${roundLength(width)}mm`,
    height: `${roundLength(height)}mm`,
    viewBox: `0 0 ${roundLength(width)} ${roundLength(height)}`,
    'font-family': FONT_FAMILY,
    'stroke-linejoin': 'round',
    'text-rendering': 'geometricPrecision',
    style: 'font-kerning:none;font-variant-ligatures:none',
  };
  const body = marks.map((mark) => formatMark(mark, { createId, dataUrls })).join('');
  const head =
    formatElement('title', {}, escapeMarkup(sanitiseText(title))) +
    formatElement('style', {}, await createFontRules(marks));
  return formatElement('svg', attributes, `\n${head}${body}`);
}

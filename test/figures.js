// Makes figures with no browser, and reads them back as another program would.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { DOMParser } from '@xmldom/xmldom';
import { PNG } from 'pngjs';

export const hasPoppler = spawnSync('pdftoppm', ['-v']).status === 0;

/** Runs one of Poppler's programs on a PDF's bytes. */
export const runPoppler = (program, pdf, ...args) =>
  execFileSync(program, args, { input: pdf, maxBuffer: 2 ** 28 });

export const rasterisePdf = (pdf, dpi) =>
  PNG.sync.read(runPoppler('pdftoppm', pdf, '-r', String(dpi), '-png', '-singlefile', '-'));

export const getColourDistance = (a, b) => Math.max(...a.map((channel, i) => Math.abs(channel - b[i])));

/** `point` is in millimetres on a page of this width. */
export function getColourOnPage({ data, width }, pageWidth, point) {
  const [x, y] = point.map((length) => Math.floor((length * width) / pageWidth));
  return [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)];
}

export const readEarth = () => JSON.parse(readFileSync('src/map/generated/natural-earth.json', 'utf8'));

const parseNumbers = (text) => (text?.match(/-?[\d.]+/g) ?? []).map(Number);

function toPagePoint(node, point) {
  if (node.nodeName === 'svg') return point;
  const [dx = 0, dy = 0] = node.nodeName === 'g' ? parseNumbers(node.getAttribute('transform')) : [];
  return toPagePoint(node.parentNode, [point[0] + dx, point[1] + dy]);
}

/** Throws unless the SVG is well formed. Points are in millimetres on the page. */
export function readSvg(text) {
  const onError = (_, message) => {
    throw new Error(message);
  };
  const root = new DOMParser({ onError }).parseFromString(text, 'image/svg+xml').documentElement;
  const findAll = (tag, within = root) => Array.from(within.getElementsByTagName(tag));
  const getLabel = (group) => group.getAttribute('inkscape:label');
  const findInLayer = (name, tag) =>
    name
      ? findAll('g').flatMap((group) => (getLabel(group) === name ? findAll(tag, group) : []))
      : findAll(tag);
  const readPoint = (node, ...names) =>
    toPagePoint(
      node,
      names.map((name) => Number(node.getAttribute(name))),
    );
  const readLines = (path) =>
    path
      .getAttribute('d')
      .split('M')
      .slice(1)
      .map((line) => line.split(' ').map((pair) => toPagePoint(path, parseNumbers(pair))));
  return {
    size: ['width', 'height'].map((side) => Number(root.getAttribute(side).replace(/mm$/, ''))),
    tags: new Set(findAll('*').map(({ nodeName }) => nodeName)),
    layers: findAll('g').map(getLabel).filter(Boolean),
    words: (layer) => findInLayer(layer, 'text').map(({ textContent }) => textContent),
    texts: (layer) =>
      findInLayer(layer, 'text').map((node) => ({ text: node.textContent, at: readPoint(node, 'x', 'y') })),
    /** Without the faint ones of rows that were left out. */
    dots: (layer) =>
      findInLayer(layer, 'circle')
        .filter((node) => node.getAttribute('fill') !== '#969ba0')
        .map((node) => readPoint(node, 'cx', 'cy')),
    lines: (layer) => findInLayer(layer, 'path').flatMap(readLines),
  };
}

/** From two coordinates of the rows to the page, by least squares over their dots. It fits any affine projection. */
export function fitPageTransform(dots, xs, ys) {
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const centred = (values) => values.map((value) => value - mean(values));
  const [u, v] = [centred([...xs]), centred([...ys])];
  const inner = (a, b) => mean(a.map((value, i) => value * b[i]));
  const [uu, uv, vv, middle] = [inner(u, u), inner(u, v), inner(v, v), [mean([...xs]), mean([...ys])]];
  const axes = [0, 1].map((axis) => {
    const along = dots.map((dot) => dot[axis]);
    const [pu, pv, determinant] = [inner(along, u), inner(along, v), uu * vv - uv * uv];
    return [mean(along), (pu * vv - pv * uv) / determinant, (pv * uu - pu * uv) / determinant];
  });
  return (x, y) => axes.map(([at, perX, perY]) => at + perX * (x - middle[0]) + perY * (y - middle[1]));
}

/** As a reader gets it from the scale bar and its label. */
export function readMetresPerMillimetre(svg) {
  const [, amount, unit] = /^([\d,.]+) (km|m)/.exec(svg.words('Scale bar')[0]);
  const [[left], [right]] = svg.lines('Scale bar')[0];
  return (Number(amount.replace(',', '')) * (unit === 'km' ? 1000 : 1)) / (right - left);
}

import { beforeAll, expect, test } from 'vitest';
import { simulate } from '../../test/analyse.js';
import { createFigureRenderer } from '../../test/compose.js';
import {
  getColourDistance,
  getColourOnPage,
  hasPoppler,
  fitPageTransform,
  rasterisePdf,
} from '../../test/figures.js';
import { createSurfacePainter } from '../map/paint';
import { createShownLayer } from '../map/shown-layer';

const table = simulate(60);
const BY_HAND = { mean: { classing: 'manual', breaks: [6, 7, 8.5] } };
let draw;

beforeAll(async () => {
  draw = await createFigureRenderer(table);
});

const createFigure = (style) => draw({}, style);

test('bands, contours and hatching are vectors in named layers, and the legend keys them', async () => {
  const { svg } = await createFigure({
    scales: BY_HAND,
    contours: true,
    far: true,
    farDistance: 90,
    units: { value: '<b>' },
  });
  expect(svg.tags).not.toContain('image');
  for (const name of ['Bands', 'Contours', 'Over 90 units from any data'])
    expect(svg.lines(name).length, name).toBeGreaterThan(2);
  expect(new Set(svg.words('Contour labels'))).toEqual(new Set(['6', '7', '8.5']));
  expect(svg.words('Legend')).toEqual(
    expect.arrayContaining(['Estimate of value (<b>)', '6', '7', '8.5', 'Over 90 units from any data']),
  );
});

test('a value-suppressing legend has both of its axes', async () => {
  const { svg } = await createFigure({ suppress: true, scales: { mean: { ends: [4, 12] } } });
  expect(svg.words('Legend').join(' ')).toBe(
    'Estimate of value Standard deviation 0.5 1 2 4 5 6 7 8 9 10 11 12',
  );
});

test.skipIf(!hasPoppler).each([
  ['bands', { scales: BY_HAND, far: true, farAs: 'fade', farDistance: 70 }],
  ['a value-suppressing palette', { suppress: true, far: true, farAs: 'grey' }],
])('the PDF has the screen’s colours in %s', async (_, style) => {
  const toPage = fitPageTransform((await createFigure(style)).svg.dots('Points'), table.x, table.y);
  const { figure, outcome, pdf } = await createFigure({ ...style, showRows: false });
  const [page, layer] = [rasterisePdf(await pdf(), 150), createShownLayer(outcome, style)];
  const [paintAt, { west, north, cellSize }] = [createSurfacePainter(layer), layer.surface.layout.grid];
  const onScreen = (x, y) => {
    const bytes = new Uint8ClampedArray(4);
    paintAt((x - west) / cellSize, (north - y) / cellSize, bytes, 0);
    return [...bytes.subarray(0, 3)];
  };
  const seen = new Set();
  for (let x = 200; x <= 800; x += 20)
    for (let y = 200; y <= 800; y += 20) {
      const colour = onScreen(x, y);
      const isAtEdge = [-5, 5].some((dx) =>
        [-5, 5].some((dy) => getColourDistance(onScreen(x + dx, y + dy), colour) > 0),
      );
      if (isAtEdge) continue;
      seen.add(colour.join());
      expect(getColourDistance(getColourOnPage(page, figure.width, toPage(x, y)), colour)).toBeLessThan(3);
    }
  expect(seen.size).toBeGreaterThan(4);
});

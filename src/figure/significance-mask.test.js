import { expect, test } from 'vitest';
import { simulate } from '../../test/analyse.js';
import { createFigureRenderer } from '../../test/compose.js';
import { getColourOnPage, hasPoppler, fitPageTransform, rasterisePdf } from '../../test/figures.js';

const SWATCH = [200, 200, 200];
/** The predictor `unrelated` comes from another simulation, so its coefficient is significant nowhere. */
const table = { ...simulate(80), unrelated: simulate(80, 2).a };
const drawFigure = await createFigureRenderer(table, {
  model: 'gwr',
  predictors: ['unrelated'],
  parameters: { bandwidth: 30, alpha: 0.0001 },
});

test.skipIf(!hasPoppler).each([
  ['a continuous surface', {}],
  ['a classed surface', { scales: { beta_unrelated: { classing: 'equal', classes: 5 } } }],
  ['a surface that is also faded', { far: true, farAs: 'fade', farDistance: 20 }],
  ['dots', { on: 'rows' }],
])('in the PDF, the masked places of %s have the colour of the legend’s swatch', async (_, style) => {
  const layer = 'beta_unrelated';
  const toPage = fitPageTransform(
    (await drawFigure({}, { layer, on: 'rows' })).svg.dots('Points'),
    table.x,
    table.y,
  );
  const { figure, pdf, svg } = await drawFigure({}, { layer, showRows: false, ...style });
  expect(svg.words('Legend')).toContain('Not significant');
  const page = rasterisePdf(await pdf(), 200);
  const innerRows = [...table.x.keys()].filter((row) =>
    [table.x[row], table.y[row]].every((coordinate) => coordinate > 200 && coordinate < 800),
  );
  const colours = innerRows.map((row) =>
    getColourOnPage(page, figure.width, toPage(table.x[row], table.y[row])),
  );
  // A few dots lie under the rim of a neighbour.
  expect(colours.filter((colour) => colour.join() === SWATCH.join()).length).toBeGreaterThan(
    0.9 * colours.length,
  );
});

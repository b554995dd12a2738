import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { withFit } from '../src/analysis/queries/query';
import { composeFigure } from '../src/figure/compose';
import { writePdf } from '../src/figure/pdf';
import { createFigureSource } from '../src/figure/source';
import { writeSvg } from '../src/figure/svg';
import { listUnsupportedCharacters } from '../src/figure/text';
import { createQuery } from './analyse.js';
import { readEarth, readSvg } from './figures.js';

const earth = readEarth();
const readFont = (face) => readFileSync(`node_modules/@expo-google-fonts/arimo/${face}/Arimo_${face}.ttf`);

/** Fits once, and gives a function that draws the fit in any layout and style. */
export async function createFigureRenderer(table, options) {
  const query = createQuery(table, { model: 'kriging', cells: 48, ...options });
  query.session.resources.needsCharts = true;
  return createRenderer(query);
}

async function createRenderer(query) {
  const source = await withFit(query, (analysis) => createFigureSource(query, analysis));
  return async (layout = {}, style = {}) => {
    const { recipe } = source;
    const changed = {
      ...recipe,
      layout: { ...recipe.layout, ...layout },
      style: { ...recipe.style, ...style },
    };
    const { figure, notices } = await composeFigure(
      { ...source, recipe: changed },
      { earth, dotsPerMillimetre: 3 },
    );
    const fonts = () => ({ regular: readFont('400Regular'), bold: readFont('700Bold') });
    const text = await writeSvg(figure);
    return {
      figure,
      outcome: source.outcome,
      text,
      get svg() {
        return readSvg(text);
      },
      pdf: async () => Buffer.from(await (await writePdf(figure, fonts(), null)).arrayBuffer()),
      notices: notices.map(({ message }) => message).join('\n'),
    };
  };
}

/** A fit's own layer, overlays and charts make a figure that its font can draw, with no length left undefined. */
export async function expectPrintable({ query, result }) {
  const { recipe } = query.project;
  const draw = await createRenderer({
    ...query,
    project: { ...query.project, recipe: { ...recipe, cells: 12 } },
  });
  const charts = result.charts.slice(0, 25).map(({ name }) => name);
  const { figure, text, notices } = await draw(
    { charts, hidden: ['basemap', 'locator'] },
    { overlays: true },
  );
  expect(notices).not.toMatch(/leaves out/);
  expect(listUnsupportedCharacters(figure.marks)).toEqual([]);
  expect(text.replace(/base64,[^"]+/g, '')).not.toMatch(/NaN|undefined|Infinity/);
}

// Fits as the page has them, to be styled.
import { createFigureSource } from '../src/figure/source';
import { createQuery } from './analyse.js';

/** What a figure is made from. Its `outcome` is what the map is made from. */
export async function fitFigureSource(table, options) {
  const query = createQuery(table, { cells: 48, ...options });
  const { recipe, dataFile } = query.project;
  return createFigureSource(query, await query.session.analyse(recipe, dataFile, {}, (fitted) => fitted));
}

export const createField = (kind, values, overrides) => ({
  name: 'mean',
  label: 'Estimate of zinc',
  description: '',
  kind,
  quantity: { variable: 'zinc', scale: 'identity' },
  values: Float64Array.from(values),
  ...overrides,
});

/** A result made by hand, on a square of `side` cells of 10 m. Each field's values are a function of the place in cells. */
export function createOutcome(fields, { side = 40, response = 'zinc', sites } = {}) {
  const cells = Int32Array.from({ length: side * side }, (_, cell) => cell);
  const evaluateOnGrid = (valueAt) =>
    Array.from(cells, (cell) => valueAt((cell % side) + 0.5, Math.floor(cell / side) + 0.5));
  const layout = {
    id: Math.random(),
    grid: { west: 0, north: 0, cellSize: 10, columns: side, rows: side },
    outlines: [{ coordinates: Float32Array.of(0, 0, side, 0, side, side, 0, side), ends: [8] }],
  };
  return {
    result: {
      defaultField: fields[0].name,
      fields: [createField('estimate', [], { name: 'observed' })],
      roles: { response: [response] },
      coverage: sites && { sites, unit: 'm' },
    },
    surface: {
      layout,
      cells,
      fields: fields.map(({ kind, at, ...overrides }) =>
        createField(kind, evaluateOnGrid(at), {
          quantity: { variable: response, scale: 'identity' },
          ...overrides,
        }),
      ),
    },
  };
}

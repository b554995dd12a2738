// Which fields are drawn on one scale, subtracted or listed together.
import { describe, expect, test } from 'vitest';
import { createQuery, readColumns, readText } from '../../test/analyse.js';
import { fitFigureSource } from '../../test/styles.js';
import { pairRuns } from '../analysis/validation/comparison/pair-runs';
import { findRowLabels } from '../analysis/views/data-view';
import { formatExact, formatWithinRange } from '../base/format';
import { createTableFromRecords } from '../data/table';
import { buildReadout } from './readout';
import { createShownLayer } from './shown-layer';
import { shareMatchingScales } from './shared-scale';
import { createLockedRule } from './styled-layer';

const TOKYO = readColumns('test/fixtures/tokyo.csv');
const data = { x: 'X_CENTROID', y: 'Y_CENTROID', crs: 'planar' };
const RATE = {
  response: 'db2564',
  roles: { offset: ['eb2564'] },
  parameters: { family: 'poisson' },
  data,
  cells: 16,
};

describe.each(['inla-spde', 'gsvcm', 'gwr'])('a Poisson fit of %s with an offset', (model) => {
  test('titles its surface as a rate, and draws the observed rates on it', async () => {
    const { outcome } = await fitFigureSource(TOKYO, { ...RATE, model });
    const { title, rowValues, scale } = createShownLayer(outcome, { layer: 'mean' });
    expect(title).toBe('Estimate of db2564 per unit of eb2564');
    expect(rowValues.filter((rate) => rate > 1.3)).toHaveLength(19);
    expect(rowValues.filter((rate) => scale.getPosition(rate) === 1).length).toBeLessThan(100);
    expect(
      createShownLayer(outcome, { layer: 'sd', units: { db2564: 'deaths', eb2564: 'expected death' } }).title,
    ).toBe('Predictive SD of the surface of db2564 per unit of eb2564 (deaths per expected death)');
  });
});

test('"One scale" does not pool a rate with a count or with its logarithm', async () => {
  const { outcome } = await fitFigureSource(TOKYO, { ...RATE, model: 'inla-spde' });
  const layers = ['mean', 'upper95', 'eta_mean', 'fitted'].map((layer) =>
    createShownLayer(outcome, { layer }),
  );
  const scales = shareMatchingScales(layers).map(({ scale }) => scale);
  expect(scales.map((scale) => scales.indexOf(scale))).toEqual([0, 0, 2, 3]);
});

test('Compare does not subtract counts from a rate', async () => {
  const query = createQuery(TOKYO, { ...RATE, model: 'gsvcm' });
  const rates = { name: 'A', ...query.project.recipe };
  const counts = { ...rates, name: 'B', model: 'kriging', roles: { response: ['db2564'] }, parameters: {} };
  const { pairs } = await pairRuns(query, rates, counts);
  expect(pairs.map(({ fields }) => fields[0].name)).toEqual(['fitted', 'residual']);
});

test('a scale locked for counts does not colour a rate, and one stored without its quantity scale does', async () => {
  const [counts, rates] = [
    { model: 'kriging', response: 'db2564', data, cells: 8 },
    { ...RATE, model: 'inla-spde' },
  ];
  const rule = createLockedRule(
    createShownLayer((await fitFigureSource(TOKYO, counts)).outcome, { layer: 'mean' }),
  );
  const { outcome } = await fitFigureSource(TOKYO, rates);
  const isLocked = (layer, given) =>
    createShownLayer(outcome, { layer, scales: { [layer]: given } }).scale.isLocked;
  expect(isLocked('mean', rule)).toBe(false);
  for (const layer of ['mean', 'eta_mean'])
    expect(isLocked(layer, { ends: [0, 2], subject: 'db2564' })).toBe(true);
});

describe('on Georgia', () => {
  const fit = async (model) =>
    fitFigureSource(readText('test/fixtures/GData_utm.csv'), {
      model,
      response: 'PctBach',
      predictors: ['PctPov', 'PctRural'],
      data: { x: 'X', y: 'Y', crs: 'planar' },
      cells: 16,
    });

  test('a standardised coefficient says that it is in standard deviations of the response', async () => {
    const { title, field } = createShownLayer((await fit('mgwr')).outcome, { layer: 'beta_PctPov' });
    expect(title).toBe('Coefficient of PctPov (SD of PctBach per SD)');
    expect(field.description).toBe(
      'The change in PctBach, in its standard deviations, for one standard deviation of PctPov.',
    );
  });

  test('the hover lists a row’s own values under its name, apart from the cell’s', async () => {
    const { outcome, geometry } = await fit('gwr');
    const scene = { geometry, layer: createShownLayer(outcome, { layer: 'beta_PctPov' }) };
    const [row, cell] = buildReadout(scene, outcome.result.fields, { row: 7, cell: 3 }, {});
    const read = (fields, index) => fields.find(({ name }) => name === 'beta_PctPov').values[index];
    const parse = ({ lines }) => Number(lines[0].value.replace('−', '-'));
    expect([row.heading, cell.heading]).toEqual(['13015 (row 8)', 'Surface at the pointer']);
    expect(parse(row)).toBeCloseTo(read(outcome.result.fields, 7), 3);
    expect(parse(cell)).toBeCloseTo(read(outcome.surface.fields, 3), 3);
    expect(row.lines.map(({ label }) => label)).toContain('Significance of PctPov');
  });
});

test('a file’s value keeps its digits, and a result gets those that its range needs', () => {
  const exact = [1012.55, Math.fround(1012.55), -0.000123456789, 2005, 2 * Math.PI];
  expect(exact.map((value) => formatExact(value, 2))).toEqual([
    '1012.55',
    '1012.55',
    '−0.000123456789',
    '2005',
    '6.283',
  ]);
  expect([0.9, 900].map((width) => formatWithinRange(1012.98765, width))).toEqual(['1012.988', '1013']);
});

test.each([
  [{ AREAKEY: [1, 2], AREANAME: ['a', 'b'] }, 'AREANAME'],
  [{ STATE_NAME: ['a', 'a'], NAME_2: ['b', 'c'] }, 'NAME_2'],
  [{ LAD21CD: ['a', 'b'], LAD21NM: ['c', 'd'] }, 'LAD21NM'],
  [{ soil: ['a', 'a'], county: ['b', 'c'] }, 'county'],
])('rows are named by the most specific name: %j', (columns, expected) => {
  const records = [0, 1].map((row) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[row]])),
  );
  expect(findRowLabels(createTableFromRecords(records))).toEqual(columns[expected]);
});

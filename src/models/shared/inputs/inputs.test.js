import { expect, test } from 'vitest';
import { simulate } from '../../../../test/analyse.js';
import { Random } from '../../../numeric/random';
import { createDensityChart } from './density';
import { createEllipseOverlay } from './ellipses';
import { estimateNoiseSd } from './noise-estimate';
import { standardiseSample, createInputSpace } from './space';

function createData({ x, y, a, value }) {
  const [east, north, values, predictor] = [x, y, value, a].map((column) => Float64Array.from(column));
  return {
    x: east,
    y: north,
    response: { name: 'value', values },
    predictors: [{ name: 'a', values: predictor }],
  };
}

const standardiseData = (data) => standardiseSample(createInputSpace(data, false), data);
const table = simulate(2000);
const space = createInputSpace(createData(table), false);

test('a change of origin and unit gives identical numbers', () => {
  const smallTable = simulate(100);
  const moved = {
    ...smallTable,
    x: smallTable.x.map((x) => x + 5e6),
    value: smallTable.value.map((value) => 1e-6 * value),
  };
  expect(standardiseData(createData(moved))).toEqual(standardiseData(createData(smallTable)));
});

test('the noise estimate is robust to a cliff, outliers and a predictor', () => {
  const random = new Random(3);
  const value = table.x.map(
    (x, i) => 20 * (x > 500) + 2 * table.a[i] + 50 * (i % 200 === 0) + random.normal(),
  );
  const data = createData({ ...table, value });
  expect(estimateNoiseSd(standardiseData(data)) * createInputSpace(data, false).response.sd).toBeNear(
    1.05,
    0.12,
  );
});

test('an ellipse lies one standard deviation from its centre', () => {
  const { nodes } = createEllipseOverlay('Reach', space, [{ x: 1, y: -1, xx: 4, xy: 1, yy: 2 }]);
  const [east, north] = space.scales;
  const squares = nodes.x.map((x, i) => {
    const [u, v] = [(x - east.centre) / east.sd - 1, (nodes.y[i] - north.centre) / north.sd + 1];
    return (2 * u * u - 2 * u * v + 4 * v * v) / 7;
  });
  expect(squares).toBeNear(
    squares.map(() => 1),
    1e-9,
  );
});

test('the chart of a density has unit area in the response’s units, even with a narrow peak', () => {
  const components = [
    { weight: 0.3, mean: -2, sd: 0.001 },
    { weight: 0.7, mean: 1, sd: 1 },
  ];
  const [{ x, y }] = createDensityChart(space, 'value', components).series;
  const area = x.slice(1).reduce((total, next, i) => total + ((next - x[i]) * (y[i] + y[i + 1])) / 2, 0);
  expect(area).toBeNear(1, 0.02);
});

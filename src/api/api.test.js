import { expect, test } from 'vitest';
import { readColumns, simulate } from '../../test/analyse.js';
import { toCsv } from '../../test/numbers.js';
import { fit, predict, read } from './index';

const GEORGIA = { model: 'gwr', response: 'PctBach', x: 'X', y: 'Y', crs: 'planar', workers: 1 };
const createMemoryInput = (table) => ({ name: 'table.csv', contents: toCsv(table) });

test('a fit gives GWR4’s coefficients, and its predictions at the rows are its fitted values', async () => {
  const file = 'test/fixtures/GData_utm.csv';
  const actual = await fit(file, {
    ...GEORGIA,
    predictors: ['PctRural', 'PctPov', 'PctBlack'],
    parameters: { bandwidth: 90 },
  });
  const gwr4 = readColumns('test/fixtures/georgia_BS_NN_listwise.csv');
  expect(actual.columns.beta_PctPov).toBeNear(gwr4.est_PctPov, 1e-6);
  expect(actual.metrics.aicc).toBeCloseTo(896.46, 2);
  expect((await predict(actual, file, { workers: 1 })).columns.mean).toBeNear(gwr4.yhat, 1e-5);
});

test('a table keeps its text and marks what is missing', async () => {
  const { rows, columns } = await read({ name: 'a.csv', contents: 'code;depth\n007;1,5\n012;\n' });
  expect([rows, columns.code, [...columns.depth]]).toEqual([2, ['007', '012'], [1.5, NaN]]);
});

test('a model with no variance predicts with intervals from held-out rows', async () => {
  const actual = await fit(createMemoryInput(simulate(80)), {
    model: 'rscc',
    response: 'value',
    predictors: ['a'],
    crs: 'planar',
    workers: 1,
  });
  const { columns } = await predict(actual, createMemoryInput(simulate(3, 2)), { workers: 1 });
  expect(Object.keys(columns).filter((name) => name.endsWith('_recalibrated'))).not.toEqual([]);
});

test.each([
  [{ predictor: ['PctPov'] }, /no option "predictor"/],
  [{ predictors: 'PctPov' }, /"roles.predictors" is missing or wrong/],
  [{ predictors: ['PctPov'], parameters: { bandwith: 90 } }, /"bandwith"/],
  [{ response: undefined }, /no response/],
])('a slip in the options is named: %j', (slip, message) =>
  expect(fit('test/fixtures/GData_utm.csv', { ...GEORGIA, ...slip })).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  }),
);

test('a fit can be aborted', () =>
  expect(
    fit('test/fixtures/GData_utm.csv', { ...GEORGIA, predictors: ['PctPov'], signal: AbortSignal.abort() }),
  ).rejects.toMatchObject({ name: 'Cancelled' }));

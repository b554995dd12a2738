import { expect, test } from 'vitest';
import { createQuery, simulate } from '../../../../test/analyse.js';
import { Random } from '../../../numeric/random';
import { nameRun } from '../../recipe/runs';
import { validate } from '../validate';
import { compareRuns, getWinner } from './compare';
import { isBeyondNoise } from './ranking';
import { pairRuns } from './pair-runs';

const table = simulate(150);
/** Enough for every model but the Bayesian chains. */
const SEARCH = { question: null, seconds: 25 };
const AMONG_SURFACES = { question: 'interpolate', seconds: 600 };
const FIVE_FOLDS = { model: 'kriging', validation: { scheme: 'random', folds: 5, region: null } };
const createRun = (model, parameters = {}, predictors = [], response = 'value') =>
  nameRun({ model, parameters, references: {}, roles: { response: [response], predictors } });
const findEntry = ({ entries }, model) => entries.find(({ run }) => run.model === model);
const rootMeanSquare = (errors) => Math.hypot(...errors) / Math.sqrt(errors.length);

test('baselines are what their names say, on the folds of validation', async () => {
  const query = createQuery(table, { model: 'kriging' });
  const ranking = await compareRuns(query, [createRun('kriging')], null);
  const { fields, metrics } = await validate(query);
  expect(findEntry(ranking, 'kriging').scores.rmse).toBeNear(metrics[0].value, 1e-12);

  const fold = fields.find(({ name }) => name === 'fold').values;
  const { x, y, value } = table;
  const getError = (count, power) =>
    rootMeanSquare(
      value.map((observed, row) => {
        const others = value.flatMap((other, i) =>
          fold[i] === fold[row] ? [] : [[Math.hypot(x[i] - x[row], y[i] - y[row]), other]],
        );
        const near = others.sort(([a], [b]) => a - b).slice(0, count);
        const weights = near.reduce((total, [distance]) => total + distance ** -power, 0);
        return (
          near.reduce((total, [distance, other]) => total + other * distance ** -power, 0) / weights -
          observed
        );
      }),
    );
  const actual = ['mean', 'nearest-neighbour', 'inverse-distance'].map(
    (model) => findEntry(ranking, model).scores.rmse,
  );
  expect(actual).toBeNear([getError(Infinity, 0), getError(1, 0), getError(12, 2)], 1e-10);
});

test('the noise of equal folds is a paired t-test', () => {
  // The mean is d, the standard error √(2.5 / 5), and t's 97.5% point on 4 degrees of freedom 2.776445.
  const isBeyond = (d) =>
    isBeyondNoise(
      Float64Array.of(-2, -1, 0, 1, 2).map((value) => value + d),
      [0, 1, 2, 3, 4],
    );
  expect([0.999, 1.001].map((fraction) => isBeyond(fraction * 2.776445 * Math.SQRT1_2))).toEqual([
    false,
    true,
  ]);
});

test('losing every fold is beyond the noise, however wild one of them is', () => {
  const losses = Float64Array.of(1, 1, 2, 1, 1, 2, 1, 1, 1, 500);
  const folds = [...losses.keys()];
  expect([isBeyondNoise(losses, folds), isBeyondNoise(losses.with(0, -1), folds)]).toEqual([true, false]);
});

test('mirror images are within the noise, the mean is not, and all are scored on the rows they share', async () => {
  const holed = { ...table, b: table.b.with(3, NaN) };
  const runs = [
    ...[45, 135].map((angle) => createRun('kriging', { ratio: 0.9, angle }, ['a', 'b'])),
    createRun('gwr', {}, [], 'a'),
  ];
  const ranking = await compareRuns(createQuery(holed, { model: 'kriging' }), runs, null);
  expect(ranking.rowsScored).toBe(149);
  expect(ranking.entries[1]).toMatchObject({ run: { model: 'kriging' }, isWithinNoise: true });
  expect(findEntry(ranking, 'mean').isWithinNoise).toBe(false);
  expect(findEntry(ranking, 'gwr').problem).toMatch(/It maps "a"/);
});

test('the search fills the ranking as it goes, and puts the model that made the data at the top', async () => {
  const varying = { ...table, value: table.a.map((a, i) => (a * table.x[i]) / 100 + 0.1 * table.b[i]) };
  const counts = [];
  const onProgress = ({ partial }) =>
    partial && counts.push(partial.entries.filter(({ scores }) => scores).length);
  const ranking = await compareRuns(
    createQuery(varying, { model: 'kriging', predictors: ['a'] }, { listener: { onProgress } }),
    [],
    SEARCH,
  );
  expect(findEntry(ranking, 'kryging').problem).toMatch(/approximates Kriging/);
  expect(counts.slice(0, 3)).toEqual([4, 5, 6]);
  // A model that takes the predictor as an input can fit this truth too. The unexplained 0.1 b is the floor.
  expect(findEntry(ranking, getWinner(ranking).model).scores.rmse).toBeLessThan(0.13);
  expect(findEntry(ranking, 'gsvcm').scores.rmse).toBeLessThan(0.13);
  expect(findEntry(ranking, 'kriging').isWithinNoise).toBe(false);
  expect(ranking.verdict).toMatch(/predicts best.*below the best baseline/);
});

test('noise is said to have no spatial structure, and a field is not', async () => {
  const actual = [];
  for (let seed = 1; seed <= 6; seed++) {
    const random = new Random(seed, 9);
    const noise = { ...simulate(80, seed), value: Array.from({ length: 80 }, () => random.normal()) };
    actual.push(await compareRuns(createQuery(noise, FIVE_FOLDS), [], AMONG_SURFACES));
  }
  for (const { verdict } of actual) expect(verdict).toMatch(/no spatial structure/);
  expect((await compareRuns(createQuery(table, FIVE_FOLDS), [], AMONG_SURFACES)).hasStructure).toBe(true);
});

test('a short budget tries the cheapest, and says why not the others', async () => {
  const ranking = await compareRuns(createQuery(table, { model: 'kriging' }), [], {
    question: null,
    seconds: 0.01,
  });
  const models = ranking.entries.filter(({ isBaseline }) => !isBaseline);
  expect(models.filter(({ scores }) => scores)).toHaveLength(1);
  expect(findEntry(ranking, 'inla-spde').problem).toMatch(/time budget/);
});

test('two runs are paired by what their layers mean, not by their names', async () => {
  const query = createQuery(table, { model: 'gwr', predictors: ['a'], cells: 16 });
  const { pairs } = await pairRuns(query, createRun('gwr', {}, ['a']), createRun('mgwr', {}, ['a']));
  const names = pairs.map(({ fields }) => fields.map(({ name }) => name).join());
  expect(names).toContain('beta_a,beta_original_a');
  expect(names).not.toContain('beta_a,beta_a');
});

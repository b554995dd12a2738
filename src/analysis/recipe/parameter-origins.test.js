import { expect, test } from 'vitest';
import { analyse, createQuery, createTestRecipe, simulate } from '../../../test/analyse.js';
import { compareRuns } from '../validation/comparison/compare';
import { writeSummary } from '../exports/outputs';
import { carryEstimates, trackEstimates } from './parameter-origins';
import { parseRecipe, writeRecipe } from './recipe-file';
import { nameRun, getRunKey, applyRun } from './runs';
import { recalibrate } from '../validation/recalibrate';
import { validate } from '../validation/validate';

const TABLE = simulate(40);
const KRIGING = { model: 'kriging', parameters: { covariance: 'exponential' } };
const FIT = { model: 'kriging', rowsUsed: 40, parameters: { range: 123.456, sill: 2, nugget: 0.5 } };

const editParameters = (recipe, values, fit = FIT) =>
  trackEstimates(recipe, { ...recipe, parameters: { ...recipe.parameters, ...values } }, fit);

/** The recipe after the user has switched Auto off for the range, the sill and the nugget. */
async function fixEstimates() {
  const { parameters } = await analyse(TABLE, KRIGING);
  const { range, sill, nugget } = parameters;
  const recipe = editParameters(createTestRecipe(KRIGING), { range, sill, nugget }, { ...FIT, parameters });
  return parseRecipe('recipe.json', writeRecipe(recipe));
}

test('a value is recorded as an estimate only while it is the one that the fit gave', () => {
  const fixed = editParameters(createTestRecipe(KRIGING), { range: 123.5, sill: 3 });
  expect(fixed.estimates).toEqual({ range: { value: 123.5, rows: 40 } });
  expect(editParameters(fixed, { sill: 2 }).estimates).toEqual(fixed.estimates);
  const moved = editParameters(fixed, { range: 200 });
  expect(moved.estimates).toBeUndefined();
  expect(editParameters(moved, { range: 123.456 }).estimates).toBeUndefined();
  expect(
    editParameters(createTestRecipe(KRIGING), { sill: 2 }, { ...FIT, model: 'grbcm' }).estimates,
  ).toBeUndefined();
});

test('carrying estimates over records those that were on auto, and keeps the first fit’s row count', () => {
  const recipe = createTestRecipe({ model: 'kriging', parameters: { sill: 1.9 } });
  const first = carryEstimates(recipe, { ...FIT, resumption: { range: 100, sill: 2 } });
  const second = carryEstimates(first, { ...FIT, rowsUsed: 60, resumption: {} });
  expect(second.parameters).toEqual({ range: 100, sill: 2 });
  expect(second.estimates).toEqual({ range: { value: 100, rows: 40 } });
});

test('validation, comparison and recalibration estimate fixed estimates again in each fold', async () => {
  const fixed = await fixEstimates();
  const userSet = { ...fixed, estimates: undefined };
  async function computeScores(recipe) {
    const query = createQuery(TABLE, recipe);
    query.project.recipe = recipe;
    const run = nameRun(recipe);
    const { entries } = await compareRuns(query, [run], null);
    const fields = ['mean', 'sd_obs'].map((name) => ({ name, values: Float64Array.of(1) }));
    return [
      (await validate(query)).metrics[0].value,
      entries.find((entry) => entry.run.name === run.name).scores.rmse,
      (await recalibrate(query, { fields, notices: [] })).fields.at(-1).values[0],
    ];
  }
  const expected = await computeScores(createTestRecipe(KRIGING));
  expect(await computeScores(fixed)).toEqual(expected);
  (await computeScores(userSet)).forEach((score, index) => expect(score).not.toBe(expected[index]));
  expect(getRunKey(fixed)).not.toBe(getRunKey(userSet));
  expect(applyRun(createTestRecipe(KRIGING), nameRun(fixed)).estimates).toEqual(fixed.estimates);
  expect(applyRun(fixed, nameRun(userSet)).estimates).toBeUndefined();
});

test('the summary gives the origin of each parameter', async () => {
  const { parameters, estimates } = await fixEstimates();
  const { analysis } = await analyse(TABLE, {
    model: 'kriging',
    parameters: { ...parameters, sill: 'auto', nugget: 0.1 },
    estimates,
  });
  expect(JSON.parse(writeSummary(analysis, [], 0)).parameter_origins).toEqual({
    transform: 'default',
    covariance: 'set',
    range: 'carried',
    sill: 'estimated',
    nugget: 'set',
    ratio: 'default',
    angle: 'unused',
    trend: 'default',
    estimation: 'automatic',
  });
});

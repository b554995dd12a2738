import { expect, test } from 'vitest';
import { isApplicable, resolveSettings } from './parameters';
import { findModel, MODELS } from './registry';
import { transferSettings } from './transfer-settings';

const OFFSET = { offset: ['expected'] };

test.each([
  ['gwr', 'gsvcm', { family: 'poisson' }, OFFSET, { family: 'poisson' }, []],
  ['gsvcm', 'gwr', { family: 'negative-binomial' }, OFFSET, { family: 'poisson' }, ['family']],
  ['gwr', 'inla-spde', { family: 'logistic' }, {}, { family: 'binomial' }, []],
  ['gsvcm', 'gwr', { family: 'binomial' }, {}, { family: 'logistic' }, []],
  ['gsvcm', 'gwr', { family: 'binomial' }, OFFSET, {}, ['family']],
  ['kriging', 'grbcm', { transform: 'log', range: 500 }, {}, { transform: 'log', range: 500 }, []],
  ['kriging', 'grbcm', { covariance: 'spherical', nugget: 'auto' }, {}, { nugget: 'auto' }, ['covariance']],
  ['gwr', 'mgwr', { kernel: 'gaussian', alpha: 0.01 }, {}, { kernel: 'gaussian', alpha: 0.01 }, []],
  // The same name for another quantity.
  ['kriging', 'inla-spde', { range: 500 }, {}, {}, ['range']],
  ['kriging', 'gsvcm', { smoothness: 1 }, {}, {}, ['smoothness']],
  ['gwr', 'rscc', { adaptive: false }, {}, {}, ['adaptive']],
])('%s to %s with %j', (source, target, given, roles, expected, expectedDropped) => {
  const [from, to] = [source, target].map((id) => findModel(id).parameters);
  const { parameters, dropped } = transferSettings(from, to, given, roles);
  expect(parameters).toEqual(expected);
  expect(dropped.map(({ name }) => name)).toEqual(expectedDropped);
});

test('for every pair of models, a choice that both offer is kept, and any other is reported', () => {
  for (const source of MODELS) {
    const choices = source.parameters
      .filter(({ type }) => type === 'choice')
      .flatMap(({ name, choices, default: fallback }) =>
        choices.filter(({ value }) => value !== fallback).map(({ value }) => [name, value]),
      );
    for (const target of MODELS) {
      for (const [name, value] of choices) {
        const match = target.parameters.find((parameter) => parameter.name === name);
        const roles = { ...OFFSET, time: match?.overTime ? ['date'] : [] };
        const { parameters, dropped } = transferSettings(
          source.parameters,
          target.parameters,
          { [name]: value },
          roles,
        );
        const settings = resolveSettings(target.parameters, parameters);
        const label = `${source.id} to ${target.id}: ${name}=${value}`;
        if (match?.choices?.some((choice) => choice.value === value) && isApplicable(match, settings))
          expect(settings[name], label).toBe(value);
        else if (value !== 'logistic') expect(dropped, label).toHaveLength(1);
      }
    }
  }
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildCorrelationMatrix } from './dense-correlation';
import { matern } from './matern';
import { logGamma } from './special';

// From SciPy 1.10's kv and gammaln.
const MATERN = [
  [0.05, 0.0001, 0.6064420255829696],
  [0.3, 0.01, 0.9398264554696386],
  [1, 0.5, 0.8282205600016503],
  [1.3, 2, 0.35839468469098396],
  [3.7, 9, 0.01302444265247295],
  [25, 12, 0.23339453466059384],
];
const LOG_GAMMA = [
  [0.05, 2.968879201051731],
  [0.5, 0.5723649429247],
  [3.7, 1.428072326665388],
  [171.3, 708.1149470389971],
];

function evaluateTable(r, smoothness) {
  const createPoint = (x) => ({ x: Float64Array.of(x), y: Float64Array.of(0) });
  return buildCorrelationMatrix({ family: 'matern', smoothness }, createPoint(0), createPoint(r)).data[0];
}

test.each(MATERN)('Matérn of smoothness %f at %f matches SciPy', (smoothness, r, expected) => {
  expect([matern(r, smoothness), evaluateTable(r, smoothness)]).toBeNear([expected, expected], 1e-12);
});

test.each(LOG_GAMMA)('ln Γ(%f) matches SciPy', (x, expected) =>
  expect(logGamma(x)).toBeNear(expected, 1e-12),
);

test('the table follows the integral at any smoothness and lag', () => {
  const [smoothness, power] = [fc.integer({ min: 5, max: 5000 }), fc.integer({ min: -9000, max: 3000 })];
  fc.assert(
    fc.property(smoothness, power, (hundredths, thousandths) => {
      const [nu, r] = [hundredths / 100, 10 ** (thousandths / 1000)];
      expect(evaluateTable(r, nu)).toBeNear(matern(r, nu), 1e-10);
    }),
    { numRuns: 300 },
  );
});

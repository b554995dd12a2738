import { expect, test } from 'vitest';
import { computeConvergence } from './convergence';
import { Random } from './random';

function simulateAutoregression(length, coefficient, seed, centre = 0) {
  const random = new Random(seed);
  let value = random.normal();
  return new Float64Array(length).map(
    () => centre + (value = coefficient * value + Math.sqrt(1 - coefficient ** 2) * random.normal()),
  );
}

test.each([0, 0.5, 0.9])(
  'an autoregression with coefficient %f has its theoretical effective sample size',
  (coefficient) => {
    const { rHat, effectiveSize } = computeConvergence(
      [1, 2].map((seed) => simulateAutoregression(20_000, coefficient, seed)),
    );
    expect(effectiveSize / ((40_000 * (1 - coefficient)) / (1 + coefficient))).toBeNear(1, 0.12);
    expect(rHat).toBeNear(1, 0.005);
  },
);

test('R-hat matches the closed form for chains two standard deviations apart', () => {
  const { rHat } = computeConvergence([
    simulateAutoregression(5000, 0, 1),
    simulateAutoregression(5000, 0, 2, 2),
  ]);
  expect(rHat).toBeNear(Math.sqrt(1 + 4 / 3), 0.03);
});

test('one chain that drifts, or never moves, has not converged', () => {
  const drifting = simulateAutoregression(1000, 0, 1).map((value, step) => value + step / 200);
  expect(computeConvergence([drifting]).rHat).toBeGreaterThan(1.3);
  expect(computeConvergence([new Float64Array(10)]).rHat).toBe(Infinity);
});

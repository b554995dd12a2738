import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimiseBfgs, createFiniteDifferenceObjective } from './minimise';
import { minimiseScalar } from './minimise-scalar';

const rosenbrock = createFiniteDifferenceObjective(async (points) =>
  points.map(([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2),
);
const createOptions = (upperX) => ({
  lower: Float64Array.of(-5, -5),
  upper: Float64Array.of(upperX, 5),
  tolerance: 1e-10,
});

test('minimises the Rosenbrock function', async () => {
  const { at, converged } = await minimiseBfgs(rosenbrock, Float64Array.of(-1.2, 1), createOptions(5));
  expect(at).toBeNear([1, 1], 1e-2);
  expect(converged).toBe(true);
});

test('stops at a bound that excludes the unconstrained minimum', async () => {
  expect((await minimiseBfgs(rosenbrock, Float64Array.of(-1.2, 1), createOptions(0.5))).at).toBeNear(
    [0.5, 0.25],
    1e-4,
  );
});

test('the scalar search finds a minimum next to an undefined interval, or at a bound', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 20, max: 120 }), async (tenths) => {
      const objective = (x) => (x < 1.5 ? Infinity : Math.cosh(x - tenths / 10));
      const { at } = await minimiseScalar(objective, { low: 0, start: 5, high: 10, tolerance: 1e-5 });
      expect(at).toBeNear(Math.min(10, tenths / 10), 2e-5);
    }),
  ));

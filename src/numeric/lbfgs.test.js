import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimiseLbfgsb, createGradientObjective } from './lbfgs';
import { findCauchyPoint, CurvatureMemory } from './lbfgs-model';
import { dot } from './matrix';
import { Random } from './random';

const createVector = (size, getEntry) => Float64Array.from({ length: size }, (_, i) => getEntry(i));
const createBounds = (size, low, high) => ({
  lower: createVector(size, () => low),
  upper: createVector(size, () => high),
});
const STRICT_OPTIONS = { tolerance: 1e-13, maxIterations: 500 };

function rosenbrock(point) {
  const gradient = new Float64Array(point.length);
  let value = 0;
  for (let i = 0; i < point.length; i += 2) {
    const [valleyResidual, axisResidual] = [point[i + 1] - point[i] ** 2, 1 - point[i]];
    value += 100 * valleyResidual ** 2 + axisResidual ** 2;
    gradient.set([-400 * valleyResidual * point[i] - 2 * axisResidual, 200 * valleyResidual], i);
  }
  return { value, gradient };
}

/** ½ xᵀ A x − bᵀ x, with A = RᵀR + I / 10. */
function createQuadratic(size, random) {
  const roots = Array.from({ length: size }, () => createVector(size, () => random.normal()));
  const rightHandSide = createVector(size, () => 4 * random.normal());
  return (point) => {
    const images = roots.map((row) => dot(row, point));
    const gradient = point.map((x, j) =>
      roots.reduce((sum, row, i) => sum + row[j] * images[i], x / 10 - rightHandSide[j]),
    );
    return { value: (dot(gradient, point) - dot(rightHandSide, point)) / 2, gradient };
  };
}

test.each([
  [Infinity, [1, 1]],
  [0.5, [0.5, 0.25]],
])('minimises the Rosenbrock function in 1,000 variables, all below %f', async (high, pair) => {
  let evaluations = 0;
  const objective = createGradientObjective((point) => (evaluations++, rosenbrock(point)));
  const start = createVector(1000, (i) => (i % 2 ? 1 : -1.2));
  const result = await minimiseLbfgsb(objective, start, {
    ...createBounds(1000, -Infinity, high),
    ...STRICT_OPTIONS,
  });
  expect(result.converged).toBe(true);
  expect(result.at).toBeNear(
    createVector(1000, (i) => pair[i % 2]),
    1e-6,
  );
  expect(evaluations).toBeLessThan(70);
});

test('ends with a zero projected gradient, and keeps a fixed variable', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 2, max: 20 }), async (seed, size) => {
      const [evaluate, bounds] = [createQuadratic(size, new Random(seed)), createBounds(size, -1, 0.5)];
      bounds.lower[0] = bounds.upper[0] = 0.3;
      const { at: point } = await minimiseLbfgsb(createGradientObjective(evaluate), new Float64Array(size), {
        ...bounds,
        ...STRICT_OPTIONS,
      });
      const { gradient } = evaluate(point);
      expect(point[0]).toBe(0.3);
      const projected = point.map((x, i) =>
        Math.min(bounds.upper[i], Math.max(bounds.lower[i], x - gradient[i])),
      );
      expect(projected).toBeNear(point, 1e-4);
    }),
  ));

test('the Cauchy point is the first minimum, along the projected path, of a model updated densely', () => {
  const [size, random, memory] = [8, new Random(5), new CurvatureMemory(5)];
  const [evaluate, zero] = [createQuadratic(size, random), new Float64Array(size)];
  const { gradient } = evaluate(zero);
  const pairs = [1, 2, 3].map(() => {
    const step = createVector(size, () => random.normal());
    return [step, evaluate(step).gradient.map((derivative, i) => derivative - gradient[i])];
  });
  pairs.forEach((pair) => memory.add(...pair));
  let multiplyHessian = (v) => v.map((x) => memory.theta * x);
  for (const [s, y] of pairs) {
    const [multiplyPrevious, image] = [multiplyHessian, multiplyHessian(s)];
    multiplyHessian = (v) =>
      multiplyPrevious(v).map(
        (x, i) => x - (image[i] * dot(image, v)) / dot(image, s) + (y[i] * dot(y, v)) / dot(y, s),
      );
  }
  const getPathPoint = (time) =>
    gradient.map((derivative) => Math.min(0.2, Math.max(-0.2, -time * derivative)));
  const evaluateModel = (x) => dot(gradient, x) + dot(x, multiplyHessian(x)) / 2;
  let time = 0;
  while (evaluateModel(getPathPoint(time + 2e-5)) < evaluateModel(getPathPoint(time))) time += 2e-5;
  const result = findCauchyPoint(memory, zero, gradient, createBounds(size, -0.2, 0.2));
  expect(result).toBeNear(getPathPoint(time), 2e-4);
  expect(new Set(result.map((x) => Math.abs(x) === 0.2)).size).toBe(2);
});

test('backtracks from where the objective is undefined, and stops on request', async () => {
  const objective = createGradientObjective(([x]) => ({
    value: 10 * x - Math.log(x),
    gradient: Float64Array.of(10 - 1 / x),
  }));
  const options = { ...createBounds(1, -Infinity, Infinity), ...STRICT_OPTIONS };
  expect((await minimiseLbfgsb(objective, Float64Array.of(3), options)).at).toBeNear([0.1], 1e-6);
  expect((await minimiseLbfgsb(objective, Float64Array.of(-1), options)).value).toBe(Infinity);
  const stopped = await minimiseLbfgsb(objective, Float64Array.of(3), { ...options, isStopping: () => true });
  expect([stopped.at[0], stopped.converged]).toEqual([3, false]);
});

import { expect, test } from 'vitest';
import { applyAdamStep, createAdamState } from './adam';
import { digamma, logSumExp } from './special';

const EULER = 0.5772156649015329;

test('digamma has its closed forms', () => {
  expect(digamma(1)).toBeCloseTo(-EULER, 13);
  expect(digamma(0.5)).toBeCloseTo(-EULER - 2 * Math.LN2, 13);
  const harmonic = Array.from({ length: 99 }, (_, k) => 1 / (k + 1)).reduce((a, b) => a + b);
  expect(digamma(100)).toBeCloseTo(harmonic - EULER, 13);
});

test('logSumExp neither overflows nor gives NaN', () => {
  expect(logSumExp([1000, 1000 + Math.log(3)])).toBeCloseTo(1000 + Math.log(4), 10);
  expect(logSumExp([-Infinity, -Infinity])).toBe(-Infinity);
});

test('Adam’s first step equals the learning rate at any scale, and it converges to the maximum', () => {
  const [adam, point] = [createAdamState(2), new Float64Array(2)];
  const step = () =>
    applyAdamStep(adam, point, Float64Array.of(1e4 * (1 - point[0]), 0.01 * (-2 - point[1])), 0.05);
  step();
  expect(point).toBeNear([0.05, -0.05], 1e-6);
  for (let i = 0; i < 600; i++) step();
  expect(point).toBeNear([1, -2], 1e-4);
});

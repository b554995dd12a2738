import { expect, test } from 'vitest';
import { Random } from './random';
import { mean, variance } from './statistics';

test.each([0.3, 1, 12])('gamma draws of shape %f have that mean and variance', (shape) => {
  const random = new Random(1);
  const draws = new Float64Array(200_000).map(() => random.gamma(shape));
  expect([mean(draws) / shape, variance(draws) / shape]).toBeNear([1, 1], 0.03);
});

test('a resumed stream continues the saved sequence', () => {
  const random = new Random(3);
  random.normal();
  expect(Random.resume(random.save()).permutation(20)).toEqual(random.permutation(20));
});

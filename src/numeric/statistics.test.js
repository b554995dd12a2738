import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from './random';
import { mean, quantile, sortWithCompanions, variance } from './statistics';

test('sorting permutes the companions too, ties included', () =>
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 0, max: 12 }), { maxLength: 200 }), (numbers) => {
      const [values, companions] = [Float64Array.from(numbers), Int32Array.from(numbers.keys())];
      sortWithCompanions(values, 0, values.length, companions);
      expect([...values]).toEqual(numbers.toSorted((a, b) => a - b));
      expect([...companions].map((index) => numbers[index])).toEqual([...values]);
    }),
  ));

test('quantiles interpolate as R’s do', () =>
  expect(quantile(Float64Array.of(1, 2, 4, 8), 0.9)).toBeCloseTo(6.8));

test('random streams repeat, differ from each other, and have the right moments', () => {
  const draw = (random) => Float64Array.from({ length: 50_000 }, () => random.normal());
  const [first, second] = [draw(new Random(7)), draw(new Random(7, 1))];
  expect(draw(new Random(7))).toEqual(first);
  expect([mean(first), variance(first), mean(first.map((value, i) => value * second[i]))]).toBeNear(
    [0, 1, 0],
    0.02,
  );
});

import { expect, test } from 'vitest';
import { computeIntervalCoverage, scoreForecast, createSurfaceDistribution } from './predictive';
import { Random } from './random';
import { normalCdf } from './special';
import { computeFdrThreshold } from './statistics';

test('the normal distribution function matches R’s pnorm', () => {
  const expected = [
    6.220960574272e-16, 0.0006871379379158, 0.001394887235492, 0.617911422189, 0.9999683287582,
  ];
  [-8, -3.2, -2.99, 0.3, 4].forEach((z, i) => expect(normalCdf(z) / expected[i]).toBeNear(1, 1e-11));
  expect([normalCdf(-Infinity), normalCdf(Infinity), normalCdf(NaN)]).toEqual([0, 1, NaN]);
});

test.each(['normal', 'lognormal'])('the %s CRPS is its defining integral', (distribution) => {
  const { toZScore } = createSurfaceDistribution(distribution, 4, 2.5);
  let integral = 0;
  for (let x = -19.9995; x < 150; x += 0.001)
    integral += 0.001 * (normalCdf(toZScore(x)) - Number(x >= 7)) ** 2;
  expect(scoreForecast(distribution, 4, 2.5, 7).crps).toBeNear(integral, 1e-6);
});

test.each([
  ['Poisson', 3.5, 3.5, 6, [1.677153536143, 0.8576135530958, 0.934711902971]],
  ['negative binomial', 4, 12, 0, [2.176, 0, 1 / 9]],
  ['binomial', 3, 2.1, 2, [0.5517578827671, 0.1493083459, 0.3827827864]],
  ['far Poisson', 900, 900, 1500, [583.075488011, 1, 1]],
])('a %s count matches R', (_, mean, variance, observed, expected) => {
  const { crps, cdfBelow, cdf } = scoreForecast('count', mean, Math.sqrt(variance), observed);
  expect([crps, cdfBelow, cdf]).toBeNear(expected, 1e-6);
});

test('the true binary model has nominal coverage, by fractional counting', () => {
  const random = new Random(1);
  let total = 0;
  for (let i = 0; i < 20_000; i++) {
    const probability = random.uniform();
    total += computeIntervalCoverage(
      scoreForecast('binary', probability, 0.5, Number(random.uniform() < probability)),
      0.8,
    );
  }
  expect(total / 20_000).toBeNear(0.8, 0.01);
});

test('the false discovery rate steps up past a p-value that exceeds its rank’s threshold', () => {
  expect(computeFdrThreshold(Float64Array.of(0.9, 0.03, 0.026, NaN, 0.001), 0.05)).toBe(0.03);
  expect(computeFdrThreshold(Float64Array.of(0.9, 0.04), 0.05)).toBe(0);
});

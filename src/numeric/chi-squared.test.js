import { expect, test } from 'vitest';
import { chiSquaredCdf, chiSquaredTail, chiSquaredUpperQuantile } from './chi-squared';

// From SciPy 1.17.
test.each([
  [0.001, 1, 0.9747728793699604],
  [0.7, 1.37, 0.5309911925734689],
  [3.2, 2.5, 0.2797151516381101],
  [6.25, 3, 0.10006083311939494],
  [40, 3, 1.065509033425585e-8],
  [300, 7.1, 7.354401598210891e-61],
  [18, 22, 0.7059883203405117],
  [1100, 1000, 0.014614408126295192],
])('the tail beyond %f with %f degrees of freedom matches SciPy', (value, degreesOfFreedom, tail) => {
  expect(chiSquaredTail(value, degreesOfFreedom) / tail).toBeNear(1, 1e-11);
  expect(chiSquaredCdf(value, degreesOfFreedom)).toBeNear(1 - tail, 1e-12);
});

test.each([
  [0.1, 3, 6.2513886311703235],
  [0.01, 3, 11.344866730144368],
  [0.9, 1, 0.015790774093431225],
  [1e-12, 22, 104.60862135378834],
  [0.3, 1.5, 1.7537908427708524],
])(
  'the critical value for probability %f at %f degrees of freedom matches SciPy',
  (probability, degreesOfFreedom, value) => {
    expect(chiSquaredUpperQuantile(probability, degreesOfFreedom)).toBeNear(value, 1e-10);
  },
);

test('the limits of the distribution are exact', () => {
  expect([chiSquaredCdf(0, 2), chiSquaredCdf(Infinity, 2), chiSquaredUpperQuantile(0, 2)]).toEqual([
    0,
    1,
    Infinity,
  ]);
});

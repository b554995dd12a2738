import fc from 'fast-check';
import { expect, test } from 'vitest';
import { initialiseBalanced, kMeans, groupByLabel, initialiseKMeansPlusPlus } from './k-means';
import { fromRows, getRowViews } from './matrix';
import { Random } from './random';

const createRandomPoints = (dimensions, count, random) =>
  fromRows(
    Array.from({ length: dimensions }, () => Float64Array.from({ length: count }, () => random.normal())),
  );
const getColumns = (matrix) =>
  Array.from({ length: matrix.columns }, (_, i) => getRowViews(matrix).map((row) => row[i]));
const distance = (a, b) => Math.hypot(...a.map((value, k) => value - b[k]));
const getClusterSizes = (labels, count) => groupByLabel(labels, count).map(({ length }) => length);

test('ends with each point at its nearest centre, and each centre at the mean of its points', () =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.integer({ min: 1, max: 6 }),
      fc.integer({ min: 1, max: 12 }),
      fc.boolean(),
      async (seed, dimensions, count, useKMeansPlusPlus) => {
        const random = new Random(seed);
        const matrix = createRandomPoints(dimensions, 90, random);
        const start = useKMeansPlusPlus
          ? initialiseKMeansPlusPlus(matrix, count, random)
          : initialiseBalanced(matrix, count);
        const result = await kMeans(matrix, start, count);
        const [points, centres] = [matrix, result.centres].map(getColumns);
        expect(result.converged).toBe(true);
        const isNearest = (point, i) =>
          !centres.some(
            (centre) => distance(point, centre) < distance(point, centres[result.labels[i]]) - 1e-12,
          );
        expect(points.every(isNearest)).toBe(true);
        centres.forEach((centre, label) => {
          const members = points.filter((_, i) => result.labels[i] === label);
          expect(centre).toBeNear(
            centre.map((_, k) => members.reduce((sum, point) => sum + point[k], 0) / members.length),
            1e-12,
          );
        });
      },
    ),
  ));

test('k-means++ initialisation finds separate clusters of very different sizes', async () => {
  const random = new Random(4);
  const matrix = createRandomPoints(2, 330, random);
  getRowViews(matrix)[0].forEach((x, i, row) => (row[i] = x + (i < 300 ? 0 : i < 325 ? 200 : -300)));
  const { labels } = await kMeans(matrix, initialiseKMeansPlusPlus(matrix, 3, random), 3);
  expect(getClusterSizes(labels, 3).sort((a, b) => a - b)).toEqual([5, 25, 300]);
});

test('balanced initialisation keeps equal sizes, even when all points coincide', async () => {
  const matrix = fromRows([new Float64Array(70), new Float64Array(70)]);
  expect(getClusterSizes((await kMeans(matrix, initialiseBalanced(matrix, 7), 7)).labels, 7)).toEqual(
    new Array(7).fill(10),
  );
});

test('reports no convergence when it reaches maxSteps', async () => {
  const matrix = createRandomPoints(2, 500, new Random(1));
  expect((await kMeans(matrix, initialiseBalanced(matrix, 9), 9, { maxSteps: 1 })).converged).toBe(false);
});

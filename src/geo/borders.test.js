import { expect, test } from 'vitest';
import { createBoxRegion } from '../../test/analyse.js';
import { Random } from '../numeric/random';
import { measureLinkLength, buildEuclideanSpanningTree } from './components';
import { createAreaBorderFinder, createVoronoiBorderFinder } from './borders';

const createBox = (...bounds) => createBoxRegion('', bounds).polygons;
const measureLength = (segments) =>
  segments.reduce((total, [a, b]) => total + Math.hypot(a[0] - b[0], a[1] - b[1]), 0);
const createPoints = (count, getPosition) => ({
  x: new Float64Array(count).map((_, i) => getPosition(i)[0]),
  y: new Float64Array(count).map((_, i) => getPosition(i)[1]),
});

test('areas have a border only where their labels differ', () => {
  const getBorders = createAreaBorderFinder([
    createBox(0, 0, 1, 1),
    createBox(1, 0, 2, 1),
    createBox(0, 1, 1, 3),
    createBox(1, 1, 2, 3),
  ]);
  const lengths = [
    [1, 1, 1, 1],
    [1, 2, 1, 1],
    [1, 2, 1, 2],
    [1, 2, 3, 4],
  ].map((labels) => measureLength(getBorders(labels)));
  expect(lengths).toEqual([0, 2, 3, 5]);
});

test('the border between the halves of a grid runs from edge to edge of the outline, but not through its hole', () => {
  const points = createPoints(36, (i) => [i % 6, Math.floor(i / 6)]);
  const outline = [[...createBox(-2, -3, 7, 8)[0], ...createBox(2.2, 2.2, 2.8, 2.7)[0]]];
  const border = createVoronoiBorderFinder(points, [outline])(points.x.map((x) => Number(x > 2.5)));
  expect(measureLength(border)).toBeCloseTo(10.5, 9);
  for (const [x] of border.flat()) expect(x).toBeCloseTo(2.5, 9);
});

test.each([
  ['scattered', (random) => [random.uniform(), random.uniform()]],
  ['on a line', (random) => [3, random.uniform()]],
  ['at shared sites', (random) => [0, 1].map(() => Math.round(5 * random.uniform()))],
])('the spanning tree of points %s is as short as Prim’s', (_, draw) => {
  const random = new Random(1);
  const positions = Array.from({ length: 80 }, () => draw(random));
  const points = createPoints(80, (i) => positions[i]);
  const distanceToTree = new Map(positions.map((_, i) => [i, i === 0 ? 0 : Infinity]));
  let total = 0;
  while (distanceToTree.size > 0) {
    const [next, length] = [...distanceToTree].reduce((a, b) => (b[1] < a[1] ? b : a));
    distanceToTree.delete(next);
    total += length;
    for (const [other, currentDistance] of distanceToTree)
      distanceToTree.set(other, Math.min(currentDistance, measureLinkLength(points, [next, other])));
  }
  const tree = buildEuclideanSpanningTree(points);
  expect(tree).toHaveLength(79);
  expect(tree.reduce((sum, link) => sum + measureLinkLength(points, link), 0)).toBeCloseTo(total, 10);
});

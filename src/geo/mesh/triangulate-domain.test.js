import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arc, createHorseshoeBoundary } from '../../../scripts/horseshoe.js';
import { Random } from '../../numeric/random';
import { dissolve } from '../dissolve';
import { computePolygonArea, closeRing, isInPolygon, orientPolygon, computeSignedArea } from '../polygon';
import { triangulateDomain, computeTargetEdgeLength } from './triangulate-domain';
import { quantiseCoordinate } from './manifold';
import { getTriangleVertices, measureMinAngle } from './plane';
import { simplifyBoundary } from './simplify-boundary';

const quantisePolygon = (polygon) =>
  orientPolygon(polygon.map((ring) => closeRing(ring.map((vertex) => vertex.map(quantiseCoordinate)))));
const listSegments = (rings) => rings.flatMap((ring) => ring.slice(1).map((end, i) => [ring[i], end]));
const listTriangles = (mesh) =>
  Array.from({ length: mesh.triangles.length / 3 }, (_, i) => getTriangleVertices(mesh, i));
const getCentroid = (vertices) =>
  [0, 1].map((axis) => vertices.reduce((sum, vertex) => sum + vertex[axis] / 3, 0));
const createBox = (west, south, east, north) => [
  closeRing([
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ]),
];

function createStar(random, vertexCount, minRadius, maxRadius) {
  return arc([0, 0], 1, 0, 2, vertexCount)
    .slice(1)
    .map((vertex) =>
      ((radius) => vertex.map((value) => radius * value))(
        minRadius + (maxRadius - minRadius) * random.uniform(),
      ),
    );
}

function expectTiling(polygon, mesh) {
  const triangles = listTriangles(mesh);
  const areas = triangles.map((vertices) => computeSignedArea(closeRing(vertices)));
  expect(Math.min(...areas)).toBeGreaterThan(0);
  expect(areas.reduce((a, b) => a + b)).toBeNear(computePolygonArea([polygon]), 1e-12);
  expect(triangles.every((vertices) => isInPolygon(polygon, ...getCentroid(vertices)))).toBe(true);
}

test('the triangles tile any jagged polygon with a hole', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 6, max: 40 }), (seed, vertexCount) => {
      const random = new Random(seed);
      const polygon = quantisePolygon([
        createStar(random, vertexCount, 0.15, 0.5),
        createStar(random, 5, 0.02, 0.12),
      ]);
      const { mesh, segmentByHalfEdge } = triangulateDomain(listSegments(polygon), 50);
      expectTiling(polygon, mesh);
      expect([...segmentByHalfEdge].map((segment) => segment >= 0)).toEqual(
        [...mesh.opposites].map((opposite) => opposite < 0),
      );
    }),
  );
});

test('a hole may touch the outline', () => {
  const hole = [
    [0, -0.5],
    [0.25, 0],
    [-0.25, 0],
  ];
  const polygon = quantisePolygon([...createBox(-0.5, -0.5, 0.5, 0.5), hole]);
  expectTiling(polygon, triangulateDomain(listSegments(polygon), 40).mesh);
});

test.each([40, 80, 200])(
  'a horseshoe gets about %i triangles, none thin and none across the gap',
  (count) => {
    const polygon = quantisePolygon([
      createHorseshoeBoundary(200).map(([x, y]) => [(x - 1.25) / 4.7, y / 4.7]),
    ]);
    const { segments } = simplifyBoundary(
      polygon,
      computeTargetEdgeLength(computePolygonArea([polygon]), count),
      count / 2,
    );
    const triangles = listTriangles(triangulateDomain(segments, count).mesh);
    expect(triangles.length).toBeGreaterThanOrEqual(count);
    expect(triangles.length).toBeLessThanOrEqual(1.25 * count + 2);
    expect(Math.min(...triangles.map(measureMinAngle))).toBeGreaterThan((20 * Math.PI) / 180);
    expect(triangles.every((vertices) => isInPolygon(polygon, ...getCentroid(vertices)))).toBe(true);
  },
);

test('a jagged boundary of 20,000 vertices is simplified to a few dozen that do not cross', () => {
  const polygon = quantisePolygon([createStar(new Random(1), 20_000, 0.39, 0.4)]);
  const { segments, deviation } = simplifyBoundary(polygon, 0.12, 40);
  expect(segments.length).toBeLessThanOrEqual(40);
  expect(deviation).toBeLessThan(0.06);
  expectTiling([closeRing(segments.map(([start]) => start))], triangulateDomain(segments, 80).mesh);
});

test('dissolving joins neighbours and overlaps, and keeps a hole and the island in it', () => {
  const cells = [0, 1, 2].flatMap((x) => [0, 1, 2].map((y) => createBox(x, y, x + 1, y + 1))).toSpliced(4, 1);
  const parts = dissolve([
    ...cells,
    createBox(1.25, 1.25, 1.75, 1.75),
    createBox(2.5, 0.5, 4, 1.5),
    createBox(0.2, 0.2, 0.4, 0.4),
  ]);
  expect(parts.map((rings) => rings.length).sort()).toEqual([1, 2]);
  expect(computePolygonArea(parts)).toBe(8 + 0.25 + 1);
});

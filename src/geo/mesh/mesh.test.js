import { describe, expect, test } from 'vitest';
import { Random } from '../../numeric/random';
import { buildMesh } from './build';
import { createPlaneManifold, createSphereManifold } from './manifold';
import { listMeshEdges, locateInMesh } from './mesh';

const random = new Random(1);
const createPoints = (count, getPosition) => {
  const positions = Array.from({ length: count }, (_, i) => getPosition(i));
  return { x: Float64Array.from(positions, ([x]) => x), y: Float64Array.from(positions, ([, y]) => y) };
};
const drawUniformPoint = () => [random.uniform(), random.uniform()];
const buildTestMesh = (manifold, points, sizes, maxNodes = 20_000) =>
  buildMesh(manifold.toChart(points), manifold, sizes, maxNodes, async () => {});

function listTriangles({ x, y, z, triangles }) {
  return Array.from({ length: triangles.length / 3 }, (_, t) => {
    const corners = [...triangles.subarray(3 * t, 3 * t + 3)];
    const sides = corners
      .map((a, k) => Math.hypot(...[x, y, z].map((axis) => axis[a] - axis[corners[(k + 1) % 3]])))
      .sort((a, b) => a - b);
    const angle = Math.acos((sides[1] ** 2 + sides[2] ** 2 - sides[0] ** 2) / (2 * sides[1] * sides[2]));
    const middle = [x, y].map((axis) => corners.reduce((total, a) => total + axis[a] / 3, 0));
    return {
      longest: sides[2],
      degrees: (angle * 180) / Math.PI,
      area: (sides[1] * sides[2] * Math.sin(angle)) / 2,
      middle,
    };
  });
}

const interpolateValues = ({ nodes, weights }, values) =>
  Array.from({ length: nodes.length / 3 }, (_, i) =>
    [0, 1, 2].reduce((total, k) => total + weights[3 * i + k] * values[nodes[3 * i + k]], 0),
  );

describe.each([
  ['scattered points', createPoints(300, drawUniformPoint)],
  ['a raster', createPoints(900, (i) => [i % 30, Math.floor(i / 30)])],
  ['a line', createPoints(100, (i) => [i, 2 * i])],
  ['two points', createPoints(2, (i) => [i, 0])],
  ['distant clusters', createPoints(200, (i) => drawUniformPoint().map((value) => value + 300 * (i % 2)))],
  ['near-duplicates', createPoints(200, (i) => [Math.sin(i >> 1) + 1e-11 * i, Math.cos(3 * (i >> 1))])],
  ['one remote point', createPoints(200, (i) => (i ? drawUniformPoint() : [5000, 100]))],
])('a mesh of %s', (_, points) => {
  test('has no angle under 21° and no long edge in its zone, and reproduces linear functions', async () => {
    const manifold = createPlaneManifold(points);
    const mesh = await buildTestMesh(manifold, points, { edge: 0.05, merge: 1e-5, band: 0.2 });
    const triangles = listTriangles(mesh);
    expect(Math.min(...triangles.map(({ degrees }) => degrees))).toBeGreaterThan(21);
    expect(
      Math.max(
        ...triangles
          .filter(({ middle }) => manifold.measureZoneDistance(...middle) === 0)
          .map(({ longest }) => longest),
      ),
    ).toBeLessThan(0.05 * 1.001);
    expect(mesh.x.length - listMeshEdges(mesh).length / 2 + triangles.length).toBe(1);
    const vectors = manifold.toVectors(manifold.toChart(points));
    const located = locateInMesh(mesh, vectors);
    for (const axis of ['x', 'y', 'z'])
      expect(interpolateValues(located, mesh[axis])).toBeNear(vectors[axis], 1e-12);
  });
});

test('a point outside the mesh has no weights, and too many nodes are refused', async () => {
  const points = createPoints(50, drawUniformPoint);
  const manifold = createPlaneManifold(points);
  const mesh = await buildTestMesh(manifold, points, { edge: 0.1, merge: 0.02, band: 0.2 });
  expect([...locateInMesh(mesh, manifold.toVectors(createPoints(1, () => [3, 1]))).weights]).toEqual([
    0, 0, 0,
  ]);
  expect(await buildTestMesh(manifold, points, { edge: 1e-6, merge: 0, band: 0.2 })).toBeUndefined();
});

test.each([
  [
    'the whole Earth',
    () => [360 * random.uniform() - 180, (Math.asin(2 * random.uniform() - 1) * 180) / Math.PI],
  ],
  ['a region', () => [10 * random.uniform(), 50 + 10 * random.uniform()]],
])('a mesh for %s closes the sphere', async (_, getPosition) => {
  const degrees = createPoints(300, getPosition);
  const points = { x: degrees.x.map((x) => 1e5 * x), y: degrees.y.map((y) => 1e5 * y) };
  const manifold = createSphereManifold(
    points,
    (x, y) => [x / 1e5, y / 1e5],
    (x, y) => [1e5 * x, 1e5 * y],
  );
  const mesh = await buildTestMesh(manifold, points, { edge: 0.03, merge: 0.005, band: 0 });
  const triangles = listTriangles(mesh);
  expect(mesh.opposites.includes(-1)).toBe(false);
  expect(Math.min(...triangles.map(({ degrees: angle }) => angle))).toBeGreaterThan(20);
  expect(
    triangles.reduce((total, { area }) => total + area, 0) / (4 * Math.PI * manifold.radius ** 2),
  ).toBeNear(1, 0.02);
  const located = locateInMesh(mesh, manifold.toVectors(manifold.toChart(points)));
  const [x, y, z] = ['x', 'y', 'z'].map((axis) => Float64Array.from(interpolateValues(located, mesh[axis])));
  const roundTrip = manifold.toFrame({ x, y, z });
  expect(roundTrip.y).toBeNear(points.y, 1e-3);
  expect(roundTrip.x.map((value, i) => Math.sin(((value - points.x[i]) / 1e5 / 360) * Math.PI))).toBeNear(
    points.x.map(() => 0),
    1e-9,
  );
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hasSharedData } from '../../../test/analyse.js';
import { readPaperMesh } from '../../../test/splines.js';
import { triangulateDomain } from '../../geo/mesh/triangulate-domain';
import {
  computeBarycentric,
  getTriangleVertices,
  getHalfEdgeEnds,
  createPlanarMesh,
} from '../../geo/mesh/plane';
import { interpolatePosition, computeTwiceSignedArea } from '../../geo/polygon-index';
import { eigenvalues } from '../../numeric/eigen';
import { addScaled, dot, fromRows, getRowViews } from '../../numeric/matrix';
import { nullSpace } from '../../numeric/qr';
import { Random } from '../../numeric/random';
import { sum } from '../../numeric/statistics';
import {
  computeBarycentricAxes,
  evaluateBasis,
  getBasisSize,
  differentiate,
  computeEnergyMatrix,
  listPowers,
} from './bernstein';
import { buildConstraints, computeMinDimension, buildNet } from './smoothness';
import { computeEnergyBlocks, multiplySandwich, buildSpace } from './space';

const toEdges = (corners) => corners.map((corner, i) => [corner, corners[(i + 1) % corners.length]]);
// prettier-ignore
const { mesh } = triangulateDomain([
  ...toEdges([[-0.5, -0.375], [0.5, -0.25], [0.375, 0.5], [-0.25, 0.375]]),
  ...toEdges([[-0.125, 0], [0, 0.125], [0.125, -0.125]]),
], 20);
const IDENTITY_TILTS = [(point) => point];
const computeBasis = (degree, at, towards) =>
  evaluateBasis(degree, at, new Float64Array(getBasisSize(degree)), towards);
const factorial = (n) => (n > 1 ? n * factorial(n - 1) : 1);

test('the basis is the multinomial one, and sums to 1', () => {
  const fraction = fc.double({ min: 0, max: 1, noNaN: true });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 5 }), fraction, fraction, (degree, u, v) => {
      const at = [u, (1 - u) * v, (1 - u) * (1 - v)];
      const expected = listPowers(degree).map((powers) =>
        powers.reduce((value, power, l) => (value * at[l] ** power) / factorial(power), factorial(degree)),
      );
      expect(computeBasis(degree, at)).toBeNear(expected, 1e-14);
      expect(sum(computeBasis(degree, at))).toBeNear(1, 1e-14);
    }),
  );
});

test('beyond the mesh the basis follows its tangent', () => {
  const [at, towards, step] = [[0, 0.3, 0.7], [-0.2, 0.6, 0.6], 1e-7];
  const near = computeBasis(
    4,
    at.map((from, i) => from + step * (towards[i] - from)),
  );
  expect(computeBasis(4, at, towards)).toBeNear(
    computeBasis(4, at).map((value, i) => value + (near[i] - value) / step),
    1e-6,
  );
});

test.each([2, 3, 5])('at degree %i the energy of a plane is 0, of x² 4 areas, and of xy 2', (degree) => {
  const corners = [
    [0.3, 0.1],
    [2, 0.5],
    [0.8, 1.7],
  ];
  const energy = getRowViews({
    rows: getBasisSize(degree),
    columns: getBasisSize(degree),
    data: computeEnergyMatrix(degree, corners),
  });
  // The coefficients of a product of two linear functions: its blossom, the mean over ordered pairs of corners.
  function computeProductEnergy(first, second) {
    const coefficients = Float64Array.from(listPowers(degree), (powers) => {
      const total = (f) => corners.reduce((value, corner, l) => value + powers[l] * f(corner), 0);
      return (total(first) * total(second) - total((c) => first(c) * second(c))) / (degree * (degree - 1));
    });
    return (
      dot(
        coefficients,
        energy.map((row) => dot(row, coefficients)),
      ) /
      (computeTwiceSignedArea(...corners) / 2)
    );
  }
  expect(
    computeProductEnergy(
      ([x, y]) => 1 + 2 * x - y,
      () => 1,
    ),
  ).toBeNear(0, 1e-10);
  expect(
    computeProductEnergy(
      ([x]) => x,
      ([x]) => x,
    ),
  ).toBeNear(4, 1e-10);
  expect(
    computeProductEnergy(
      ([x]) => x,
      ([, y]) => y,
    ),
  ).toBeNear(2, 1e-10);
});

test.each([
  [1, 0],
  [3, 0],
  [2, 1],
  [3, 1],
  [5, 1],
  [5, 2],
])('at degree %i, %i derivatives agree across every edge, and no more', (degree, smoothness) => {
  const space = buildSpace(mesh, degree, smoothness, IDENTITY_TILTS);
  const random = new Random(degree);
  const net = getRowViews(space.functions).reduce(
    (total, row) => addScaled(total, random.normal() / Math.sqrt(dot(row, row)), row),
    new Float64Array(space.length),
  );
  function computeDerivative(halfEdge, point, axes) {
    const triangle = Math.floor(halfEdge / 3);
    const corners = getTriangleVertices(mesh, triangle);
    const triangleIndices = space.indices.subarray(triangle * space.size, (triangle + 1) * space.size);
    const coefficients = axes.reduce(
      (values, axis, order) => differentiate(degree - order, values, computeBarycentricAxes(corners)[axis]),
      Float64Array.from(triangleIndices, (index) => net[index]),
    );
    return dot(coefficients, computeBasis(degree - axes.length, computeBarycentric(corners, point)));
  }
  const computeMaxJump = (axes) =>
    Math.max(
      ...Array.from(mesh.opposites, (other, halfEdge) => {
        const point = interpolatePosition(...getHalfEdgeEnds(mesh, halfEdge), random.uniform());
        return other < 0
          ? 0
          : Math.abs(computeDerivative(halfEdge, point, axes) - computeDerivative(other, point, axes));
      }),
    );
  for (const axes of [[], [0], [1], [0, 0], [0, 1], [1, 1]].filter(({ length }) => length <= smoothness))
    expect(computeMaxJump(axes)).toBeLessThan(1e-9);
  expect(computeMaxJump(Array(smoothness + 1).fill(0))).toBeGreaterThan(0.01);
  expect(computeMinDimension(mesh, degree, smoothness)).toBeLessThanOrEqual(space.functions.rows);
});

test('only the three planes have no energy', () => {
  const net = buildNet(mesh, 3);
  const q2 = nullSpace(fromRows(buildConstraints(mesh, net, 1)));
  const values = eigenvalues(multiplySandwich(net, q2, computeEnergyBlocks(mesh, net), q2));
  expect(values.filter((value) => Math.abs(value) < 1e-10 * values[0])).toHaveLength(3);
});

test.each([0, 1])(
  'with smoothness %i the basis makes the penalty a diagonal of zeros and ones',
  (smoothness) => {
    const space = buildSpace(mesh, 3, smoothness, IDENTITY_TILTS);
    const { rows, data } = multiplySandwich(
      space,
      space.functions,
      computeEnergyBlocks(mesh, space),
      space.functions,
    );
    expect(space.firstCurved).toBe(smoothness === 0 ? mesh.x.length : 3);
    expect(data).toBeNear(
      data.map((_, i) => Number(i % (rows + 1) === 0 && i % rows >= space.firstCurved)),
      1e-8,
    );
  },
);

describe.skipIf(!hasSharedData)('the paper’s meshes', () => {
  test.each([
    ['horseshoe0', 2, 40],
    ['horseshoe0', 3, 112],
    ['horseshoe1', 2, 54],
    ['horseshoe1', 3, 182],
    ['florida', 2, 65],
  ])('%s at degree %i has %i functions', (name, degree, count) => {
    const { nodes, triangles } = readPaperMesh(name);
    expect(
      buildSpace(createPlanarMesh(nodes, triangles.flat()), degree, 1, IDENTITY_TILTS).functions.rows,
    ).toBe(count);
  });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dot, multiply, transpose } from '../../../test/reference.js';
import { getRowViews } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { computeMoranBasis, evaluateEigenvectors } from './basis';
import { computeRange } from './range';

function createRandomSites(count, seed) {
  const random = new Random(seed);
  const [x, y] = [0, 1].map(() => new Float64Array(count).map(() => 4e5 + 1000 * random.uniform()));
  return { x, y };
}

function createLattice(columnCount, spacing) {
  const all = new Float64Array(columnCount * columnCount);
  return {
    x: all.map((_, i) => spacing * (i % columnCount)),
    y: all.map((_, i) => spacing * Math.floor(i / columnCount)),
  };
}

const computeDistances = (a, b) =>
  Array.from(a.x, (x, i) => Array.from(b.x, (other, j) => Math.hypot(x - other, a.y[i] - b.y[j])));
const sumValues = (values) => values.reduce((sum, value) => sum + value);
const computeExactBasis = (sites) => computeMoranBasis({ sites, maxKnots: Infinity, skipsGaps: false });
const evaluateVectors = (basis, locations) =>
  getRowViews(evaluateEigenvectors(basis, locations))
    .slice(1)
    .map((row) => [...row]);

/** By Prim's algorithm. */
function findLongestLink(sites) {
  const between = computeDistances(sites, sites);
  const left = new Map(between[0].entries());
  let longest = 0;
  while (left.size > 0) {
    const [next, length] = [...left].reduce((a, b) => (b[1] < a[1] ? b : a));
    left.delete(next);
    longest = Math.max(longest, length);
    for (const [site, old] of left) left.set(site, Math.min(old, between[next][site]));
  }
  return longest;
}

test('the new-site formula gives orthonormal, centred eigenvectors, whose Moran coefficient is Nλ / 1ᵀC1', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 20, max: 70 }), fc.nat(), async (count, seed) => {
      const sites = createRandomSites(count, seed);
      const basis = await computeExactBasis(sites);
      expect(basis.range).toBeNear(findLongestLink(sites), 1e-9);
      const c = computeDistances(sites, sites).map((row, i) =>
        row.map((d, j) => (i === j ? 0 : Math.exp(-d / basis.range))),
      );
      const vectors = evaluateVectors(basis, sites);
      const identity = vectors.map((_, l) => vectors.map((__, m) => Number(l === m)));
      expect(multiply(vectors, transpose(vectors)).flat()).toBeNear(identity.flat(), 1e-10);
      vectors.forEach((e, l) => {
        const image = c.map((row) => dot(row, e));
        const centred = image.map((value) => value - sumValues(image) / count);
        expect(sumValues(e)).toBeNear(0, 1e-10);
        expect(centred).toBeNear(
          e.map((value) => basis.values[l] * value),
          1e-9,
        );
        const scale = count / sumValues(c.flat());
        expect((scale * dot(e, image)) / dot(e, e)).toBeNear(scale * basis.values[l], 1e-10);
      });
    }),
    { numRuns: 12 },
  ));

test('on a square grid the range is the spacing, and the positive eigenvalues are those of NumPy', async () => {
  const { range, values } = await computeExactBasis(createLattice(12, 30));
  expect(range).toBeNear(30, 1e-12);
  expect(values).toHaveLength(36);
  expect([values[0], values[2], values.at(-1)]).toBeNear([3.7608819552, 3.0440994956, 0.0725426739], 1e-8);
});

test('a basis from knots is centred on the sites, and its eigenvalues are ΛN / L − 1', async () => {
  const sites = createRandomSites(900, 1);
  const basis = await computeMoranBasis({ sites, maxKnots: 51, skipsGaps: true });
  const { knots, range, values } = basis;
  expect([knots.x.length, values.length]).toEqual([51, 50]);
  expect(range).toBeNear(findLongestLink(knots), 1e-9);
  expect(evaluateVectors(basis, sites).map(sumValues)).toBeNear(
    values.map(() => 0),
    1e-9,
  );

  const c = computeDistances(knots, knots).map((row) => row.map((d) => Math.exp(-d / range)));
  const atKnots = evaluateVectors(basis, knots).map((e) => e.map((value) => value - sumValues(e) / 51));
  expect(atKnots.map((e) => dot(e, e))).toBeNear(
    values.map(() => 1),
    1e-10,
  );
  const quotients = atKnots.map((e) =>
    dot(
      e,
      c.map((row) => dot(row, e)),
    ),
  );
  expect(values).toBeNear(
    quotients.map((value) => (value * 900) / 50 - 1),
    1e-8,
  );
});

test('a remote site sets the range only if gaps are not skipped', () => {
  const { x, y } = createLattice(10, 2);
  const sites = { x: Float64Array.of(...x, 518), y: Float64Array.of(...y, 0) };
  expect(computeRange(sites, true)).toEqual({ range: 2, gap: 500 });
  expect(computeRange(sites, false)).toEqual({ range: 500, gap: 500 });
  expect(computeRange({ x, y }, true)).toEqual({ range: 2 });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../numeric/random';
import { buildKdTree, findLargestCoincidentGroup, groupPointsBySite } from './kd-tree';
import { NeighbourSearch } from './neighbours';

// A small lattice, so that ties and repeated sites are common.
const positionArbitrary = fc.tuple(fc.integer({ min: 0, max: 14 }), fc.integer({ min: 0, max: 14 }));
const positionsArbitrary = fc.array(positionArbitrary, { minLength: 1, maxLength: 300, size: 'max' });
const createPoints = (list) => ({
  x: Float64Array.from(list, ([x]) => x),
  y: Float64Array.from(list, ([, y]) => y),
});

test('the n-th neighbour matches a full sort, regardless of earlier queries', () =>
  fc.assert(
    fc.property(
      positionsArbitrary,
      fc.array(positionArbitrary, { minLength: 5 }),
      fc.nat(),
      (list, queries, pick) => {
        const search = new NeighbourSearch(buildKdTree(createPoints(list)));
        const rank = 1 + (pick % list.length);
        for (const [x, y] of queries) {
          const squares = list
            .map((point) => (point[0] - x) ** 2 + (point[1] - y) ** 2)
            .sort((a, b) => a - b);
          expect(search.findNthSquaredDistance(x, y, rank)).toBe(squares[rank - 1]);
        }
      },
    ),
  ));

test('a search holds exactly the points within its radius, with whole nodes only inside', () =>
  fc.assert(
    fc.property(
      positionsArbitrary,
      positionArbitrary,
      fc.integer({ min: -1, max: 60 }),
      fc.nat(80),
      (list, [x, y], inner, width) => {
        const search = new NeighbourSearch(buildKdTree(createPoints(list)));
        search.gather(x, y, inner, inner + width);
        const { order, starts, ends } = search.tree;
        const squares = list.map((point) => (point[0] - x) ** 2 + (point[1] - y) ** 2);
        const individual = Array.from(
          search.positions.subarray(0, search.matchCount),
          (position) => order[position],
        );
        const inNodes = [...search.nodes.subarray(0, search.nodeCount)].flatMap((node) => [
          ...order.subarray(starts[node], ends[node]),
        ]);
        expect([...individual, ...inNodes].sort((a, b) => a - b)).toEqual(
          [...list.keys()].filter((i) => squares[i] <= inner + width),
        );
        expect(inNodes.filter((i) => squares[i] <= inner)).toHaveLength(search.enclosed);
      },
    ),
  ));

test('the largest group of coincident points is counted', () => {
  expect(
    findLargestCoincidentGroup(
      createPoints([
        [0, 0],
        [1, 1],
        [0, 1],
        [1, 1],
        [0, 0],
        [1, 1],
      ]),
    ),
  ).toEqual({ count: 3, index: 1 });
});

test.each([3, 400])('points at %i locations are grouped by site, from west to east', (siteCount) => {
  const random = new Random(siteCount);
  const siteIndices = Array.from({ length: 500 }, () => Math.floor(siteCount * random.uniform()));
  const points = {
    x: Float64Array.from(siteIndices, (site) => site >> 1),
    y: Float64Array.from(siteIndices, (site) => site % 2),
  };
  const members = Array.from({ length: siteCount }, (_, site) =>
    [...siteIndices.keys()].filter((point) => siteIndices[point] === site),
  );
  expect(groupPointsBySite(points)).toEqual(members.filter(({ length }) => length > 0));
});

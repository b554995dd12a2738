import { polygonArea, polygonHull } from 'd3-polygon';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findCrs } from './crs-lookup';
import { chooseFrame } from './frame';
import { computeCellCentres, findCellsWithin, createGridOver } from './grid';
import { findCellAtMapPosition, createGridLattice } from './lattice';
import {
  computePolygonArea,
  closeRing,
  isInPolygon,
  findInteriorPoint,
  computeBufferedHull,
} from './polygon';
import { checkRegion, maskPointsInRegion } from './region';

const createBox = (west, south, east, north) =>
  closeRing([
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ]);
const createRegion = (...rings) => ({ name: 'Park', role: 'fit', planar: false, polygons: [rings] });
const createPoints = (list) => ({
  x: Float64Array.from(list, ([x]) => x),
  y: Float64Array.from(list, ([, y]) => y),
});

const starArbitrary = fc
  .array(fc.integer({ min: 10, max: 100 }), { minLength: 5, maxLength: 20 })
  .map((radii) => [
    closeRing(
      radii.map((r, i) => [
        r * Math.cos((2 * Math.PI * i) / radii.length),
        r * Math.sin((2 * Math.PI * i) / radii.length),
      ]),
    ),
  ]);

async function testPoints(shape, list) {
  const { frame, world } = chooseFrame(await findCrs('EPSG:4326'), createPoints(list));
  return [...maskPointsInRegion(shape, frame, world)];
}

test('a hole is outside', async () => {
  expect(
    await testPoints(createRegion(createBox(0, 0, 4, 4), createBox(1, 1, 3, 3)), [
      [0.5, 0.5],
      [2, 2],
      [5, 2],
    ]),
  ).toEqual([1, 0, 0]);
});

test('a region works across the antimeridian', async () => {
  expect(
    await testPoints(createRegion(createBox(179, 0, 181, 1)), [
      [179.5, 0.5],
      [-179.5, 0.5],
      [-178, 0.5],
    ]),
  ).toEqual([1, 1, 0]);
});

test.each([
  [
    'crosses itself',
    createRegion(
      closeRing([
        [0, 0],
        [2, 2],
        [2, 0],
        [0, 2],
      ]),
    ),
  ],
  ['crosses itself', createRegion(createBox(0, 0, 4, 4), createBox(3, 1, 5, 2))],
  [
    'is empty',
    createRegion(
      closeRing([
        [0, 0],
        [1, 0],
        [2, 0],
      ]),
    ),
  ],
  ['is empty', { ...createRegion(), polygons: [] }],
  ['has a hole outside', createRegion(createBox(0, 0, 1, 1), createBox(3, 3, 4, 4))],
])('a region that %s is refused by name', (cause, shape) => {
  expect(() => checkRegion(shape)).toThrow(`"Park" ${cause}`);
});

test('rasterising agrees with testing each cell', () =>
  fc.assert(
    fc.property(starArbitrary, (polygon) => {
      const grid = createGridOver([-70.3, -90.1, 101.7, 80.9], 23);
      const allCells = [...Array(grid.rows * grid.columns).keys()];
      const { x, y } = computeCellCentres(grid, allCells);
      expect([...findCellsWithin(grid, [[polygon]])]).toEqual(
        allCells.filter((cell) => isInPolygon(polygon, x[cell], y[cell])),
      );
    }),
  ));

test('a polygon’s point lies inside it, however small and far it is', () => {
  const moveFar = ([x, y]) => [5e6 + x / 100, 5e6 + y / 100];
  const horseshoe = [
    closeRing(
      [
        [0, 0],
        [9, 0],
        [9, 9],
        [8, 9],
        [8, 1],
        [1, 1],
        [1, 9],
        [0, 9],
      ].map(moveFar),
    ),
  ];
  expect(isInPolygon(horseshoe, ...findInteriorPoint([horseshoe]))).toBe(true);
  expect(findInteriorPoint([[createBox(0, 0, 4, 2)]])).toEqual([2, 1]);
});

test('the lattice finds the cell under each cell’s own centre', async () => {
  const { frame } = chooseFrame(
    await findCrs('EPSG:4326'),
    createPoints([
      [5, 55],
      [25, 68],
    ]),
  );
  const grid = createGridOver([-6e5, -7e5, 6e5, 7e5], 100);
  const cells = [0, 85, 1234, 4321, 8599];
  const { x, y } = computeCellCentres(grid, cells);
  const lattice = createGridLattice(grid, frame.toWorld);
  expect(cells.map((_, i) => findCellAtMapPosition(grid, lattice, ...frame.toWorld(x[i], y[i])))).toEqual(
    cells,
  );
  expect(findCellAtMapPosition(grid, lattice, 60, 60)).toBeUndefined();
});

test('the hull of the outer points is the hull of all, with repeats and rows of points among them', () => {
  const integerArbitrary = fc.integer({ min: -6, max: 6 });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(integerArbitrary, integerArbitrary), { minLength: 1, maxLength: 60, size: 'max' }),
      (positions) => {
        const [x, y] = [0, 1].map((axis) => Float64Array.from(positions, (position) => position[axis]));
        const hull = computeBufferedHull({ x, y }, 1e-6);
        expect(computePolygonArea([hull])).toBeNear(
          Math.abs(polygonArea(polygonHull(positions) ?? positions)),
          1e-3,
        );
        expect(positions.every((position) => isInPolygon(hull, ...position))).toBe(true);
      },
    ),
  );
});

import { expect, test } from 'vitest';
import { clipLinesToOutlines } from './outline';
import { traceAreasAbove, traceContourLines } from './contours';
import { computePolygonArea } from './polygon';

const grid = { columns: 60, rows: 40 };
const getCellCentre = (cell) => [(cell % 60) + 0.5, Math.floor(cell / 60) + 0.5];
const getRadius = ([x, y]) => Math.hypot(x - 25, y - 20);

function createSurface(getValue, isPresent = () => true) {
  const cells = [...Array(2400).keys()].filter((cell) => isPresent(getCellCentre(cell)));
  return [grid, cells, cells.map((cell) => getValue(getCellCentre(cell)))];
}

const measureLength = (line) =>
  line.slice(1).reduce((sum, [x, y], i) => sum + Math.hypot(x - line[i][0], y - line[i][1]), 0);
const createBox = (west, north, east, south) => [
  west,
  north,
  east,
  north,
  east,
  south,
  west,
  south,
  west,
  north,
];
const createOutline = (...rings) => ({
  coordinates: Float32Array.from(rings.flat()),
  ends: rings.map((_, i) => 10 * (i + 1)),
});

test('the contours of a cone are closed circles', () => {
  for (const { level, lines } of traceContourLines(...createSurface(getRadius), [5, 12])) {
    expect(lines).toHaveLength(1);
    expect(lines[0].at(-1)).toEqual(lines[0][0]);
    for (const position of lines[0]) expect(Math.abs(getRadius(position) - level)).toBeLessThan(0.03);
    expect(measureLength(lines[0]) / (2 * Math.PI * level)).toBeCloseTo(1, 2);
  }
});

test('the area above a level is a disc, or has one as its hole', () => {
  const [disc] = traceAreasAbove(...createSurface((position) => -getRadius(position)), [-12]);
  expect(computePolygonArea(disc) / (Math.PI * 144)).toBeCloseTo(1, 2);
  const [all, holed] = traceAreasAbove(...createSurface(getRadius), [-Infinity, 12]);
  expect(computePolygonArea(all) - computePolygonArea(holed)).toBeCloseTo(computePolygonArea(disc), 6);
  expect(computePolygonArea(all)).toBeGreaterThan(2400);
});

test('no line follows the edge of the grid, of absent cells or of a hole', () => {
  const holed = ([x, y]) => (Math.abs(x - 30) < 5 && Math.abs(y - 20) < 5 ? NaN : x);
  const [{ lines }] = traceContourLines(...createSurface(holed, ([, y]) => y < 35), [30.2]);
  expect(lines).toHaveLength(2);
  for (const [x] of lines.flat()) expect(x).toBeCloseTo(30.2, 9);
  const ordinates = lines.flat().map(([, y]) => y);
  expect(ordinates.filter((y) => y > 15 && y < 25)).toEqual([]);
  expect([Math.min(...ordinates) <= 0, Math.max(...ordinates) >= 36]).toEqual([true, true]);
  expect(traceContourLines(...createSurface(holed), [-1, 100]).flatMap(({ lines }) => lines)).toEqual([]);
});

test('lines are cut to every outline, and not at the borders within one', () => {
  const [{ lines }] = traceContourLines(...createSurface(getRadius), [12]);
  const twoAreas = createOutline(createBox(25, 0, 31, 40), createBox(31, 0, 60, 40));
  const half = clipLinesToOutlines(lines, [twoAreas]);
  expect(half).toHaveLength(1);
  expect(measureLength(half[0]) / (12 * Math.PI)).toBeCloseTo(1, 2);
  const quarter = clipLinesToOutlines(lines, [twoAreas, createOutline(createBox(0, 20, 60, 40))]);
  expect(measureLength(quarter[0]) / (6 * Math.PI)).toBeCloseTo(1, 2);
  const holed = createOutline(createBox(0, 0, 10, 10), createBox(6, 4, 4, 6));
  const crossingLine = [
    [-5, 5],
    [15, 5],
  ];
  expect(clipLinesToOutlines([crossingLine], [holed]).map((line) => line.map(([x]) => x))).toEqual([
    [0, 4],
    [6, 10],
  ]);
});

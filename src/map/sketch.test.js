import { expect, test } from 'vitest';
import { computePolygonArea } from '../geo/polygon';
import { createReshapeSketcher, createShapeSketcher } from './sketch';

const SCREEN = {
  project: ([lng, lat]) => ({ x: 10 * lng, y: -10 * lat }),
  unproject: ([x, y]) => ({ lng: x / 10, lat: -y / 10 }),
};

/** What a sketcher reports after these steps: "x,y" marks a pixel, "-x,y" erases, "^" is Ctrl and "+" Shift. */
function runSketch(make, subject, steps) {
  let actual;
  const keep = (shape) => (actual = shape);
  const sketcher = make(SCREEN, subject, { onDrawn: keep, onLine: keep, onReshaped: keep });
  for (const step of steps.split(' '))
    sketcher[step.startsWith('-') ? 'erase' : 'mark'](step.match(/\d+/g).map(Number), {
      ctrlKey: step.startsWith('^'),
      shiftKey: step.startsWith('+'),
    });
  return actual;
}

test.each([
  ['rectangle', '10,10 40,30', 6],
  ['circle', '50,50 80,90', 24 * 25 * Math.sin(Math.PI / 24)],
  ['polygon', '10,10 50,10 90,90 -0,0 10,40 10,40', 6],
  ['polygon', '10,10 50,10 10,40 10,10', 6],
])('a %s marked at %s is closed, and has its area', (shape, steps, area) => {
  const ring = runSketch(createShapeSketcher, shape, steps);
  expect(ring.at(-1)).toEqual(ring[0]);
  expect(computePolygonArea([[ring]])).toBeCloseTo(area, 9);
});

test('a line ends at a point that is marked twice, and no shape ends before it is whole', () => {
  expect(runSketch(createShapeSketcher, 'line', '10,10 30,20 30,20').flat()).toEqual([1, -1, 3, -2]);
  expect(runSketch(createShapeSketcher, 'polygon', '10,10 30,20 30,20')).toBeUndefined();
  expect(runSketch(createShapeSketcher, 'circle', '10,10 10,10')).toBeUndefined();
});

test('the nearest corner is moved or removed, and a triangle keeps its three', () => {
  const square = [[runSketch(createShapeSketcher, 'rectangle', '10,10 30,30')]];
  expect(computePolygonArea(runSketch(createReshapeSketcher, square, '28,33 50,50'))).toBeCloseTo(8);
  expect(computePolygonArea(runSketch(createReshapeSketcher, square, '-11,11 -30,30'))).toBeCloseTo(2);
});

test.each(['20,0', '40,20', '20,40', '0,20'])('a corner added at %s joins the nearest edge', (pixel) => {
  const square = [[runSketch(createShapeSketcher, 'rectangle', '10,10 30,30')]];
  expect(computePolygonArea(runSketch(createReshapeSketcher, square, `^${pixel}`))).toBeCloseTo(5);
});

test('an outline moves with its hole, a hole moves alone, and another part stays', () => {
  const [outer, hole, island] = ['10,10 90,90', '40,40 60,60', '200,10 220,30'].map((corners) =>
    runSketch(createShapeSketcher, 'rectangle', corners),
  );
  const shiftRing = (ring) => ring.map(([x, y]) => [x + 1, y - 2]);
  const parts = [[outer, hole], [island]];
  expect(runSketch(createReshapeSketcher, parts, '+15,50 25,70')).toEqual([
    [shiftRing(outer), shiftRing(hole)],
    [island],
  ]);
  expect(runSketch(createReshapeSketcher, parts, '+50,50 60,70')).toEqual([
    [outer, shiftRing(hole)],
    [island],
  ]);
});

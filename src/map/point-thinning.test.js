import { expect, test } from 'vitest';
import { Random } from '../numeric/random';
import { thinPoints } from './point-thinning';

const random = new Random(1);
const [x, y] = [0, 1].map(() => new Float64Array(60_000).map(() => random.uniform()));
const rows = [...x.keys()];

test('a crowd leaves out only dots that a later one lies on', () => {
  const visible = thinPoints(rows, { x, y }, { bounds: [0, 0, 1, 1], degreesPerPixel: 0.01 });
  expect(visible.length).toBeLessThan(5000);
  const isOn = (row) => (other) => other >= row && Math.hypot(x[row] - x[other], y[row] - y[other]) < 0.023;
  expect(rows.slice(0, 200).every((row) => visible.some(isOn(row)))).toBe(true);
});

test('zooming in brings back every dot in view', () => {
  const inView = rows.filter((row) => x[row] < 0.01 && y[row] < 0.01);
  const visible = thinPoints(rows, { x, y }, { bounds: [0, 0, 0.01, 0.01], degreesPerPixel: 1e-5 });
  expect(inView.length).toBeGreaterThan(0);
  expect(visible).toEqual(expect.arrayContaining(inView));
});

import { expect, test } from 'vitest';
import { createColourScale, toCssColour } from './colour-scale';
import { computeScaleBar } from './scale-bar';

const createScale = (kind, values, logScale) =>
  createColourScale({ kind, values: Float64Array.from(values), logScale }, null);
const channels = (scale, value) => toCssColour(scale, scale.getPosition(value)).match(/\d+/g).map(Number);

test('zero is the pale middle of a diverging scale, however lopsided the values', () => {
  const scale = createScale('coefficient', [-1, 0, 3, 9]);
  expect(Math.min(...channels(scale, 0))).toBeGreaterThan(230);
  const [below, above] = [channels(scale, -1), channels(scale, 9)];
  expect([below[2] > below[0], above[0] > above[2]]).toEqual([true, true]);
});

test('a wild value is cut off and flagged, and missing ones are ignored', () => {
  const scale = createScale('estimate', [...Array(200).keys(), 1e6, NaN]);
  expect(scale).toMatchObject({ low: 0, isCutBelow: false, isCutAbove: true });
  expect(scale.high).toBeLessThan(200);
});

test('a log scale spaces ratios evenly', () => {
  const scale = createScale('estimate', [9, 100, 1111.1], true);
  expect(scale.getPosition(100)).toBeCloseTo(0.5);
  expect(scale.ticks).toEqual([10, 30, 100, 300, 1000]);
});

test('a scale bar has a round length', () =>
  expect(computeScaleBar(25, 'm', 110)).toEqual({ pixels: 80, label: '2 km' }));

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { computeInsets } from './framing';

const between = (min, max) => fc.integer({ min, max });

test('data of any proportions keep them, and lie clear of the picker, the tools and the legend', () => {
  const sizes = [between(800, 2400), between(500, 1400), between(1, 100), between(1, 100)];
  const isClear = (width, height, ...data) => {
    const { left, top, right, bottom } = computeInsets([width, height], data);
    expect((width - left - right) / (height - top - bottom)).toBeCloseTo(data[0] / data[1], 6);
    expect(Math.min(top, right)).toBeGreaterThan(46);
    expect(left > 270 || bottom > 160).toBe(true);
  };
  fc.assert(fc.property(...sizes, isClear), { seed: 1 });
});

test('a small map lets the legend cover the data, and a tiny one lets everything', () => {
  expect(computeInsets([360, 320], [1, 1])).toMatchObject({ top: 84, bottom: 12 });
  expect(computeInsets([300, 60], [1, 1])).toEqual({ left: 0, top: 0, right: 0, bottom: 0 });
});

import { expect, test } from 'vitest';
import { createClusterField } from '../models/shared/clusters';
import { matchClusterColours } from './cluster-colours';

function coloursOfRows(...fits) {
  let before;
  return fits.map((labels) => {
    const field = createClusterField(Float64Array.from(labels), Math.max(...labels.filter(Boolean)), '');
    const colours = matchClusterColours(field, before);
    before = { ...field, categories: colours.map((colour) => ({ colour })) };
    return labels.map((label) => colours[label]);
  });
}

test('rows keep their colours when clusters are numbered afresh', () => {
  const [first, second] = coloursOfRows([1, 1, 2, 2, 3, NaN], [3, 3, 1, 1, 2, NaN]);
  expect(second).toEqual(first);
});

test('the larger part of a split cluster keeps its colour, and the smaller gets one of its own', () => {
  const [first, second] = coloursOfRows([1, 1, 1, 2, 2], [1, 3, 3, 2, 2]);
  expect(second.slice(1)).toEqual(first.slice(1));
  expect(first).not.toContain(second[0]);
});

test('a hundred clusters have a hundred colours', () =>
  expect(new Set(coloursOfRows(Array.from({ length: 100 }, (_, i) => i + 1))[0]).size).toBe(100));

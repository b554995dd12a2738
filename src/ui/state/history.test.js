import { expect, test } from 'vitest';
import { recordStep, createHistory, stepBack, stepForward } from './history';

test('a gesture is one step, and a new change drops what was undone', () => {
  const dragged = [1, 2, 3].reduce((history, value) => recordStep(history, value, 'drag'), createHistory(0));
  expect(stepBack(dragged).present).toBe(0);
  expect(stepForward(stepBack(dragged)).present).toBe(3);
  expect(recordStep(stepBack(dragged), 7, 'drag')).toMatchObject({ past: [0], present: 7, future: [] });
});

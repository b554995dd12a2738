// Selectors and actions for the time slider.
import type { TimeIndex } from '../../analysis/time/time-view';
import type { State } from './state';
import { editStyle } from './store';

const GESTURE = 'time';

export function selectTimeIndex({ outcome, observedTimeIndex }: State): TimeIndex | null {
  return outcome ? (outcome.time ?? null) : observedTimeIndex;
}

/** Returns the time slider's step index; null without a time column. */
export function selectRequestedStep(state: State): number | null {
  const timeIndex = selectTimeIndex(state);
  return (
    timeIndex &&
    Math.min(state.history.present?.recipe.style.step ?? timeIndex.timeline.count - 1, timeIndex.steps - 1)
  );
}

export function isTimeMoving({ history }: State): boolean {
  return history.gesture === GESTURE;
}

export function selectFrame({ frame, outcome }: State): State['frame'] {
  return frame?.outcome === outcome ? frame : null;
}

export function goToStep(step: number, isMoving = false): void {
  editStyle({ step }, isMoving ? GESTURE : undefined);
}

import type { Position } from '../../geo/polygon';

const DIRECTIONS: Record<string, Position> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const ZOOM_STEPS: Record<string, number> = { '+': 1, '=': 1, '-': -1 };
const STEP_PIXELS = 6;
const SHIFT_STEP_PIXELS = 36;

/** Returns the crosshair's offset in pixels for an arrow key; null for other keys and for browser shortcuts. */
export function getArrowStep(event: Pick<KeyboardEvent, 'key' | 'shiftKey' | 'altKey'>): Position | null {
  const direction = DIRECTIONS[event.key];
  if (!direction || event.altKey) return null;
  const length = event.shiftKey ? SHIFT_STEP_PIXELS : STEP_PIXELS;
  return [length * direction[0], length * direction[1]];
}

/** Returns the change in zoom level for a key. It is 0 with Ctrl, which is the browser's own zoom. */
export function getZoomStep({
  key,
  ctrlKey,
  metaKey,
}: Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey'>): number {
  return ctrlKey || metaKey ? 0 : (ZOOM_STEPS[key] ?? 0);
}

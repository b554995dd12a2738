// Undo and redo over immutable values.

export interface History<Value> {
  past: Value[];
  present: Value;
  future: Value[];
  /** Identifies a gesture, such as the drag of a slider, whose changes form one undo step. */
  gesture: string | null;
}

const MAX_UNDO_STEPS = 500;

export function createHistory<Value>(present: Value): History<Value> {
  return { past: [], present, future: [], gesture: null };
}

export function recordStep<Value>(
  history: History<Value>,
  present: Value,
  gesture: string | null = null,
): History<Value> {
  const isSameStep = gesture !== null && gesture === history.gesture;
  const past = isSameStep ? history.past : [...history.past, history.present].slice(-MAX_UNDO_STEPS);
  return { past, present, future: [], gesture };
}

export function stepBack<Value>(history: History<Value>): History<Value> {
  const { past, present, future } = history;
  if (past.length === 0) return history;
  return {
    past: past.slice(0, -1),
    present: past[past.length - 1],
    future: [present, ...future],
    gesture: null,
  };
}

export function stepForward<Value>(history: History<Value>): History<Value> {
  const { past, present, future } = history;
  if (future.length === 0) return history;
  return { past: [...past, present], present: future[0], future: future.slice(1), gesture: null };
}

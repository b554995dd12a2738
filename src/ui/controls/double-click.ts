/**
 * Wraps the click handler of a button that removes a list item. The next item then moves under the pointer, so the
 * remaining clicks of a double-click are discarded, whatever their target.
 */
export function ignoreRepeatClicks(onClick: () => unknown): () => void {
  return () => {
    const controller = new AbortController();
    const discardRepeat = (event: MouseEvent): void => {
      if (event.detail <= 1) return controller.abort();
      event.preventDefault();
      event.stopPropagation();
    };
    for (const type of ['mousedown', 'click', 'dblclick'] as const)
      addEventListener(type, discardRepeat, { capture: true, signal: controller.signal });
    onClick();
  };
}

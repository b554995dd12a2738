import { useEffect, useRef, type ReactElement } from 'react';

const GAP_PIXELS = 6;
const HOLD_MILLISECONDS = 450;
/** A touch that moves less than this counts as held. */
const TOUCH_TOLERANCE_PIXELS = 10;

type ListenerOptions = AddEventListenerOptions;

/** Shows the control's title, preferably on `side`. Returns whether it has a title. */
function showTip(tip: HTMLElement, control: Element | null, side: 'above' | 'below'): boolean {
  const text = control?.closest<HTMLElement>('[title]')?.title;
  if (!control || !text) return false;
  const { left, top, bottom } = control.getBoundingClientRect();
  tip.textContent = text;
  tip.showPopover();
  const requiredHeight = tip.offsetHeight + GAP_PIXELS;
  const isBelow = side === 'below' ? bottom + requiredHeight < innerHeight : top < requiredHeight;
  tip.style.top = `${isBelow ? bottom + GAP_PIXELS : top - requiredHeight}px`;
  tip.style.left = `${Math.min(left, innerWidth - tip.offsetWidth - GAP_PIXELS)}px`;
  return true;
}

/** Shows the tip after Tab, or after an arrow key that moved the focus, as among tabs. */
function showOnFocus(tip: HTMLElement, options: ListenerOptions): void {
  let previousFocus: Element | null = null;

  function onKeyUp({ key }: KeyboardEvent): void {
    const control = document.activeElement;
    if (key === 'Tab' || (key.startsWith('Arrow') && control !== previousFocus))
      showTip(tip, control, 'below');
  }

  addEventListener('keydown', () => (previousFocus = document.activeElement), options);
  addEventListener('keyup', onKeyUp, options);
}

function showOnHold(tip: HTMLElement, options: ListenerOptions): void {
  let hold: { start: PointerEvent; timer: number; isTipShown: boolean } | null = null;
  const clearHoldTimer = (): void => clearTimeout(hold?.timer);

  function onDown(start: PointerEvent): void {
    clearHoldTimer();
    const showHeldTip = (): boolean => (hold!.isTipShown = showTip(tip, start.target as Element, 'above'));
    const isMouse = start.pointerType === 'mouse';
    hold = isMouse
      ? null
      : { start, timer: window.setTimeout(showHeldTip, HOLD_MILLISECONDS), isTipShown: false };
  }

  function onMove({ x, y }: PointerEvent): void {
    if (hold && Math.hypot(x - hold.start.x, y - hold.start.y) > TOUCH_TOLERANCE_PIXELS) clearHoldTimer();
  }

  /** A long touch that showed a tip must not activate the control. A text field keeps its context menu. */
  function preventActivation(event: Event): void {
    const isField = (event.target as Element).matches('[type=text], [type=search], textarea');
    if (hold?.isTipShown && event.cancelable && !isField) event.preventDefault();
  }

  addEventListener('pointerdown', onDown, options);
  addEventListener('pointermove', onMove, options);
  for (const type of ['pointerup', 'pointercancel']) addEventListener(type, clearHoldTimer, options);
  for (const type of ['touchend', 'contextmenu']) addEventListener(type, preventActivation, options);
}

/** Browsers show a control's title only on mouse hover. This shows it on keyboard focus and on a long touch. */
export function FocusTip(): ReactElement {
  const tip = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const abortController = new AbortController();
    const options = { signal: abortController.signal, capture: true };
    showOnFocus(tip.current!, options);
    showOnHold(tip.current!, options);
    for (const type of ['keydown', 'pointerdown', 'wheel', 'focusout'])
      addEventListener(type, () => tip.current?.hidePopover(), options);
    return () => abortController.abort();
  }, []);
  return <div ref={tip} className="focus-tip" popover="manual" aria-hidden />;
}

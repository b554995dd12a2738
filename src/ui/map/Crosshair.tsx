// A crosshair for keyboard users. It fires the map's mouse events, so it does whatever a hover or a click does.
import { MapMouseEvent, type Map as MapLibreMap } from 'maplibre-gl';
import { useEffect, useEffectEvent, useRef, useState, type ReactElement } from 'react';
import type { Position } from '../../geo/polygon';
import type { MapView } from '../../map/map-view';
import type { Sketcher } from '../../map/sketch';
import { clamp } from '../../numeric/statistics';
import { getArrowStep, getZoomStep } from '../controls/arrow-keys';

const EDGE_PIXELS = 24;
const MOVE_HELP = 'Arrows move the crosshair, faster with Shift. + and − zoom.';
const SELECT_HELP = 'Enter selects, Ctrl+Enter adds, and Shift+Enter starts and ends a box.';

function fireMouseEvent(map: MapLibreMap, type: string, [x, y]: Position, keys: MouseEventInit = {}): void {
  const { left, top } = map.getCanvas().getBoundingClientRect();
  map.fire(
    new MapMouseEvent(type, map, new MouseEvent(type, { ...keys, clientX: left + x, clientY: top + y })),
  );
}

/** Pans the map as far as is needed to show the pixel, and returns its new position. */
function bringIntoView(map: MapLibreMap, [x, y]: Position): Position {
  const { clientWidth, clientHeight } = map.getCanvas();
  const left = clamp(x, EDGE_PIXELS, clientWidth - EDGE_PIXELS);
  const top = clamp(y, EDGE_PIXELS, clientHeight - EDGE_PIXELS);
  if (left !== x || top !== y) map.panBy([x - left, y - top], { animate: false });
  return [left, top];
}

function getDataCentre({ map, dataOffset: [offsetX, offsetY] }: MapView): Position {
  const { clientWidth, clientHeight } = map.getCanvas();
  return [Math.round(clientWidth / 2 + offsetX), Math.round(clientHeight / 2 + offsetY)];
}

export function Crosshair({
  view,
  sketcher,
}: {
  view: MapView;
  sketcher: Sketcher | null;
}): ReactElement | null {
  const { map } = view;
  const [position, setPosition] = useState<Position | null>(null);
  // A key event can arrive before the previous one has been rendered.
  const latestPosition = useRef(position);
  const isBoxOpen = useRef(false);

  function moveTo(pixel: Position): void {
    const visiblePixel = bringIntoView(map, pixel);
    latestPosition.current = visiblePixel;
    setPosition(visiblePixel);
    fireMouseEvent(map, 'mousemove', visiblePixel);
  }

  function closeBox(): void {
    if (isBoxOpen.current) dispatchEvent(new MouseEvent('mouseup'));
    isBoxOpen.current = false;
  }

  function selectAt(pixel: Position, { shiftKey, ctrlKey, metaKey }: KeyboardEvent): void {
    if (isBoxOpen.current) return closeBox();
    fireMouseEvent(map, 'mousedown', pixel, { shiftKey });
    if (shiftKey) isBoxOpen.current = true;
    else fireMouseEvent(map, 'click', pixel, { ctrlKey, metaKey });
  }

  /** Returns the crosshair's next position, or null if it does not handle the key. */
  function handleKey(event: KeyboardEvent, pixel: Position): Position | null {
    const { key } = event;
    const step = getArrowStep(event);
    if (step) return [pixel[0] + step[0], pixel[1] + step[1]];
    if (key === 'Enter' && sketcher) return sketcher.mark(pixel, event);
    if (key === 'Enter') selectAt(pixel, event);
    else if (sketcher && (key === 'Backspace' || key === 'Delete')) sketcher.erase(pixel);
    else if (getZoomStep(event))
      map.zoomTo(map.getZoom() + getZoomStep(event), { around: map.unproject(pixel), animate: false });
    else return null;
    return pixel;
  }

  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    // If the mouse began the shape, Enter is left to the drawing library, which finishes it.
    if (!latestPosition.current && event.key === 'Enter') return;
    const next = handleKey(event, latestPosition.current ?? getDataCentre(view));
    if (!next) return;
    event.preventDefault();
    event.stopPropagation();
    moveTo(next);
  });
  const onFocus = useEffectEvent(
    () => map.getCanvas().matches(':focus-visible') && moveTo(getDataCentre(view)),
  );
  const onLeave = useEffectEvent(() => {
    if (!latestPosition.current) return;
    closeBox();
    fireMouseEvent(map, 'mouseout', latestPosition.current);
    latestPosition.current = null;
    setPosition(null);
  });

  useEffect(() => {
    const [canvas, abortController] = [map.getCanvas(), new AbortController()];
    const { signal } = abortController;
    canvas.addEventListener('keydown', (event) => onKeyDown(event), { signal });
    canvas.addEventListener('focus', () => onFocus(), { signal });
    for (const type of ['blur', 'pointerdown']) canvas.addEventListener(type, () => onLeave(), { signal });
    return () => abortController.abort();
  }, [map]);

  if (!position) return null;
  return (
    <>
      {sketcher && (
        <svg className="sketch" aria-hidden>
          <polyline points={sketcher.outline(position).join(' ')} />
        </svg>
      )}
      <div className="crosshair" style={{ left: position[0], top: position[1] }} />
      <p className="key-help help floating" aria-live="polite">
        {MOVE_HELP} {sketcher ? `${sketcher.help} Escape stops.` : SELECT_HELP}
      </p>
    </>
  );
}

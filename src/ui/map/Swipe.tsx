import { ChevronsLeftRight } from 'lucide-react';
import type { ReactElement } from 'react';
import type { MapView } from '../../map/map-view';
import { clamp } from '../../numeric/statistics';
import type { MapOverride } from '../state/state';
import { useMapMoves } from './use-map-moves';

const KEY_PIXELS = 12;

/** A draggable meridian at which the map changes from one run to the other. */
export function Swipe({
  view,
  longitude,
  names,
  onMove,
}: { view: MapView } & NonNullable<MapOverride['swipe']>): ReactElement {
  useMapMoves(view);
  const { map } = view;
  const width = map.getContainer().clientWidth;
  const left = clamp(map.project([longitude, 0]).x, 0, width);
  const moveTo = (pixels: number): void => onMove(map.unproject([clamp(pixels, 0, width), 0]).lng);
  return (
    <div
      className="swipe"
      role="slider"
      aria-label="Swipe"
      title="Drag, or use the arrow keys, to move the edge between the two runs"
      aria-valuenow={Math.round((100 * left) / width)}
      tabIndex={0}
      style={{ left }}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={({ buttons, clientX }) =>
        buttons && moveTo(clientX - map.getContainer().getBoundingClientRect().left)
      }
      onKeyDown={({ key }) =>
        /^Arrow(Left|Right)$/.test(key) && moveTo(left + (key === 'ArrowLeft' ? -KEY_PIXELS : KEY_PIXELS))
      }
    >
      <span className="floating">{names[0]}</span>
      <ChevronsLeftRight size={26} className="floating" />
      <span className="floating">{names[1]}</span>
    </div>
  );
}

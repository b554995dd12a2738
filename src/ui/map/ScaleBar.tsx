import { useCallback, useSyncExternalStore, type ReactElement } from 'react';
import type { Geometry } from '../../analysis/views/data-view';
import type { MapView } from '../../map/map-view';
import { computeScaleBar } from '../../map/scale-bar';

const MAX_PIXELS = 110;

export function ScaleBar({ view, geometry }: { view: MapView; geometry: Geometry }): ReactElement {
  const subscribe = useCallback((onMove: () => void) => view.map.on('move', onMove).unsubscribe, [view]);
  const lengthPerPixel = useSyncExternalStore(subscribe, () => view.getLengthPerPixel(geometry.plane));
  const { pixels, label } = computeScaleBar(lengthPerPixel, geometry.unit, MAX_PIXELS);
  return (
    <div className="scale-bar" style={{ width: pixels }}>
      {label}
    </div>
  );
}

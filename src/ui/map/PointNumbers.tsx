import type { ReactElement } from 'react';
import type { MapView } from '../../map/map-view';
import type { Points } from '../../numeric/matrix';
import { useMapMoves } from './use-map-moves';

export function PointNumbers({ view, points }: { view: MapView; points: Points }): ReactElement[] {
  useMapMoves(view);
  return Array.from(points.x, (longitude, i) => {
    const { x, y } = view.map.project([longitude, points.y[i]]);
    return (
      <span key={i} className="point-number" style={{ left: x, top: y }}>
        {i + 1}
      </span>
    );
  });
}

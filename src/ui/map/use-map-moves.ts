import { useEffect, useReducer } from 'react';
import type { MapView } from '../../map/map-view';

/** Renders the component again whenever the map moves. */
export function useMapMoves({ map }: MapView): void {
  const [, onMove] = useReducer((moves: number) => moves + 1, 0);
  useEffect(() => {
    const subscription = map.on('move', () => onMove());
    return () => subscription.unsubscribe();
  }, [map]);
}

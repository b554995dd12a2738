// Props and hooks that the drawer tabs share.
import { useEffect } from 'react';
import type { DataView, Geometry } from '../../analysis/views/data-view';
import type { Field } from '../../models/result';
import type { MapOverride } from '../state/state';
import { getState, setMapOverride } from '../state/store';

export interface TabProps {
  data: DataView;
  geometry: Geometry;
}

/** Puts `mapOverride` on the map while the component is mounted. Its identity must be stable. */
export function useMapOverride(mapOverride: MapOverride | null | undefined): void {
  useEffect(() => setMapOverride(mapOverride ?? null), [mapOverride]);
  useEffect(() => () => setMapOverride(null), []);
}

/** Like `useMapOverride`, for a component that outlives the tabs: it removes only the override that it set. */
export function useTemporaryMapOverride(mapOverride: MapOverride | null): void {
  useEffect(() => {
    if (!mapOverride) return;
    setMapOverride(mapOverride);
    return () => {
      if (getState().mapOverride === mapOverride) setMapOverride(null);
    };
  }, [mapOverride]);
}

export function createLayerPicker(
  fields: Field[],
  current: Field,
  onChange: (name: string) => void,
): MapOverride['picker'] {
  return {
    value: current.name,
    options: fields.map(({ name, label }) => ({ value: name, label })),
    onChange,
  };
}

import type { MapMouseEvent } from 'maplibre-gl';
import { useEffect, useState, type ReactElement } from 'react';
import type { MapView } from '../../map/map-view';
import { pickAtPointer } from '../../map/probe';
import { buildReadout } from '../../map/readout';
import type { Scene } from '../../map/scene';
import { useRecipe, useStore } from '../state/store';
import { isMapOutdated } from './use-scene';

const GAP_PIXELS = 14;

export function Readout({ view, scene }: { view: MapView; scene: Scene }): ReactElement | null {
  const [pointer, setPointer] = useState<MapMouseEvent | null>(null);
  const rowFields = useStore(({ outcome, preview, mapOverride }) =>
    mapOverride?.layer ? undefined : (preview ?? outcome?.result.fields),
  );
  const units = useRecipe(({ style }) => style.units);
  const isHidden = useStore((state) => state.tool !== null || isMapOutdated(state));

  useEffect(() => {
    const clearPointer = (): void => setPointer(null);
    const { map } = view;
    const subscriptions = [
      map.on('mousemove', setPointer),
      map.on('click', setPointer),
      map.on('mouseout', clearPointer),
      map.on('movestart', clearPointer),
    ];
    return () => subscriptions.forEach((subscription) => subscription.unsubscribe());
  }, [view]);

  if (!pointer || isHidden) return null;
  const hit = pickAtPointer(scene, pointer.lngLat.lng, pointer.lngLat.lat, view.getDegreesPerPixel());
  if (hit.row === undefined && hit.cell === undefined) return null;

  const { x, y } = pointer.point;
  const { clientWidth, clientHeight } = view.map.getContainer();
  const style = {
    ...(x < 0.6 * clientWidth ? { left: x + GAP_PIXELS } : { right: clientWidth - x + GAP_PIXELS }),
    ...(y < 0.6 * clientHeight ? { top: y + GAP_PIXELS } : { bottom: clientHeight - y + GAP_PIXELS }),
  };
  const index = scene.layer?.surface ? hit.cell : hit.row;
  const radius = (index === undefined ? undefined : scene.layer?.footprint?.[index]) ?? NaN;
  const diameter = (2 * radius) / view.getLengthPerPixel(scene.geometry.plane, pointer.lngLat.lat);
  return (
    <>
      {diameter > 0 && (
        <div
          className="footprint"
          role="img"
          aria-label="Kernel footprint"
          style={{ left: x, top: y, width: diameter, height: diameter }}
        />
      )}
      <div className="readout floating" role="tooltip" style={style}>
        {buildReadout(scene, rowFields ?? [], hit, units).map(({ heading, lines }, index) => (
          <table key={index} className="figures">
            {heading && <caption>{heading}</caption>}
            <tbody>
              {lines.map(({ label, value }) => (
                <tr key={label}>
                  <th scope="row">{label}</th>
                  <td>{value}</td>
                </tr>
              ))}
            </tbody>
          </table>
        ))}
      </div>
    </>
  );
}

// Selects rows on the map: one by a click, many by dragging a box with Shift held.
import type { MapMouseEvent } from 'maplibre-gl';
import { useEffect, useEffectEvent, useRef, useState, type ReactElement } from 'react';
import { createMapToWorldTransform } from '../../geo/plane-view';
import { findRowsAtStep } from '../../map/at-step';
import type { MapView } from '../../map/map-view';
import { pickAtPointer } from '../../map/probe';
import type { Scene } from '../../map/scene';
import { findIndicesWhere } from '../../numeric/matrix';
import { selectRows, toggleRow } from '../state/selection';
import type { State } from '../state/state';
import { getState, setSubject, showDrawerTab } from '../state/store';

/** In a spatio-temporal scene, `index` is a site: returns its row at the shown step, or else its first row. */
function getRowAt({ timeSlice }: Scene, index: number): number {
  if (!timeSlice) return index;
  const candidates = [
    timeSlice.rows[index],
    findRowsAtStep(timeSlice.timeIndex)[index],
    timeSlice.timeIndex.firstRows[index],
  ];
  return candidates.find((row) => row >= 0)!;
}

/** Opens the Series or Place tab, unless a tab other than Diagnostics is open or the click maps a relation. */
function showSubject(subject: State['subject']): void {
  const { drawer, outcome } = getState();
  const shouldOpenTab = drawer === 'diagnostics' && outcome && !outcome.result.relation;
  const tab = outcome?.result.examination ? 'location' : outcome?.time ? 'series' : drawer;
  setSubject(subject);
  if (shouldOpenTab) showDrawerTab(tab);
}

export function Selector({ view, scene }: { view: MapView; scene: Scene }): ReactElement | null {
  const [box, setBox] = useState<MapMouseEvent[] | null>(null);

  // By the time of the click that closes a drawn shape, the tool is already inactive.
  const wasDrawing = useRef(false);

  const onClick = useEffectEvent(({ lngLat, originalEvent }: MapMouseEvent) => {
    if (getState().tool || wasDrawing.current || originalEvent.shiftKey) return;
    const hit = pickAtPointer(scene, lngLat.lng, lngLat.lat, view.getDegreesPerPixel());
    const row = hit.row === undefined ? undefined : getRowAt(scene, hit.row);
    const isOnData = (row ?? hit.cell) !== undefined;
    // When only the rows are shown, the locations between them can still be examined.
    if (
      getState().outcome?.result.examination ? isOnData || !scene.layer?.surface : isOnData && scene.timeSlice
    )
      showSubject(
        row === undefined
          ? { location: createMapToWorldTransform(scene.geometry.plane)(lngLat.lng, lngLat.lat) }
          : { row },
      );
    if (!originalEvent.ctrlKey && !originalEvent.metaKey) selectRows(row === undefined ? [] : [row]);
    else if (row !== undefined) toggleRow(row);
  });
  const onRelease = useEffectEvent(() => {
    if (!box) return;
    const [[west, east], [south, north]] = (['lng', 'lat'] as const).map((axis) =>
      box.map(({ lngLat }) => lngLat[axis]).sort((a, b) => a - b),
    );
    const { x, y } = (scene.timeSlice ? getState().data!.geometry! : scene.geometry).positions;
    selectRows(
      findIndicesWhere(
        x.length,
        (row) => x[row] >= west && x[row] <= east && y[row] >= south && y[row] <= north,
      ),
    );
    setBox(null);
  });

  useEffect(() => {
    const { map } = view;
    const subscriptions = [
      map.on('click', (event) => onClick(event)),
      map.on('mousedown', (event) => {
        wasDrawing.current = getState().tool !== null;
        if (!event.originalEvent.shiftKey || getState().tool) return;
        event.preventDefault();
        setBox([event, event]);
      }),
      map.on('mousemove', (event) => setBox((corners) => corners && [corners[0], event])),
    ];
    const onMouseUp = (): void => onRelease();
    addEventListener('mouseup', onMouseUp);
    return () => {
      removeEventListener('mouseup', onMouseUp);
      subscriptions.forEach((subscription) => subscription.unsubscribe());
    };
  }, [view]);

  if (!box) return null;
  const [from, to] = box.map(({ point }) => point);
  const style = {
    left: Math.min(from.x, to.x),
    top: Math.min(from.y, to.y),
    width: Math.abs(to.x - from.x),
    height: Math.abs(to.y - from.y),
  };
  return <div className="selection-box" style={style} />;
}

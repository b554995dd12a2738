import {
  useEffect,
  useMemo,
  useRef,
  useState,
  type FocusEvent,
  type KeyboardEvent,
  type PointerEvent,
  type ReactElement,
  type WheelEvent,
} from 'react';
import { bisectLeft } from 'd3-array';
import type { Outcome } from '../../analysis/project/project';
import { drawFlatMap, type Placement } from '../../map/flat-map';
import { getLegendTitle } from '../../map/legend-title';
import { formatFieldValue } from '../../map/readout';
import { listCoefficientNames, createShownLayer } from '../../map/shown-layer';
import type { ShownLayer } from '../../map/scene';
import { shareMatchingScales } from '../../map/shared-scale';
import { getArrowStep, getZoomStep } from '../controls/arrow-keys';
import { editStyle, setShowsMultiples, useRecipe, useStore } from '../state/store';
import { MaskKeys, LegendBar } from './LegendBar';
import { panCamera, moveCameraPointer, DEFAULT_CAMERA, zoomCamera, type Camera } from './panel-camera';
import { isFitOutdated, useLayerStyle } from './use-scene';

const CROSS_PIXELS = 6;

function getCellIndex({ surface }: ShownLayer, pointer: Camera['pointer']): number | undefined {
  if (!pointer || !pointer.every((fraction) => fraction >= 0 && fraction < 1)) return undefined;
  const { columns, rows } = surface!.layout.grid;
  const cell = Math.floor(pointer[1] * rows) * columns + Math.floor(pointer[0] * columns);
  const index = bisectLeft(surface!.cells, cell);
  return surface!.cells[index] === cell ? index : undefined;
}

/** Returns the grid's left, top, width and height within a panel, in pixels. */
function getPlacement(
  { surface }: ShownLayer,
  { centre, zoom }: Camera,
  { clientWidth, clientHeight }: HTMLElement,
): Placement {
  const { columns, rows } = surface!.layout.grid;
  const scale = 0.96 * zoom * Math.min(clientWidth / columns, clientHeight / rows);
  return [
    clientWidth / 2 - centre[0] * columns * scale,
    clientHeight / 2 - centre[1] * rows * scale,
    columns * scale,
    rows * scale,
  ];
}

function drawPanel(canvas: HTMLCanvasElement, layer: ShownLayer, camera: Camera): void {
  [canvas.width, canvas.height] = [
    canvas.clientWidth * devicePixelRatio,
    canvas.clientHeight * devicePixelRatio,
  ];
  const context = canvas.getContext('2d')!;
  const [left, top, width, height] = getPlacement(layer, camera, canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  drawFlatMap(context, layer, [left, top, width, height]);

  if (!camera.pointer) return;
  const [x, y] = [left + camera.pointer[0] * width, top + camera.pointer[1] * height];
  const index = getCellIndex(layer, camera.pointer);
  context.beginPath();
  if (index !== undefined && layer.footprint) {
    const { columns, cellSize } = layer.surface!.layout.grid;
    context.arc(x, y, (layer.footprint[index] * width) / (columns * cellSize), 0, 2 * Math.PI);
  }
  context.rect(x - CROSS_PIXELS, y, 2 * CROSS_PIXELS, 0);
  context.rect(x, y - CROSS_PIXELS, 0, 2 * CROSS_PIXELS);
  Object.assign(context, { strokeStyle: '#fff', lineWidth: 3 }).stroke();
  Object.assign(context, { strokeStyle: '#1c2226', lineWidth: 1.2 }).stroke();
}

function Panel({
  layer,
  camera,
  onCamera,
}: {
  layer: ShownLayer;
  camera: Camera;
  onCamera(camera: Camera): void;
}): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    // The observer also reports the first size.
    const observer = new ResizeObserver(([{ target }]) =>
      drawPanel(target as HTMLCanvasElement, layer, camera),
    );
    const element = canvas.current!;
    observer.observe(element);
    // After a reset of the graphics driver, the browser restores the canvas blank.
    const redraw = (): void => drawPanel(element, layer, camera);
    element.addEventListener('contextrestored', redraw);
    return () => {
      observer.disconnect();
      element.removeEventListener('contextrestored', redraw);
    };
  }, [layer, camera]);

  function getGridPosition({ nativeEvent }: PointerEvent | WheelEvent): [number, number] {
    const [left, top, width, height] = getPlacement(layer, camera, canvas.current!);
    return [(nativeEvent.offsetX - left) / width, (nativeEvent.offsetY - top) / height];
  }

  function onPointerMove(event: PointerEvent): void {
    const position = getGridPosition(event);
    onCamera(
      event.buttons && camera.pointer ? panCamera(camera, position) : { ...camera, pointer: position },
    );
  }

  function onKeyDown(event: KeyboardEvent): void {
    const [step, zoomChange] = [getArrowStep(event), getZoomStep(event)];
    if (step)
      onCamera(
        moveCameraPointer(camera, step, getPlacement(layer, camera, canvas.current!), canvas.current!),
      );
    else if (zoomChange) onCamera(zoomCamera(camera, camera.pointer ?? camera.centre, 2 ** zoomChange));
    else if (event.key === 'Enter') showOnMap();
    else return;
    event.preventDefault();
  }

  function onFocus({ currentTarget }: FocusEvent): void {
    if (currentTarget.matches(':focus-visible'))
      onCamera({ ...camera, pointer: camera.pointer ?? camera.centre });
  }

  function showOnMap(): void {
    editStyle({ layer: layer.field.name });
    setShowsMultiples(false);
  }

  const index = getCellIndex(layer, camera.pointer);
  return (
    <figure aria-label={layer.field.label}>
      <figcaption>
        <button className="link" title="Show this one on the map" onClick={showOnMap}>
          {getLegendTitle(layer)}
        </button>
        <output>{index === undefined ? '' : formatFieldValue(layer.field, index)}</output>
      </figcaption>
      <canvas
        ref={canvas}
        role="application"
        tabIndex={0}
        aria-label={`Map of ${layer.field.label}`}
        title="Point or use the arrow keys to read every panel at one place. + and − zoom; Enter shows this one on the map"
        onKeyDown={onKeyDown}
        onFocus={onFocus}
        onPointerMove={onPointerMove}
        onPointerLeave={() => onCamera({ ...camera, pointer: null })}
        onWheel={(event) =>
          onCamera(zoomCamera(camera, getGridPosition(event), Math.exp(-event.deltaY / 400)))
        }
      />
      <LegendBar scale={layer.scale} />
      <div className="keys">
        <MaskKeys layer={layer} />
      </div>
    </figure>
  );
}

/** Shows every coefficient surface in the data's own coordinates, with a shared pan and zoom. */
export function SmallMultiples({ outcome }: { outcome: Outcome }): ReactElement {
  const style = useLayerStyle();
  const sharesScale = useRecipe(({ layout }) => layout.sharesScale);
  const isStale = useStore(isFitOutdated);
  const [camera, setCamera] = useState(DEFAULT_CAMERA);
  const layers = useMemo(() => {
    const unsharedLayers = listCoefficientNames(outcome).map((layer) =>
      createShownLayer(outcome, { ...style, layer, on: 'surface', showRows: false }),
    );
    return sharesScale ? shareMatchingScales(unsharedLayers) : unsharedLayers;
  }, [outcome, style, sharesScale]);
  const columns = layers.length <= 4 ? layers.length : Math.min(6, Math.ceil(layers.length / 2));
  return (
    <div
      className="multiples"
      data-outdated={isStale}
      style={{ gridTemplateColumns: `repeat(${columns}, minmax(0, 1fr))` }}
    >
      {layers.map((layer) => (
        <Panel key={layer.field.name} layer={layer} camera={camera} onCamera={setCamera} />
      ))}
    </div>
  );
}

// A surface with its hatching and contours on a plain canvas, in the data's own plane.
import type { Position, Transform } from '../geo/polygon';
import { placeLabels, cutLabelGaps } from './contour-labels';
import { LABEL_FONT, LABEL_PIXELS, measureLabel } from './contour-layers';
import { getMaskedArea, listHatchedMasks, createHatchLines, HATCH_DIRECTIONS } from './masks';
import { HATCH_PIXELS, createPath } from './hatching';
import { getContours, type StyledContour } from './layer-contours';
import type { ShownLayer, Mask } from './scene';
import { clipToOutlines, getSurfaceImage } from './surface-image';

type CanvasContext = CanvasRenderingContext2D;

/** The grid's left, top, width and height, in pixels. */
export type Placement = [number, number, number, number];

function getCanvasSize({ canvas }: CanvasContext): Position {
  return [canvas.clientWidth, canvas.clientHeight];
}

function drawHatching(
  context: CanvasContext,
  { surface }: ShownLayer,
  mask: Mask,
  [left, top, width]: Placement,
): void {
  const zoom = width / surface!.layout.grid.columns;
  const pixelTransform = context.getTransform();
  context.save();
  context.transform(zoom, 0, 0, zoom, left, top);
  clipToOutlines(context, surface!.layout);
  context.clip(createPath(getMaskedArea(surface!, mask).flat()));
  context.setTransform(pixelTransform);
  const stripes = createPath(
    createHatchLines([0, 0, ...getCanvasSize(context)], HATCH_PIXELS, HATCH_DIRECTIONS[mask.cause]),
  );
  Object.assign(context, { strokeStyle: '#fff6', lineWidth: 2.4 }).stroke(stripes);
  Object.assign(context, { strokeStyle: '#1a1a1acc', lineWidth: 1 }).stroke(stripes);
  context.restore();
}

function drawContours(context: CanvasContext, contours: StyledContour[]): void {
  const labels = placeLabels(contours, {
    fontSize: LABEL_PIXELS,
    measureText: measureLabel,
    bounds: [0, 0, ...getCanvasSize(context)],
  });
  for (const { lines, isLight } of cutLabelGaps(contours, labels, LABEL_PIXELS))
    Object.assign(context, { strokeStyle: isLight ? '#fffa' : '#14181caa', lineWidth: 1 }).stroke(
      createPath(lines),
    );
  Object.assign(context, { font: LABEL_FONT, textAlign: 'center' });
  for (const { contour, centre, angle } of labels) {
    context.save();
    context.translate(...centre);
    context.rotate(angle);
    context.fillStyle = contour.isLight ? '#fff' : '#14181c';
    context.fillText(contour.text, 0, 0.36 * LABEL_PIXELS);
    context.restore();
  }
}

export function drawFlatMap(context: CanvasContext, layer: ShownLayer, placement: Placement): void {
  const [left, top, width] = placement;
  const zoom = width / layer.surface!.layout.grid.columns;
  const toPixels: Transform = (column, row) => [left + zoom * column, top + zoom * row];
  context.drawImage(getSurfaceImage(layer), ...placement);
  for (const mask of listHatchedMasks(layer)) drawHatching(context, layer, mask, placement);
  drawContours(context, getContours(layer, toPixels));
}

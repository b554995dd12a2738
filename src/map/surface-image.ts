// Colours a surface's cells, and enlarges the picture so that it can be cut cleanly along its outlines.
import type { FlatOutline } from '../geo/outline';
import type { SurfaceLayout, SurfaceView } from '../analysis/views/views';
import { computeCellColours, isBanded, isPiecewiseConstant, createSurfacePainter } from './paint';
import type { ShownLayer } from './scene';

const PREVIEW_PIXELS = 512;
const FINAL_PIXELS = 1536;
const MOVING_ZOOM = 4;
const MAX_CACHED_PATHS = 4;

const paths = new Map<number, Path2D[]>();

function createOutlinePath({ coordinates, ends }: FlatOutline): Path2D {
  const path = new Path2D();
  let next = 0;
  for (const end of ends) {
    path.moveTo(coordinates[next], coordinates[next + 1]);
    for (next += 2; next < end; next += 2) path.lineTo(coordinates[next], coordinates[next + 1]);
  }
  return path;
}

function getOutlinePaths({ id, outlines }: SurfaceLayout): Path2D[] {
  if (!paths.has(id)) {
    if (paths.size >= MAX_CACHED_PATHS) paths.clear();
    paths.set(id, outlines.map(createOutlinePath));
  }
  return paths.get(id)!;
}

function createCanvasContext(width: number, height: number): CanvasRenderingContext2D {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  return canvas.getContext('2d', { willReadFrequently: true })!;
}

/** With `zoom` pixels along each side of a cell. */
function paintImage(layer: ShownLayer, zoom: number): ImageData {
  const { columns, rows } = layer.surface!.layout.grid;
  const image = new ImageData(zoom * columns, zoom * rows);
  const { width, height, data } = image;
  const paintAt = createSurfacePainter(layer);
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) paintAt((x + 0.5) / zoom, (y + 0.5) / zoom, data, 4 * (y * width + x));
  return image;
}

function createCellImageData(layer: ShownLayer): ImageData {
  const { columns, rows } = layer.surface!.layout.grid;
  const { image, colours } = computeCellColours(layer);
  const cropped = new ImageData(columns, rows);
  for (let row = 0; row < rows; row++) {
    const start = 4 * ((row + 1) * image.width + 1);
    cropped.data.set(colours.subarray(start, start + 4 * columns), 4 * row * columns);
  }
  return cropped;
}

let lastMask: { key: string; pixels: Uint8ClampedArray } | undefined;

/**
 * Sets each pixel's opacity to the fraction of it within the outlines. The edge is soft, but no large image is needed.
 */
function fadeAtOutline(image: ImageData, layout: SurfaceLayout): ImageData {
  const { width, height, data } = image;
  const key = `${layout.id} ${width}`;
  if (lastMask?.key !== key) {
    const mask = createCanvasContext(width, height);
    mask.scale(width / layout.grid.columns, height / layout.grid.rows);
    clipToOutlines(mask, layout);
    mask.fillRect(0, 0, width, height);
    lastMask = { key, pixels: mask.getImageData(0, 0, width, height).data };
  }
  for (let alpha = 3; alpha < data.length; alpha += 4)
    data[alpha] = Math.min(data[alpha], lastMask.pixels[alpha]);
  return image;
}

/** `context` must be scaled to cell coordinates. */
export function clipToOutlines(context: CanvasRenderingContext2D, layout: SurfaceLayout): void {
  for (const path of getOutlinePaths(layout)) context.clip(path);
}

function getZoom({ layout: { grid }, isFinal }: SurfaceView): number {
  return Math.ceil((isFinal ? FINAL_PIXELS : PREVIEW_PIXELS) / Math.max(grid.columns, grid.rows));
}

/** A blank canvas of the surface's size, scaled to cell coordinates and clipped to the outlines. */
export function createClippedCanvas(surface: SurfaceView): CanvasRenderingContext2D {
  const { columns, rows } = surface.layout.grid;
  const zoom = getZoom(surface);
  const context = createCanvasContext(zoom * columns, zoom * rows);
  context.scale(zoom, zoom);
  clipToOutlines(context, surface.layout);
  return context;
}

function renderSurface(layer: ShownLayer): HTMLCanvasElement {
  const { columns, rows } = layer.surface!.layout.grid;
  const image = isBanded(layer) ? paintImage(layer, getZoom(layer.surface!)) : createCellImageData(layer);
  const source = createCanvasContext(image.width, image.height);
  source.putImageData(image, 0, 0);
  const context = createClippedCanvas(layer.surface!);
  context.imageSmoothingEnabled = !isPiecewiseConstant(layer);
  context.drawImage(source.canvas, 0, 0, columns, rows);
  return context.canvas;
}

/** The texture for the map. During playback a frame has only a few milliseconds, so a cheaper image is used. */
export function getSurfaceTexture(layer: ShownLayer): HTMLCanvasElement | ImageData {
  const { step, isFinal, layout } = layer.surface!;
  if (step === undefined || isFinal) return getSurfaceImage(layer);
  return fadeAtOutline(isBanded(layer) ? paintImage(layer, MOVING_ZOOM) : createCellImageData(layer), layout);
}

const images = new WeakMap<ShownLayer, HTMLCanvasElement>();

/** The picture of a layer that is shown as a surface, made once. */
export function getSurfaceImage(layer: ShownLayer): HTMLCanvasElement {
  if (!images.has(layer)) images.set(layer, renderSurface(layer));
  return images.get(layer)!;
}

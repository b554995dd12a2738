// Draws a figure on a canvas: the print view, the PNG and the frames of an animation. This needs a browser.
import { InputError } from '../base/errors';
import { formatNumber } from '../base/format';
import { RADIANS } from '../geo/globe';
import type { Position } from '../geo/polygon';
import type { Figure, Mark, Paint, Pixels, Text } from './marks';
import { writePng } from './png';
import { measureText } from './text';

type CanvasContext = CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;

export const FONT_NAME = 'Isopleth Figure';
/** Text is set at this size and scaled, since a font of two or three pixels would be hinted out of shape. */
const REFERENCE_FONT_SIZE = 64;
/** Every browser gives a canvas of this size. */
const TILE = { width: 4096, height: 1024 };
const MAX_PIXELS = 300e6;
const TEXT_DOTS_PER_MILLIMETRE = 48;

const canvases = new WeakMap<Pixels, OffscreenCanvas>();

function createContext(width: number, height: number): OffscreenCanvasRenderingContext2D {
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!context)
    throw new InputError(
      'This device has no memory left to draw the figure. Lower the resolution, or save SVG or PDF.',
    );
  return context;
}

function getCanvas(pixels: Pixels): OffscreenCanvas {
  if (!canvases.has(pixels)) {
    const context = createContext(pixels.width, pixels.height);
    context.putImageData(new ImageData(pixels.data, pixels.width), 0, 0);
    canvases.set(pixels, context.canvas);
  }
  return canvases.get(pixels)!;
}

function tracePath(context: CanvasContext, lines: Position[][], isClosed = false): void {
  context.beginPath();
  for (const line of lines) {
    line.forEach(([x, y], i) => (i ? context.lineTo(x, y) : context.moveTo(x, y)));
    if (isClosed) context.closePath();
  }
}

function paintPath(context: CanvasContext, { fill, stroke, weight, dash = [], opacity = 1 }: Paint): void {
  context.globalAlpha = opacity;
  if (fill) Object.assign(context, { fillStyle: fill }).fill();
  context.setLineDash(dash);
  if (stroke) Object.assign(context, { strokeStyle: stroke, lineWidth: weight, lineJoin: 'round' }).stroke();
}

function drawText(
  context: CanvasContext,
  { text, x, y, size, isBold, fill, anchor = 'start', angle = 0 }: Text,
): void {
  context.save();
  context.translate(x, y);
  context.rotate(angle * RADIANS);
  context.scale(size / REFERENCE_FONT_SIZE, size / REFERENCE_FONT_SIZE);
  Object.assign(context, {
    font: `${isBold ? 700 : 400} ${REFERENCE_FONT_SIZE}px "${FONT_NAME}", sans-serif`,
    fontKerning: 'none',
    textRendering: 'geometricPrecision',
    textAlign: anchor === 'middle' ? 'center' : anchor,
    fillStyle: fill,
    globalAlpha: 1,
  }).fillText(text, 0, 0);
  context.restore();
}

function drawMark(context: CanvasContext, mark: Mark): void {
  if (mark.kind === 'text') return drawText(context, mark);
  if (mark.kind === 'picture') {
    const { x, y, width, height } = mark.box;
    context.globalAlpha = mark.opacity ?? 1;
    return context.drawImage(getCanvas(mark.pixels), x, y, width, height);
  }
  if (mark.kind !== 'group') {
    tracePath(context, mark.kind === 'path' ? mark.lines : [], mark.kind === 'path' && mark.isClosed);
    if (mark.kind === 'dot') context.arc(mark.x, mark.y, mark.radius, 0, 2 * Math.PI);
    return paintPath(context, mark);
  }
  context.save();
  if (mark.shift) context.translate(...mark.shift);
  if (mark.clip) {
    tracePath(context, mark.clip, true);
    context.clip();
  }
  for (const inner of mark.marks) drawMark(context, inner);
  context.restore();
}

/** `left` and `top` are the pixel of the whole figure at which this canvas begins. */
export function drawFigure(
  context: CanvasContext,
  marks: Mark[],
  dotsPerMillimetre: number,
  left = 0,
  top = 0,
): void {
  context.reset();
  Object.assign(context, { fillStyle: '#fff' }).fillRect(0, 0, context.canvas.width, context.canvas.height);
  context.setTransform(dotsPerMillimetre, 0, 0, dotsPerMillimetre, -left, -top);
  for (const mark of marks) drawMark(context, mark);
}

export function getPixelSize({ width, height }: Figure, dpi: number): Pick<Pixels, 'width' | 'height'> {
  return { width: Math.round((width * dpi) / 25.4), height: Math.round((height * dpi) / 25.4) };
}

/** Renders the figure as horizontal strips from the top, each drawn in tiles. */
export function* renderStrips(figure: Figure, dpi: number, tile = TILE): Generator<Pixels> {
  const { width, height } = getPixelSize(figure, dpi);
  const tileWidth = Math.ceil(width / Math.ceil(width / tile.width));
  const context = createContext(tileWidth, Math.min(height, tile.height));
  for (let top = 0; top < height; top += tile.height) {
    const lines = Math.min(tile.height, height - top);
    const data = new Uint8ClampedArray(4 * width * lines);
    for (let left = 0; left < width; left += tileWidth) {
      drawFigure(context, figure.marks, dpi / 25.4, left, top);
      const stripWidth = Math.min(tileWidth, width - left);
      const drawn = context.getImageData(0, 0, stripWidth, lines).data;
      // A canvas that has lost its memory reads as transparent, and throws no error.
      if (drawn[3] !== 255)
        throw new InputError(
          'This device could not draw the figure. Lower the resolution, or save SVG or PDF.',
        );
      for (let line = 0; line < lines; line++)
        data.set(
          drawn.subarray(4 * stripWidth * line, 4 * stripWidth * (line + 1)),
          4 * (width * line + left),
        );
    }
    yield { width, height: lines, data };
  }
}

export function checkPixelCount(figure: Figure, dpi: number): void {
  const { width, height } = getPixelSize(figure, dpi);
  if (width * height > MAX_PIXELS)
    throw new InputError(
      `A PNG of ${formatNumber(width)} × ${formatNumber(height)} pixels is past the limit of ${MAX_PIXELS / 1e6} million. ` +
        'Lower the resolution, make the page smaller, or save SVG or PDF.',
    );
}

export function renderPng(figure: Figure, dpi: number): Promise<Blob> {
  checkPixelCount(figure, dpi);
  return writePng(getPixelSize(figure, dpi), renderStrips(figure, dpi), dpi);
}

/** An image of the line as the browser draws it, with the fonts of the device. */
export function rasteriseText(text: Text): Mark {
  const halfWidth = 1.3 * measureText(text.text, text) + text.size;
  const height = text.angle ? halfWidth : 1.3 * text.size;
  const box = { x: text.x - halfWidth, y: text.y - height, width: 2 * halfWidth, height: 2 * height };
  const dots = Math.min(TEXT_DOTS_PER_MILLIMETRE, (4 * TILE.width) / box.width, TILE.height / box.height);
  const context = createContext(Math.ceil(box.width * dots), Math.ceil(box.height * dots));
  context.scale(context.canvas.width / box.width, context.canvas.height / box.height);
  drawText(context, { ...text, x: halfWidth, y: height });
  return {
    kind: 'picture',
    box,
    pixels: context.getImageData(0, 0, context.canvas.width, context.canvas.height),
  };
}

/** The characters that no font on this device has, found by comparison with the missing-character glyph. */
export function findUndrawable(characters: string[]): string[] {
  const context = createContext(32, 32);
  const renderGlyph = (text: string): string => {
    context.clearRect(0, 0, 32, 32);
    drawText(context, { kind: 'text', text, x: 2, y: 24, size: 24, fill: '#000000' });
    return context.getImageData(0, 0, 32, 32).data.join();
  };
  const blank = renderGlyph('\u{10FFFD}');
  return characters.filter((character) => !/\p{Format}/u.test(character) && renderGlyph(character) === blank);
}

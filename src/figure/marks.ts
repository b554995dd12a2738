// A figure is a list of marks in named groups, which SVG, PDF and the canvas each draw alike.
// Lengths are millimetres from the page's top left corner, and colours are "#rrggbb".
import type { Position } from '../geo/polygon';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Paint {
  fill?: string;
  stroke?: string;
  /** The stroke's width. */
  weight?: number;
  dash?: number[];
  opacity?: number;
}

/** Rings are filled by the non-zero rule, so a hole runs against its outline. */
export interface Path extends Paint {
  kind: 'path';
  lines: Position[][];
  isClosed?: boolean;
}

export interface Dot extends Paint {
  kind: 'dot';
  x: number;
  y: number;
  radius: number;
}

export interface Font {
  size: number;
  isBold?: boolean;
}

/** One line, with its baseline through x, y. */
export interface Text extends Font {
  kind: 'text';
  text: string;
  x: number;
  y: number;
  fill: string;
  anchor?: 'start' | 'middle' | 'end';
  /** In degrees, clockwise about x, y. */
  angle?: number;
}

/** Four bytes for each pixel, row by row. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8ClampedArray<ArrayBuffer>;
}

export interface Picture {
  kind: 'picture';
  box: Box;
  pixels: Pixels;
  opacity?: number;
}

export interface Group {
  kind: 'group';
  /** A group with a name is a layer in SVG and PDF. */
  name?: string;
  marks: Mark[];
  /** Rings, beyond which nothing of the group shows. */
  clip?: Position[][];
  shift?: Position;
}

export type Mark = Path | Dot | Text | Picture | Group;

export interface Figure {
  title: string;
  width: number;
  height: number;
  marks: Mark[];
}

/** Marks drawn from the origin, with the size of their bounding box. */
export interface Block {
  marks: Mark[];
  width: number;
  height: number;
}

export const POINT = 25.4 / 72;
export const TEXT_COLOUR = '#1a1a1a';
export const MUTED_COLOUR = '#555555';
export const PAGE_COLOUR = '#ffffff';
/** Journals ask for no line under a quarter of a point. */
export const HAIRLINE = 0.3 * POINT;
export const RULE = 0.5 * POINT;

export function getBoxRing({ x, y, width, height }: Box): Position[] {
  return [
    [x, y],
    [x + width, y],
    [x + width, y + height],
    [x, y + height],
  ];
}

export function createPolygon(rings: Position[][], paint: Paint): Path {
  return { kind: 'path', lines: rings, isClosed: true, ...paint };
}

export function createRectangle(box: Box, paint: Paint): Path {
  return createPolygon([getBoxRing(box)], paint);
}

export function createStrokes(lines: Position[][], stroke: string, weight: number, opacity?: number): Path {
  return { kind: 'path', lines, stroke, weight, opacity };
}

export function createNamedGroup(name: string, marks: Mark[]): Group {
  return { kind: 'group', name, marks };
}

export function translateMarks(marks: Mark[], x: number, y: number): Group {
  return { kind: 'group', marks, shift: [x, y] };
}

/** Clips the marks to the intersection of the outlines. */
export function clipMarks(marks: Mark[], ...outlines: Position[][][]): Mark[] {
  return outlines.reduce((inner, clip): Mark[] => [{ kind: 'group', marks: inner, clip }], marks);
}

export function toHexColour(bytes: ArrayLike<number>, offset = 0): string {
  const packed = (bytes[offset] << 16) | (bytes[offset + 1] << 8) | bytes[offset + 2];
  return `#${packed.toString(16).padStart(6, '0')}`;
}

export function* walkMarks(marks: Mark[]): Generator<Mark> {
  for (const mark of marks) {
    yield mark;
    if (mark.kind === 'group') yield* walkMarks(mark.marks);
  }
}

/** Rounds to a thousandth of a millimetre, for a file. */
export function roundLength(length: number): number {
  return Math.round(1000 * length) / 1000;
}

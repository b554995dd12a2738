// Places labels on contour lines where they are straight and unobstructed. Lengths are pixels or millimetres, y down.
import Flatbush from 'flatbush';
import { clipPolyline } from 'lineclip';
import type { Bounds } from '../geo/bounds';
import { clipLinesToOutlines } from '../geo/outline';
import { measureEuclideanDistance, type Position } from '../geo/polygon';
import type { StyledContour } from './layer-contours';

export interface LabelOptions {
  fontSize: number;
  measureText(text: string): number;
  /** Labels stay within these bounds. */
  bounds: Bounds;
  /** Points that labels avoid where possible, such as samples. */
  obstacles?: Position[];
  /** The radius of each obstacle. */
  obstacleRadius?: number;
}

export interface ContourLabel {
  contour: StyledContour;
  centre: Position;
  /** In radians, clockwise, and never upside down. */
  angle: number;
  /** Includes padding at each end. */
  length: number;
}

/** A visible line, resampled at even spacing. */
interface Track {
  contour: StyledContour;
  points: Position[];
}

interface Candidate extends ContourLabel {
  track: Track;
  cost: number;
}

/** With more samples than this, labels cannot avoid them. */
export const MAX_OBSTACLES = 3000;
/** These lengths are multiples of the font size. */
const STEP = 0.5;
const PADDING = 0.25;
const HALF_HEIGHT = 0.55;
const MIN_SEPARATION = { alongLine: 26, sameLevel: 13, any: 0.4 };
/** The chord under a label is at least this fraction of the line that it replaces. */
const STRAIGHTNESS = 0.94;
/** Another line or a sample under a label costs more than any bend. */
const OVERLAP_COST = 1;
/** Above this count, candidate positions are subsampled. */
const MAX_CANDIDATES = 6000;
const UNBOUNDED = 1e9;

function resampleLine(line: Position[], step: number): Position[] {
  const points = [line[0]];
  let ahead = step;
  for (let i = 1; i < line.length; i++) {
    const [from, to] = [line[i - 1], line[i]];
    const length = measureEuclideanDistance(from, to);
    for (; ahead <= length; ahead += step)
      points.push([
        from[0] + (ahead / length) * (to[0] - from[0]),
        from[1] + (ahead / length) * (to[1] - from[1]),
      ]);
    ahead -= length;
  }
  return points;
}

function getLabelCorners({ centre: [x, y], angle, length }: ContourLabel, size: number): Position[] {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [
    [-1, -1],
    [-1, 1],
    [1, 1],
    [1, -1],
  ].map(([along, normal]) => {
    const [u, v] = [(along * length) / 2, normal * HALF_HEIGHT * size];
    return [x + u * cos - v * sin, y + u * sin + v * cos];
  });
}

/** Returns a function that counts the obstacles, and the points of other lines, under a label. */
function createOverlapCounter(
  tracks: Track[],
  { fontSize, obstacles = [], obstacleRadius = 0.3 * fontSize }: LabelOptions,
): (label: Candidate) => number {
  const entries = [
    ...tracks.flatMap((track) => track.points.map((point) => ({ point, track }))),
    ...obstacles.map((point) => ({ point, track: undefined })),
  ];
  const index = new Flatbush(entries.length);
  for (const { point } of entries) index.add(...point, ...point);
  index.finish();
  return ({ centre: [x, y], angle, length, track }) => {
    const [cos, sin, radius] = [Math.cos(angle), Math.sin(angle), length / 2 + fontSize];
    return index.search(x - radius, y - radius, x + radius, y + radius, (entryIndex) => {
      const { point, track: owner } = entries[entryIndex];
      const [east, south, margin] = [point[0] - x, point[1] - y, owner ? 0 : obstacleRadius];
      const isBeside = Math.abs(east * cos + south * sin) < length / 2 + margin;
      return (
        owner !== track && isBeside && Math.abs(south * cos - east * sin) < HALF_HEIGHT * fontSize + margin
      );
    }).length;
  };
}

function listCandidates(track: Track, { fontSize, measureText }: LabelOptions, stride: number): Candidate[] {
  const { contour, points } = track;
  const length = measureText(contour.text) + 2 * PADDING * fontSize;
  const half = Math.ceil(length / 2 / (STEP * fontSize));
  const candidates: Candidate[] = [];
  // One label length of line stays visible, or a small ring would be hidden by its label.
  for (let i = 2 * half; i < points.length - 2 * half; i += stride) {
    const [start, end] = [points[i - half], points[i + half]];
    const straightness = measureEuclideanDistance(start, end) / (2 * half * STEP * fontSize);
    if (straightness < STRAIGHTNESS) continue;
    const angle = Math.atan((end[1] - start[1]) / (end[0] - start[0]));
    const centre = [0, 1].map((axis) => (start[axis] + 2 * points[i][axis] + end[axis]) / 4) as Position;
    // Level labels read best, and those midway along a line keep clear of the edge.
    const cost = 5 * (1 - straightness) + 0.05 * Math.abs(angle) + 0.1 * Math.abs(i / points.length - 0.5);
    candidates.push({ contour, track, centre, angle, length, cost });
  }
  return candidates;
}

function isClearOf(candidate: Candidate, placed: Candidate, size: number): boolean {
  const isSameLevel = candidate.contour.level === placed.contour.level;
  const separation =
    candidate.track === placed.track
      ? MIN_SEPARATION.alongLine
      : isSameLevel
        ? MIN_SEPARATION.sameLevel
        : MIN_SEPARATION.any;
  return (
    measureEuclideanDistance(candidate.centre, placed.centre) >
    (candidate.length + placed.length) / 2 + separation * size
  );
}

/** No two overlap. One lies over something else only where its level would otherwise have no label. */
export function placeLabels(contours: StyledContour[], options: LabelOptions): ContourLabel[] {
  const { fontSize, bounds } = options;
  const tracks = contours.flatMap((contour) =>
    contour.lines
      .flatMap((line) => clipPolyline(line, bounds) as Position[][])
      .map((line) => ({ contour, points: resampleLine(line, STEP * fontSize) })),
  );
  if (tracks.length === 0) return [];
  const stride = Math.ceil(tracks.reduce((count, { points }) => count + points.length, 0) / MAX_CANDIDATES);
  const countOverlaps = createOverlapCounter(tracks, options);
  const isInView = ([x, y]: Position): boolean =>
    x > bounds[0] && y > bounds[1] && x < bounds[2] && y < bounds[3];
  const candidates = tracks
    .flatMap((track) => listCandidates(track, options, stride))
    .filter((candidate) => getLabelCorners(candidate, fontSize).every(isInView))
    .map((candidate) => ({ ...candidate, cost: candidate.cost + OVERLAP_COST * countOverlaps(candidate) }));
  const placed: Candidate[] = [];
  for (const candidate of candidates.sort((a, b) => a.cost - b.cost)) {
    const isAcceptable =
      candidate.cost < OVERLAP_COST ||
      placed.every(({ contour }) => contour.level !== candidate.contour.level);
    if (isAcceptable && placed.every((other) => isClearOf(candidate, other, fontSize)))
      placed.push(candidate);
  }
  return placed;
}

/** Rings that cover the bounds except for the labels. */
export function createLabelMaskRings(
  labels: ContourLabel[],
  size: number,
  [left, top, right, bottom]: Bounds,
): Position[][] {
  const frame: Position[] = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
  return [frame, ...labels.map((label) => getLabelCorners(label, size))];
}

/** The contours with a gap wherever a label lies, their own or another's. */
export function cutLabelGaps(
  contours: StyledContour[],
  labels: ContourLabel[],
  size: number,
): StyledContour[] {
  if (labels.length === 0) return contours;
  const rings = createLabelMaskRings(labels, size, [-UNBOUNDED, -UNBOUNDED, UNBOUNDED, UNBOUNDED]);
  const holed = { coordinates: Float32Array.from(rings.flat(2)), ends: rings.map((_, i) => 8 * (i + 1)) };
  return contours.map((contour) => ({ ...contour, lines: clipLinesToOutlines(contour.lines, [holed]) }));
}

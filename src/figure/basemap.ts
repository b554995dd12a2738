// The figure's basemap: Natural Earth, or the street map if the user has switched it on.
import type { FeatureCollection, MultiLineString, MultiPolygon } from 'geojson';
import { clipPolygon, clipPolyline } from 'lineclip';
import { measureBoundsDiagonal, type Bounds } from '../geo/bounds';
import { toMercator } from '../geo/globe';
import { computePolygonBounds, closeRing, densifyLine, type Position } from '../geo/polygon';
import {
  HAIRLINE,
  TEXT_COLOUR,
  PAGE_COLOUR,
  createPolygon,
  createStrokes,
  type Mark,
  type Pixels,
} from './marks';
import type { Viewport } from './viewport';
import { warpToPage } from './warp';

export type Earth = FeatureCollection<MultiPolygon | MultiLineString, { kind: string }>;

/** Web Mercator tiles, put together. */
export interface StreetMap {
  pixels: Pixels;
  /** In degrees of longitude and of the Mercator ordinate. */
  west: number;
  north: number;
  degreesPerPixel: number;
}

const COLOURS = { water: '#d9e7f0', land: '#f7f6f2', border: '#a5a39c', province: '#c9c7c0' };
const SEGMENTS_PER_DIAGONAL = 60;

interface Piece {
  kind: string;
  line: Position[];
  bounds: Bounds;
}

const piecesByEarth = new WeakMap<Earth, Piece[]>();

function getPieces(earth: Earth): Piece[] {
  if (!piecesByEarth.has(earth)) {
    const pieces = earth.features.flatMap(({ geometry, properties: { kind } }) => {
      const lines = geometry.type === 'MultiPolygon' ? geometry.coordinates.flat() : geometry.coordinates;
      return (lines as Position[][]).map((line) => ({ kind, line, bounds: computePolygonBounds([[line]]) }));
    });
    piecesByEarth.set(earth, pieces);
  }
  return piecesByEarth.get(earth)!;
}

/** The pieces of a kind that intersect the bounds, shifted by ±360° where that is needed. */
function selectPieces(earth: Earth, kind: string, [west, south, east, north]: Bounds): Position[][] {
  return getPieces(earth)
    .filter(({ kind: pieceKind, bounds }) => pieceKind === kind && bounds[1] < north && bounds[3] > south)
    .flatMap(({ line, bounds }) =>
      [-360, 0, 360]
        .filter((shift) => bounds[0] + shift < east && bounds[2] + shift > west)
        .map((shift) => line.map(([x, y]): Position => [x + shift, y])),
    );
}

/** The outline of bounds in the map's coordinates, ready to be projected. */
export function traceBoundsOutline(bounds: Bounds): Position[] {
  const [west, south, east, north] = bounds;
  const corners: Position[] = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ];
  return densifyLine(closeRing(corners), measureBoundsDiagonal(bounds) / (2 * SEGMENTS_PER_DIAGONAL));
}

// Both functions clip in degrees first, since a projection may be invalid far from its centre.

function projectAreas(earth: Earth, kind: string, viewport: Viewport): Position[][] {
  const bounds = viewport.getVisibleBounds();
  const rings = selectPieces(earth, kind, bounds).map((ring) => closeRing(clipPolygon(ring, bounds)));
  return viewport.projectRings(
    rings.map((ring) => densifyLine(ring, measureBoundsDiagonal(bounds) / SEGMENTS_PER_DIAGONAL)),
  );
}

function projectLines(earth: Earth, kind: string, viewport: Viewport): Position[][] {
  const bounds = viewport.getVisibleBounds();
  // Antarctica's ring is closed through the pole, which is no coast.
  const lines = selectPieces(earth, kind, bounds)
    .map((line) => (line.at(-2)?.[1] === -90 ? line.filter((_, i) => i < line.length - 3) : line))
    .flatMap((line) => clipPolyline(line, bounds));
  return viewport.projectLines(
    lines.map((line) => densifyLine(line, measureBoundsDiagonal(bounds) / SEGMENTS_PER_DIAGONAL)),
  );
}

export function createEarthMarks(earth: Earth, viewport: Viewport): Mark[] {
  return [
    createPolygon(viewport.projectRings([traceBoundsOutline(viewport.getVisibleBounds())]), {
      fill: COLOURS.water,
    }),
    createPolygon(projectAreas(earth, 'land', viewport), { fill: COLOURS.land }),
    createPolygon(projectAreas(earth, 'lake', viewport), { fill: COLOURS.water }),
    createStrokes(projectLines(earth, 'province', viewport), COLOURS.province, HAIRLINE),
    createStrokes(projectLines(earth, 'border', viewport), COLOURS.border, 1.3 * HAIRLINE),
  ];
}

/** Coasts and borders to draw over a surface, which hides the basemap. */
export function createCoastMarks(earth: Earth, viewport: Viewport): Mark[] {
  const lines = ['land', 'lake', 'province'].flatMap((kind) => projectLines(earth, kind, viewport));
  return [
    createStrokes(lines, PAGE_COLOUR, 2.4 * HAIRLINE, 0.35),
    createStrokes(lines, TEXT_COLOUR, HAIRLINE, 0.55),
  ];
}

export function createStreetMarks(streets: StreetMap, viewport: Viewport, dotsPerMillimetre: number): Mark[] {
  const { west, north, degreesPerPixel, pixels } = streets;
  const toPixels = (x: number, y: number): Position => {
    const [longitude, latitude] = viewport.toMap(x, y);
    return [(longitude - west) / degreesPerPixel, (north - toMercator(latitude)) / degreesPerPixel];
  };
  return [
    warpToPage(viewport.box, dotsPerMillimetre, toPixels, (column, line, bytes, offset) => {
      if (column < 0 || column >= pixels.width || line < 0 || line >= pixels.height) return;
      const from = 4 * (Math.floor(line) * pixels.width + Math.floor(column));
      for (let channel = 0; channel < 4; channel++) bytes[offset + channel] = pixels.data[from + channel];
    }),
  ];
}

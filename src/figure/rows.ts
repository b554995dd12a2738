// The rows of the table on the page: as dots, as areas, or as the cells of a raster.
import type { Geometry } from '../analysis/views/data-view';
import { findCellAtGridPosition, convertMapToGrid } from '../geo/lattice';
import { orientPolygon, transformPoints, type Position } from '../geo/polygon';
import { createRowColourer, type Rgba } from '../map/paint';
import { getDots, getRowShapes } from '../map/rows';
import type { Scene } from '../map/scene';
import type { Points } from '../numeric/matrix';
import {
  HAIRLINE,
  toHexColour,
  PAGE_COLOUR,
  createPolygon,
  type Dot,
  type Mark,
  type Paint,
  type Picture,
} from './marks';
import type { Projector } from './projection';
import type { Viewport } from './viewport';
import { createBlankPicture, warpToPage } from './warp';

/** Drawing programs are very slow beyond this many dots, so they are rasterised. */
export const MAX_VECTOR_DOTS = 30_000;
const DARK_RIM = '#292e33';

const projected = new WeakMap<Points, { projector: Projector; points: Points }>();
const areasByView = new WeakMap<
  Viewport,
  { geometry: Geometry; areas: { row: number; rings: Position[][] }[] }
>();

/** The length in millimetres that corresponds to one pixel of the screen's map. */
export function getPixelLength({ width, height }: Viewport): number {
  return 0.14 * (Math.max(width, height) / 85) ** 0.6;
}

export function toFill(colour: Rgba, opacity = 1): Paint {
  const alpha = (opacity * colour[3]) / 255;
  return { fill: toHexColour(colour), opacity: alpha < 1 ? alpha : undefined };
}

export function projectRows({ positions }: Geometry, projector: Projector): Points {
  if (projected.get(positions)?.projector !== projector)
    projected.set(positions, { projector, points: transformPoints(positions, projector.fromMap) });
  return projected.get(positions)!.points;
}

export function projectRowAreas(
  geometry: Geometry,
  viewport: Viewport,
): { row: number; rings: Position[][] }[] {
  if (areasByView.get(viewport)?.geometry !== geometry) {
    const areas = getRowShapes(geometry).polygons.map(({ row, polygon }) => ({
      row,
      rings: viewport.projectRings(orientPolygon(polygon)),
    }));
    areasByView.set(viewport, { geometry, areas: areas.filter(({ rings }) => rings.length > 0) });
  }
  return areasByView.get(viewport)!.areas;
}

export function createAreaMarks({ geometry, layer, opacity }: Scene, viewport: Viewport): Mark[] {
  const getColour = createRowColourer(layer);
  return projectRowAreas(geometry, viewport).map(({ row, rings }) =>
    createPolygon(rings, toFill(getColour(row), opacity)),
  );
}

export function createAreaBorders({ geometry }: Scene, viewport: Viewport): Mark[] {
  const rings = projectRowAreas(geometry, viewport).flatMap((area) => area.rings);
  return rings.length > 0 ? [createPolygon(rings, { stroke: DARK_RIM, weight: HAIRLINE, opacity: 0.4 })] : [];
}

export function createRasterMarks(
  { geometry, layer, opacity }: Scene,
  viewport: Viewport,
  dotsPerMillimetre: number,
): Mark[] {
  if (!geometry.raster) return [];
  const { grid, lattice, rows } = geometry.raster;
  const getColour = createRowColourer(layer);
  const toGrid = (x: number, y: number): Position => convertMapToGrid(grid, lattice, ...viewport.toMap(x, y));
  const picture = warpToPage(viewport.box, dotsPerMillimetre, toGrid, (u, v, bytes, offset) => {
    const row = rows[findCellAtGridPosition(grid, u, v) ?? -1];
    if (row >= 0 && !Number.isNaN(layer?.rowValues?.[row])) bytes.set(getColour(row), offset);
  });
  return [{ ...picture, opacity }];
}

function rasteriseDot(
  { box, pixels: { width, height, data } }: Picture,
  [pageX, pageY]: Position,
  radius: number,
  colour: Rgba,
): void {
  const [x, y, pixelRadius] = [pageX, pageY, radius].map((length) => (length * width) / box.width);
  for (
    let line = Math.max(0, Math.floor(y - pixelRadius));
    line < Math.min(height, y + pixelRadius);
    line++
  ) {
    const half = Math.sqrt(Math.max(0.25, pixelRadius ** 2 - (line + 0.5 - y) ** 2));
    for (
      let column = Math.max(0, Math.round(x - half));
      column < Math.min(width, Math.round(x + half));
      column++
    )
      for (let channel = 0; channel < 4; channel++)
        data[4 * (line * width + column) + channel] = colour[channel];
  }
}

export function createDotMarks(scene: Scene, viewport: Viewport, dotsPerMillimetre: number): Mark[] {
  const dots = getDots(scene);
  if (!dots) return [];
  const points = projectRows(scene.geometry, viewport.projector);
  const getPoint = (row: number): Position => viewport.fromProjected(points.x[row], points.y[row]);
  const rows = dots.rows.filter((row) => viewport.contains(getPoint(row)));
  const [getColour, opacity] = [createRowColourer(scene.layer), dots.isOverSurface ? 1 : scene.opacity];
  const [radius, weight] = [dots.radius, dots.rimWidth].map((pixels) => pixels * getPixelLength(viewport));
  if (rows.length > MAX_VECTOR_DOTS) {
    const picture = createBlankPicture(viewport.box, dotsPerMillimetre);
    for (const row of rows) rasteriseDot(picture, getPoint(row), radius, getColour(row));
    return [{ ...picture, opacity }];
  }
  const createDot = (row: number, size: number, paint: Paint): Dot => {
    const [x, y] = getPoint(row);
    return { kind: 'dot', x, y, radius: size, ...paint };
  };
  const rim = weight > 0 && {
    stroke: dots.isOverSurface ? PAGE_COLOUR : DARK_RIM,
    weight: Math.max(HAIRLINE, weight),
  };
  // One rim under all the points keeps pale ones visible against the page.
  const rimRows = dots.isDense && !dots.isOverSurface ? rows : [];
  return [
    ...rimRows.map((row) => createDot(row, radius + HAIRLINE / 2, { fill: '#a0a5aa' })),
    ...rows.map((row) => createDot(row, radius - weight / 2, { ...toFill(getColour(row), opacity), ...rim })),
  ];
}

/** Whether some dot or area is drawn in the grey of a row that has no value. */
export function hasMissingRows(scene: Scene): boolean {
  const { geometry, layer } = scene;
  const values = layer!.rowValues ?? layer!.observed.values;
  const areas = layer!.surface ? [] : getRowShapes(geometry).polygons.map(({ row }) => row);
  return [getDots(scene)?.rows ?? [], areas].some((rows) => rows.some((row) => Number.isNaN(values[row])));
}

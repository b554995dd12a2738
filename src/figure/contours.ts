// Contour lines for print, with their labels as text in gaps of the line.
import type { Bounds } from '../geo/bounds';
import { RADIANS } from '../geo/globe';
import type { Position } from '../geo/polygon';
import {
  MAX_OBSTACLES,
  placeLabels,
  createLabelMaskRings,
  cutLabelGaps,
  type ContourLabel,
} from '../map/contour-labels';
import { getContours, type StyledContour } from '../map/layer-contours';
import { getDots } from '../map/rows';
import type { Scene } from '../map/scene';
import {
  clipMarks,
  HAIRLINE,
  TEXT_COLOUR,
  createNamedGroup,
  PAGE_COLOUR,
  createStrokes,
  type Mark,
} from './marks';
import { projectRows } from './rows';
import { CAPITAL_HEIGHT, FONTS, createText, measureText } from './text';
import type { Viewport } from './viewport';

const FONT = FONTS.small;
const WEIGHT = 1.2 * HAIRLINE;

function getStrokeColour({ isLight }: StyledContour): string {
  return isLight ? PAGE_COLOUR : TEXT_COLOUR;
}

function listSamplePoints(scene: Scene, viewport: Viewport): Position[] {
  const rows = getDots(scene)?.rows ?? [];
  if (rows.length === 0 || rows.length > MAX_OBSTACLES) return [];
  const { x, y } = projectRows(scene.geometry, viewport.projector);
  return rows
    .map((row) => viewport.fromProjected(x[row], y[row]))
    .filter((point) => viewport.contains(point));
}

function createLabelMark({ contour, centre: [x, y], angle }: ContourLabel): Mark {
  const baselineOffset = (CAPITAL_HEIGHT * FONT.size) / 2;
  return createText(
    contour.text,
    x - baselineOffset * Math.sin(angle),
    y + baselineOffset * Math.cos(angle),
    FONT,
    {
      anchor: 'middle',
      angle: angle / RADIANS,
      fill: getStrokeColour(contour),
    },
  );
}

/** `otherLines` are named groups, which are also cut around the labels. */
export function addContours(otherLines: Mark[], scene: Scene, viewport: Viewport): Mark[] {
  const layer = scene.layer!;
  if (!layer.surface || !layer.hasContours) return otherLines;
  const toPage = viewport.fromCells(layer.surface.layout.grid);
  const contours = getContours(layer, (column, line) => [column, line]).map((contour) => ({
    ...contour,
    lines: viewport.projectLines(contour.lines, toPage),
  }));
  const bounds: Bounds = [0, 0, viewport.width, viewport.height];
  const labels = placeLabels(contours, {
    fontSize: FONT.size,
    measureText: (text) => measureText(text, FONT),
    bounds,
    obstacles: listSamplePoints(scene, viewport),
  });
  const lines = cutLabelGaps(contours, labels, FONT.size)
    .filter((contour) => contour.lines.length > 0)
    .map((contour) => createStrokes(contour.lines, getStrokeColour(contour), WEIGHT, 0.75));
  const labelMask = createLabelMaskRings(labels, FONT.size, bounds);
  const clippedLines = otherLines.map((mark) =>
    mark.kind === 'group' ? { ...mark, marks: clipMarks(mark.marks, labelMask) } : mark,
  );
  return [
    ...clippedLines,
    createNamedGroup('Contours', lines),
    createNamedGroup('Contour labels', labels.map(createLabelMark)),
  ];
}

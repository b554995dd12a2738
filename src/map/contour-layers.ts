// Labelled contours as deck.gl layers. Labels use the page's own font, so nothing is fetched.
import type { Color, Layer } from '@deck.gl/core';
import { PathLayer, TextLayer } from '@deck.gl/layers';
import { getBoundsCentre, type Bounds } from '../geo/bounds';
import { fromMercator, wrapLongitudeNear, RADIANS, toMercator } from '../geo/globe';
import { createGridToMapTransform } from '../geo/lattice';
import type { Position, Transform } from '../geo/polygon';
import { COMMON_LAYER_PROPS } from './common-props';
import { MAX_OBSTACLES, placeLabels, cutLabelGaps, type ContourLabel } from './contour-labels';
import type { Viewport } from './point-thinning';
import { getContours, type StyledContour } from './layer-contours';
import { getDots } from './rows';
import type { Scene } from './scene';

export const LABEL_PIXELS = 11;
const DOT_GAP_PIXELS = 1.5;
const FAMILY = '"Inter Variable", sans-serif';
export const LABEL_FONT = `600 ${LABEL_PIXELS}px ${FAMILY}`;

let measuringContext: CanvasRenderingContext2D | undefined;

export function measureLabel(text: string): number {
  measuringContext ??= Object.assign(document.createElement('canvas').getContext('2d')!, {
    font: LABEL_FONT,
  });
  return measuringContext.measureText(text).width;
}

function getStrokeColour({ isLight }: StyledContour, alpha: number): Color {
  return isLight ? [255, 255, 255, alpha] : [20, 24, 28, alpha];
}

/** Pixels from the window's top left corner, in the copy of the world that the data are in. */
function createScreenTransforms(
  { bounds, degreesPerPixel }: Viewport,
  extent: Bounds,
): { to: Transform; from: Transform; box: Bounds } {
  const [middle] = getBoundsCentre(bounds);
  const shift = wrapLongitudeNear(middle, getBoundsCentre(extent)[0]) - middle;
  const [west, top] = [bounds[0] + shift, toMercator(bounds[3])];
  const to: Transform = (x, y) => [(x - west) / degreesPerPixel, (top - toMercator(y)) / degreesPerPixel];
  const from: Transform = (x, y) => [west + x * degreesPerPixel, fromMercator(top - y * degreesPerPixel)];
  return { to, from, box: [0, 0, ...to(bounds[2] + shift, bounds[1])] };
}

function listSamplePixels(
  { geometry: { positions, areas }, showRows }: Scene,
  toScreen: Transform,
): Position[] {
  if (!showRows || areas || positions.x.length > MAX_OBSTACLES) return [];
  return Array.from(positions.x, (x, row) => toScreen(x, positions.y[row])).filter(([x]) => !Number.isNaN(x));
}

/** The lines, and then their labels. */
export function createContourLayers(scene: Scene, viewport: Viewport): Layer[] {
  const { layer, opacity } = scene;
  if (!layer?.surface || !layer.hasContours) return [];
  const { grid, lattice, extent } = layer.surface.layout;
  const [screen, toMap] = [createScreenTransforms(viewport, extent), createGridToMapTransform(grid, lattice)];
  const contours = getContours(layer, (column, row) => screen.to(...toMap(column, row)));
  const obstacles = listSamplePixels(scene, screen.to);
  const labels = placeLabels(contours, {
    fontSize: LABEL_PIXELS,
    measureText: measureLabel,
    bounds: screen.box,
    obstacles,
    obstacleRadius: (getDots(scene)?.radius ?? 0) + DOT_GAP_PIXELS,
  });
  const paths = cutLabelGaps(contours, labels, LABEL_PIXELS).flatMap((contour) =>
    contour.lines.map((line) => ({ contour, path: line.map(([x, y]) => screen.from(x, y)) })),
  );
  return [
    new PathLayer<(typeof paths)[number]>({
      ...COMMON_LAYER_PROPS,
      id: 'contours',
      data: paths,
      opacity,
      getColor: ({ contour }) => getStrokeColour(contour, 170),
      widthUnits: 'pixels',
      getWidth: 1,
      antialiasing: true,
    }),
    new TextLayer<ContourLabel>({
      ...COMMON_LAYER_PROPS,
      id: 'contour-labels',
      data: labels,
      opacity,
      characterSet: '0123456789.,−e+',
      fontFamily: FAMILY,
      fontWeight: 600,
      fontSettings: { fontSize: 2 * LABEL_PIXELS },
      getText: ({ contour }) => contour.text,
      getPosition: ({ centre }) => screen.from(...centre),
      getAngle: ({ angle }) => -angle / RADIANS,
      getColor: ({ contour }) => getStrokeColour(contour, 255),
      getSize: LABEL_PIXELS,
    }),
  ];
}

// A scene as deck.gl layers.
import type { Color, Layer } from '@deck.gl/core';
import { PathLayer, SolidPolygonLayer } from '@deck.gl/layers';
import type { Geometry } from '../analysis/views/data-view';
import type { Ring } from '../geo/polygon';
import { COMMON_LAYER_PROPS } from './common-props';
import { createContourLayers } from './contour-layers';
import { thinPoints, type Viewport } from './point-thinning';
import { DotLayer } from './dot-layer';
import { createHatchLayers } from './hatch-layers';
import {
  createBorderLayer,
  createLinkLayer,
  createMarkLayers,
  createOverlayLayers,
  createPaleHairlineLayers,
} from './marks';
import { createRowColourer } from './paint';
import { createRasterImage } from './raster-image';
import { getDots, MAX_OUTLINED_POINTS, getRowShapes, computePointRadius, type RowShapes } from './rows';
import type { Scene } from './scene';
import { getSurfaceTexture } from './surface-image';
import { SurfaceLayer } from './surface-layer';

const LIGHT_RIM: [number, number, number, number] = [1, 1, 1, 0.9];
const DARK_RIM: [number, number, number, number] = [0.16, 0.18, 0.2, 0.75];
/** Beyond this many, points cover the basemap and need no rim. */
const MAX_RIMMED_POINTS = 50_000;
const SELECTED: Color = [235, 90, 10, 255];

const drawnByRows = new WeakMap<number[], { key: string; drawn: number[] }>();

function getThinnedRows(rows: number[], { positions }: Geometry, viewport: Viewport): number[] {
  const key = viewport.bounds.join();
  if (drawnByRows.get(rows)?.key !== key)
    drawnByRows.set(rows, { key, drawn: thinPoints(rows, positions, viewport) });
  return drawnByRows.get(rows)!.drawn;
}

function createSurfaceLayer({ layer, opacity }: Scene): Layer | null {
  if (!layer?.surface) return null;
  const { lattice, extent } = layer.surface.layout;
  return new SurfaceLayer({
    ...COMMON_LAYER_PROPS,
    id: 'surface',
    image: getSurfaceTexture(layer),
    bounds: extent,
    lattice,
    opacity,
  });
}

function createAreaLayer({ geometry, layer, opacity }: Scene): Layer | null {
  const { polygons } = getRowShapes(geometry);
  if (polygons.length === 0) return null;
  const getColour = createRowColourer(layer);
  return new SolidPolygonLayer<RowShapes['polygons'][number]>({
    ...COMMON_LAYER_PROPS,
    id: 'areas',
    data: polygons,
    visible: !layer?.surface,
    opacity: layer ? opacity : 0.15,
    getPolygon: ({ polygon }) => polygon,
    getFillColor: ({ row }) => getColour(row),
    updateTriggers: { getFillColor: [layer?.surface ? 'hidden' : layer] },
  });
}

function createPointLayers(scene: Scene, viewport: Viewport, isDark: boolean): Layer[] {
  const { geometry, layer, opacity } = scene;
  const dots = getDots(scene);
  if (!dots) return [];
  const { radius, rimWidth, isOverSurface, isDense } = dots;
  const { x, y } = geometry.positions;
  const drawn = getThinnedRows(dots.rows, geometry, viewport);
  const shared = {
    ...COMMON_LAYER_PROPS,
    data: drawn,
    opacity: isOverSurface ? 1 : opacity,
    getPosition: (row: number): [number, number] => [x[row], y[row]],
    rimColor: isOverSurface || isDark ? LIGHT_RIM : DARK_RIM,
  };
  const coloured = new DotLayer({
    ...shared,
    id: 'points',
    getColor: createRowColourer(layer),
    radius,
    rimWidth,
    updateTriggers: { getColor: [layer] },
  });
  if (!isDense || !layer || isOverSurface || drawn.length > MAX_RIMMED_POINTS) return [coloured];
  // One rim layer under all the points keeps pale ones visible against the basemap.
  return [
    new DotLayer({
      ...shared,
      id: 'rims',
      getColor: () => [160, 165, 170, 255],
      radius: radius + 0.6,
      rimWidth: 0,
    }),
    coloured,
  ];
}

const rasterImages = new WeakMap<object, ImageData>();

function createRasterLayer({ geometry, layer, opacity }: Scene): Layer | null {
  const { raster, extent } = geometry;
  if (!raster || layer?.surface) return null;
  const getColour = createRowColourer(layer);
  const key = layer ?? geometry;
  if (!rasterImages.has(key))
    rasterImages.set(
      key,
      createRasterImage(raster, (row) =>
        Number.isNaN(layer?.rowValues?.[row]) ? undefined : getColour(row),
      ),
    );
  const textureParameters = { minFilter: 'nearest', magFilter: 'nearest' } as const;
  return new SurfaceLayer({
    ...COMMON_LAYER_PROPS,
    id: 'raster',
    image: rasterImages.get(key),
    bounds: extent,
    lattice: raster.lattice,
    opacity,
    textureParameters,
  });
}

const selectedParts = new WeakMap<Uint8Array, { points: number[]; rings: Ring[] }>();

function createSelectionLayers(
  { geometry, selection, timeSlice, layer }: Scene,
  viewport: Viewport,
): Layer[] {
  if (!selection) return [];
  const { points, polygons } = getRowShapes(geometry);
  if (!selectedParts.has(selection)) {
    const areas = new Set(geometry.areas?.filter((_, row) => selection[row]));
    const rings = polygons.flatMap(({ row, polygon }) => (areas.has(geometry.areas![row]) ? polygon : []));
    selectedParts.set(selection, { points: points.filter((row) => selection[row]), rings });
  }
  const selected = selectedParts.get(selection)!;
  const { x, y } = geometry.positions;
  return [
    new PathLayer<Ring>({
      ...COMMON_LAYER_PROPS,
      id: 'selected-areas',
      data: selected.rings,
      getPath: (ring) => ring,
      getColor: SELECTED,
      widthUnits: 'pixels',
      getWidth: 2.2,
    }),
    new DotLayer({
      ...COMMON_LAYER_PROPS,
      id: 'selected-points',
      data: getThinnedRows(selected.points, geometry, viewport),
      getPosition: (row) => [x[row], y[row]],
      getColor: () => [235, 90, 10, 0],
      radius: computePointRadius(selected.points.length) + (timeSlice && !layer?.surface ? 5.5 : 2.5),
      rimWidth: selected.points.length > MAX_OUTLINED_POINTS ? 1 : 2.2,
      rimColor: [235 / 255, 90 / 255, 10 / 255, 1],
    }),
  ];
}

export function createSceneLayers(scene: Scene, viewport: Viewport, isDark = false): (Layer | null)[] {
  const [contours = null, contourLabels = null] = createContourLayers(scene, viewport);
  return [
    ...(isDark ? createPaleHairlineLayers(scene) : []),
    createSurfaceLayer(scene),
    createRasterLayer(scene),
    createAreaLayer(scene),
    ...createHatchLayers(scene, getRowShapes(scene.geometry).polygons),
    contours,
    createBorderLayer(scene.layer?.borders, scene.opacity),
    createLinkLayer(scene.marks),
    ...createOverlayLayers(scene, 'links'),
    ...createPointLayers(scene, viewport, isDark),
    ...createOverlayLayers(scene, 'line'),
    ...createOverlayLayers(scene, 'dots'),
    contourLabels,
    ...createMarkLayers(scene.marks),
    ...createSelectionLayers(scene, viewport),
  ];
}

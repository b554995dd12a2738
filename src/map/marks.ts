// Layers for what is drawn beside a map's values: links, lines and points.
import type { Color, Layer } from '@deck.gl/core';
import { LineLayer, PathLayer } from '@deck.gl/layers';
import type { Position } from '../geo/polygon';
import type { Overlay } from '../models/result';
import type { Points } from '../numeric/matrix';
import { COMMON_LAYER_PROPS } from './common-props';
import { DotLayer } from './dot-layer';
import { groupDotsByRadius, OVERLAY_COLOUR, createNodeColourer } from './overlay-style';
import type { Marks, Scene, ShownLayer } from './scene';
import { SegmentLayer } from './segment-layer';

/** Beyond this many segments, borders are hairlines, which are far faster to draw. */
const MAX_BOLD_SEGMENTS = 20_000;

function createHairlineLayer(id: string, { x, y }: Points, ends: Int32Array, opacity = 0.12): SegmentLayer {
  return new SegmentLayer({
    ...COMMON_LAYER_PROPS,
    id,
    data: ends,
    opacity,
    getPosition: (end) => [x[end], y[end]],
  });
}

function createCasedLineLayers(id: string, data: Position[][]): Layer[] {
  const createPathLayer = (suffix: string, getColor: Color, getWidth: number): Layer =>
    new PathLayer<Position[]>({
      ...COMMON_LAYER_PROPS,
      id: id + suffix,
      data,
      getPath: (line) => line,
      getColor,
      getWidth,
      widthUnits: 'pixels',
    });
  return [createPathLayer('-casing', [255, 255, 255, 220], 4.5), createPathLayer('', OVERLAY_COLOUR, 2.2)];
}

function createDotLayer(
  id: string,
  { x, y }: Points,
  radius: number,
  getColor: LinkStyle['getColour'] = () => OVERLAY_COLOUR,
  data = Array.from(x.keys()),
): Layer {
  return new DotLayer({
    ...COMMON_LAYER_PROPS,
    id,
    data,
    getPosition: (index) => [x[index], y[index]],
    getColor,
    radius,
    rimWidth: 1.2,
    rimColor: [1, 1, 1, 1],
  });
}

export function createLinkLayer({ links }: Marks = {}): Layer | null {
  return links ? createHairlineLayer('links', links.nodes, links.ends) : null;
}

const segmentsByOverlay = new WeakMap<Overlay, Int32Array>();

interface LinkStyle {
  /** The colour of the link that starts at a node. */
  getColour(node: number): Color;
  /** In pixels, beyond what the link's strength gives. */
  extraWidth: number;
  /** Changes when the colours do. */
  key?: unknown;
}

/** Dark lines or, if the overlay has strengths, coloured lines whose width and opacity follow them. */
function createBoldLinkLayer(id: string, overlay: Overlay, opacity: number, style?: LinkStyle): Layer {
  const { nodes, ends = new Int32Array(), strengths } = overlay;
  if (!segmentsByOverlay.has(overlay))
    segmentsByOverlay.set(
      overlay,
      new Int32Array(ends.length / 2).map((_, i) => i),
    );
  const getEndPosition = (end: number): Position => [nodes.x[ends[end]], nodes.y[ends[end]]];
  const getStrength = (segment: number): number => strengths![ends[2 * segment]];
  const getSegmentColour = (segment: number): Color => {
    const [red, green, blue] = style?.getColour(ends[2 * segment]) ?? OVERLAY_COLOUR;
    return [red, green, blue, 255 * getStrength(segment) ** (style ? 0.25 : 0.5)];
  };
  return new LineLayer<number>({
    ...COMMON_LAYER_PROPS,
    id,
    data: segmentsByOverlay.get(overlay),
    opacity,
    getSourcePosition: (segment) => getEndPosition(2 * segment),
    getTargetPosition: (segment) => getEndPosition(2 * segment + 1),
    getColor: strengths ? getSegmentColour : [30, 36, 42, 235],
    getWidth: strengths
      ? (segment): number => 0.4 + 2.6 * getStrength(segment) + (style?.extraWidth ?? 0)
      : 1.5,
    updateTriggers: { getColor: [style?.key] },
  });
}

export function createBorderLayer(borders: Overlay | undefined, opacity: number): Layer | null {
  if (!borders?.ends?.length) return null;
  const { nodes, ends } = borders;
  return ends.length > 2 * MAX_BOLD_SEGMENTS
    ? createHairlineLayer('thin-borders', nodes, ends, opacity)
    : createBoldLinkLayer('borders', borders, opacity);
}

export function createMarkLayers({ lines, numberedPoints, highlight }: Marks = {}): Layer[] {
  return [
    ...(lines ? createCasedLineLayers('lines', lines) : []),
    ...(numberedPoints ? [createDotLayer('places', numberedPoints, 9)] : []),
    ...(highlight ? [createDotLayer('pin', highlight, 6)] : []),
  ];
}

function createOverlayLinkLayers(id: string, overlay: Overlay, shown: ShownLayer | null): Layer[] {
  if (!overlay.strengths) return [createHairlineLayer(id, overlay.nodes, overlay.ends!)];
  if (!overlay.tint) return [createBoldLinkLayer(`${id}-bold`, overlay, 1)];
  // A tint may be the very colour of the surface under it.
  return [
    createBoldLinkLayer(`${id}-casing`, overlay, 0.85, { getColour: () => [255, 255, 255], extraWidth: 2.2 }),
    createBoldLinkLayer(`${id}-tinted`, overlay, 1, {
      getColour: createNodeColourer(overlay, shown),
      extraWidth: 0.8,
      key: shown?.scale,
    }),
  ];
}

function createOverlayDotLayers(id: string, overlay: Overlay, shown: ShownLayer | null): Layer[] {
  const [{ nodes }, getNodeColour] = [overlay, createNodeColourer(overlay, shown)];
  return groupDotsByRadius(overlay).map(([radius, indices]) =>
    createDotLayer(`${id}-${radius}`, nodes, radius, getNodeColour, indices),
  );
}

/** Those of a model's overlays that have this mark. */
export function createOverlayLayers({ overlays = [], layer }: Scene, markType: Overlay['mark']): Layer[] {
  return overlays.flatMap((overlay, i) => {
    const { mark, nodes } = overlay;
    const id = `overlay-${mark}-${i}`;
    if (mark !== markType) return [];
    if (mark === 'links') return createOverlayLinkLayers(id, overlay, layer);
    if (mark === 'dots') return createOverlayDotLayers(id, overlay, layer);
    return createCasedLineLayers(id, [Array.from(nodes.x, (x, node): Position => [x, nodes.y[node]])]);
  });
}

/** Drawn under the surface, so that a mesh stays visible where it extends over a dark basemap. */
export function createPaleHairlineLayers({ overlays = [] }: Scene): Layer[] {
  return overlays
    .filter(({ mark, strengths }) => mark === 'links' && !strengths)
    .map(({ nodes, ends }, i) =>
      createHairlineLayer(`pale-links-${i}`, nodes, ends!).clone({ isPale: true }),
    );
}

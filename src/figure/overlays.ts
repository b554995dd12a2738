// What is drawn over the values: cluster borders, regions, a model's overlays, and the marks of a query.
import { createWorldToMapTransform } from '../geo/plane-view';
import { transformPolygons, type Position } from '../geo/polygon';
import { groupDotsByRadius, OVERLAY_COLOUR as OVERLAY_INK, createNodeColourer } from '../map/overlay-style';
import type { Rgba } from '../map/paint';
import type { Scene, ShownLayer } from '../map/scene';
import type { Overlay } from '../models/result';
import type { Points } from '../numeric/matrix';
import {
  HAIRLINE,
  toHexColour,
  TEXT_COLOUR,
  createNamedGroup,
  PAGE_COLOUR,
  RULE,
  createStrokes,
  type Dot,
  type Mark,
} from './marks';
import { getPixelLength } from './rows';
import { CAPITAL_HEIGHT, FONTS, createText } from './text';
import type { Viewport } from './viewport';

type Links = Pick<Overlay, 'nodes' | 'ends'>;

function listSegments({ nodes, ends = new Int32Array() }: Links): Position[][] {
  return Array.from({ length: ends.length / 2 }, (_, link) =>
    [ends[2 * link], ends[2 * link + 1]].map((node): Position => [nodes.x[node], nodes.y[node]]),
  );
}

function createHairlines(links: Links, viewport: Viewport): Mark {
  return createStrokes(viewport.projectLines(listSegments(links)), TEXT_COLOUR, HAIRLINE, 0.22);
}

function createCasedLines(lines: Position[][], colour: string, weight: number, dash?: number[]): Mark[] {
  return [
    createStrokes(lines, PAGE_COLOUR, weight + 2 * HAIRLINE, 0.85),
    { ...createStrokes(lines, colour, weight), dash },
  ];
}

function createNodeDot(
  { x, y }: Points,
  node: number,
  viewport: Viewport,
  radius: number,
  colour: Rgba,
): Dot {
  const [pageX, pageY] = viewport.fromMap(x[node], y[node]);
  return {
    kind: 'dot',
    x: pageX,
    y: pageY,
    radius,
    fill: toHexColour(colour),
    stroke: PAGE_COLOUR,
    weight: HAIRLINE,
  };
}

function createWeightedLinks(overlay: Overlay, layer: ShownLayer | null, viewport: Viewport): Mark[] {
  const { ends, strengths, tint } = overlay;
  const getColourAt = createNodeColourer(overlay, layer);
  const links = listSegments(overlay).map((link, i) => ({
    lines: viewport.projectLines([link]),
    node: ends![2 * i],
  }));
  const createPass = (getColour: (node: number) => string, extra: number): Mark[] =>
    links.map(({ lines, node }) => {
      const weight = getPixelLength(viewport) * (0.4 + 2.6 * strengths![node] + extra);
      return createStrokes(lines, getColour(node), weight, strengths![node] ** (tint ? 0.25 : 0.5));
    });
  // A tint may be the very colour of the surface under it.
  return [
    ...(tint ? createPass(() => PAGE_COLOUR, 2.2) : []),
    ...createPass((node) => toHexColour(getColourAt(node)), tint ? 0.8 : 0),
  ];
}

function createOverlayMarks(overlay: Overlay, layer: ShownLayer | null, viewport: Viewport): Mark[] {
  const { mark, nodes, strengths } = overlay;
  if (mark === 'links')
    return strengths ? createWeightedLinks(overlay, layer, viewport) : [createHairlines(overlay, viewport)];
  if (mark === 'line')
    return createCasedLines(
      viewport.projectLines([Array.from(nodes.x, (x, node): Position => [x, nodes.y[node]])]),
      toHexColour(OVERLAY_INK),
      2 * RULE,
    );
  const getColourAt = createNodeColourer(overlay, layer);
  return groupDotsByRadius(overlay)
    .flatMap(([radius, indices]) =>
      indices.map((node) =>
        createNodeDot(nodes, node, viewport, 0.85 * radius * getPixelLength(viewport), getColourAt(node)),
      ),
    )
    .filter(({ x, y }) => viewport.contains([x, y]));
}

export function createClusterBorders({ layer }: Scene, viewport: Viewport): Mark[] {
  return layer?.borders?.ends?.length
    ? [createStrokes(viewport.projectLines(listSegments(layer.borders)), TEXT_COLOUR, 1.2 * RULE)]
    : [];
}

/** Those of a model's overlays that have one of these marks. */
export function createOverlayGroups(
  { overlays = [], layer }: Scene,
  viewport: Viewport,
  ...markTypes: Overlay['mark'][]
): Mark[] {
  return overlays
    .filter(({ mark }) => markTypes.includes(mark))
    .map((overlay) => createNamedGroup(overlay.label, createOverlayMarks(overlay, layer, viewport)));
}

/** A region to fit shows in the shape of the result, and its working outline would only clutter the page. */
export function createRegionMarks({ regions, geometry: { plane } }: Scene, viewport: Viewport): Mark[] {
  return regions
    .filter(({ role, planar }) => role !== 'fit' && planar === (plane !== null))
    .flatMap(({ role, polygons }) => {
      const lines = viewport.projectLines(
        transformPolygons(polygons, createWorldToMapTransform(plane)).flat(),
      );
      if (role === 'bound') return [createStrokes(lines, '#3c444c', HAIRLINE)];
      return createCasedLines(lines, TEXT_COLOUR, 1.4 * RULE, role === 'exclude' ? [1.2, 0.7] : undefined);
    });
}

export function createQueryMarks(
  { marks: { links, lines, numberedPoints } = {} }: Scene,
  viewport: Viewport,
): Mark[] {
  const font = { ...FONTS.small, isBold: true };
  const numbered = Array.from(numberedPoints?.x.keys() ?? []).flatMap((index) => {
    const dot = createNodeDot(numberedPoints!, index, viewport, 1.5, OVERLAY_INK);
    const baseline = dot.y + (CAPITAL_HEIGHT * font.size) / 2;
    return [
      dot,
      createText(String(index + 1), dot.x, baseline, font, { anchor: 'middle', fill: PAGE_COLOUR }),
    ];
  });
  return [
    ...(links ? [createHairlines(links, viewport)] : []),
    ...(lines ? createCasedLines(viewport.projectLines(lines), toHexColour(OVERLAY_INK), 2 * RULE) : []),
    ...numbered,
  ];
}

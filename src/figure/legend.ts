// A layer's legend, for print.
import { color } from 'd3-color';
import type { Position } from '../geo/polygon';
import type { Classes, ColourScale } from '../map/scale-types';
import { LEGEND_LEVELS } from '../map/ramps';
import { layoutLegendTicks, getTierLabels } from '../map/legend-ticks';
import { getLegendTitle } from '../map/legend-title';
import { EXCLUDED_COLOUR } from '../map/paint';
import type { ShownLayer } from '../map/scene';
import { flowBlocks, stackVertically } from './blocks';
import { createMaskSwatch } from './masks';
import {
  HAIRLINE,
  toHexColour,
  TEXT_COLOUR,
  createPolygon,
  createRectangle,
  translateMarks,
  createStrokes,
  type Block,
  type Box,
  type Mark,
} from './marks';
import { toFill } from './rows';
import { CAPITAL_HEIGHT, FONTS, createText, createParagraph, measureText } from './text';

const BAR = { longest: 70, height: 2.2, point: 1.8, tick: 0.7, row: 2.2 };
const SWATCH: Box = { x: 0, y: 0.1, width: 2.2, height: 2.2 };
const KEY: Box = { ...SWATCH, width: 3.6 };
const MAX_SWATCHES = 30;
const GRADIENT_STEPS = 64;
const OUTLINE = { stroke: TEXT_COLOUR, weight: HAIRLINE };

function createKeyEntry(text: string, box: Box, sample: Mark[], width: number): Block {
  const textBlock = createParagraph(text, FONTS.small, width - box.width - 1);
  return {
    marks: [...sample, createRectangle(box, OUTLINE), translateMarks(textBlock.marks, box.width + 1, 0)],
    width: box.width + 1 + textBlock.width,
    height: Math.max(box.height + 0.2, textBlock.height),
  };
}

export function createSwatch(text: string, fill: string, width: number): Block {
  return createKeyEntry(text, SWATCH, [createRectangle(SWATCH, { fill })], width);
}

function createSwatches(swatches: NonNullable<ColourScale['swatches']>, width: number): Block {
  const shown = swatches
    .slice(0, MAX_SWATCHES)
    .map(({ label, colour }) => createSwatch(label, color(colour)!.formatHex(), width));
  const rest = swatches.length > MAX_SWATCHES ? `and ${swatches.length - MAX_SWATCHES} more` : '';
  return flowBlocks([...shown, createParagraph(rest, FONTS.small, width)], width, 2.5, 0.6);
}

/** Each step extends under the next, so that no seam shows. */
function createColourSteps(fills: string[], box: Box): Mark[] {
  const width = box.width / fills.length;
  return fills.map((fill, i) =>
    createRectangle(
      { ...box, x: box.x + i * width, width: i < fills.length - 1 ? 2 * width : width },
      { fill },
    ),
  );
}

function listFills({ colours }: Classes): string[] {
  return colours.map((colour) => toHexColour(colour));
}

function createTick(from: Position, to: Position): Mark {
  return createStrokes([[from, to]], TEXT_COLOUR, HAIRLINE);
}

/** Under a bar that runs from `left` to `right`. The labels keep within `width`. */
function createTickBlock(scale: ColourScale, left: number, right: number, width: number): Block {
  const getLabelCentre = (text: string, fraction: number): number => {
    const half = measureText(text, FONTS.small) / 2;
    return Math.min(Math.max(left + fraction * (right - left), half - 0.6), width + 0.6 - half);
  };
  const ticks = layoutLegendTicks(scale, (text) => measureText(text, FONTS.small) + 0.8, getLabelCentre);
  const marks = ticks.flatMap(({ label: text, position: fraction, row }) => {
    const [x, tickLength] = [left + fraction * (right - left), BAR.tick + row * BAR.row];
    return [
      createTick([x, 0], [x, tickLength]),
      createText(text, getLabelCentre(text, fraction), tickLength + 2, FONTS.small, { anchor: 'middle' }),
    ];
  });
  return { marks, width, height: 3.1 + BAR.row * Math.max(0, ...ticks.map(({ row }) => row)) };
}

/** Where the bar's colours begin and end, between its points. */
function getBarEnds({ isCutBelow, isCutAbove }: ColourScale, width: number): [number, number] {
  return [isCutBelow ? BAR.point : 0, width - (isCutAbove ? BAR.point : 0)];
}

/** The last label may extend past the bar by `overhang`. */
export function createColourBar(scale: ColourScale, availableWidth: number, overhang = 0): Block {
  const width = Math.min(availableWidth, BAR.longest);
  const [left, right] = getBarEnds(scale, width);
  const getColourAt = (fraction: number): string =>
    toHexColour(scale.colours, 3 * Math.round(fraction * (LEGEND_LEVELS - 1)));
  const fills = scale.classes
    ? listFills(scale.classes)
    : Array.from({ length: GRADIENT_STEPS }, (_, step) => getColourAt((step + 0.5) / GRADIENT_STEPS));
  // A pointed end says that some values lie beyond the scale.
  const createEndPoints = (base: number, tip: number): Position[] => [
    [base, 0],
    [tip, BAR.height / 2],
    [base, BAR.height],
  ];
  const marks: Mark[] = [
    ...(scale.isCutBelow ? [createPolygon([createEndPoints(left, 0)], { fill: getColourAt(0) })] : []),
    ...(scale.isCutAbove ? [createPolygon([createEndPoints(right, width)], { fill: getColourAt(1) })] : []),
    ...createColourSteps(fills, { x: left, y: 0, width: right - left, height: BAR.height }),
    createPolygon([[...createEndPoints(right, width), ...createEndPoints(left, 0).toReversed()]], OUTLINE),
  ];
  return stackVertically(
    [
      { marks, width, height: BAR.height },
      { ...createTickBlock(scale, left, right, width + overhang), width },
    ],
    0,
  );
}

/** The tiers stand on the bar of the most certain values, with the uncertainty rising up their right side. */
function createTierLegend(scale: ColourScale, availableWidth: number): Block {
  const { title, limits } = getTierLabels(scale);
  const margin = 2 * BAR.tick + Math.max(...limits.map((text) => measureText(text, FONTS.small)));
  const bar = createColourBar(scale, Math.min(availableWidth, BAR.longest) - margin, margin);
  const [left, right] = getBarEnds(scale, bar.width);
  const uncertainTiers = scale.tiers!.slice(1);
  const marks = uncertainTiers.flatMap((tier, i) => {
    const box = {
      x: left,
      y: (uncertainTiers.length - 1 - i) * BAR.height,
      width: right - left,
      height: BAR.height,
    };
    const bottom = box.y + box.height;
    return [
      ...createColourSteps(listFills(tier), box),
      createRectangle(box, OUTLINE),
      createTick([right, bottom], [bar.width + BAR.tick, bottom]),
      createText(
        limits[i],
        bar.width + 1.6 * BAR.tick,
        bottom + (CAPITAL_HEIGHT * FONTS.small.size) / 2,
        FONTS.small,
      ),
    ];
  });
  const width = bar.width + margin;
  const textBlock = createParagraph(title, FONTS.small, width);
  const heading = { ...textBlock, marks: [translateMarks(textBlock.marks, width - textBlock.width, 0)] };
  return stackVertically([heading, { marks, width, height: uncertainTiers.length * BAR.height }, bar], 0);
}

/** One step of time may pass an end, or hold a category, that another does not. */
function mergeScales([{ scale }, ...others]: ShownLayer[]): ColourScale {
  const scales = [scale, ...others.map((layer) => layer.scale)];
  const swatches = new Map(scales.flatMap((item) => item.swatches ?? []).map((item) => [item.label, item]));
  return {
    ...scale,
    isCutBelow: scales.some(({ isCutBelow }) => isCutBelow),
    isCutAbove: scales.some(({ isCutAbove }) => isCutAbove),
    swatches: scale.swatches && [...swatches.values()],
  };
}

/** `layers` all have the first one's scale. A legend needs no title where its map's heading is the same. */
export function createLegend(
  layers: ShownLayer[],
  width: number,
  title = getLegendTitle(layers[0]),
  hasGaps = false,
): Block {
  const scale = mergeScales(layers);
  const masks = new Map(layers.flatMap((layer) => layer.masks ?? []).map((mask) => [mask.label, mask]));
  const keys = [...masks.values()].map((mask) =>
    createKeyEntry(mask.label, KEY, createMaskSwatch(mask, scale, KEY), width),
  );
  if (hasGaps)
    keys.push(
      createKeyEntry(
        'Missing or left out',
        SWATCH,
        [createRectangle(SWATCH, toFill(EXCLUDED_COLOUR))],
        width,
      ),
    );
  const colours = scale.swatches
    ? createSwatches(scale.swatches, width)
    : (scale.tiers ? createTierLegend : createColourBar)(scale, width);
  return stackVertically(
    [createParagraph(title, FONTS.label, width), colours, flowBlocks(keys, width, 2.5, 0.6)],
    0.6,
  );
}

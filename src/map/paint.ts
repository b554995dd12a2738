// The colour of a layer at a point or a row, for both the screen and the printed figure.
import { createCellImage, getCellImageIndex, sampleCellImage, type CellImage } from '../geo/cell-image';
import { findClass } from './classes';
import { writeColour } from './colour-scale';
import { MASK_THRESHOLD, blendMaskFill, listFilledMasks } from './masks';
import type { ShownLayer } from './scene';
import { computeTierValues } from './uncertainty';

export type Rgba = [number, number, number, number] | Uint8Array;

/** Writes four bytes, not premultiplied, for a point given in cells from the grid's north-west corner. */
export type Painter = (x: number, y: number, bytes: Uint8ClampedArray, offset: number) => void;

const UNFITTED_COLOUR: Rgba = [15, 125, 125, 200];
export const EXCLUDED_COLOUR: Rgba = [150, 155, 160, 130];
const MARK_COLOUR: Rgba = [25, 30, 35, 150];

type Bytes = Uint8Array | Uint8ClampedArray;

/** The values that determine a colour, as arrays or as images. */
interface Inputs<Values> {
  values: Values;
  uncertainties?: Values;
  /** One for each mask that is drawn as a fill. */
  maskScores: Values[];
}

/** Writes the colour for the values that `read` takes from the inputs, or transparency where there is no value. */
type Shader<Values> = (read: (values: Values) => number, bytes: Bytes, offset: number) => void;

function collectInputs<Values>(layer: ShownLayer, convert: (values: Float64Array) => Values): Inputs<Values> {
  const uncertainties = computeTierValues(layer);
  return {
    values: convert(layer.field.values),
    uncertainties: uncertainties && convert(uncertainties),
    maskScores: listFilledMasks(layer).map(({ scores: maskScores }) => convert(maskScores)),
  };
}

function createShader<Values>(
  layer: ShownLayer,
  { values, uncertainties, maskScores }: Inputs<Values>,
): Shader<Values> {
  const { scale } = layer;
  const filledMasks = listFilledMasks(layer);
  const limits = scale.tiers?.slice(1).map(({ from }) => from) ?? [];
  return (read, bytes, offset) => {
    const value = read(values);
    if (Number.isNaN(value)) return void (bytes[offset + 3] = 0);
    const classes = uncertainties ? scale.tiers![findClass(limits, read(uncertainties))] : scale.classes;
    if (classes) {
      const colour = classes.colours[findClass(classes.breaks, value)];
      for (let channel = 0; channel < 3; channel++) bytes[offset + channel] = colour[channel];
      bytes[offset + 3] = 255;
    } else writeColour(scale, value, bytes, offset);
    for (let i = 0; i < maskScores.length; i++)
      if (read(maskScores[i]) >= MASK_THRESHOLD) blendMaskFill(filledMasks[i].mark, bytes, offset);
  };
}

/** The array that the function returns may be overwritten by its next call. */
export function createRowColourer(layer: ShownLayer | null): (row: number) => Rgba {
  if (!layer) return () => UNFITTED_COLOUR;
  const { rowValues, observed, surface } = layer;
  if (!rowValues) return (row) => (Number.isNaN(observed.values[row]) ? EXCLUDED_COLOUR : MARK_COLOUR);
  // Samples over a surface are not masked.
  const rows = surface
    ? { values: rowValues, maskScores: [] }
    : { ...collectInputs(layer, (values) => values), values: rowValues };
  const shade = createShader(layer, rows);
  const bytes = new Uint8Array(4);
  return (row) => {
    if (Number.isNaN(rowValues[row])) return EXCLUDED_COLOUR;
    shade((values) => values[row], bytes, 0);
    return bytes;
  };
}

export function isPiecewiseConstant({ scale, field }: ShownLayer): boolean {
  return Boolean(scale.swatches ?? field.patches);
}

/** Whether a surface is drawn as filled bands, whose edges pass between the cells. */
export function isBanded(layer: ShownLayer): boolean {
  return Boolean(layer.scale.classes) && !isPiecewiseConstant(layer);
}

function createCellImages(layer: ShownLayer): Inputs<CellImage> {
  const { layout, cells } = layer.surface!;
  return collectInputs(layer, (values) =>
    createCellImage(layout.grid, cells, values, isPiecewiseConstant(layer)),
  );
}

/** Four bytes for each cell of the grid, and of a margin of one cell round it. */
export function computeCellColours(layer: ShownLayer): {
  image: CellImage;
  colours: Uint8ClampedArray<ArrayBuffer>;
} {
  const inputs = createCellImages(layer);
  const shade = createShader(layer, inputs);
  const colours = new Uint8ClampedArray(4 * inputs.values.values.length);
  let index = 0;
  const read = ({ values }: CellImage): number => values[index];
  for (; 4 * index < colours.length; index++) shade(read, colours, 4 * index);
  return { image: inputs.values, colours };
}

/** Interpolates the values and then colours them. */
function createBandPainter(layer: ShownLayer): Painter {
  const shade = createShader(layer, createCellImages(layer));
  const point = new Float64Array(2);
  const read = (image: CellImage): number => sampleCellImage(image, point[0], point[1]);
  return (x, y, bytes, offset) => {
    point[0] = x;
    point[1] = y;
    shade(read, bytes, offset);
  };
}

function createNearestPainter(image: CellImage, colours: Uint8ClampedArray): Painter {
  return (x, y, bytes, offset) => {
    const index = 4 * getCellImageIndex(image, x, y);
    for (let channel = 0; channel < 4; channel++)
      bytes[offset + channel] = index < 0 ? 0 : colours[index + channel];
  };
}

/** Bilinear interpolation of the four nearest cells, weighted by their opacity. */
function createBilinearPainter(image: CellImage, colours: Uint8ClampedArray): Painter {
  return (x, y, bytes, offset) => {
    if (getCellImageIndex(image, x, y) < 0) return void (bytes[offset + 3] = 0);
    const column = (x + 0.5) | 0;
    const row = (y + 0.5) | 0;
    const east = x + 0.5 - column;
    const south = y + 0.5 - row;
    const upper = 4 * (row * image.width + column);
    const lower = upper + 4 * image.width;
    const northWest = (1 - east) * (1 - south) * colours[upper + 3];
    const northEast = east * (1 - south) * colours[upper + 7];
    const southWest = (1 - east) * south * colours[lower + 3];
    const southEast = east * south * colours[lower + 7];
    const alpha = northWest + northEast + southWest + southEast;
    for (let channel = 0; channel < 3; channel++) {
      const above = northWest * colours[upper + channel] + northEast * colours[upper + 4 + channel];
      const below = southWest * colours[lower + channel] + southEast * colours[lower + 4 + channel];
      bytes[offset + channel] = (above + below) / alpha;
    }
    bytes[offset + 3] = alpha;
  };
}

/** For a layer with a surface. Its colours extend a little past the outlines, so that clipping leaves no gap. */
export function createSurfacePainter(layer: ShownLayer): Painter {
  if (isBanded(layer)) return createBandPainter(layer);
  const { image, colours } = computeCellColours(layer);
  return (isPiecewiseConstant(layer) ? createNearestPainter : createBilinearPainter)(image, colours);
}

// Colours for categories: Paul Tol's, and Okabe and Ito's, all made to be told apart by colour-blind readers.
import { hsl, rgb } from 'd3-color';
import { DEFAULT_STYLE, type PaletteId } from '../analysis/recipe/style';
import { CLUSTER, type Field } from '../models/result';
import type { ColourScale } from './scale-types';
import { LEGEND_LEVELS } from './ramps';

export const PALETTES: Record<PaletteId, { label: string; colours: string[] }> = {
  'tol-muted': {
    label: 'Tol, muted',
    colours: [
      '#88ccee',
      '#cc6677',
      '#ddcc77',
      '#117733',
      '#332288',
      '#aa4499',
      '#44aa99',
      '#999933',
      '#882255',
    ],
  },
  'tol-bright': {
    label: 'Tol, bright',
    colours: ['#4477aa', '#ee6677', '#228833', '#ccbb44', '#66ccee', '#aa3377'],
  },
  'okabe-ito': {
    label: 'Okabe and Ito',
    colours: ['#e69f00', '#56b4e9', '#009e73', '#f0e442', '#0072b2', '#d55e00', '#cc79a7', '#000000'],
  },
};

export const NO_CLUSTER = '#c8c8c8';
const GOLDEN_ANGLE = 137.508;

/** A different one for every index: beyond the palette, hues step round the circle at three levels of lightness. */
export function getCategoryColour(index: number, palette = DEFAULT_STYLE.palette): string {
  const { colours } = PALETTES[palette];
  return colours[index] ?? hsl((GOLDEN_ANGLE * index) % 360, 0.5, 0.42 + 0.14 * (index % 3)).formatHex();
}

/** The colour of `palette` at the index that `colour` has in the default palette. Any other colour is unchanged. */
export function convertToPalette(colour: string, palette: PaletteId): string {
  const index = PALETTES[DEFAULT_STYLE.palette].colours.indexOf(colour);
  return index < 0 ? colour : getCategoryColour(index, palette);
}

function getFieldCategoryColour({ name, categories }: Field, index: number, palette: PaletteId): string {
  const declared = categories![index].colour;
  if (name !== CLUSTER) return declared ?? getCategoryColour(index % LEGEND_LEVELS, palette);
  if (declared) return convertToPalette(declared, palette);
  return index === 0 ? NO_CLUSTER : getCategoryColour((index - 1) % LEGEND_LEVELS, palette);
}

export function createCategoryScale(field: Field, palette = DEFAULT_STYLE.palette): ColourScale {
  const { categories = [], values } = field;
  const swatches = categories.map(({ label }, i) => ({
    label,
    colour: getFieldCategoryColour(field, i, palette),
  }));
  const colours = new Uint8Array(3 * LEGEND_LEVELS);
  swatches
    .slice(0, LEGEND_LEVELS)
    .forEach(({ colour }, i) => colours.set([rgb(colour).r, rgb(colour).g, rgb(colour).b], 3 * i));
  const present = new Set(values);
  return {
    low: 0,
    high: swatches.length - 1,
    isCutBelow: false,
    isCutAbove: false,
    ticks: [],
    getPosition: (value) => (value % LEGEND_LEVELS) / (LEGEND_LEVELS - 1),
    swatches: swatches.filter((_, i) => present.has(i)),
    colours,
  };
}

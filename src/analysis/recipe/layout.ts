// The part of a recipe that says how the printed figure is laid out. Lengths are in millimetres.
import type { Bounds } from '../../geo/bounds';

export const PANEL_SETS = ['layer', 'uncertainty', 'coefficients', 'dates', 'chosen'] as const;
export const PROJECTIONS = ['own', 'mercator'] as const;
export const FIGURE_PARTS = [
  'title',
  'caption',
  'legend',
  'scale-bar',
  'north-arrow',
  'graticule',
  'locator',
  'basemap',
  'credits',
] as const;

export type FigurePart = (typeof FIGURE_PARTS)[number];

export const COLUMN_WIDTHS = { one: 90, two: 180 };
export const PAGE_LENGTHS = { min: 40, max: 1200 };
export const DOTS_PER_INCH = { min: 72, max: 600 };
export const MAX_PANELS = 26;

export interface Layout {
  /** Null for one column or two, whichever suits the panels. */
  width: number | null;
  /** Null for as tall as the panels need. */
  height: number | null;
  /** The layer on show; that beside its uncertainty; every coefficient; that layer at `dates`; or `layers`. */
  panels: (typeof PANEL_SETS)[number];
  layers: string[];
  /** Step indices, used if `dates` is empty or absent. If empty too, a few steps that span the observations. */
  steps: number[];
  /** Timestamps as exports give them. Each selects the step that contains it, whatever the step length. */
  dates?: (string | number)[];
  /** The names of the fit's charts that follow the maps. */
  charts: string[];
  /** Null for the number that fills the page best. */
  columns: number | null;
  /** Maps of one quantity take one colour scale. Those of one layer always do. */
  sharesScale: boolean;
  projection: (typeof PROJECTIONS)[number];
  /** In the map's coordinates; null for all the data. */
  window: Bounds | null;
  /** Empty for a line on what was fitted. */
  caption: string;
  hidden: FigurePart[];
  dpi: number;
}

export const DEFAULT_LAYOUT: Layout = {
  width: null,
  height: null,
  panels: 'layer',
  layers: [],
  steps: [],
  charts: [],
  columns: null,
  sharesScale: false,
  projection: 'own',
  window: null,
  caption: '',
  hidden: [],
  dpi: 600,
};

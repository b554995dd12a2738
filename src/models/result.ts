// A fit's result, as plain data. Project files and autosaves store these types, so a renamed member needs a migration.
import type { Notice } from '../base/notice';
import type { Points } from '../numeric/matrix';
import type { Settings, Value } from './parameters';
import type { Quantity } from './quantity';

export type FieldKind =
  'estimate' | 'sd' | 'coefficient' | 'statistic' | 'residual' | 'diagnostic' | 'probability' | 'category';

/** One value for each row or target; NaN where there is none. */
export interface Field {
  /** The column name in exports. Scripts rely on it. */
  name: string;
  label: string;
  /** A sentence on what the values mean. */
  description: string;
  kind: FieldKind;
  quantity: Quantity;
  /** The values are positive and best compared by ratio. */
  logScale?: boolean;
  /** The name of a field that is 0 where this one is masked, by default for not being significant. */
  mask?: string;
  /** The legend's label for masked locations, if not "not significant". */
  maskLabel?: string;
  /** The name of a field that holds the radius of the kernel behind each value. */
  footprint?: string;
  /**
   * The name of a field of the rows that is equal within each cluster or patch, perhaps this one. The map draws the
   * borders between them.
   */
  patches?: string;
  /** In a fit over time: it is the same at every step. */
  isTimeless?: boolean;
  /** For a category: what each value, counted from 0, stands for. */
  categories?: { label: string; colour?: string }[];
  values: Float64Array;
}

export interface Metric {
  /** The key in summary.json. */
  name: string;
  label: string;
  help: string;
  value: number;
  /** "length" stands for the unit of the coordinates. */
  unit?: 'length' | 'share';
  /** Shown among the few summary figures; the others are folded away. */
  isHeadline?: boolean;
}

export interface ResultTable {
  name: string;
  title: string;
  columns: string[];
  /** By header: a column's key in summary.json, where that is not derived from the header. Scripts rely on the keys. */
  keys?: Record<string, string>;
  rows: (string | number | null)[][];
  /** For each row: the value of the field "cluster" whose colour it is marked with. */
  clusters?: number[];
}

export interface Axis {
  label: string;
  log?: boolean;
  fromZero?: boolean;
  /** The values are steps of the fit's timeline, and are written as its dates. */
  isTime?: boolean;
  /** The values are indices into these names. */
  names?: string[];
}

export interface Series {
  label: string;
  /** Bars stand between consecutive x, so they have one more x than y. Cells make a heat map, a column for each x. */
  mark: 'line' | 'dashed' | 'dots' | 'bars' | 'band' | 'cells' | 'text';
  x: number[];
  y: number[];
  /** For a band: its upper edge. `y` is the lower. */
  top?: number[];
  /** A number selects a colour from the chart's palette. */
  tone?: number | 'selected';
  /** It takes the colour that this value of the field "cluster" has on the map. */
  cluster?: number;
  /** For cells: what colours each. The series' label names it. */
  values?: number[];
  /** For text: what stands at each point. */
  texts?: string[];
  /** For cells and dots: the parameters that a click on each sets. */
  picks?: Settings[];
  /** For dots: how much each one counts. */
  weights?: number[];
  /** For dots without weights, in pixels. */
  radius?: number;
}

export interface Chart {
  name: string;
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
  /** A drawing: it has no axes, and x and y have one scale. */
  isDiagram?: boolean;
  /** The current choice, drawn as a labelled point. */
  marker?: { x: number; y: number; label: string };
}

/** The span that a slider should cover for these data. */
export interface SliderRange {
  min: number;
  max: number;
  unit: string;
  integer?: boolean;
  /** The criterion along the slider, to draw behind it. */
  curve?: { x: number[]; y: number[] };
}

/** Part of a model's structure, such as its mesh, to draw over the map. */
export interface Overlay {
  /** A noun, such as "Mesh". */
  label: string;
  /** Hairlines between the nodes that `ends` pairs, a dot at each node, or one line through them all. */
  mark: 'links' | 'dots' | 'line';
  nodes: Points;
  ends?: Int32Array;
  /** For links: how boldly those that start at each node are drawn, from 0 to 1. */
  strengths?: Float64Array;
  /** For dots: how much each counts. Its area follows. */
  sizes?: Float64Array;
  /** A value for each node, which colours its dot or the links that start at it: as the layer is, if it has that name. */
  tint?: Field;
}

export interface FitResult {
  /** The value used for every parameter that applied, with each "auto" resolved. */
  parameters: Record<string, Value>;
  sliders: Record<string, SliderRange>;
  metrics: Metric[];
  /** One value for each fitted row. */
  fields: Field[];
  /** The name of the field, of the rows or the surface, to show first. */
  defaultField: string;
  tables: ResultTable[];
  charts: Chart[];
  overlays?: Overlay[];
  /** For a sampler: the parameters that make its chains go on from where they are, which the page offers. */
  extension?: { label: string; parameters: Settings };
  /** The parameters to fix, so that a fit with appended observations computes only their time steps. */
  resumption?: Settings;
  /** A click on a row maps the `field` from `Engine.examine` in place of the layer; this describes that field. */
  relation?: string;
  /** A click on any location opens `Engine.examine` in the drawer; this describes what it shows. */
  examination?: string;
  /** The engine can `replay` its learning. A caption for each stage, such as "1,200 rows seen". */
  stages?: string[];
  /** The largest number of cells along the surface's longer side, for a model that fits at every cell. */
  maxResolution?: number;
  /** After an early stop: a sentence on what the result lacks, which follows the pipeline's own notice. */
  stopDetail?: string;
  notices: Notice[];
}

export function findValues(fields: Field[], name: string): Float64Array | undefined {
  return fields.find((field) => field.name === name)?.values;
}

export const CLUSTER = 'cluster';

export function findClusterField(fields: Field[]): Field | undefined {
  return fields.find(({ name, kind }) => name === CLUSTER && kind === 'category');
}

export function getMaskLabel({ maskLabel = 'not significant' }: Field): string {
  return maskLabel;
}

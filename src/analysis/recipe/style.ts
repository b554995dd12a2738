// The part of a recipe that says how the map looks.

export const CLASSINGS = ['continuous', 'quantile', 'equal', 'natural', 'manual'] as const;
export const PALETTE_IDS = ['tol-muted', 'tol-bright', 'okabe-ito'] as const;
export const MASK_STYLES = ['grey', 'hatch', 'fade'] as const;
export const QUANTITY_SCALES = ['identity', 'rate', 'log', 'logit', 'standardised'] as const;
export const CLASSES = { min: 2, max: 12 };

export type PaletteId = (typeof PALETTE_IDS)[number];
export type MaskStyle = (typeof MASK_STYLES)[number];

/** How one layer's values become colours. With `ends` or `breaks` it is locked, and no longer follows the values. */
export interface ScaleRule {
  classing: (typeof CLASSINGS)[number];
  classes: number;
  isReversed: boolean;
  ends?: [number, number];
  /** Between the classes, ascending. A value at a break is in the class above it. */
  breaks?: number[];
  /** The ends were fixed on a scale of ratios. Absent, that is for the layer to say. */
  isLog?: boolean;
  /** What the numbers were fixed for, such as "zinc". They colour nothing else. Absent, they colour anything. */
  subject?: string;
  /** The scale of the subject, which tells a rate from a count. Absent, the subject alone decides. */
  quantityScale?: (typeof QUANTITY_SCALES)[number];
}

export const DEFAULT_RULE: ScaleRule = { classing: 'continuous', classes: 6, isReversed: false };

export interface Style {
  /** The name of the field on show; null for the model's own choice. */
  layer: string | null;
  /** Where to show a field that exists both as a surface and at the rows. */
  on: 'surface' | 'rows';
  /** Null for the ramp that suits the kind of value. */
  ramp: string | null;
  /** For categories. */
  palette: PaletteId;
  /** By the name of the layer. */
  scales: Record<string, Partial<ScaleRule>>;
  /** By the name of the column. One that is absent takes the unit from that name, if it has one. */
  units: Record<string, string>;
  contours: boolean;
  /** Use a value-suppressing palette for a layer that has an uncertainty. */
  suppress: boolean;
  opacity: number;
  /** Draw the rows over a surface. */
  showRows: boolean;
  /** Draw the model's own mask, such as where a coefficient is not significant. */
  veil: boolean;
  veilAs: MaskStyle;
  /** Mark a surface where it is far from every fitted row. */
  far: boolean;
  farAs: MaskStyle;
  /** In metres, or a bare plane's own units; null for one that follows the spacing of the rows. */
  farDistance: number | null;
  /** Draw the model's structure, such as its mesh. */
  overlays: boolean;
  /** The time step on show; null for the last with observations. */
  step: number | null;
  /** Empty for the layer's own label. */
  title: string;
  credit: string;
}

export const DEFAULT_STYLE: Style = {
  layer: null,
  on: 'surface',
  ramp: null,
  palette: 'tol-muted',
  scales: {},
  units: {},
  contours: false,
  suppress: false,
  opacity: 1,
  showRows: true,
  veil: true,
  veilAs: 'grey',
  far: false,
  farAs: 'hatch',
  farDistance: null,
  overlays: false,
  step: null,
  title: '',
  credit: '',
};

export function getScaleRule({ scales }: Pick<Style, 'scales'>, layer: string): ScaleRule {
  return { ...DEFAULT_RULE, ...scales[layer] };
}

function isAscending(numbers: number[]): boolean {
  return numbers.every((number, i) => Number.isFinite(number) && (i === 0 || number > numbers[i - 1]));
}

/** A message on what is wrong with a rule's numbers and how to correct it; undefined if they are valid. */
export function findScaleProblem({ classing, ends, breaks, isLog }: Partial<ScaleRule>): string | undefined {
  if (classing === 'manual' && !breaks)
    return 'Classes by hand need breaks. List them, or choose another classing.';
  if (breaks && (breaks.length === 0 || breaks.length >= CLASSES.max))
    return `There are ${breaks.length} breaks. Give from 1 to ${CLASSES.max - 1}.`;
  if (breaks && (classing ?? 'continuous') === 'continuous')
    return 'A continuous scale has no breaks. Remove them, or make the classing "manual".';
  if (breaks && !isAscending(breaks))
    return 'The breaks do not ascend. Give each once, from the lowest to the highest.';
  if (ends && !isAscending(ends)) return 'The ends do not ascend. Give the lower one first.';
  if (ends && breaks && (breaks[0] < ends[0] || breaks.at(-1)! > ends[1]))
    return 'A break lies beyond the ends. Move it, or widen the ends.';
  if (isLog && [...(ends ?? []), ...(breaks ?? [])].some((number) => number <= 0))
    return 'A scale of ratios cannot reach zero. Give positive numbers, or turn it off.';
  return undefined;
}

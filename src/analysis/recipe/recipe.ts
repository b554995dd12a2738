// The recipe: one JSON value that says everything about an analysis but the data themselves.
import type { RowSubset } from '../../data/filter';
import type { JoinKeys } from '../../data/join';
import type { ReadOptions } from '../../data/read-options';
import type { Derivation, Reshaping } from '../../data/steps';
import type { Position } from '../../geo/polygon';
import type { Region } from '../../geo/region';
import type { Value } from '../../models/parameters';
import { DEFAULT_LAYOUT, type Layout } from './layout';
import { DEFAULT_STYLE, type Style } from './style';

export const RECIPE_VERSION = 1;

export type Step =
  | ({ kind: 'derive' } & Derivation)
  | ({ kind: 'reshape' } & Reshaping)
  | ({ kind: 'join'; source: Source } & JoinKeys)
  | { kind: 'sample'; source: Source }
  | { kind: 'append'; source: Source }
  | ({ kind: 'filter' } & RowSubset);

/** A file, how to read it, what to do to its table, and where its rows lie. Whatever is left out is guessed. */
export interface Source extends ReadOptions {
  file: string;
  x?: string;
  y?: string;
  /** "EPSG:N" or "planar". */
  crs?: string;
  /** The two coordinates are to be exchanged. */
  swap?: boolean;
  steps?: Step[];
  /** Of the file as it was when the recipe was written. */
  checksum?: string;
}

export type BackendChoice = 'auto' | 'cpu' | 'gpu';

export const SCHEMES = [
  'random',
  'blocks',
  'leave-one-out',
  'region',
  'table',
  'outages',
  'forecasts',
] as const;

/** The schemes whose number of folds the user chooses. */
export const FOLDED_SCHEMES = ['random', 'blocks', 'outages', 'forecasts'];

export const FOLDS = { min: 2, max: 100 };
export const MAX_SUGGESTED_SAMPLES = 100;

/** How rows are held out. */
export interface Holdout {
  scheme: (typeof SCHEMES)[number];
  folds: number;
  /** The name of the region to hold out; null for all those with the role "ask". */
  region: string | null;
}

/** A model with its columns and settings, which can be put beside others on the same rows. */
export type Run = { name: string } & Pick<
  Recipe,
  'model' | 'roles' | 'references' | 'parameters' | 'estimates'
>;

/** By parameter name: the value that an earlier fit gave it, and the row count of that fit. */
export type FixedEstimates = Record<string, { value: Value; rows: number }>;

/** The inputs of the queries on the fitted surface. */
export interface QuerySettings {
  /** Null for the median of the response. */
  threshold: number | null;
  /** The line of the profile, in world coordinates. */
  line: Position[] | null;
  /** The number of new sampling locations to suggest. */
  samples: number;
  /** The length of an exceedance run, in consecutive time steps. */
  spell: number;
}

/** How a time column is cut into steps. */
export interface TimeSettings {
  /** Such as "7 days"; null for the data's own spacing. */
  step: string | null;
  /** The number of forecast steps after the last observation. */
  horizon: number;
}

export interface Recipe {
  version: typeof RECIPE_VERSION;
  data: Source;
  model: string;
  /** The columns that play each of the model's roles. */
  roles: Record<string, string[]>;
  /** The reference level of a categorical predictor. Naming a column of numbers here makes it categorical. */
  references: Record<string, string>;
  regions: Region[];
  time: TimeSettings;
  /** Only those that differ from the model's defaults need be here. */
  parameters: Record<string, Value>;
  /** The entries of `parameters` that were copied from a fit, not chosen by the user. Validation estimates them again. */
  estimates?: FixedEstimates;
  seed: number;
  backend: BackendChoice;
  /** Cells along the longer side of the surface. */
  cells: number;
  /** A second table to predict at. */
  predict: Source | null;
  validation: Holdout;
  /** Add intervals scaled to the held-out errors. */
  recalibrate: boolean;
  /** Those kept for comparison. */
  runs: Run[];
  questions: QuerySettings;
  style: Style;
  layout: Layout;
  /** In an exported recipe: the fit that it came from was stopped early, and a run of it will not be. */
  stoppedEarly?: boolean;
}

/** The source with each file that it names, its steps' too, under another name. */
export function renameFiles(source: Source, rename: (file: string) => string): Source {
  const steps = source.steps?.map((step) =>
    'source' in step ? { ...step, source: renameFiles(step.source, rename) } : step,
  );
  return { ...source, file: rename(source.file), ...(steps && { steps }) };
}

export function listAttachedNames({ steps = [] }: Source): string[] {
  return [...new Set(steps.flatMap((step) => ('source' in step ? [step.source.file] : [])))];
}

/** Every file that the recipe names. */
export function listSources({ data, predict }: Recipe): Source[] {
  return [data, ...(predict ? [predict] : [])].flatMap((source) => [
    source,
    ...(source.steps ?? []).flatMap((step) => ('source' in step ? [step.source] : [])),
  ]);
}

export function createRecipe(data: Source, model: string): Recipe {
  return {
    version: RECIPE_VERSION,
    data,
    model,
    roles: {},
    references: {},
    regions: [],
    time: { step: null, horizon: 5 },
    parameters: {},
    seed: 1,
    backend: 'auto',
    cells: 256,
    predict: null,
    validation: { scheme: 'random', folds: 5, region: null },
    recalibrate: false,
    runs: [],
    questions: { threshold: null, line: null, samples: 10, spell: 3 },
    style: DEFAULT_STYLE,
    layout: DEFAULT_LAYOUT,
  };
}

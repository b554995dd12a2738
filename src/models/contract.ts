// The model contract. The page, the command line and the common checks know models only through these types.
import type { Notice } from '../base/notice';
import type { Timeline } from '../data/time/timeline';
import type { Polygon, Transform } from '../geo/polygon';
import type { Region } from '../geo/region';
import type { Backend } from '../numeric/backend';
import type { Matrix, Points } from '../numeric/matrix';
import type { DistributionFamily } from '../numeric/predictive';
import type { Random } from '../numeric/random';
import type { InferSettings, Parameter, Settings, Value } from './parameters';
import type { Chart, Field, FitResult, Overlay, ResultTable } from './result';
import type { StageCache } from './stage-cache';

export const QUESTIONS = {
  interpolate: 'Spatial interpolation',
  uneven: 'Non-stationary and heteroscedastic models',
  effects: 'Spatially varying coefficients',
  clusters: 'Spatial clustering',
  time: 'Spatio-temporal models',
  links: 'Multivariate models',
} as const;

/** A role that table columns can be assigned to. */
export interface Role {
  /** "predictors" and "variables" take several columns. */
  name: 'response' | 'predictors' | 'offset' | 'time' | 'variables';
  label: string;
  help: string;
  required: boolean;
  onlyWhen?: Parameter['onlyWhen'];
}

/** A model's declaration. The page holds all of them; the engine loads on demand, in a worker. */
export interface Model<S = Settings> {
  id: string;
  title: string;
  question: keyof typeof QUESTIONS;
  /** A sentence on what it does and when to use it. */
  summary: string;
  /** A few words for the picker, on when to choose it over the other models for its question. */
  advice: string;
  /** `advice` under the spatio-temporal question, for a model whose time column is optional. */
  adviceOverTime?: string;
  citation: string;
  /** For the report's methods paragraph. Absent, it gives the title and the citation. */
  writeUp?: WriteUp<S>;
  roles: Role[];
  parameters: Parameter[];
  limits: Limits;
  getMinRowCount(predictors: number): number;
  /**
   * Whether data within `limits` can be fitted with `settings`. A model that is past its own limit suggests this one
   * only if so.
   */
  canFit?: (size: DataSize, settings: S) => boolean;
  /** Approximate fit time on one laptop core. The model search budgets by it. */
  estimateSeconds(rows: number, predictors: number, steps?: number): number;
  /** The id of the model that this one approximates. The search tries this one only where that one is infeasible. */
  approximates?: string;
  /** The settings that a fit with no predictors requires, if some settings need predictors. */
  settingsWithoutPredictors?: Partial<S> & Settings;
  capabilities: Capabilities;
  load(): Promise<Engine<unknown, S>>;
}

/** What a model can do beyond fitting rows and predicting at locations. Each is absent by default. */
export interface Capabilities {
  /** Its heavy work can run on the GPU: whenever that wins, or only when the user selects it. */
  gpu?: 'auto' | 'on-request';
  /** It reads `ModelData.regions` and `ModelData.areas`, which are absent otherwise. */
  shapes?: boolean;
  /** It fits a sub-model to each region with the role "cluster". */
  clusterRegions?: boolean;
  /** Its time steps are replicates: they may be text labels, and there is nothing to forecast. */
  replicates?: boolean;
  /** It predicts only at the fitted sites, and NaN elsewhere, so it has no surface. */
  sitesOnly?: boolean;
  /** It continues from its cached stages when rows are appended to the data. */
  appendedRows?: boolean;
  /** The most locations that `Engine.draw` takes in a few seconds, if fewer than tens of thousands. */
  maxDrawLocations?: number;
  /** Its draws are joint within each time step, and independent between steps. */
  independentStepDraws?: boolean;
}

/** Checks a declaration's hooks and engine against the settings that its parameter list implies. */
export function defineModel<const List extends Parameter[]>(
  declaration: Omit<Model<InferSettings<List>>, 'parameters' | 'capabilities'> & {
    /** A parameter whose name is typed as `string` would let any name compile. */
    parameters: string extends List[number]['name'] ? never : List;
    capabilities?: Capabilities;
  },
): Model {
  return { capabilities: {}, ...declaration } as unknown as Model;
}

/** The largest inputs that a model takes at its default settings. */
export interface Limits {
  rows: number;
  /** Each level of a category but its reference counts as one. */
  predictors: number;
  /** Including the response. */
  variables?: number;
  /** Distinct locations. Settings can merge them, so the engine enforces this limit. */
  sites?: number;
  /** Observations in one time series. Regions can pool series, so the engine enforces this limit. */
  readings?: number;
}

/** The dimensions of the data, known before any fit. */
export interface DataSize {
  rows: number;
  predictors: number;
  /** The number of distinct locations. */
  sites: number;
  /** The largest number of rows at one location. */
  readings: number;
  /** The number of time steps; 0 without a time column, or before it has been read. */
  steps: number;
}

/** What a write-up may depend on. `parameters` are the fit's resolved values. */
export interface DescribedFit<S = Settings> {
  parameters: Record<keyof S, Value>;
  hasPredictors: boolean;
  hasTime: boolean;
}

export interface WriteUp<S = Settings> {
  /** Ends the sentence "We modelled the response by …", and cites by author and year. It must hold for these settings. */
  method(fit: DescribedFit<S>): string;
  /** Further sentences on the model's structure. False entries are skipped. */
  details?(fit: DescribedFit<S>): (string | false)[];
  /** Noun phrases for the parts of this fit that are Isopleth's own, and not the cited authors'. False entries are skipped. */
  departures?(fit: DescribedFit<S>): (string | false)[];
  /** Completes "… were estimated", as in "by restricted maximum likelihood". */
  estimator?(fit: DescribedFit<S>): string | undefined;
  /** The parameters whose values `method`, `details`, `departures` or `estimator` always state. */
  described?: (keyof S & string)[];
  /** The parameters that on auto are estimated from the data, as opposed to chosen by a rule. */
  estimated?: string[];
  /** Other parameters that a reader needs, which are stated even if the user did not set them. */
  principal?: (keyof S & string)[];
  /** The parameters that have no effect on this fit, beyond those that `onlyWhen` rules out. */
  unused?(fit: DescribedFit<S>): string[];
  /** What prose calls a parameter whose label is no noun; null for one that only chooses what is shown. */
  terms?: Record<string, string | null>;
  /** In full, each work that it cites. */
  references: string[];
}

export function findRole({ roles }: Model, name: Role['name']): Role | undefined {
  return roles.find((role) => role.name === name);
}

/** A model whose time column is optional answers the question about time as well as its own. */
export function answersQuestion(model: Model, question: Model['question']): boolean {
  return model.question === question || (question === 'time' && findRole(model, 'time')?.required === false);
}

export interface Variable {
  name: string;
  values: Float64Array;
}

/**
 * The rows to fit. None has a missing value, and the response varies. Without a time column, not all lie at one site.
 */
export interface ModelData extends Points {
  /** The unit of the coordinates: "m", or "units" for planar data. */
  unit: string;
  /** Each row's index in the user's table. An engine receives its index in the file instead, for messages. */
  sourceRows: number[];
  /** The file row of each table row, if a step has made them differ. Never passed to an engine. */
  fileRows?: Int32Array;
  /** After rows have been appended: the 0-based index of each row's file. */
  batchIndices?: Float64Array;
  response: Variable;
  /** A categorical column is here as an indicator for each level but its reference. */
  predictors: Variable[];
  offset?: Variable;
  /** Measured beside the response. With these, a row may lack some of its values, the response too, but not all. */
  variables?: Variable[];
  /** With a time column: each row's step. Steps may be empty, and rows may share a site and a step. */
  steps?: Float64Array;
  timeline?: Timeline;
  /** From the coordinates to longitude and latitude; absent on a bare plane. */
  toDegrees?: Transform;
  fromDegrees?: Transform;
  /** Locations beyond the rows that the model's domain must cover, such as the corners of a drawn region. */
  extentPoints?: Points;
  /** The regions with the role "fit", "bound" or "cluster", in the rows' coordinates. */
  regions?: Omit<Region, 'planar'>[];
  /** Each row's polygons in those coordinates, if every row has some. Rows may share one array. */
  areas?: Polygon[][];
  /** The polygons of held-out rows, at which predictions will be requested. */
  heldOutAreas?: Polygon[][];
}

/** Prediction locations. They have every predictor or, like most map cells, none. */
export interface Targets extends Points {
  predictors?: Variable[];
  offset?: Variable;
  /** After a fit over time: the step of each, in any order. From the timeline's `count` on, they are forecasts. */
  steps?: Float64Array;
}

export interface Fit<State = unknown> {
  result: FitResult;
  /** Whatever `predict` needs. It stays in the worker. */
  state: State;
}

export interface Prediction {
  /** The response is "mean", with "sd" for the surface and "sd_obs" for a measurement if the model has a variance. */
  fields: Field[];
  /** The predictive distribution of a new observation. Absent, it is normal. */
  distribution?: DistributionFamily;
  notices: Notice[];
}

export interface ExaminationRequest {
  /** One target: the clicked location, or the clicked row's. */
  target: Targets;
  /** The index of the fitted row that was clicked, if one was. */
  row?: number;
  /** In a fit over time: the number of steps on show, forecasts included. */
  stepCount?: number;
}

/** What a click on the map shows of that location. */
export interface Examination {
  charts: Chart[];
  tables: ResultTable[];
  overlays?: Overlay[];
  /** One value for each fitted row, such as its weight at the location. It replaces the layer on the map. */
  field?: Field;
  notices?: Notice[];
}

export interface Engine<State = unknown, S = Settings> {
  fit(data: ModelData, settings: S, context: Context): Promise<Fit<State>>;
  /** The settings that the search for the best model tries on these data. Absent, it tries the defaults. */
  listVariants?(data: ModelData): (Partial<S> & Settings)[];
  predict(state: State, targets: Targets, context: Context): Promise<Prediction>;
  /**
   * The posterior covariance of the surface at the targets (targets × targets); of its logarithm under a lognormal
   * distribution. With neither this nor `draw`, a model answers no query about regions.
   */
  covariance?(state: State, targets: Targets, context: Context): Promise<Matrix>;
  /** wᵀ C w for that covariance C, at more targets than it could be formed for. Absent or undefined, draws give it. */
  sumVariance?(
    state: State,
    targets: Targets,
    weights: Float64Array,
    context: Context,
  ): Promise<number | undefined>;
  /** Surfaces drawn given the data, in the response's units (count × targets). Absent, `covariance` gives them. */
  draw?(state: State, targets: Targets, count: number, context: Context): Promise<Matrix>;
  /** What a click on the map shows. The result's `examination` or `relation` says how the page presents it. */
  examine?(state: State, request: ExaminationRequest, context: Context): Promise<Examination>;
  /** The fit as it stood at one of the result's `stages`. The first field is shown. */
  replay?(state: State, stage: number, locations: Targets, context: Context): Promise<Interim>;
  /** Every task that the model passes to `context.map`, so that other workers can find it. */
  tasks: AnyTask[];
}

/** A pure function of plain data, which any worker can run. */
export interface Task<Shared, Item, Output> {
  name: string;
  run(shared: Shared, item: Item, backend: Backend): Output | Promise<Output>;
}

export type AnyTask = Task<never, never, unknown>;

export interface MapOptions {
  /** Roughly how many operations all the items take. Small jobs skip the trip to other workers. */
  work: number;
  /** Reports progress under this label as items finish. */
  label?: string;
  /** The task makes no use of the backend, so it goes to the pool even when the GPU is chosen. */
  isCpuOnly?: boolean;
}

/** An intermediate state of a running fit. */
export interface Interim {
  /** At the given targets. The first is shown. */
  fields?: Field[];
  /** In place of `fields`: the best fit so far at the fitted rows. */
  rowFields?: Field[];
  overlays?: Overlay[];
  /** The model checks `isStopping` from here on. */
  canStop?: boolean;
  /** Describes the result that stopping now would give, if not "the best". */
  stopResult?: string;
}

export interface Context {
  backend: Backend;
  stages: StageCache;
  /** False when nobody will see charts, so work done only for them can be skipped. */
  needsCharts: boolean;
  /**
   * Runs the task on each item across the pool, and returns the outputs in order. `shared` is sent to each worker once
   * and must not change afterwards. Partition the items by the data alone, never by the number of workers.
   */
  map<Shared extends object, Item, Output>(
    task: Task<Shared, Item, Output>,
    shared: Shared,
    items: Item[],
    options: MapOptions,
  ): Promise<Output[]>;
  /** The recipe's random seed. */
  seed: number;
  /** The same seed and stream always give the same numbers. */
  random(stream: number): Random;
  /** `fraction` runs from 0 to 1 within the step that `label` names; omit it when the length is unknown. */
  progress(label: string, fraction?: number): void;
  /**
   * Shows the fit so far, and lets the user pause. Call it at every iteration: `make` is throttled unless `isUrgent`,
   * is never called on the command line, and always receives the same few thousand targets. It must not change the
   * result.
   */
  showInterim(make: (locations: Targets) => Interim | Promise<Interim>, isUrgent?: boolean): Promise<void>;
  /** The user has asked to end the search and keep the best fit so far. */
  isStopping(): boolean;
  /** Lets other messages in, waits while the user has paused, and throws if the work was cancelled. `map` does this too. */
  checkpoint(): Promise<void>;
}

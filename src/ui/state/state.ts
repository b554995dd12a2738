// The shape and the initial value of the page's state.
import type { Progress } from '../../analysis/pipeline/context';
import type { InterimView } from '../../analysis/views/views';
import type { Outcome, Project } from '../../analysis/project/project';
import type { Recipe } from '../../analysis/recipe/recipe';
import type { TimeIndex, Frame } from '../../analysis/time/time-view';
import type { Search } from '../../analysis/validation/comparison/candidates';
import type { DataView, Geometry } from '../../analysis/views/data-view';
import type { Notice } from '../../base/notice';
import type { Position } from '../../geo/polygon';
import type { RegionRole } from '../../geo/region';
import type { ShapeTool } from '../../map/drawing';
import type { ShownLayer, Marks } from '../../map/scene';
import type { Field, Overlay } from '../../models/result';
import { createHistory, type History } from './history';
import type { OpenedFile } from './opened-files';

export type Status =
  | { kind: 'idle' | 'cancelled' }
  | { kind: 'working'; progress?: Progress }
  | { kind: 'done'; seconds: number }
  | { kind: 'failed'; message: string };

/** The active map tool. `region` is an index into the recipe's regions. */
export type Tool =
  | { kind: 'draw'; shape: ShapeTool; role?: RegionRole }
  | { kind: 'line' }
  | { kind: 'cut'; shape: ShapeTool; region: number }
  | { kind: 'reshape'; region: number };

export type Panel = 'data' | 'regions' | 'model' | 'style';

export type DrawerTab =
  'diagnostics' | 'series' | 'location' | 'table' | 'explore' | 'validate' | 'compare' | 'query';

export type QueryView = 'regions' | 'threshold' | 'simulations' | 'profile' | 'samples';

/** The content that a drawer tab puts on the map while the tab is open. */
export interface MapOverride {
  /** Replaces the fit's layer. The style is applied to it, unless it already has a `scaling`. */
  layer?: ShownLayer;
  /** Set when the layer is the probability of exceeding this value. */
  threshold?: number;
  /** The other layers that the tab offers. */
  picker?: { value: string; options: { value: string; label: string }[]; onChange(value: string): void };
  /** Replaces the default caption of an exported figure. */
  caption?: string;
  /** Replaces the data's geometry when the layer's rows belong to another table. */
  geometry?: Geometry;
  marks?: Marks;
  /** Replaces the fit's overlays. */
  overlays?: Overlay[];
  swipe?: { longitude: number; names: [string, string]; onMove(longitude: number): void };
}

export type DialogState =
  | { kind: 'crs' | 'export' | 'derive' | 'reshape' | 'engine' }
  | { kind: 'join'; other: OpenedFile }
  | { kind: 'column'; name: string };

export interface QueryState<Value> {
  /** The latest result. While `isPending`, it is partial or belongs to earlier arguments. */
  value?: Value;
  /** The error message of the latest request. */
  errorMessage?: string;
  isPending: boolean;
  progress?: Progress;
}

export interface JobState<Value = unknown> extends QueryState<Value> {
  keys: unknown[];
  abortController: AbortController;
}

export interface State {
  /** The undo history. A null project is the opening screen. */
  history: History<Project | null>;
  /** The latest non-null project. React may run a component's selector once more after the project has closed. */
  lastProject: Project | null;
  /** The description of the current project's table; null while it is being read. */
  data: DataView | null;
  /** The latest outcome for these data. While `isStale`, it belongs to an earlier recipe. */
  outcome: Outcome | null;
  isStale: boolean;
  /** The observed response, which the map shows while there is no outcome. */
  observed: Field | null;
  /** The time steps of the observed rows, while there is no outcome. */
  observedTimeIndex: TimeIndex | null;
  /** The surface at a time step other than the outcome's, and the outcome that it belongs to. */
  frame: (Frame & { outcome: Outcome }) | null;
  isPlaying: boolean;
  /** The target of the Series and Place tabs. `region` is an index into the recipe's regions. */
  subject: { row: number } | { location: Position } | { region: number } | null;
  /** A mask with 1 for each selected row; null if none is selected. */
  selection: Uint8Array | null;
  /** The best coefficients so far, during a search. */
  preview: Field[] | null;
  /** The surface so far, during a long fit. */
  interim: InterimView | null;
  isPaused: boolean;
  showsMultiples: boolean;
  status: Status;
  /** The background queries, by name. */
  jobs: Record<string, JobState>;
  /** The latest model search. It stays in the ranking while the data and the folds have this `foldKey`. */
  modelSearch: { search: Search; foldKey: unknown[] } | null;
  /** The view of the Ask tab, by the id of the data file. */
  queryViews: Record<string, QueryView>;
  /** The name of the file that is being opened. */
  openingName: string | null;
  /** The error message of the user's latest action. */
  alert: string | null;
  /** The error that prevented the map from starting. */
  mapFailure: string | null;
  autosave: { kind: 'saved' | 'saving' } | { kind: 'failed'; message: string };
  /** The project as it was last saved to a file. */
  savedToFile: Project | null;
  offlineStatus: 'unsupported' | 'none' | 'fetching' | 'installed';
  /** The fraction of the offline copy's files that have been fetched. */
  offlineProgress: number;
  /** The reason for which a reload is offered, if one is. */
  reloadReason: 'new-version' | 'missing-part' | null;
  panel: Panel;
  drawer: DrawerTab;
  mapOverride: MapOverride | null;
  dialog: DialogState | null;
  tool: Tool | null;
  /** Set while a shape is being drawn. Undo and redo then act on its vertices, not on `history`. */
  drawingHistory: { undo(): void; redo(): void } | null;
  /** The choices that the last switch of model dropped. Shown while the recipe has these `parameters`. */
  modelSwitch: { parameters: Recipe['parameters']; notices: Notice[] } | null;
  theme: 'light' | 'dark';
  /** Not part of the recipe, so that opening one can never cause a request to another host. */
  showsStreets: boolean;
}

/** The initial value of the state that is reset when the table changes. */
export const DATA_DEPENDENT_STATE = {
  data: null,
  outcome: null,
  observed: null,
  observedTimeIndex: null,
  frame: null,
  isPlaying: false,
  showsMultiples: false,
  subject: null,
  selection: null,
  status: { kind: 'idle' },
  tool: null,
  mapOverride: null,
} as const satisfies Partial<State>;

export function createInitialState(theme: State['theme']): State {
  return {
    ...DATA_DEPENDENT_STATE,
    history: createHistory(null),
    lastProject: null,
    isStale: false,
    preview: null,
    interim: null,
    isPaused: false,
    jobs: {},
    modelSearch: null,
    queryViews: {},
    openingName: null,
    alert: null,
    mapFailure: null,
    autosave: { kind: 'saved' },
    savedToFile: null,
    offlineStatus: 'unsupported',
    offlineProgress: 0,
    reloadReason: null,
    panel: 'data',
    drawer: 'diagnostics',
    dialog: null,
    drawingHistory: null,
    modelSwitch: null,
    theme,
    showsStreets: false,
  };
}

// The package's public types. They import nothing, so that they can be shipped as they are.

/** A path, or a file's name with its contents. The name's ending tells the format. */
export type Input = string | { name: string; contents: string | Uint8Array | Blob };

/** Whatever is left out is guessed, as on the command line. */
export interface Reading {
  x?: string;
  y?: string;
  /** "EPSG:N", or "planar" to take the coordinates as they are. */
  crs?: string;
  /** The sheet, layer or variable, where the file has several. */
  layer?: string;
  encoding?: string;
  decimal?: 'point' | 'comma';
  dates?: 'dmy' | 'mdy';
}

export interface Notice {
  level: 'info' | 'warning';
  message: string;
}

export interface Table {
  rows: number;
  /** A missing number is NaN. Text and dates are strings, and null where they are missing. */
  columns: Record<string, Float64Array | (string | null)[]>;
  notices: Notice[];
}

export interface Work {
  /** Threads. By default one for each core, up to eight. The numbers do not depend on it. */
  workers?: number;
  signal?: AbortSignal;
}

export interface FitOptions extends Reading, Work {
  /** An id that `isopleth models` lists. */
  model: string;
  response: string;
  predictors?: string[];
  /** For a model of several variables: those beside the response. */
  variables?: string[];
  offset?: string;
  time?: string;
  parameters?: Record<string, number | string | boolean>;
  seed?: number;
}

export interface Results {
  /** By the names of the command line's columns, in the order of the rows. NaN for a row that was left out. */
  columns: Record<string, Float64Array>;
  notices: Notice[];
}

export interface Fit extends Results {
  model: string;
  /** The rows that were fitted. */
  n: number;
  parameters: Record<string, number | string | boolean>;
  metrics: Record<string, number>;
  /** JSON that `run` repeats, once it is saved where it can find the data. */
  recipe: string;
}

export interface RunOptions extends Work {
  /** The output directory. */
  out: string;
  /** The exports to write beside the files of a fit, such as "surface.tif". By default all. */
  only?: string[];
  /** Puts validation in the report however long it takes. */
  validate?: boolean;
}

export interface Run {
  /** The names of the files that were written. */
  files: string[];
  notices: Notice[];
}

// The inputs and outputs of a fit that its report needs.
import type { ModelData } from '../contract';
import type { Constancy } from './constancy';
import type { Curve, Plan } from './criterion';
import type { Geometry } from './geometry';
import type { Tuned } from './nested';
import type { GsvcmSettings } from './parameters';
import type { Setup } from './setup';

export interface Run extends Tuned {
  data: ModelData;
  settings: GsvcmSettings;
  geometry: Geometry;
  setup: Setup;
  plan: Plan;
  /** For each term that has one, the criterion along its own penalty at the final weights. */
  termCurves: (Curve | undefined)[];
  tests: Constancy[];
}

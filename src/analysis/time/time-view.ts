// The page's view of a spatio-temporal fit.
import type { Timeline } from '../../data/time/timeline';
import type { Field } from '../../models/result';
import type { SurfaceView } from '../views/views';
import type { Sites } from './sites';

export interface TimeIndex extends Sites {
  timeline: Timeline;
  /** With the forecasts. */
  steps: number;
  /** For each row of the table: its step, or −1 if it was left out. */
  rowSteps: Int32Array;
}

export interface TimeView extends TimeIndex {
  /** For each predicted field, by name: evenly spaced quantiles of its values over all the steps. */
  spans: Record<string, Float64Array>;
  /** As in a frame, at the step of the outcome's surface. */
  atSites?: Field[];
}

export interface Frame {
  surface: SurfaceView;
  /** From a model that has no surface: a value for each site. */
  atSites?: Field[];
}

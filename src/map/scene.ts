// The description of what a map shows, from which the screen and the printed figure are both drawn.
import type { MaskStyle, ScaleRule } from '../analysis/recipe/style';
import type { TimeIndex } from '../analysis/time/time-view';
import type { Geometry } from '../analysis/views/data-view';
import type { SurfaceView } from '../analysis/views/views';
import type { Position } from '../geo/polygon';
import type { Region } from '../geo/region';
import type { Field, Overlay } from '../models/result';
import type { Points } from '../numeric/matrix';
import type { ColourScale, ScaleOptions } from './scale-types';
import type { LockSubject } from './scale-lock';

/** A value that can be mapped, as a surface, at the rows, or both. */
export interface LayerChoice {
  name: string;
  label: string;
  surface?: Field;
  rows?: Field;
}

export interface Scaling {
  ramp: string | null;
  options: ScaleOptions & { rule: ScaleRule };
  /** The field's values over all the steps, or a sample of them, in a fit over time. */
  overTime?: Float64Array;
  /** What a lock of this scale would be fixed for. */
  lockSubject: LockSubject;
  /** Set when the layer's scale was locked for something else, which this names, and so is not used. */
  lockedFor?: string;
}

/** For each of a layer's values. */
export interface Uncertainty {
  sd: Float64Array;
  /** The denominator of the relative sd on a logarithmic scale. */
  mean: Float64Array;
}

export interface Mask {
  cause: 'significance' | 'distance';
  mark: MaskStyle;
  /** The legend's label, such as "Not significant". */
  label: string;
  /** One for each of the field's values. It is masked at MASK_THRESHOLD or more. */
  scores: Float64Array;
}

export interface ShownLayer {
  choice: LayerChoice;
  field: Field;
  scale: ColourScale;
  /** The inputs of the scale, if it depends on the style. */
  scaling?: Scaling;
  /** The variable's name with its unit. */
  title?: string;
  hasContours?: boolean;
  /** Set when the scale is a value-suppressing palette. */
  uncertainty?: Uncertainty;
  /** The masks, in drawing order. */
  masks?: Mask[];
  /** Set when the field is drawn as a surface. */
  surface?: SurfaceView;
  /** The values that colour the rows, if any do. */
  rowValues?: Float64Array;
  /** For each of the field's values: 0 where it is not significant, and the radius of its kernel. */
  significance?: Float64Array;
  footprint?: Float64Array;
  /** The borders between the field's clusters or patches. */
  borders?: Overlay;
  /** Nothing of the rows is drawn over the surface. */
  hidesRows?: boolean;
  /** The response, or its rate under a field of rates. Missing for each row that was left out of the fit. */
  observed: Field;
  /** The step of time that it shows. */
  step?: number;
  /** Set when the field is one of these, which have a value for each site and not each row. */
  siteFields?: Field[];
}

/** In the map's coordinates. */
export interface Marks {
  /** Hairlines between pairs of the nodes. */
  links?: { nodes: Points; ends: Int32Array };
  lines?: Position[][];
  /** Points labelled with their numbers, from 1. */
  numberedPoints?: Points;
  /** One highlighted point. */
  highlight?: Points;
}

/** The mapping from the sites of a scene to the table's rows at one time step. */
export interface TimeSlice {
  timeIndex: TimeIndex;
  step: number;
  rows: Int32Array;
  /** Turns a field of the rows into one of the sites. */
  toSiteField(field: Field): Field;
}

export interface Scene {
  geometry: Geometry;
  layer: ShownLayer | null;
  regions: Region[];
  /** 1 for each selected row. */
  selection?: Uint8Array | null;
  marks?: Marks;
  overlays?: Overlay[];
  showRows: boolean;
  opacity: number;
  /** Set when the geometry and the values are those of sites, at one step of time. */
  timeSlice?: TimeSlice;
}

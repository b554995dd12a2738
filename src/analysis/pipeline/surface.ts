// A prediction on the map grid.
import type { Grid } from '../../geo/grid';
import type { Domain } from './domain';
import type { MapPrediction } from './reduced-model';

export interface Surface extends MapPrediction {
  domain: Domain;
  grid: Grid;
  /** The cells that the fields' values belong to. */
  cells: Int32Array;
  /** The time step, in a fit over time. */
  step?: number;
}

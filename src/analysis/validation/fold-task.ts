// A fold as work for any worker of the pool.
import { createProjectedFrame, type Projection } from '../../geo/frame';
import type { ModelData, Task } from '../../models/contract';
import type { Settings } from '../../models/parameters';
import { findModel } from '../../models/registry';
import { createContext } from '../pipeline/context';
import type { Fold } from './folds';
import { forecastFold, type Forecasts } from './forecast';

export interface FoldWork {
  model: string;
  settings: Settings;
  seed: number;
  /** Without its transforms: functions cannot be sent, so they are made again from the projection. */
  data: ModelData;
  projection?: Projection;
  isFromPast?: boolean;
}

export const foldTask: Task<FoldWork, Fold, Forecasts> = {
  name: 'fold',
  async run({ model, settings, seed, data, projection, isFromPast }, fold, backend) {
    const frame = projection && createProjectedFrame(...projection);
    const context = createContext({ model, seed, backend, needsCharts: false });
    return forecastFold(
      await findModel(model).load(),
      settings,
      { ...data, toDegrees: frame?.toWorld, fromDegrees: frame?.fromWorld },
      fold,
      context,
      isFromPast,
    );
  },
};

// Predictions with recalibrated intervals.
import { findValues } from '../../models/result';
import type { MapPrediction } from '../pipeline/reduced-model';
import type { Analysis } from '../pipeline/fit';
import type { TablePrediction } from '../pipeline/session';
import type { QueryContext } from './query';

/** Adds intervals from the held-out errors if the recipe asks for them, or the model has no variance of its own. */
export async function addRecalibratedIntervals<Output extends MapPrediction>(
  query: QueryContext,
  prediction: Output,
): Promise<Output> {
  const hasField = (name: string): boolean => findValues(prediction.fields, name) !== undefined;
  if (!hasField('mean') || (hasField('sd_obs') && !query.project.recipe.recalibrate)) return prediction;
  // The held-out errors must be those of the model that made the prediction.
  const { recipe } = prediction.reducedFit ?? query.project;
  const { recalibrate } = await import('../validation/recalibrate');
  return recalibrate({ ...query, project: { ...query.project, recipe } }, prediction);
}

export async function predictSecondTable(query: QueryContext, analysis: Analysis): Promise<TablePrediction> {
  const { session, project, listener } = query;
  return addRecalibratedIntervals(
    query,
    await session.predictTable(analysis, project.recipe.predict!, project.predictFile!, listener),
  );
}

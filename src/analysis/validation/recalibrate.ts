// Intervals for new measurements whose width comes from the held-out errors.
import { InputError, isError } from '../../base/errors';
import { createWarningNotice } from '../../base/notice';
import type { Prediction } from '../../models/contract';
import { findValues, type Field } from '../../models/result';
import { createObservationDistribution } from '../../numeric/predictive';
import type { QueryContext } from '../queries/query';
import { getHeldOut } from './held-out';
import { computeConformalQuantile, createTrial } from './validate';

async function createIntervalFields(
  query: QueryContext,
  { fields, distribution = 'normal' }: Prediction,
): Promise<Field[]> {
  const trial = await createTrial(query);
  const heldOut = await getHeldOut(query, trial);
  const conformalQuantile = computeConformalQuantile(heldOut);
  if (conformalQuantile === null)
    throw new InputError(
      `Recalibration requires at least 19 held-out rows and a response that is not binary; got ${heldOut.observed.length} rows.`,
    );
  const [mean, sd] = [fields.find(({ name }) => name === 'mean')!, findValues(fields, 'sd_obs')];
  return Object.entries({ lower: -conformalQuantile, upper: conformalQuantile }).map(([end, score]) => ({
    name: `${end}95_recalibrated`,
    label: `Recalibrated ${end} 95% bound`,
    description: `For a new measurement, scaled to the errors when holding out ${trial.plan.description}.`,
    kind: 'estimate',
    quantity: mean.quantity,
    logScale: mean.logScale,
    values: mean.values.map((value, i) =>
      createObservationDistribution(distribution, value, sd?.[i] ?? 1).fromZScore(score),
    ),
  }));
}

/** A failure here leaves the prediction as it is, with a warning. */
export async function recalibrate<Output extends Prediction>(
  query: QueryContext,
  prediction: Output,
): Promise<Output> {
  try {
    return {
      ...prediction,
      fields: [...prediction.fields, ...(await createIntervalFields(query, prediction))],
    };
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    const notice = createWarningNotice(`There are no recalibrated intervals. ${error.message}`);
    return { ...prediction, notices: [...prediction.notices, notice] };
  }
}

// Exceedance probabilities of the surface, and the area above a threshold.
import { InputError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import type { Prediction } from '../../models/contract';
import { DIMENSIONLESS } from '../../models/quantity';
import { findValues, type Field } from '../../models/result';
import { getRowViews } from '../../numeric/matrix';
import { createSurfaceDistribution } from '../../numeric/predictive';
import { normalCdf } from '../../numeric/special';
import { sum, filterFinite } from '../../numeric/statistics';
import { withFit, type QueryContext } from './query';
import type { Analysis } from '../pipeline/fit';
import { summariseDraws } from './average';
import { hasJointDistribution, checkMapped } from './joint';
import { getAreaUnit } from './regions';
import { getSimulations } from './simulate';

export interface Exceedance {
  /** At the cells of the fit's own surface. */
  field: Field;
  step?: number;
  threshold: number;
  areaUnit: string;
  mapped: number;
  expected: number;
  /** The 95% interval of that area; null if the model has no joint distribution. */
  interval: [number, number] | null;
  notices: Notice[];
}

/** The 95% interval of the fraction of the surface that lies above the threshold. */
async function computeExceedanceInterval(
  query: QueryContext,
  analysis: Analysis,
  threshold: number,
): Promise<[number, number]> {
  const { draws } = await getSimulations(query, analysis);
  const fractions = Float64Array.from(getRowViews(draws), (draw) => {
    let count = 0;
    for (let i = 0; i < draw.length; i++) count += Number(draw[i] > threshold);
    return count / draw.length;
  });
  const { lower, upper } = summariseDraws(fractions);
  return [lower, upper];
}

/** The probability that the surface exceeds `threshold`, at each target of the prediction. */
export function computeExceedanceField(
  { model, prepared }: Analysis,
  { fields, distribution = 'normal' }: Prediction,
  threshold: number,
): Field {
  const [mean, sd] = [findValues(fields, 'mean'), findValues(fields, 'sd')];
  if (!mean || !sd)
    throw new InputError(
      `${model.title} gives no uncertainty of its surface, so no probabilities. Choose another model.`,
    );
  const values = mean.map((value, i) =>
    normalCdf(-createSurfaceDistribution(distribution, value, sd[i]).toZScore(threshold)),
  );
  return {
    name: 'exceedance',
    label: `Probability that ${prepared.data.response.name} exceeds ${formatNumber(threshold, 6)}`,
    description: 'Of the surface itself, without measurement noise.',
    kind: 'probability',
    quantity: DIMENSIONLESS,
    values,
  };
}

/** Without `needsInterval` no surfaces are simulated, which is quick enough to play over time. */
export function computeExceedance(
  query: QueryContext,
  threshold: number,
  needsInterval = true,
): Promise<Exceedance> {
  return withFit(query, async (analysis) => {
    checkMapped(analysis);
    const { model, georeferenced, recipe } = analysis;
    const surface = await query.session.getSurface(analysis, recipe.cells, query.listener);
    const { grid, step } = surface;
    const field = computeExceedanceField(analysis, surface, threshold);

    const { areaUnit, perUnit } = getAreaUnit(georeferenced);
    const [probabilities, cellArea] = [filterFinite(field.values), grid.cellSize ** 2 / perUnit];
    const mapped = probabilities.length * cellArea;
    const isJoint = await hasJointDistribution(analysis);
    const fractions =
      isJoint && needsInterval ? await computeExceedanceInterval(query, analysis, threshold) : null;
    const noIntervalNotice = createInfoNotice(
      `${model.title} has no joint distribution over locations, so the area has no interval.`,
    );
    return {
      field,
      step,
      threshold,
      areaUnit,
      mapped,
      expected: sum(probabilities) * cellArea,
      interval: fractions && [fractions[0] * mapped, fractions[1] * mapped],
      notices: isJoint ? [] : [noIntervalNotice],
    };
  });
}

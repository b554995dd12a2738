// The surface and its uncertainty at locations on the map.
import { addScaled } from '../../numeric/matrix';
import { clamp } from '../../numeric/statistics';
import type { Context, Prediction, Targets } from '../contract';
import { DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { convertToRangeUnits, type Covariance } from '../shared/covariance';
import { createGpPrediction } from '../shared/gp/fields';
import { buildTargetDesign, type Problem } from '../shared/gp/problem';
import { evaluateSum, regenerateFeatures, type Expansion } from './expansion';
import { computeNeighbourVariance, type Located, type Neighbourhood } from './neighbour-variance';
import { mapOperatorVariance, type Operator } from './operator';
import { evaluateTrend, type TrendFit } from './trend';

/** Maps the descent's standardised surface to the response. */
export interface ResponseScaling {
  problem: Problem;
  covariance: Covariance;
  trend: TrendFit;
  /** The root mean square of the trend's residuals. */
  scale: number;
}

export interface Fitted extends ResponseScaling {
  expansion: Expansion;
  neighbourhood: Neighbourhood;
  /** The descent's mean squared error in excess of kriging's, in the transformed response's units. */
  excessError: number;
  /** Present if the variance is to come from it. Its covariance has a sill of 1. */
  operator?: Operator;
}

const SD_FIELDS = ['sd', 'sd_obs', 'log_sd', 'log_sd_obs'];

export function locateTargets({ problem, covariance }: ResponseScaling, targets: Targets): Located {
  return {
    locations: convertToRangeUnits(targets, problem.origin, covariance),
    design: buildTargetDesign(problem, targets),
  };
}

export function addTrend(
  { trend, scale }: ResponseScaling,
  { design }: Located,
  surface: Float64Array,
): Float64Array {
  return addScaled(evaluateTrend(trend, design), scale, surface);
}

export async function computeDefaultVariance(
  { neighbourhood, covariance, excessError }: Pick<Fitted, 'neighbourhood' | 'covariance' | 'excessError'>,
  located: Located,
  context: Context,
): Promise<Float64Array> {
  return (await computeNeighbourVariance(neighbourhood, located, context)).map(
    (fraction) => covariance.sill * fraction + excessError,
  );
}

function createClampedField(fractions: Float64Array): Field {
  return {
    name: 'clamped',
    label: 'Where the rough variance was clamped',
    description: 'The variance operator gave less than 0 here, or more than the partial sill.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [
      { label: 'Not clamped', colour: '#d5d9de' },
      { label: 'Raised to 0', colour: '#d1495b' },
      { label: 'Lowered to the sill', colour: '#30638e' },
    ],
    values: fractions.map((fraction) => (fraction < 0 ? 1 : fraction > 1 ? 2 : 0)),
  };
}

function labelAsRough(field: Field): Field {
  if (!SD_FIELDS.includes(field.name)) return field;
  const description = 'From the variance operator. It shows gaps in the data, and is not fit for intervals.';
  return { ...field, label: `${field.label} (rough)`, description, logScale: false };
}

export async function predictTargets(
  fitted: Fitted,
  targets: Targets,
  context: Context,
): Promise<Prediction> {
  const { problem, covariance, expansion, operator } = fitted;
  const located = locateTargets(fitted, targets);
  const mean = addTrend(
    fitted,
    located,
    await evaluateSum(regenerateFeatures(expansion), located.locations, context, 'Summing the features'),
  );
  const createPrediction = (variance: Float64Array): Prediction =>
    createGpPrediction(problem, { mean, variance }, covariance.nugget);
  const predictWithDefaultVariance = async (): Promise<Prediction> =>
    createPrediction(await computeDefaultVariance(fitted, located, context));
  if (!operator) return predictWithDefaultVariance();

  const fractions = await mapOperatorVariance(operator, located.locations, context);
  const rough = createPrediction(fractions.map((fraction) => covariance.sill * clamp(fraction, 0, 1)));
  // The back-transformed mean depends on the variance, and must not inherit the operator's errors.
  const [estimate] = (problem.isLog ? await predictWithDefaultVariance() : rough).fields;
  return {
    ...rough,
    fields: [estimate, ...rough.fields.slice(1).map(labelAsRough), createClampedField(fractions)],
  };
}

// The fields of the surface and of the rows.
import { addScaled, concatenate, type Matrix } from '../../numeric/matrix';
import type { Context, MapOptions, Prediction, Targets } from '../contract';
import { createUnitQuantity, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { joinSpans } from '../shared/chunks';
import { createPrediction, type Estimates } from '../shared/inputs/prediction';
import { COORDINATES, describeOutcome, getOutcomeQuantity, standardiseInputs } from '../shared/inputs/space';
import { splitIntoTiles } from '../shared/stream/points';
import {
  createCoverageField,
  createLocalCoefficientFields,
  createStreamRowFields,
  maskExtrapolation,
} from '../shared/stream/fields';
import type { Trained } from './train';
import type { Posterior } from './posterior';
import { meanTask, surfaceTask, type SurfaceValues } from './surface';
import { addTrend } from './trend';

export interface State {
  trained: Trained;
  posterior: Posterior;
}

interface Evaluation extends SurfaceValues {
  inputs: Matrix;
  estimates: Estimates;
}

const FLOPS_PER_LOCATION = 5000;
/** Every row has a support of at least w_gen. A location is extrapolated below this fraction of w_gen. */
const MIN_SUPPORT = 0.1;

function createMapOptions(inputs: Matrix): MapOptions {
  return { work: FLOPS_PER_LOCATION * inputs.columns, label: 'Summing the local models' };
}

async function evaluateSurface(
  { trained, posterior }: State,
  inputs: Matrix,
  context: Context,
): Promise<Evaluation> {
  const { trend, plan } = trained;
  const predictions = joinSpans(
    await context.map(surfaceTask, posterior.surface, splitIntoTiles(inputs), createMapOptions(inputs)),
  );
  // Far from the rows the models vanish, and the variance must rise to that of the response, which is 1.
  const computeExtrapolationVariance = (i: number): number =>
    posterior.intervals === 'held-out'
      ? Math.max(0, 1 - predictions.support[i] / plan.config.overlap) ** 2
      : 0;
  const estimates = {
    mean: addTrend(trend, inputs, predictions.mean),
    variance: predictions.variance.map(
      (value, i) => trend.residualSd ** 2 * (posterior.factor * value + computeExtrapolationVariance(i)),
    ),
    noise: trend.residualSd ** 2 * posterior.noise,
  };
  return { ...predictions, inputs, estimates };
}

function createCoefficientFields(
  { stream, trend }: Trained,
  { inputs, estimates, gradient }: Evaluation,
): Field[] {
  const slopes = gradient
    .slice(COORDINATES)
    .map((local, j) => local.map((slope) => trend.slopes[j] + trend.residualSd * slope));
  return createLocalCoefficientFields(stream, inputs, estimates.mean, slopes);
}

function createShapeFields({ stream, trend }: Trained, { gradient, scale, support }: Evaluation): Field[] {
  const { space, data } = stream;
  const length = space.scales[0].sd;
  const [east, north] = gradient.map((slopes) =>
    slopes.map((slope) => (slope * trend.residualSd * space.response.sd) / length),
  );
  const changeText = `The change in ${describeOutcome(stream)} for each ${data.unit === 'm' ? 'metre' : 'unit'}`;
  const createSlopeField = (direction: string, values: Float64Array): Field => ({
    name: `slope_${direction}`,
    label: `Slope to the ${direction}`,
    description: `${changeText} to the ${direction}.`,
    kind: 'residual',
    quantity: { ...getOutcomeQuantity(stream), perLength: data.unit },
    values,
  });
  return [
    {
      name: 'length_scale',
      label: 'Local length scale',
      description: `The length scale of the models at each location, in ${data.unit}: short where the surface has fine detail.`,
      kind: 'diagnostic',
      quantity: createUnitQuantity(data.unit),
      logScale: true,
      values: scale.map((value) => value * length),
    },
    {
      name: 'steepness',
      label: 'Gradient magnitude',
      description: `${changeText} straight uphill.`,
      kind: 'diagnostic',
      quantity: { ...getOutcomeQuantity(stream), perLength: data.unit },
      values: east.map((slope, i) => Math.hypot(slope, north[i])),
    },
    createSlopeField('east', east),
    createSlopeField('north', north),
    {
      name: 'support',
      label: 'Support',
      description:
        'The largest weight of any model as it was first placed: 1 at a centre, and near 0 far from the rows.',
      kind: 'probability',
      quantity: DIMENSIONLESS,
      values: support,
    },
  ];
}

export async function predict(state: State, targets: Targets, context: Context): Promise<Prediction> {
  const { trained } = state;
  const { space, data } = trained.stream;
  const evaluation = await evaluateSurface(state, standardiseInputs(space, targets), context);
  const minSupport = MIN_SUPPORT * trained.plan.config.overlap;
  const prediction = createPrediction(space, data, evaluation.estimates, [
    ...createCoefficientFields(trained, evaluation),
    ...createShapeFields(trained, evaluation),
    createCoverageField(evaluation.support.map((support) => Number(support >= minSupport))),
  ]);
  return { ...prediction, fields: maskExtrapolation(prediction.fields) };
}

/** With no predictors and no transform, the fields of the rows follow from the means alone, which are quicker. */
async function predictMeansOnly(
  { surface }: Posterior,
  inputs: Matrix,
  context: Context,
): Promise<Estimates> {
  const means = await context.map(meanTask, surface, splitIntoTiles(inputs), createMapOptions(inputs));
  return { mean: concatenate(means), variance: new Float64Array(inputs.columns), noise: 0 };
}

/** Also returns the residuals in standard units, in the order of arrival. */
export async function predictAtRows(
  state: State,
  context: Context,
): Promise<{ fields: Field[]; residuals: Float64Array }> {
  const { stream } = state.trained;
  const { inputs, response } = stream.sample;
  const isPlain = inputs.rows === COORDINATES && !stream.space.isLog;
  const evaluation = isPlain ? undefined : await evaluateSurface(state, inputs, context);
  const estimates = evaluation?.estimates ?? (await predictMeansOnly(state.posterior, inputs, context));
  return {
    fields: createStreamRowFields(
      stream,
      estimates,
      evaluation ? createCoefficientFields(state.trained, evaluation) : [],
    ),
    residuals: addScaled(response.slice(), -1, estimates.mean),
  };
}

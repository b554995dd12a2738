// Gaussian GWR, with the inference of GWR4.
import { dot } from '../../numeric/matrix';
import { mean, sum } from '../../numeric/statistics';
import type { Context } from '../contract';
import { createQuantity, getResponseQuantity } from '../quantity';
import { createUnstandardisingRows, createUnitVectors, type Scale } from '../shared/design';
import {
  checkDegreesOfFreedom,
  checkLocalFits,
  createGaussianScorer,
} from '../shared/local/common-bandwidth';
import {
  createLocalR2Field,
  createPredictedFields,
  createResidualFields,
  type Coefficients,
} from '../shared/local/fields';
import { fitRows, localFitTask, mapLocations, type LocalFits } from '../shared/local/local-fits';
import { createInferenceTable, permuteRows, restoreDataOrder, type Problem } from '../shared/local/problem';
import { computeGaussianMetrics, computeGlobalEstimates, type MetricEntry } from '../shared/local/report';
import { canScoreIncrementally } from '../shared/local/scores';
import type { Smoother } from '../shared/local/weighting';
import type { Family, FamilyFit } from './family';

/** How coefficients of the standardised problem are reported. */
interface Units extends Scale {
  combinations: Float64Array[];
}

function extractCoefficients(
  fits: LocalFits,
  { centre, sd, combinations }: Units,
  errorVariance: number,
): Coefficients {
  return {
    estimates: combinations.map((_, j) =>
      fits.estimates[j].map((value) => sd * value + (j === 0 ? centre : 0)),
    ),
    errors: combinations.map((_, j) =>
      fits.variances[j].map((value) => sd * Math.sqrt(errorVariance * value)),
    ),
    radii: combinations.map(() => fits.radius),
  };
}

function convertToDataOrder(
  problem: Problem,
  { estimates, variances, leverage, localR2, radius }: LocalFits,
): LocalFits {
  const toDataOrder = (values: Float64Array): Float64Array => restoreDataOrder(problem, values);
  return {
    estimates: estimates.map(toDataOrder),
    variances: variances.map(toDataOrder),
    leverage: toDataOrder(leverage),
    localR2: toDataOrder(localR2),
    radius: toDataOrder(radius),
  };
}

/** Fits twice: local R² weighs the residuals of all the neighbours, which the first pass provides. */
async function fitGaussian(
  problem: Problem,
  units: Units,
  smoother: Smoother,
  context: Context,
): Promise<FamilyFit> {
  const { sorted, responseScale } = problem;
  const firstPass = await fitRows(problem.regression, smoother, context);
  checkLocalFits(problem, smoother, firstPass.outcomes);
  const residuals = sorted.response.map((value, i) => value - firstPass.fitted[i]);
  const regression = createInferenceTable(sorted, residuals);
  const inference = { ...regression, ...smoother, combinations: units.combinations };
  const inTreeOrder = await mapLocations(
    localFitTask,
    inference,
    { ...sorted.tree, design: sorted.design },
    context,
    'Computing standard errors',
  );
  const fits = convertToDataOrder(problem, inTreeOrder);

  const [trace, traceOfSquare] = [sum(fits.leverage), sum(fits.variances.at(-1)!)];
  checkDegreesOfFreedom(residuals.length, trace);
  const degreesOfFreedom = residuals.length - 2 * trace + traceOfSquare;
  const errorVariance = dot(residuals, residuals) / degreesOfFreedom;
  const sigma = responseScale.sd * Math.sqrt(errorVariance);
  const computeResponse = ({ estimates }: LocalFits): Float64Array =>
    estimates.at(-1)!.map((value) => responseScale.centre + responseScale.sd * value);
  const looSquaredErrors = inTreeOrder.leverage.map((leverage, i) =>
    leverage < 1 - 1e-9 ? (residuals[i] / (1 - leverage)) ** 2 : NaN,
  );
  const extraMetrics: MetricEntry[] = [
    ['trace_sts', 'Trace of SᵀS', traceOfSquare, 'The effective parameters of the variance.'],
    [
      'cv',
      'Leave-one-out MSE',
      units.sd ** 2 * mean(looSquaredErrors),
      'The mean squared error when each row is left out.',
    ],
  ];

  return {
    coefficients: extractCoefficients(fits, units, errorVariance),
    fields: [
      ...createResidualFields(
        problem,
        computeResponse(fits),
        residuals.map(() => sigma),
        fits.leverage,
        trace,
      ),
      createLocalR2Field(fits.localR2),
    ],
    trace,
    metricEntries: [
      ...computeGaussianMetrics(problem, dot(residuals, residuals), trace, degreesOfFreedom, units.sd),
      ...extraMetrics,
    ],
    global: computeGlobalEstimates(problem, units.combinations, units),
    notices: [],
    regression,
    async predict(locations, _targets, predictContext) {
      const result = await mapLocations(
        localFitTask,
        inference,
        locations,
        predictContext,
        'Fitting the surfaces',
      );
      const sd = result.variances.at(-1)!.map((unitVariance) => sigma * Math.sqrt(unitVariance));
      const response = locations.design
        ? createPredictedFields(getResponseQuantity(problem.data), computeResponse(result), sd, () => sigma)
        : [];
      return {
        coefficients: extractCoefficients(result, units, errorVariance),
        fields: [...response, createLocalR2Field(result.localR2)],
      };
    },
  };
}

export function createGaussianFamily(problem: Problem, standardise: boolean): Family {
  const { design, sorted, responseScale, data } = problem;
  const units: Units = standardise
    ? { centre: 0, sd: 1, combinations: createUnitVectors(design.names.length) }
    : { ...responseScale, combinations: createUnstandardisingRows(design.scales) };
  return {
    outcome: createQuantity(data.response.name),
    outcomeScale: responseScale,
    getSearchStrategy: (weighting) => (canScoreIncrementally(weighting) ? 'incremental' : 'direct'),
    createScorer: (context) => createGaussianScorer(problem, units.sd, context),
    fit: (smoother, context) => fitGaussian(problem, units, smoother, context),
    async refit(order, smoother, context) {
      const inference = {
        ...createInferenceTable(permuteRows(sorted, order), sorted.response),
        ...smoother,
        combinations: units.combinations,
      };
      return extractCoefficients(await mapLocations(localFitTask, inference, sorted.tree, context), units, 1)
        .estimates;
    },
  };
}

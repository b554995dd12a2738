// The methods paragraph, written from what ran, and the works that it cites.
import { SOFTWARE } from '../analysis/exports/job';
import { getFixedEstimates } from '../analysis/recipe/parameter-origins';
import type { ReportFacts } from '../analysis/views/report-facts';
import { formatCount, formatLength, formatNumber, formatPercentage } from '../base/format';
import { toSentenceCase } from '../analysis/recipe/parameter-terms';
import { findModel } from '../models/registry';
import { listAll, describeCoordinates, describeRows, describeTimeSteps } from './data-sentences';
import { describeDepartures, describeParameters, toDescribedFit } from './parameter-sentences';

export interface Methods {
  paragraph: string;
  references: string[];
}

const CRPS =
  'Gneiting, T. and Raftery, A. E. (2007). Strictly proper scoring rules, prediction, and estimation. ' +
  'Journal of the American Statistical Association, 102(477), 359–378.';
const CONFORMAL =
  'Lei, J., G’Sell, M., Rinaldo, A., Tibshirani, R. J. and Wasserman, L. (2018). Distribution-free predictive ' +
  'inference for regression. Journal of the American Statistical Association, 113(523), 1094–1111.';

function describeModel(facts: ReportFacts): string[] {
  const { recipe, references } = facts;
  const { parameters } = facts.result;
  const { title, citation, writeUp } = findModel(recipe.model);
  const { response, predictors = [], variables = [], offset = [] } = recipe.roles;
  const fit = toDescribedFit(facts);
  const measured = `${listAll([...response, ...variables])}${variables.length > 0 ? ' jointly' : ''}`;
  const terms = [
    ...(predictors.length > 0
      ? [`${predictors.length === 1 ? 'The predictor was' : 'The predictors were'} ${listAll(predictors)}.`]
      : []),
    ...references.map(
      ([column, level]) => `We treated ${column} as categorical, with ${level} as its reference level.`,
    ),
    ...offset.map(
      (column) => `The ${parameters.family === 'binomial' ? 'number of trials' : 'exposure'} was ${column}.`,
    ),
  ];
  return [
    `We modelled ${measured} by ${writeUp?.method(fit) ?? `${toSentenceCase(title)}, after ${citation}`}.`,
    ...terms,
    ...(parameters.transform === 'log'
      ? [
          `The model was fitted to the natural logarithm of ${response[0]}, and its estimates were transformed back.`,
        ]
      : []),
    ...(writeUp?.details?.(fit) ?? []).filter((sentence) => sentence !== false),
  ];
}

function describeSurfaceGrid({ surface, unit }: ReportFacts): string[] {
  if (!surface) return [];
  const cellSize = formatLength(Number(surface.cellSize.toPrecision(3)), unit);
  return [
    `The map was evaluated at the centres of ${formatCount(surface.cells, 'square cell')} with sides of ${cellSize}.`,
    ...(surface.omittedPredictors
      ? [
          `Since ${listAll(surface.omittedPredictors)} had no values between the observations, the response was mapped by a second fit ` +
            'with those predictors left out and the variance parameters estimated again; the parameters and scores reported here are those of the full model.',
        ]
      : []),
    ...(surface.isRecalibrated
      ? [
          'Its 95% intervals for new measurements were scaled to the held-out errors, as in split conformal prediction (Lei and others, 2018).',
        ]
      : []),
  ];
}

/** From the plan's description, such as "5 random folds" or "the rows of …". */
export function describeScheme(description: string): string {
  if (/^\d+ forecast/.test(description))
    return `${description}, each made from the earlier observations alone`;
  if (description === 'one site at a time') return 'leave-one-site-out cross-validation';
  return /^\d/.test(description) ? `cross-validation over ${description}` : `holding out ${description}`;
}

function describeValidation({ validation, recipe }: ReportFacts): string[] {
  if (typeof validation === 'string') return ['No held-out validation was run for this report.'];
  const score = Object.fromEntries(validation.metrics.map(({ name, value }) => [name, value]));
  const [rmse, mae, bias, crps] = ['rmse', 'mae', 'bias', 'crps'].map((name) => formatNumber(score[name], 3));
  const hasFixedEstimates = Object.keys(getFixedEstimates(recipe)).length > 0;
  return [
    `Predictive performance was assessed by ${describeScheme(validation.description)}, with the model fitted anew to the data that remained.`,
    ...(hasFixedEstimates ? ['The values taken from an earlier fit were estimated again in each fold.'] : []),
    `Over ${formatCount(validation.rowsScored, 'held-out observation')}, the root mean squared error was ${rmse}, the mean ` +
      `absolute error ${mae}, the mean error (predicted minus observed) ${bias} and the continuous ranked probability ` +
      `score ${crps} (Gneiting and Raftery, 2007); the 95% prediction intervals held ${formatPercentage(score.coverage95)} of them.`,
  ];
}

function describeSoftware({ recipe, backend, wasStopped }: ReportFacts): string[] {
  const processor = backend === 'gpu' ? 'with the help of the GPU, in single precision' : 'on the CPU';
  return [
    ...(wasStopped
      ? [
          'The fit was stopped by hand before it had finished, so running its recipe again gives other numbers.',
        ]
      : []),
    `The analysis was run in ${SOFTWARE}, ${processor}, with the random seed ${recipe.seed}.`,
  ];
}

/** By the first author's name and the year, which a citation gives in that order. */
function isCitedIn(paragraph: string, reference: string): boolean {
  const [, author, year] = /^([^,]+),.*?\((\d{4}|undated)\)/.exec(reference) ?? [];
  return paragraph
    .split(author)
    .slice(1)
    .some((rest) => rest.split(/[;)]/)[0].includes(year));
}

export function composeMethods(facts: ReportFacts): Methods {
  const parts = [
    describeRows,
    describeCoordinates,
    describeTimeSteps,
    describeModel,
    describeParameters,
    describeDepartures,
    describeSurfaceGrid,
    describeValidation,
    describeSoftware,
  ];
  const paragraph = parts.flatMap((describePart) => describePart(facts)).join(' ');
  const candidates = [...(findModel(facts.recipe.model).writeUp?.references ?? []), CRPS, CONFORMAL];
  return { paragraph, references: candidates.filter((reference) => isCitedIn(paragraph, reference)).sort() };
}

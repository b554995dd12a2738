// The result fields for the posterior of each coefficient and of the response, at the rows and at other locations.
import { formatNumber } from '../../base/format';
import { addScaled } from '../../numeric/matrix';
import { createQuantity, DIMENSIONLESS, type Quantity } from '../quantity';
import type { Field } from '../result';
import { createCoefficientField, createResponseFields, createTestedFields } from '../shared/coefficients';
import type { Summary } from './mixture';
import { restoreUnits, type Problem } from './problem';

/** One value for each location, in the sampler's units. */
export type Summaries = Record<keyof Summary, Float64Array>;

/** The posterior predictive summaries of a new observation. */
export interface PredictiveSummaries extends Summaries {
  /** The standard deviation without the observation noise. */
  surfaceSd: Float64Array;
  /** The probability of exceeding the threshold. */
  exceedanceProbability: Float64Array;
}

export function stackSummaries(summaries: Summary[]): Summaries {
  const collect = (key: keyof Summary): Float64Array =>
    Float64Array.from(summaries, (summary) => summary[key]);
  return {
    mean: collect('mean'),
    sd: collect('sd'),
    median: collect('median'),
    lower: collect('lower'),
    upper: collect('upper'),
  };
}

function convertToUserUnits(problem: Problem, summaries: Summaries, hasCentre: boolean): Summaries {
  const entries = Object.entries(summaries).map(([key, values]) => [
    key,
    restoreUnits(problem, values, hasCentre && key !== 'sd'),
  ]);
  return Object.fromEntries(entries) as Summaries;
}

function createIntervalFields(
  suffix: string,
  subject: string,
  quantity: Quantity,
  { lower, upper }: Summaries,
): Field[] {
  const description = `The 95% credible interval of ${subject}.`;
  const width = addScaled(upper.slice(), -1, lower);
  return [
    {
      name: `lower95${suffix}`,
      label: `Lower bound of ${subject}`,
      description,
      kind: 'estimate',
      quantity,
      values: lower,
    },
    {
      name: `upper95${suffix}`,
      label: `Upper bound of ${subject}`,
      description,
      kind: 'estimate',
      quantity,
      values: upper,
    },
    {
      name: `width95${suffix}`,
      label: `Interval width of ${subject}`,
      description,
      kind: 'sd',
      quantity,
      values: width,
    },
  ];
}

export function createPosteriorCoefficientFields(
  problem: Problem,
  outcome: string,
  coefficients: Summaries[],
): Field[] {
  return problem.names.flatMap((term, j) => {
    const summaries = convertToUserUnits(problem, coefficients[j], j === 0);
    const { median, sd, lower, upper } = summaries;
    const field = createCoefficientField(term, createQuantity(outcome), median);
    return [
      ...createTestedFields(
        term,
        { ...field, description: `${field.description} The posterior median.` },
        {
          errors: sd,
          errorDescription: 'The posterior standard deviation.',
          significant: lower.map((bound, i) => Number(bound > 0 || upper[i] < 0)),
          testDescription: '1 where the 95% credible interval excludes zero, each location taken by itself.',
        },
      ),
      ...createIntervalFields(
        `_${term}`,
        j === 0 ? 'the intercept' : `the effect of ${term}`,
        field.quantity,
        summaries,
      ),
    ];
  });
}

export function createExceedanceField(name: string, threshold: number, values: Float64Array): Field {
  return {
    name: 'chance_above',
    label: 'Exceedance probability',
    description: `The probability that a new measurement of ${name} is above ${formatNumber(threshold)}.`,
    kind: 'probability',
    quantity: DIMENSIONLESS,
    values,
  };
}

export function createPredictiveFields(
  problem: Problem,
  name: string,
  threshold: number,
  predictive: PredictiveSummaries,
): Field[] {
  const summaries = convertToUserUnits(problem, predictive, true);
  const { mean, median, sd: sdObserved } = summaries;
  const quantity = createQuantity(name);
  return [
    ...createResponseFields(
      quantity,
      ['The posterior mean.', 'Its posterior standard deviation, without the noise.'],
      {
        mean,
        sd: restoreUnits(problem, predictive.surfaceSd, false),
        sdObserved,
      },
    ),
    {
      name: 'median',
      label: `Median of ${name}`,
      description: 'A new measurement is as likely to lie above this as below.',
      kind: 'estimate',
      quantity,
      values: median,
    },
    ...createIntervalFields('', 'a new measurement', quantity, summaries),
    createExceedanceField(name, threshold, predictive.exceedanceProbability),
  ];
}

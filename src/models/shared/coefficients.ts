// Names and describes the coefficients that vary in space, so that every model's are seen and exported alike.
import {
  createQuantity,
  describeScaledVariable,
  describeVariable,
  DIMENSIONLESS,
  type Quantity,
} from '../quantity';
import type { Field } from '../result';
import { INTERCEPT } from './design';

function describeCoefficient(term: string, quantity: Quantity): string {
  const outcome = describeScaledVariable(quantity);
  const isStandardised = quantity.term?.scale === 'standardised';
  if (term === INTERCEPT)
    return `The value of ${outcome} with every predictor at ${isStandardised ? 'its mean' : 'zero'}.`;
  const change =
    quantity.scale === 'standardised' ? `${quantity.variable}, in its standard deviations,` : outcome;
  return `The change in ${change} for one ${isStandardised ? 'standard deviation' : 'unit'} of ${term}.`;
}

/**
 * `outcome` is the quantity of the linear predictor. With `isStandardised` the predictors are standardised, and so is
 * an outcome on the identity scale; one on a link scale stays on that scale.
 */
export function createCoefficientField(
  term: string,
  outcome: Quantity,
  values: Float64Array,
  isStandardised = false,
): Field {
  const quantity: Quantity = {
    ...outcome,
    scale: isStandardised && outcome.scale === 'identity' ? 'standardised' : outcome.scale,
    term: { name: term, scale: isStandardised ? 'standardised' : 'identity' },
  };
  return {
    name: `beta_${term}`,
    label: term === INTERCEPT ? 'Intercept' : `Coefficient of ${term}`,
    description: describeCoefficient(term, quantity),
    kind: 'coefficient',
    quantity,
    values,
  };
}

export interface Evidence {
  errors: Float64Array;
  /** What the errors are, in a sentence. */
  errorDescription: string;
  /** 1 where the coefficient differs from zero, 0 where it may not, and NaN where there is none. */
  significant: Float64Array;
  testDescription: string;
}

/** A coefficient, masked where it is not significant, then its standard error and that mask. */
export function createTestedFields(term: string, coefficient: Field, evidence: Evidence): Field[] {
  const mask = `significant_${term}`;
  return [
    { ...coefficient, mask },
    {
      name: `se_${term}`,
      label: `Standard error of ${term}`,
      description: evidence.errorDescription,
      kind: 'sd',
      quantity: coefficient.quantity,
      values: evidence.errors,
    },
    {
      name: mask,
      label: `Significance of ${term}`,
      description: evidence.testDescription,
      kind: 'diagnostic',
      quantity: { ...DIMENSIONLESS, term: coefficient.quantity.term },
      values: evidence.significant,
    },
  ];
}

/** 1 where the estimate is more than `threshold` errors from zero. */
export function testSignificance(
  threshold: number,
  estimates: Float64Array,
  errors: Float64Array,
): Float64Array {
  return estimates.map((value, i) =>
    Number.isNaN(value / errors[i]) ? NaN : Number(Math.abs(value / errors[i]) > threshold),
  );
}

/** The fields "fitted" and "residual". `description` is that of the first. */
export function createFittedFields(
  name: string,
  observed: Float64Array,
  fitted: Float64Array,
  description: string,
): Field[] {
  const quantity = createQuantity(name);
  return [
    { name: 'fitted', label: `Fitted ${name}`, description, kind: 'estimate', quantity, values: fitted },
    {
      name: 'residual',
      label: 'Residual',
      description: 'Observed minus fitted.',
      kind: 'residual',
      quantity,
      values: observed.map((value, i) => value - fitted[i]),
    },
  ];
}

/** The response at targets whose predictors are known. `descriptions` are those of "mean" and "sd". */
export function createResponseFields(
  quantity: Quantity,
  descriptions: [mean: string, sd: string],
  { mean, sd, sdObserved }: Record<'mean' | 'sd' | 'sdObserved', Float64Array>,
): Field[] {
  return [
    {
      name: 'mean',
      label: `Estimate of ${describeVariable(quantity)}`,
      description: descriptions[0],
      kind: 'estimate',
      quantity,
      values: mean,
    },
    {
      name: 'sd',
      label: 'Predictive SD of the surface',
      description: descriptions[1],
      kind: 'sd',
      quantity,
      values: sd,
    },
    {
      name: 'sd_obs',
      label: 'Predictive SD of a new measurement',
      description: 'Standard deviation of a new measurement: the surface’s, with the residual noise added.',
      kind: 'sd',
      quantity,
      values: sdObserved,
    },
  ];
}

// The result fields, at the rows and at new locations.
import { formatCount } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { NORMAL_95 } from '../../numeric/special';
import type { Context, ModelData, Prediction, Targets } from '../contract';
import { DIMENSIONLESS, type Quantity } from '../quantity';
import type { Field } from '../result';
import {
  testSignificance,
  createCoefficientField,
  createFittedFields,
  createResponseFields,
  createTestedFields,
} from '../shared/coefficients';
import { INTERCEPT } from '../shared/design';
import { QUASI_FAMILIES, type FamilyName } from './quasi-families';
import type { Geometry } from './geometry';
import { evaluateSurfaces, type Surfaces, type Values } from './surfaces';

export interface State {
  geometry: Geometry;
  surfaces: Surfaces;
  names: string[];
  /** The quantity of the mean at targets without an offset: a rate if the model has one. */
  response: Quantity;
  family: FamilyName;
  theta: number;
  /** σ̂², in the response's own units: a measurement's variance is this times V(μ). */
  dispersion: number;
}

function createRatioField(term: string, { family, response }: State, estimates: Float64Array): Field {
  const [label, multiplied] =
    family === 'binomial' ? ['Odds ratio', 'the odds of'] : ['Rate ratio', 'the expected'];
  return {
    name: `ratio_${term}`,
    label: `${label} of ${term}`,
    description: `exp β: the factor by which one unit of ${term} multiplies ${multiplied} ${response.variable}.`,
    kind: 'estimate',
    quantity: DIMENSIONLESS,
    logScale: true,
    mask: `significant_${term}`,
    values: estimates.map(Math.exp).map((ratio) => (ratio > 0 && ratio < Infinity ? ratio : NaN)),
  };
}

function createCoefficientFields(state: State, { estimates, errors }: Values): Field[] {
  const { family, response, names } = state;
  const outcome: Quantity =
    family === 'gaussian' ? response : { ...response, scale: family === 'binomial' ? 'logit' : 'log' };
  return names.flatMap((term, k) => [
    ...createTestedFields(term, createCoefficientField(term, outcome, estimates[k]), {
      errors: errors[k],
      errorDescription: 'From the penalised fit, with its penalties taken as known.',
      significant: testSignificance(NORMAL_95, estimates[k], errors[k]),
      testDescription: '1 where the coefficient’s 95% interval excludes zero, pointwise.',
    }),
    ...(family === 'gaussian' || term === INTERCEPT ? [] : [createRatioField(term, state, estimates[k])]),
  ]);
}

/** The mean g⁻¹(η), its error by the delta method, and V(μ). Without an offset, for one unit of it. */
function computeMoments(
  state: State,
  { eta, etaErrors }: Values,
  targets: Targets,
): Record<'mean' | 'sd' | 'variance', Float64Array> {
  const family = QUASI_FAMILIES[state.family];
  const getSize = (index: number): number => targets.offset?.values[index] ?? 1;
  const mean = eta.map((value, i) => family.mean(value, getSize(i)));
  return {
    mean,
    sd: mean.map((value, i) => family.meanDerivative(value, getSize(i)) * etaErrors[i]),
    variance: mean.map((value, i) => family.variance(value, getSize(i), state.theta)),
  };
}

export async function createRowFields(state: State, data: ModelData, context: Context): Promise<Field[]> {
  const values = await evaluateSurfaces(state.surfaces, data, context);
  const { mean, variance } = computeMoments(state, values, data);
  const observed = data.response.values;
  const scale = state.family === 'gaussian' ? state.dispersion : 1;
  return [
    ...createCoefficientFields(state, values),
    ...createFittedFields(
      data.response.name,
      observed,
      mean,
      'The mean, from the coefficients at the row’s own site.',
    ),
    {
      name: 'pearson_residual',
      label: 'Pearson residual',
      description: 'Observed minus fitted, in standard deviations of a measurement.',
      kind: 'residual',
      quantity: DIMENSIONLESS,
      values: mean.map((value, i) => (observed[i] - value) / Math.sqrt(scale * variance[i])),
    },
    {
      name: 'outside',
      label: 'Outside the domain',
      description: 'Rows outside the domain are not fitted, and have no other value.',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: [{ label: 'Inside' }, { label: 'Outside' }],
      values: mean.map((value) => Number(Number.isNaN(value))),
    },
  ];
}

function createHullNotices({ geometry: { locator } }: State, { x, y }: Targets): Notice[] {
  const count = x.filter((east, i) => locator.isBeyondHull(east, y[i])).length;
  if (count === 0) return [];
  return [
    createWarningNotice(
      `At ${formatCount(count, 'location')} beyond the hull of the rows, the coefficients are those of the nearest point on it, ` +
        'and their errors are too small. A region that bounds the surface can widen the domain.',
    ),
  ];
}

export async function predict(state: State, targets: Targets, context: Context): Promise<Prediction> {
  const { family, response, surfaces, dispersion } = state;
  const hasOffset = response.offset !== undefined;
  const values = await evaluateSurfaces(surfaces, targets, context);
  const fields = createCoefficientFields(state, values);
  if (targets.predictors?.length || surfaces.scales.length === 0) {
    const { mean, sd, variance } = computeMoments(state, values, targets);
    const sdObserved = sd.map((value, i) => Math.sqrt(value ** 2 + dispersion * variance[i]));
    const quantity = targets.offset ? { ...response, offset: undefined } : response;
    const descriptions: [string, string] = [
      'The mean, from the coefficients here.',
      'The standard error of that mean.',
    ];
    fields.unshift(...createResponseFields(quantity, descriptions, { mean, sd, sdObserved }));
  }
  const message = `No value is given at ${formatCount(values.outside, 'location')} outside the domain. A region that bounds the surface can widen it.`;
  return {
    fields,
    distribution: family === 'gaussian' ? 'normal' : family === 'binomial' && !hasOffset ? 'binary' : 'count',
    notices: values.outside > 0 ? [createInfoNotice(message)] : createHullNotices(state, targets),
  };
}

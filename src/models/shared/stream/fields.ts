// The fields that every streaming model gives.
import { addScaled, getRowView, scatter, type Matrix } from '../../../numeric/matrix';
import { createQuantity, DIMENSIONLESS } from '../../quantity';
import type { Field } from '../../result';
import { createCoefficientField } from '../coefficients';
import { INTERCEPT, convertToOriginalUnits } from '../design';
import { createFittedRowFields, type Estimates } from '../inputs/prediction';
import { COORDINATES, getOutcomeQuantity, toOriginalUnits } from '../inputs/space';
import type { Stream } from './stream';

const COVERED = 'covered';

export function createCoverageField(values: Float64Array): Field {
  return {
    name: COVERED,
    label: 'Data coverage',
    description: '1 near the rows. Where it is 0, the estimates are extrapolated, and are masked.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [{ label: 'Extrapolated' }, { label: 'Covered' }],
    values,
  };
}

export function maskExtrapolation(fields: Field[]): Field[] {
  return fields.map((field) =>
    field.kind === 'estimate' ? { ...field, mask: COVERED, maskLabel: 'far from the rows' } : field,
  );
}

/** Converts `values` from standard units to an estimate of the response. After a log transform it is a median. */
export function createEstimateField(
  { space, data }: Stream,
  names: Pick<Field, 'name' | 'label' | 'description'>,
  values: Float64Array,
): Field {
  const unscaled = toOriginalUnits(values, space.response);
  return {
    ...names,
    kind: 'estimate',
    quantity: createQuantity(data.response.name),
    logScale: space.isLog,
    values: space.isLog ? unscaled.map(Math.exp) : unscaled,
  };
}

/** Creates the estimate that is shown during training. */
export function createInterimField(stream: Stream, means: Float64Array): Field {
  const label = `Estimate of ${stream.data.response.name}`;
  return createEstimateField(
    stream,
    { name: 'mean', label, description: 'From the rows processed so far.' },
    means,
  );
}

/**
 * Returns the coefficients of the local linear model with these `means` and `slopes` (one array for each predictor).
 * All arguments are in standard units.
 */
export function createLocalCoefficientFields(
  stream: Stream,
  inputs: Matrix,
  means: Float64Array,
  slopes: Float64Array[],
): Field[] {
  if (slopes.length === 0) return [];
  const { names, scales, response } = stream.space;
  const intercepts = slopes.reduce(
    (rest, slope, j) =>
      addScaled(
        rest,
        -1,
        getRowView(inputs, COORDINATES + j).map((input, i) => input * slope[i]),
      ),
    means.slice(),
  );
  const terms = [INTERCEPT, ...names.slice(COORDINATES)];
  return convertToOriginalUnits([intercepts, ...slopes], scales.slice(COORDINATES), response).map(
    (values, j) => createCoefficientField(terms[j], getOutcomeQuantity(stream), values),
  );
}

/** Returns "fitted", "residual" and `extraFields`, reordered from arrival order to that of the data. */
export function createStreamRowFields(
  { space, data, order }: Stream,
  { mean, variance, noise }: Estimates,
  extraFields: Field[],
): Field[] {
  const restoreOrder = (values: Float64Array): Float64Array => scatter(values, order, order.length);
  const estimates = {
    mean: restoreOrder(mean),
    variance: restoreOrder(variance),
    noise: typeof noise === 'number' ? noise : restoreOrder(noise),
  };
  return [
    ...createFittedRowFields(space, data, estimates),
    ...extraFields.map((field) => ({ ...field, values: restoreOrder(field.values) })),
  ];
}

// The layers, from estimates in standard units.
import { getRowViews } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import { createQuantity, createUnitQuantity, describeScaledVariable, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { createCoefficientField } from '../shared/coefficients';
import { INTERCEPT } from '../shared/design';
import type { Estimates } from '../shared/inputs/prediction';
import { COORDINATES, getOutcomeQuantity, type InputSpace } from '../shared/inputs/space';
import type { SortedRows } from '../shared/sorted-rows';
import { computeStandardisedErrors, type LocalEstimates, type Calibration, type Trained } from './train';
import { computeHalfWidth, isSupported, type LocalModel, type Problem } from './problem';

export interface State {
  sorted: SortedRows;
  space: InputSpace;
  trained: Trained;
  calibration: Calibration;
  /** The cross-validated error at each of PEAKS, if they were tried. */
  smoothingErrors?: number[];
}

export const SUPPORTED = 'supported';
export const DIRECTIONS = ['east–west', 'north–south'];
/** A row whose weight is below this fraction of its prior's is an outlier. */
const OUTLIER_RATIO = 0.02;

export function computeEstimates(
  { calibration }: State,
  { mean, variance, noise }: LocalEstimates,
): Estimates {
  const scaled = variance.map((value) => value * calibration.surface ** 2);
  return {
    mean,
    variance: scaled,
    noise: noise.map((value, i) => (value + variance[i]) * calibration.measurement ** 2 - scaled[i]),
  };
}

/** Along input m, in standard units. A kernel that is wider than the rows' whole span counts as that wide. */
export function computeHalfWidths({ inputs, power }: Problem, models: LocalModel[], m: number): Float64Array {
  const spans = getRowViews(inputs)
    .map(range)
    .map(([low, high]) => high - low);
  const span = m < COORDINATES ? Math.max(spans[0], spans[1]) : spans[m];
  return Float64Array.from(models, ({ bandwidths }) =>
    Math.min(span, computeHalfWidth(bandwidths[m], power)),
  );
}

function createWidthFields(
  { space: { names, scales }, sorted, trained: { problem } }: State,
  models: LocalModel[],
): Field[] {
  return names.slice(0, problem.localised).map((name, m) => ({
    name: m < COORDINATES ? `half_width_${name}` : `half_width_of_${name}`,
    label: m < COORDINATES ? `Kernel half-width, ${DIRECTIONS[m]}` : `Kernel half-width in ${name}`,
    description: `How far the kernel reaches before it falls to a half, in ${m < COORDINATES ? sorted.data.unit : 'this predictor’s units'}: short where the surface bends or jumps.`,
    kind: 'diagnostic',
    quantity: m < COORDINATES ? createUnitQuantity(sorted.data.unit) : createQuantity(name),
    logScale: true,
    values: computeHalfWidths(problem, models, m).map((width) => width * scales[m].sd),
  }));
}

function createSlopeFields({ space, sorted: { data } }: State, models: LocalModel[]): Field[] {
  const { names, scales, response } = space;
  const outcome = getOutcomeQuantity({ space, data });
  const slopes = scales.map(({ sd }, m) =>
    Float64Array.from(models, (model) => (model.slopes[m] * response.sd) / sd),
  );
  const gradient = DIRECTIONS.map((_, m): Field => ({
    name: `gradient_${names[m]}`,
    label: `Gradient, ${names[m]}ward`,
    description: `The local plane’s rise in ${describeScaledVariable(outcome)} for each ${data.unit === 'm' ? 'metre' : 'unit'} ${names[m]}.`,
    kind: 'residual',
    quantity: { ...outcome, perLength: data.unit },
    values: slopes[m],
  }));
  if (names.length === COORDINATES) return gradient;
  const intercepts = Float64Array.from(models, ({ level, centre }, i) => {
    let intercept = response.centre + response.sd * level;
    for (let m = COORDINATES; m < names.length; m++)
      intercept -= slopes[m][i] * (scales[m].centre + scales[m].sd * centre[m]);
    return intercept;
  });
  const coefficients = names
    .map((name, m) => createCoefficientField(name, outcome, slopes[m]))
    .slice(COORDINATES);
  return [createCoefficientField(INTERCEPT, outcome, intercepts), ...coefficients, ...gradient];
}

/** Returns the model-specific fields that both the rows and the surface have. */
export function createModelFields(state: State, models: LocalModel[]): Field[] {
  const { isLinear } = state.trained.problem;
  const support: Field = {
    name: 'effective_rows',
    label: 'Effective sample size',
    description: 'The sum of the rows’ weights in the local fit.',
    kind: 'diagnostic',
    quantity: DIMENSIONLESS,
    logScale: true,
    values: Float64Array.from(models, (model) => model.support),
  };
  if (!isLinear) return [...createWidthFields(state, models), support];
  const supported: Field = {
    name: SUPPORTED,
    label: 'Enough rows for a plane',
    description:
      '0 where the effective sample is smaller than the number of coefficients, so that the estimate is unreliable.',
    kind: 'diagnostic',
    quantity: DIMENSIONLESS,
    values: Float64Array.from(models, (model) => Number(isSupported(model))),
  };
  return [...createWidthFields(state, models), ...createSlopeFields(state, models), support, supported];
}

/**
 * w / q by Eq. 1 for each row's own error, at q = ½. At the row's own location q is 1, and so w / q would be 1 whatever
 * the row's value.
 */
function computeWeightRatios(trained: Trained): Float64Array {
  return computeStandardisedErrors(trained).map((score) => {
    const likelihood = trained.problem.peak * Math.exp(-(score * score) / 2);
    return (2 * likelihood) / (1 + likelihood);
  });
}

export function createOutlierFields(trained: Trained): Field[] {
  const ratios = computeWeightRatios(trained);
  return [
    {
      name: 'outlier',
      label: 'Outliers',
      description:
        'Rows that the fit around them gives almost no weight. Good observations at a discontinuity, or on a feature that few rows show, can count too.',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: [
        { label: 'Fits its neighbours', colour: '#9fb3bd' },
        { label: 'Outlier', colour: '#d62f2f' },
      ],
      values: ratios.map((ratio) => Number(ratio < OUTLIER_RATIO)),
    },
    {
      name: 'weight_ratio',
      label: 'Posterior-to-prior weight ratio',
      description:
        'A row’s weight in the fit around it, over what distance alone would give it. Near 0, it is ignored.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: ratios,
    },
  ];
}

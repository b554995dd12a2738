// The model y = Xβ + Zw + ε (Eq. 1-2) in the sampler's units. Lengths are fractions of the longest distance, y is in
// residual standard deviations of the ordinary regression, X is standardised, and each column of Z has a mean square of
// 1.
import { InputError } from '../../base/errors';
import { formatLength } from '../../base/format';
import type { CorrelationFamily } from '../../numeric/correlation';
import {
  fromRows,
  findIndicesWhere,
  pick,
  pickPoints,
  getRowViews,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import { mean, rootMeanSquare } from '../../numeric/statistics';
import type { ModelData, Targets } from '../contract';
import { GLOBAL, getTermSettings, getFixedValue } from '../parameters';
import {
  buildDesign,
  buildDesignMatrix,
  computeGram,
  standardise,
  createUnstandardisingRows,
  createUnitVectors,
  type Scale,
} from '../shared/design';
import { sortRowsByLocation } from '../shared/gp/problem';
import { fitGlobalRegression } from '../shared/least-squares';
import type { BayesianSvcSettings } from './parameters';

/** uᵀβ + zᵀw(s), which is the response or a coefficient at a location. */
export interface Combination {
  u: Float64Array;
  z: Float64Array;
}

export interface Priors {
  /** The bounds of φ's uniform prior. */
  decays: [low: number, high: number];
  /** The shape of the inverse gamma priors. */
  shape: number;
  noiseScale: number;
  /** Each process's inverse gamma scale, or the diagonal of the inverse Wishart's. */
  varianceScales: number[];
  degreesOfFreedom: number;
  /** What a normal prior on β adds to the packed products of [U; v], as if it were further rows of data. */
  gram?: Float64Array;
}

export interface Problem {
  names: string[];
  /** The data's index of each row. The order depends on the rows alone, and so do the draws. */
  order: number[];
  sites: Points;
  origin: [number, number];
  extent: number;
  /** [X; y]: (p + 1) × n */
  augmentedDesign: Matrix;
  scales: Scale[];
  response: Scale;
  /** The terms that vary. */
  varying: number[];
  /** Row k turns a row of X into zₖ. */
  toLoads: Float64Array[];
  /** One unit of wₖ in the units of its term's coefficient. */
  units: number[];
  /** Z: r rows of n. */
  loads: Float64Array[];
  family: CorrelationFamily;
  isCoregionalised: boolean;
  /** Each process's φ, or undefined where it is sampled. */
  decays: (number | undefined)[];
  smoothness?: number;
  priors: Priors;
}

/** φ × range. The correlation is then 0.05, or 0 for the spherical; for the Matérn that holds at ν = ½. */
export const RANGE_FACTORS: Record<CorrelationFamily, number> = {
  exponential: 3,
  gaussian: Math.sqrt(3),
  spherical: 1,
  matern: 3,
};

/** The default bounds of the range, as fractions of the longest distance (§3.2). */
const DEFAULT_RANGE_BOUNDS = { shortest: 0.001, longest: 0.75 };

function computeMaxDistance({ x, y }: Points): number {
  let square = 0;
  for (let i = 0; i < x.length; i++)
    for (let j = 0; j < i; j++) square = Math.max(square, (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2);
  return Math.sqrt(square);
}

export function toSamplerCoordinates(
  { origin, extent }: Pick<Problem, 'origin' | 'extent'>,
  { x, y }: Points,
): Points {
  return {
    x: x.map((east) => (east - origin[0]) / extent),
    y: y.map((north) => (north - origin[1]) / extent),
  };
}

/** Row j turns a row of the standardised X into the model's own column j, which is centred only if the user asks. */
function toModelColumns(scales: Scale[], isCentred: boolean): Float64Array[] {
  return createUnitVectors(scales.length + 1).map((unit, j) => {
    if (j === 0 || isCentred) return unit;
    const { centre, sd } = scales[j - 1];
    return unit.map((entry, term) => (term === 0 ? centre : entry * sd));
  });
}

export function combineRows(weights: Float64Array, rows: Float64Array[]): Float64Array {
  const combined = new Float64Array(rows[0].length);
  weights.forEach((weight, j) => rows[j].forEach((value, i) => (combined[i] += weight * value)));
  return combined;
}

function computeDecayBounds(
  settings: BayesianSvcSettings,
  rangeFactor: number,
  extent: number,
  unit: string,
): Priors['decays'] {
  const [shortest, longest] = (['shortest', 'longest'] as const).map(
    (name) => getFixedValue(settings[name]) ?? DEFAULT_RANGE_BOUNDS[name] * extent,
  );
  if (shortest < longest) return [(rangeFactor * extent) / longest, (rangeFactor * extent) / shortest];
  throw new InputError(
    `The shortest range, ${formatLength(shortest, unit)}, must be below the longest, ${formatLength(longest, unit)}. Change shortest or longest.`,
  );
}

function getPriorDegreesOfFreedom(settings: BayesianSvcSettings, processCount: number): number {
  const degreesOfFreedom = getFixedValue(settings.freedom) ?? processCount;
  if (degreesOfFreedom > processCount - 1 || settings.form !== 'coregionalised') return degreesOfFreedom;
  throw new InputError(
    `With ${processCount} varying terms, the prior’s degrees of freedom must be above ${processCount - 1}. Increase freedom (now ${degreesOfFreedom}).`,
  );
}

/** Each coefficient of the model's own columns is one observation, with the prior's mean and sd. */
function computeNormalPriorGram(
  settings: BayesianSvcSettings,
  scales: Scale[],
  response: Scale,
): Float64Array {
  const rows = settings.standardise
    ? createUnitVectors(scales.length + 1)
    : createUnstandardisingRows(scales);
  const weight = response.sd / settings.beta_sd;
  const terms = rows.map((_, term) => Float64Array.from(rows, (row) => weight * row[term]));
  const means = Float64Array.from(rows, (_, j) => settings.beta_mean - (j === 0 ? response.centre : 0));
  return computeGram([...terms, means.map((value) => value / settings.beta_sd)]);
}

export function buildProblem(data: ModelData, settings: BayesianSvcSettings): Problem {
  const order = [...sortRowsByLocation(data)];
  const predictors = data.predictors.map(({ name, values }) => ({ name, values: pick(values, order) }));
  const observed = pick(data.response.values, order);
  const design = buildDesign(order.length, predictors);
  const { names, scales } = design;
  const { residualSumOfSquares } = fitGlobalRegression(design, { ...data.response, values: observed });
  const response = {
    centre: mean(observed),
    sd: Math.sqrt(residualSumOfSquares / (order.length - names.length)),
  };

  const ranges = getTermSettings(settings, 'range', names);
  const varying = findIndicesWhere(names.length, (j) => ranges[j] !== GLOBAL);
  const terms = getRowViews(design.matrix);
  const columns = toModelColumns(scales, settings.standardise).filter((_, j) => varying.includes(j));
  const sizes = columns.map((column) => rootMeanSquare(combineRows(column, terms)));
  const toLoads = columns.map((column, k) => column.map((entry) => entry / sizes[k]));
  const units = sizes.map((size) => response.sd / size);

  const family = settings.covariance;
  const frame = {
    origin: [data.x[order[0]], data.y[order[0]]] as [number, number],
    extent: computeMaxDistance(data),
  };
  const getPriorScale = (name: 'noise_scale' | 'variance_scale', unit: number): number =>
    (getFixedValue(settings[name]) ?? unit ** 2) / unit ** 2;
  return {
    ...frame,
    names,
    order,
    sites: toSamplerCoordinates(frame, pickPoints(data, order)),
    augmentedDesign: fromRows([...terms, standardise(observed, response)]),
    scales,
    response,
    varying,
    toLoads,
    units,
    loads: toLoads.map((weights) => combineRows(weights, terms)),
    family,
    isCoregionalised: settings.form === 'coregionalised',
    decays: varying
      .map((j) => getFixedValue(ranges[j]))
      .map((range) => range && (RANGE_FACTORS[family] * frame.extent) / range),
    smoothness: family === 'matern' ? getFixedValue(settings.smoothness) : 0.5,
    priors: {
      decays: computeDecayBounds(settings, RANGE_FACTORS[family], frame.extent, data.unit),
      shape: settings.shape,
      noiseScale: getPriorScale('noise_scale', response.sd),
      varianceScales: units.map((unit) => getPriorScale('variance_scale', unit)),
      degreesOfFreedom: getPriorDegreesOfFreedom(settings, varying.length),
      gram: settings.beta_prior === 'normal' ? computeNormalPriorGram(settings, scales, response) : undefined,
    },
  };
}

/** For a row u of the standardised X. Z is linear in X, so this also holds for differences of rows. */
export function createCombination({ toLoads }: Problem, u: Float64Array): Combination {
  return {
    u,
    z: Float64Array.from(toLoads, (weights) => weights.reduce((sum, weight, j) => sum + weight * u[j], 0)),
  };
}

/**
 * The combination for each coefficient in its predictor's original units. The intercept's omits the response's centre.
 */
export function listCoefficientCombinations(problem: Problem): Combination[] {
  return createUnstandardisingRows(problem.scales).map((u) => createCombination(problem, u));
}

/** Converts from the sampler's units to the data's. `hasCentre` holds only for the response and the intercept. */
export function restoreUnits({ response }: Problem, values: Float64Array, hasCentre: boolean): Float64Array {
  return values.map((value) => response.sd * value + (hasCentre ? response.centre : 0));
}

/** X at the targets (p × targets), if they have the predictors. */
export function buildTargetDesign({ scales }: Problem, { x, predictors }: Targets): Matrix | undefined {
  return predictors || scales.length === 0
    ? buildDesignMatrix(x.length, predictors ?? [], scales)
    : undefined;
}

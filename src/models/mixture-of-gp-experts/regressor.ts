// One expert's model of one output, and its updates given the responsibilities T.
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { minimiseLbfgsb, createGradientObjective } from '../../numeric/lbfgs';
import { dot, findIndicesWhere, pick, pickColumns, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { digamma, logGamma } from '../../numeric/special';
import { range, sum } from '../../numeric/statistics';
import { selectActiveSet } from './active-set';
import { projectFeatures, type Basis, type Kernel } from './basis';
import { computeEvidence, type ExpertSubset, type Weights } from './weights';

/** The distribution of γ, the precision of the noise. */
export interface Gamma {
  shape: number;
  rate: number;
}

export interface Regressor {
  basis: Basis;
  weights: Weights;
  noise: Gamma;
}

/** All the rows, and an expert's responsibility for each. */
export interface WeightedRows {
  inputs: Matrix;
  values: Float64Array;
  responsibilities: Float64Array;
}

export const NOISE_PRIOR: Gamma = { shape: 0.01, rate: 1e-4 };
const LOWER_BOUNDS: Kernel = { variance: 1e-4, ridge: 1e-6, lengths: Float64Array.of(0.01) };
const UPPER_BOUNDS: Kernel = { variance: 1e3, ridge: 100, lengths: Float64Array.of(100) };
/**
 * Fractions of the expert's largest responsibility: a row below the first is skipped, and one below the second is never
 * active.
 */
const [NEGLIGIBLE, ELIGIBLE] = [1e-6, 0.01];

/** The M-step ends when a step gains less than this for each row. */
const TOLERANCE = 1e-4;

export const getNoiseVariance = ({ shape, rate }: Gamma): number => rate / shape;

function findRowsAbove(responsibilities: Float64Array, fraction: number): number[] {
  const threshold = fraction * range(responsibilities)[1];
  return findIndicesWhere(responsibilities.length, (row) => responsibilities[row] >= threshold);
}

export function selectSubset({ inputs, values, responsibilities }: WeightedRows, noise: Gamma): ExpertSubset {
  const rows = findRowsAbove(responsibilities, NEGLIGIBLE);
  const rootWeights = pick(responsibilities, rows).map((responsibility) =>
    Math.sqrt(responsibility / getNoiseVariance(noise)),
  );
  return { inputs: pickColumns(inputs, rows), values: pick(values, rows), rootWeights };
}

/** e = (y − μᵀφ)² + φᵀ Ũ⁻¹ φ, for every row. */
export function computeSquaredErrors(
  basis: Basis,
  { mean, factor }: Weights,
  inputs: Matrix,
  values: Float64Array,
): Float64Array {
  const { products, squares } = projectFeatures(basis, inputs, mean, factor);
  for (let i = 0; i < squares.length; i++) squares[i] += (values[i] - products[i]) ** 2;
  return squares;
}

/** Q(γ) */
export function updateNoise(responsibilities: Float64Array, squaredErrors: Float64Array): Gamma {
  return {
    shape: NOISE_PRIOR.shape + sum(responsibilities) / 2,
    rate: NOISE_PRIOR.rate + dot(responsibilities, squaredErrors) / 2,
  };
}

/** ⟨log N(y; vᵀφ, 1/γ)⟩ for every row. */
export function computeLogLikelihoods({ shape, rate }: Gamma, squaredErrors: Float64Array): Float64Array {
  const level = digamma(shape) - Math.log(2 * Math.PI * rate);
  return squaredErrors.map((squaredError) => (level - (shape / rate) * squaredError) / 2);
}

/** Returns the KL divergence of Q(v) and Q(γ) from their priors. */
export function computeRegressorDivergence({ weights, noise: { shape, rate } }: Regressor): number {
  const { shape: a, rate: b } = NOISE_PRIOR;
  const shapeTerm = (shape - a) * digamma(shape) - logGamma(shape) + logGamma(a);
  return weights.divergence + shapeTerm + a * Math.log(rate / b) + (shape * (b - rate)) / rate;
}

/** The M-step. `fixedLengths` holds a length scale for each input, or NaN where it is to be estimated. */
export async function optimiseKernel(
  basis: Basis,
  subset: ExpertSubset,
  fixedLengths: Float64Array,
  maxIterations: number,
): Promise<Basis> {
  const packLogs = ({ variance, ridge, lengths }: Kernel): Float64Array =>
    Float64Array.of(
      variance,
      ridge,
      ...fixedLengths.map((fixed, k) => fixed || (lengths[k] ?? lengths[0])),
    ).map(Math.log);
  function unpackBasis(logs: Float64Array): Basis {
    const values = logs.map(Math.exp);
    return { active: basis.active, variance: values[0], ridge: values[1], lengths: values.slice(2) };
  }
  const objective = createGradientObjective((logs) => {
    try {
      const { value, gradient } = computeEvidence(unpackBasis(logs), subset);
      return { value: -value, gradient: gradient.map((derivative) => -derivative) };
    } catch (error) {
      if (isError(error, NotPositiveDefinite)) return { value: Infinity, gradient: logs };
      throw error;
    }
  });
  const limits = {
    lower: packLogs(LOWER_BOUNDS),
    upper: packLogs(UPPER_BOUNDS),
    maxIterations,
    maxEvaluations: 2 * maxIterations,
  };
  const tolerance = TOLERANCE * Math.max(500, subset.values.length);
  return unpackBasis((await minimiseLbfgsb(objective, packLogs(basis), { ...limits, tolerance })).at);
}

export function reselectActiveSet(
  basis: Basis,
  weightedRows: WeightedRows,
  subset: ExpertSubset,
  sizes: { active: number; candidates: number },
  random: Random,
): Basis {
  const subsetResponsibilities = pick(
    weightedRows.responsibilities,
    findRowsAbove(weightedRows.responsibilities, NEGLIGIBLE),
  );
  return {
    ...basis,
    active: selectActiveSet(basis, subset, findRowsAbove(subsetResponsibilities, ELIGIBLE), sizes, random),
  };
}

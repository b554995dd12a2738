// The covariance parameters θ, their unconstrained parameterisation for the chains (§2.2), and their prior (Eq. 3).
import { solveLower } from '../../numeric/dense';
import { dot, zeros, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { clamp } from '../../numeric/statistics';
import { RANGE_FACTORS, type Problem } from './problem';

export interface Theta {
  /** τ² */
  noise: number;
  /** A (r × r), lower triangular: w(s) = A v(s), for independent processes v of variance 1. */
  mixing: Matrix;
  /** φ and ν of each process. */
  decays: number[];
  smoothnesses: number[];
}

/**
 * One axis of the chain. noise: ln τ². variance: ln σₖ². diagonal: ln Aₖₖ. loading: Aₖₗ itself, where l is `column`.
 * decay and smoothness: the logit of φₖ or νₖ within its bounds.
 */
export interface Axis {
  kind: 'noise' | 'variance' | 'diagonal' | 'loading' | 'decay' | 'smoothness';
  process: number;
  column: number;
}

type Bounds = [low: number, high: number];

const SMOOTHNESS_BOUNDS: Bounds = [0.1, 2.5];
/** Chains start with ranges between these fractions of the longest distance. */
const STARTING_RANGES: Bounds = [0.05, 0.5];

export function listAxes({ varying, isCoregionalised, decays, smoothness }: Problem): Axis[] {
  const axes: Axis[] = [{ kind: 'noise', process: 0, column: 0 }];
  varying.forEach((_, process) => {
    const add = (kind: Axis['kind'], column = process): number => axes.push({ kind, process, column });
    if (isCoregionalised) for (let column = 0; column < process; column++) add('loading', column);
    add(isCoregionalised ? 'diagonal' : 'variance');
    if (decays[process] === undefined) add('decay');
    if (smoothness === undefined) add('smoothness');
  });
  return axes;
}

const fromLogit = (value: number, [low, high]: Bounds): number => low + (high - low) / (1 + Math.exp(-value));

export function decodeTheta(problem: Problem, axes: Axis[], point: Float64Array): Theta {
  const size = problem.varying.length;
  const theta = {
    noise: Math.exp(point[0]),
    mixing: zeros(size, size),
    decays: problem.decays.map((decay) => decay ?? NaN),
    smoothnesses: problem.decays.map(() => problem.smoothness ?? NaN),
  };
  axes.forEach(({ kind, process, column }, i) => {
    const entry = process * size + column;
    if (kind === 'variance') theta.mixing.data[entry] = Math.exp(point[i] / 2);
    if (kind === 'diagonal') theta.mixing.data[entry] = Math.exp(point[i]);
    if (kind === 'loading') theta.mixing.data[entry] = point[i];
    if (kind === 'decay') theta.decays[process] = fromLogit(point[i], problem.priors.decays);
    if (kind === 'smoothness') theta.smoothnesses[process] = fromLogit(point[i], SMOOTHNESS_BOUNDS);
  });
  return theta;
}

/** The density of ln v for an inverse gamma v, Jacobian included. */
const logInverseGamma = (logValue: number, shape: number, scale: number): number =>
  -shape * logValue - scale * Math.exp(-logValue);

/** The density of a uniform distribution on the logit scale is its Jacobian, p (1 − p). */
const logUniform = (logit: number): number => -Math.abs(logit) - 2 * Math.log1p(Math.exp(-Math.abs(logit)));

/** −½ tr(S K⁻¹) = −½ Σₖ ‖A⁻¹ √Sₖ eₖ‖², for K = A Aᵀ and a diagonal S. */
function computeWishartExponent(mixing: Matrix, scales: number[]): number {
  const roots = zeros(scales.length, scales.length);
  scales.forEach((scale, k) => (roots.data[k * (scales.length + 1)] = Math.sqrt(scale)));
  const { data } = solveLower(mixing, roots);
  return -dot(data, data) / 2;
}

/** The log density of the point, less a constant. The paper leaves out the Jacobians. */
export function computeLogPrior(
  { priors, isCoregionalised }: Problem,
  axes: Axis[],
  point: Float64Array,
  theta: Theta,
): number {
  const { shape, noiseScale, varianceScales, degreesOfFreedom } = priors;
  const size = varianceScales.length;
  const terms = axes.map(({ kind, process }, i) => {
    if (kind === 'noise') return logInverseGamma(point[i], shape, noiseScale);
    if (kind === 'variance') return logInverseGamma(point[i], shape, varianceScales[process]);
    // −½ (df + r + 1) ln |K|, then the Jacobian of K in ln Aₖₖ, whose power is r − k + 2 with k counted from 1.
    if (kind === 'diagonal') return (-(degreesOfFreedom + size + 1) + (size - process + 1)) * point[i];
    return kind === 'loading' ? 0 : logUniform(point[i]);
  });
  const exponent = isCoregionalised && size > 0 ? computeWishartExponent(theta.mixing, varianceScales) : 0;
  return terms.reduce((sum, term) => sum + term, exponent);
}

/** A plausible random starting point, which divides the residual variance about evenly among the components. */
export function drawStartingPoint(
  { family, priors, varying }: Problem,
  axes: Axis[],
  random: Random,
): Float64Array {
  const [[shortest, longest], [low, high]] = [STARTING_RANGES, priors.decays];
  return Float64Array.from(axes, ({ kind }) => {
    const logVariance = random.normal() - Math.log(varying.length + 1);
    if (kind === 'noise' || kind === 'variance') return logVariance;
    if (kind === 'diagonal') return logVariance / 2;
    if (kind === 'loading') return 0.1 * random.normal();
    if (kind === 'smoothness') return random.normal() - 1;
    const decay = RANGE_FACTORS[family] / (shortest * (longest / shortest) ** random.uniform());
    const fraction = clamp((decay - low) / (high - low), Math.min(0.05, low / high), 0.95);
    return Math.log(fraction / (1 - fraction));
  });
}

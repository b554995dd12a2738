// The hyperparameters θ and their priors. All but the two stretches are logarithms.
import { logGamma, normalDensity } from '../../numeric/special';

/** The dispersion is the noise's sd for Gaussian data, and the shape for Gamma and negative binomial data. */
export type HyperName =
  | 'dispersion'
  | 'range'
  | 'sd'
  | 'stretch_axes'
  | 'stretch_diagonals'
  | 'long_range'
  | 'long_sd'
  | 'walk_sd'
  | 'time_range'
  | 'level_range'
  | 'level_sd'
  | 'lasting_range'
  | 'lasting_sd'
  | 'offset_sd';

/** These ranges are in steps. */
export function isDuration(name: HyperName): boolean {
  return name === 'time_range' || name === 'level_range';
}

export type Theta = Partial<Record<HyperName, number>>;

/** The first kinds are penalised-complexity priors: P(sd > at), or P(range < at) in space or time, is the probability. */
export type Prior =
  | { kind: 'sd' | 'range' | 'duration'; at: number; probability: number }
  | { kind: 'gamma'; shape: number; rate: number }
  | { kind: 'normal'; sd: number };

export interface Hyperparameter {
  name: HyperName;
  prior: Prior;
  start: number;
  lower: number;
  upper: number;
}

/** The hyperparameters to estimate, and the values of the rest. */
export interface HyperSpace {
  free: Hyperparameter[];
  fixedValues: Theta;
}

/** Under each of those priors, this power of the value is exponential. */
const POWERS = { sd: 1, range: -1, duration: -0.5 };

/** The log density on the scale of θ, the Jacobian included (Simpson et al., 2017; Fuglstad et al., 2019). */
export function computeLogPriorDensity(prior: Prior, t: number): number {
  if (prior.kind === 'normal') return Math.log(normalDensity(t / prior.sd) / prior.sd);
  if (prior.kind === 'gamma')
    return prior.shape * (Math.log(prior.rate) + t) - prior.rate * Math.exp(t) - logGamma(prior.shape);
  const power = POWERS[prior.kind];
  const scaled = -Math.log(prior.probability) * (Math.exp(t) / prior.at) ** power;
  return Math.log(Math.abs(power) * scaled) - scaled;
}

export function computeLogPrior({ free }: HyperSpace, point: Float64Array): number {
  return free.reduce((total, { prior }, i) => total + computeLogPriorDensity(prior, point[i]), 0);
}

export function decodeTheta({ free, fixedValues }: HyperSpace, point: Float64Array): Theta {
  return { ...fixedValues, ...Object.fromEntries(free.map(({ name }, i) => [name, point[i]])) };
}

// The components of θ in the data's units, each monitored along the chains.
import { computeConvergence, type Convergence } from '../../numeric/convergence';
import { concatenate, dot, getRowView } from '../../numeric/matrix';
import { summariseDraws } from './row-summaries';
import type { Summary } from './mixture';
import { RANGE_FACTORS, type Problem } from './problem';
import { listAxes, decodeTheta, type Axis, type Theta } from './theta';

export interface ThetaQuantity {
  /** For charts and summary.json. */
  name: string;
  label: string;
  /** The index of the axis that stands for it. */
  axis: number;
  isPositive: boolean;
  evaluate(theta: Theta): number;
}

export interface MonitoredQuantity extends ThetaQuantity, Summary, Convergence {
  acceptance: number;
}

/** Kₖₗ in the user's units. */
export function computeProcessCovariance(
  { units }: Problem,
  { mixing }: Theta,
  k: number,
  l: number,
): number {
  return units[k] * units[l] * dot(getRowView(mixing, k), getRowView(mixing, l));
}

function describeAxis(
  problem: Problem,
  { kind, process, column }: Axis,
  unit: string,
): Omit<ThetaQuantity, 'axis' | 'isPositive'> {
  const { names, varying, response, family, extent, isCoregionalised } = problem;
  const [term, other] = [names[varying[process]], names[varying[column]]];
  const owner = isCoregionalised ? `process ${process + 1}, from ${term} on` : term;
  if (kind === 'noise')
    return {
      name: 'noise_variance',
      label: 'Variance of the noise',
      evaluate: ({ noise }) => noise * response.sd ** 2,
    };
  if (kind === 'decay')
    return {
      name: `range.${term}`,
      label: `Range of ${owner} (${unit})`,
      evaluate: ({ decays }) => (RANGE_FACTORS[family] * extent) / decays[process],
    };
  if (kind === 'smoothness')
    return {
      name: `smoothness.${term}`,
      label: `Smoothness of ${owner}`,
      evaluate: ({ smoothnesses }) => smoothnesses[process],
    };
  const evaluate = (theta: Theta): number => computeProcessCovariance(problem, theta, process, column);
  return kind === 'loading'
    ? { name: `covariance.${term}.${other}`, label: `Covariance of ${term} with ${other}`, evaluate }
    : { name: `variance.${term}`, label: `Variance of ${term}`, evaluate };
}

/** A rejected proposal leaves its axis where it was. */
function computeAcceptanceRate(chains: Float64Array[][], axis: number): number {
  const moves = chains.flatMap((points) =>
    points.slice(1).map((point, i) => point[axis] !== points[i][axis]),
  );
  return moves.filter(Boolean).length / moves.length;
}

/** `chains` holds each one's points after burn-in. Positive quantities are judged by their logarithms. */
export function monitorQuantities(
  problem: Problem,
  chains: Float64Array[][],
  thin: number,
  unit: string,
): MonitoredQuantity[] {
  const axes = listAxes(problem);
  const thetas = chains.map((points) => points.map((point) => decodeTheta(problem, axes, point)));
  return axes.map((axis, index) => {
    const quantity = {
      ...describeAxis(problem, axis, unit),
      axis: index,
      isPositive: axis.kind !== 'loading',
    };
    const values = thetas.map((chain) => Float64Array.from(chain, quantity.evaluate));
    return {
      ...quantity,
      ...summariseDraws(concatenate(values.map((chain) => chain.filter((_, i) => i % thin === 0)))),
      ...computeConvergence(quantity.isPositive ? values.map((chain) => chain.map(Math.log)) : values),
      acceptance: computeAcceptanceRate(chains, index),
    };
  });
}

// The mean and variance of η and of the field at locations and steps. The time slider requests these at every frame.
import { findSlot, type Pattern } from '../../../numeric/sparse/pattern';
import type { Gaussians } from '../../shared/gp/distribution';
import type { Placement } from '../latent';
import { computeExpectation, type Fitted, type Mixture } from '../posterior';
import { createForecastOrigin, forecastSlice, type ForecastOrigin } from './forecast';
import { getInvariantStart } from './layout';
import { createFittedSlice, getOffsetSd, type Slice } from './slice';

const caches = new WeakMap<Mixture, { slices: Slice[]; origin?: ForecastOrigin }>();

function createSliceGetter(fitted: Fitted): (step: number) => Slice {
  if (!caches.has(fitted.posterior)) caches.set(fitted.posterior, { slices: [] });
  const cache = caches.get(fitted.posterior)!;
  const last = fitted.parts.time!.steps - 1;
  return (step) =>
    (cache.slices[step] ??=
      step <= last
        ? createFittedSlice(fitted, step)
        : forecastSlice(fitted, (cache.origin ??= createForecastOrigin(fitted)), step - last));
}

function computeFieldVariance(
  { nodeCovariance }: Slice,
  edges: Pattern,
  { located }: Placement,
  index: number,
): number {
  const { nodes, weights } = located;
  let variance = 0;
  for (let a = 3 * index; a < 3 * index + 3; a++) {
    variance += weights[a] ** 2 * nodeCovariance[edges.starts[nodes[a]]];
    for (let b = 3 * index; b < a; b++)
      variance += 2 * weights[a] * weights[b] * nodeCovariance[findSlot(edges, nodes[a], nodes[b])];
  }
  return variance;
}

/** The marginals on the scale of the latent vector. */
export function computeMarginalsOverTime(
  fitted: Fitted,
  placement: Placement,
): { eta: Gaussians; field: Gaussians } {
  const { time, walk, fixed, fine } = fitted.parts;
  const { located, bins, terms, steps, sites } = placement;
  const [getSlice, count, nodes, level] = [
    createSliceGetter(fitted),
    terms.columns,
    time!.nodes,
    Number(time!.hasLevel),
  ];
  const [eta, field] = [0, 1].map(() => ({
    mean: new Float64Array(count),
    variance: new Float64Array(count),
  }));

  const newSiteVariance = computeExpectation(fitted.posterior, (theta) => getOffsetSd(fitted, theta) ** 2);

  // A location loads on its three nodes, and then on the level, its bin and the terms of the trend.
  const firstTerm = 3 + level + (bins ? 1 : 0);
  const loads = new Float64Array(firstTerm + fixed.precision.rows).fill(1);
  const entries = new Int32Array(loads.length).fill(nodes);
  for (let j = 0; j < fixed.precision.rows; j++)
    entries[firstTerm + j] = nodes + level + (walk?.precision.rows ?? 0) + j;

  for (let index = 0; index < count; index++) {
    const slice = getSlice(steps![index]);
    const { columns, data } = slice.effectCovariance;
    let mean = 0;
    for (let corner = 0; corner < 3; corner++) {
      entries[corner] = located.nodes[3 * index + corner];
      loads[corner] = located.weights[3 * index + corner];
      mean += loads[corner] * slice.mean[entries[corner]];
    }
    let variance = computeFieldVariance(slice, fine.elements.pattern, placement, index);
    field.mean[index] = mean;
    field.variance[index] = Math.max(0, variance);

    if (bins) entries[firstTerm - 1] = nodes + level + bins[index];
    for (let j = 0; j < terms.rows; j++) loads[firstTerm + j] = terms.data[j * count + index];
    const site = sites![index];
    if (time!.siteEffects) loads[loads.length - 1] = site < 0 ? 0 : time!.siteEffects[site];
    for (let a = 3; a < loads.length; a++) {
      mean += loads[a] * slice.mean[entries[a]];
      for (let b = 0; b <= a; b++)
        variance += (a === b ? 1 : 2) * loads[a] * loads[b] * data[entries[b] * columns + entries[a] - nodes];
    }
    if (site < 0) variance += newSiteVariance;
    else if (time!.offsets > 0) {
      const offsetEntry = nodes + columns + site;
      mean += slice.mean[offsetEntry];
      variance += slice.offsetVariances[site];
      for (let a = 3; a < loads.length; a++)
        variance += 2 * loads[a] * data[offsetEntry * columns + entries[a] - nodes];
    }
    eta.mean[index] = mean;
    eta.variance[index] = Math.max(0, variance);
  }
  return { eta, field };
}

export function predictInvariantMean(
  { parts, posterior }: Fitted,
  { located: { nodes, weights } }: Placement,
): Float64Array {
  const atNodes = posterior.mean.subarray(getInvariantStart(parts.time!));
  const mean = new Float64Array(nodes.length / 3);
  for (let corner = 0; corner < nodes.length; corner++)
    mean[Math.floor(corner / 3)] += weights[corner] * atNodes[nodes[corner]];
  return mean;
}

// The posterior at one step, reduced to what a map needs. Its entries are the nodes, where the dynamic and
// time-invariant fields are summed, and then the effects: the level, the walk's bins and the fixed effects. The site
// effects come last.
import { zeros, type Matrix } from '../../../numeric/matrix';
import { findSlot } from '../../../numeric/sparse/pattern';
import type { Theta } from '../hyperparameters';
import { getPartStarts, type Parts } from '../latent';
import type { Fitted } from '../posterior';
import { getBlockWidth, getInvariantStart, getOffsetStart, getStepStart } from './layout';

export interface Slice {
  mean: Float64Array;
  /** The covariance of the nodes, on the pattern of the mesh's edges. */
  nodeCovariance: Float64Array;
  /** The covariance of each entry with each effect. */
  effectCovariance: Matrix;
  /** For each offset: its variance, plus twice its covariance with the field at its site. */
  offsetVariances: Float64Array;
}

/** Each entry of a slice is the sum of these two of the latent vector; −1 stands for none. */
export interface Sources {
  dynamic: Int32Array;
  invariant: Int32Array;
}

export function getSliceSources(parts: Parts, step: number): Sources {
  const [layout, { walk, end }] = [parts.time!, getPartStarts(parts)];
  const [width, first, invariantStart] = [
    getBlockWidth(layout),
    getStepStart(layout, step),
    getInvariantStart(layout),
  ];
  const afterEffects = width + end - walk;
  const entries = new Int32Array(afterEffects + layout.offsets);
  return {
    dynamic: entries.map((_, i) => (i < width ? first + i : -1)),
    invariant: entries.map((_, i) => {
      if (i >= afterEffects) return getOffsetStart(layout) + i - afterEffects;
      if (i >= width) return walk + i - width;
      return layout.hasInvariantField && i < layout.nodes ? invariantStart + i : -1;
    }),
  };
}

export function gatherValues(x: Float64Array, sources: Int32Array): Float64Array {
  return Float64Array.from(sources, (source) => (source < 0 ? 0 : x[source]));
}

export function getCovariance({ latent, posterior }: Fitted, a: number, b: number): number {
  return a < 0 || b < 0 ? 0 : posterior.covariance[findSlot(latent.pattern, a, b)];
}

export function createSlice(
  { parts, latent }: Fitted,
  mean: Float64Array,
  covariance: (i: number, j: number) => number,
): Slice {
  const { size: nodes, starts, rows } = parts.fine.elements.pattern;
  const nodeCovariance = new Float64Array(rows.length);
  for (let j = 0; j < nodes; j++)
    for (let slot = starts[j]; slot < starts[j + 1]; slot++) nodeCovariance[slot] = covariance(rows[slot], j);
  const afterEffects = mean.length - parts.time!.offsets;
  const effectCovariance = zeros(mean.length, afterEffects - nodes);
  for (let i = 0; i < mean.length; i++)
    for (let j = nodes; j < afterEffects; j++)
      effectCovariance.data[i * effectCovariance.columns + j - nodes] = covariance(i, j);
  const offsetVariances = mean.subarray(afterEffects).map((_, site) => {
    const [offsetEntry, { nodes: corners, weights }] = [afterEffects + site, latent.offsetLocations!];
    let variance = covariance(offsetEntry, offsetEntry);
    for (let k = 3 * site; k < 3 * site + 3; k++)
      variance += 2 * weights[k] * covariance(offsetEntry, corners[k]);
    return variance;
  });
  return { mean, nodeCovariance, effectCovariance, offsetVariances };
}

/** The slice at a step up to the last observation. */
export function createFittedSlice(fitted: Fitted, step: number): Slice {
  const { dynamic, invariant } = getSliceSources(fitted.parts, step);
  const [dynamicMean, invariantMean] = [dynamic, invariant].map((sources) =>
    gatherValues(fitted.posterior.mean, sources),
  );
  return createSlice(
    fitted,
    dynamicMean.map((value, i) => value + invariantMean[i]),
    (i, j) =>
      getCovariance(fitted, dynamic[i], dynamic[j]) +
      getCovariance(fitted, dynamic[i], invariant[j]) +
      getCovariance(fitted, invariant[i], dynamic[j]) +
      getCovariance(fitted, invariant[i], invariant[j]),
  );
}

/** The standard deviation of the site effect at a location that is not a fitted site. */
export function getOffsetSd({ parts, posterior }: Fitted, { offset_sd: sd = -Infinity }: Theta): number {
  return parts.time!.siteEffects ? Math.abs(posterior.mean.at(-1)!) : Math.exp(sd);
}

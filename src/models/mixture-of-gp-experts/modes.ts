// The modes of a normal mixture.
import { computeMixtureDensity, type Component } from '../shared/inputs/density';

/** A mode counts only if the components that converge to it have this total weight. */
const MIN_WEIGHT = 0.1;
/** Two modes are merged unless the density between them falls below this fraction of the lower one. */
const MIN_VALLEY_RATIO = 0.75;
/** Lighter components are left out. */
const NEGLIGIBLE = 0.005;
const [MAX_ITERATIONS, PROBES] = [12, 8];

/** The fixed-point iteration of Carreira-Perpiñán (2000), which never lowers the density. */
function findModeFrom(components: Component[], start: number): number {
  let value = start;
  for (let step = 0; step < MAX_ITERATIONS; step++) {
    let [weightedSum, total] = [0, 0];
    for (const { weight, mean, sd } of components) {
      const term = (weight * Math.exp(-(((value - mean) / sd) ** 2) / 2)) / sd ** 3;
      weightedSum += term * mean;
      total += term;
    }
    value = weightedSum / total;
  }
  return value;
}

function areApart(components: Component[], low: number, high: number): boolean {
  const evaluateDensity = (probe: number): number =>
    computeMixtureDensity(components, low + ((high - low) * probe) / PROBES);
  const valley = MIN_VALLEY_RATIO * Math.min(evaluateDensity(0), evaluateDensity(PROBES));
  for (let probe = 1; probe < PROBES; probe++) if (evaluateDensity(probe) < valley) return true;
  return false;
}

/** Returns the modes in ascending order. */
export function findModes(all: Component[]): number[] {
  const components = all.filter(({ weight }) => weight > NEGLIGIBLE);
  if (components.length === 1) return [components[0].mean];
  const modes = components
    .map(({ weight, mean }) => ({ weight, at: findModeFrom(components, mean) }))
    .sort((a, b) => a.at - b.at);
  const distinct = modes.slice(0, 1);
  for (const mode of modes.slice(1)) {
    const last = distinct.at(-1)!;
    if (areApart(components, last.at, mode.at)) distinct.push(mode);
    else
      Object.assign(last, {
        at: (mode.weight > last.weight ? mode : last).at,
        weight: last.weight + mode.weight,
      });
  }
  const minWeight = Math.min(MIN_WEIGHT, Math.max(...distinct.map(({ weight }) => weight)));
  return distinct.filter(({ weight }) => weight >= minWeight).map(({ at }) => at);
}

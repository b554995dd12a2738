// The ramps of colour for numbers. Each stays ordered for readers with any of the three kinds of colour blindness.
import { rgb } from 'd3-color';
import * as chromatic from 'd3-scale-chromatic';
import type { FieldKind } from '../models/result';

interface Ramp {
  label: string;
  diverging: boolean;
  interpolate(fraction: number): string;
}

export const RAMPS: Record<string, Ramp> = {
  viridis: { label: 'Viridis', diverging: false, interpolate: chromatic.interpolateViridis },
  magma: {
    label: 'Magma',
    diverging: false,
    interpolate: (fraction) => chromatic.interpolateMagma(0.98 - 0.88 * fraction),
  },
  cividis: { label: 'Cividis', diverging: false, interpolate: chromatic.interpolateCividis },
  'yellow-blue': { label: 'Yellow to blue', diverging: false, interpolate: chromatic.interpolateYlGnBu },
  'yellow-red': { label: 'Yellow to red', diverging: false, interpolate: chromatic.interpolateYlOrRd },
  blues: {
    label: 'Blues',
    diverging: false,
    interpolate: (fraction) => chromatic.interpolateBlues(0.05 + 0.95 * fraction),
  },
  greys: {
    label: 'Greys',
    diverging: false,
    interpolate: (fraction) => chromatic.interpolateGreys(0.1 + 0.85 * fraction),
  },
  'blue-red': {
    label: 'Blue and red',
    diverging: true,
    interpolate: (fraction) => chromatic.interpolateRdBu(0.96 - 0.92 * fraction),
  },
  'purple-orange': { label: 'Purple and orange', diverging: true, interpolate: chromatic.interpolatePuOr },
  'brown-green': { label: 'Brown and green', diverging: true, interpolate: chromatic.interpolateBrBG },
  'purple-green': { label: 'Purple and green', diverging: true, interpolate: chromatic.interpolatePRGn },
};

const RAMP_OF_KIND: Record<FieldKind, string> = {
  estimate: 'viridis',
  sd: 'magma',
  coefficient: 'blue-red',
  statistic: 'blue-red',
  residual: 'purple-orange',
  diagnostic: 'yellow-blue',
  probability: 'yellow-red',
  category: 'viridis',
};

/** The number of colours along a legend. */
export const LEGEND_LEVELS = 256;
const TABLE_SIZE = 2 * LEGEND_LEVELS;

/** The requested ramp if it suits the kind of value (diverging or sequential), or else that kind's default. */
export function chooseRamp(kind: FieldKind, requestedRamp: string | null): string {
  const defaultRamp = RAMP_OF_KIND[kind];
  return requestedRamp && RAMPS[requestedRamp]?.diverging === RAMPS[defaultRamp].diverging
    ? requestedRamp
    : defaultRamp;
}

/** Red, green and blue bytes at a fraction of a ramp. */
export type RampSampler = (fraction: number) => Uint8Array;

const tables = new Map<string, Uint8Array>();

export function createRampSampler(name: string, isReversed = false): RampSampler {
  if (!tables.has(name)) {
    const colours = Array.from({ length: TABLE_SIZE }, (_, entry) =>
      rgb(RAMPS[name].interpolate(entry / (TABLE_SIZE - 1))),
    );
    tables.set(name, Uint8Array.from(colours.flatMap(({ r, g, b }) => [r, g, b])));
  }
  const table = tables.get(name)!;
  return (fraction) => {
    const entry = Math.round((isReversed ? 1 - fraction : fraction) * (TABLE_SIZE - 1));
    return table.subarray(3 * entry, 3 * entry + 3);
  };
}

/** LEGEND_LEVELS colours as red, green and blue bytes, sampled evenly along the legend. */
export function sampleLegendColours(getColour: (fraction: number) => ArrayLike<number>): Uint8Array {
  const colours = new Uint8Array(3 * LEGEND_LEVELS);
  for (let level = 0; level < LEGEND_LEVELS; level++)
    colours.set(getColour(level / (LEGEND_LEVELS - 1)), 3 * level);
  return colours;
}

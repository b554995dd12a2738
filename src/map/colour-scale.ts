// Colour scales. A field's kind selects the ramp, and its values set the span unless the style locks it.
import { ticks } from 'd3-array';
import { DEFAULT_RULE, type ScaleRule } from '../analysis/recipe/style';
import type { Field } from '../models/result';
import { clamp, quantile, range, sortFinite } from '../numeric/statistics';
import type { Span } from './breaks';
import {
  createClassedScale,
  computeClassEdges,
  createSuppressingScale,
  type Shading,
  type ScaleCore,
} from './classes';
import { createCategoryScale } from './palettes';
import { sampleLegendColours, LEGEND_LEVELS, chooseRamp, RAMPS, createRampSampler } from './ramps';
import { computeLogTicks } from './round-numbers';
import type { ColourScale, ScaleOptions } from './scale-types';

/** This fraction of the values may be clipped at each end, so that a few outliers do not take up the ramp. */
const TAIL_FRACTION = 0.02;
/** Over time, 2% of the values could be all of the most extreme steps, so less is clipped. */
export const TEMPORAL_TAIL_FRACTION = 0.001;
/** A tail is clipped only if it is longer than this fraction of the span of the other values. */
const LONG_TAIL = 0.5;
/** A field whose relative range is below this is treated as constant. */
const FLAT_TOLERANCE = 1e-7;
const MAX_SAMPLE_SIZE = 20_000;

export function sampleSorted(values: Float64Array): Float64Array {
  const stride = Math.ceil(values.length / MAX_SAMPLE_SIZE);
  return sortFinite(stride > 1 ? values.filter((_, i) => i % stride === 0) : values);
}

function computeTrimmedRange(values: Float64Array, tail: number): [number, number] {
  const sorted = sampleSorted(values);
  if (sorted.length === 0) return [0, 1];
  const [min, max] = range(values);
  const [lower, upper] = [quantile(sorted, tail), quantile(sorted, 1 - tail)];
  const allowed = upper > lower ? LONG_TAIL * (upper - lower) : Infinity;
  const [low, high] = [lower - min > allowed ? lower : min, max - upper > allowed ? upper : max];
  // A flat surface must not have its rounding error stretched over the whole ramp.
  const margin = 1e-4 * Math.max(Math.abs(low), Math.abs(high)) || 1;
  return high - low > margin * 1e-3 ? [low, high] : [low - margin, high + margin];
}

function chooseSpan({ kind, values, logScale }: Field, min: number, tail: number, rule: ScaleRule): Span {
  const { ends, breaks = [] } = rule;
  const isLog = (rule.isLog ?? logScale) === true && (ends?.[0] ?? Math.min(min, ...breaks)) > 0;
  if (ends) return { low: ends[0], high: ends[1], isLog };
  if (kind === 'probability') return { low: 0, high: 1, isLog: false };
  const [low, high] = isLog
    ? computeTrimmedRange(values.map(Math.log), tail).map(Math.exp)
    : computeTrimmedRange(values, tail);
  return { low, high, isLog };
}

function createContinuousScale({ low, high, isLog }: Span, { shades, isDiverging }: Shading): ScaleCore {
  const transform = isLog ? (value: number): number => Math.log(Math.max(value, 0)) : Number;
  const [start, end] = [transform(low), transform(high)];
  // A diverging ramp keeps its middle at zero, so the legend may show only part of it.
  const limit = Math.max(Math.abs(start), Math.abs(end));
  const [from, to] = isDiverging ? [start, end].map((value) => 0.5 + value / (2 * limit)) : [0, 1];
  return {
    low,
    high,
    isLog,
    ticks: isLog ? computeLogTicks(low, high) : ticks(low, high, 4),
    getPosition: (value) => clamp((transform(value) - start) / (end - start), 0, 1),
    colours: sampleLegendColours((fraction) => shades(from + (to - from) * fraction)),
  };
}

function createNumericScale(field: Field, ramp: string, tail: number, options: ScaleOptions): ScaleCore {
  const { rule = DEFAULT_RULE, isSuppressing } = options;
  const [min, max] = range(field.values);
  const span = chooseSpan(field, min, tail, rule);
  const shading = { shades: createRampSampler(ramp, rule.isReversed), isDiverging: RAMPS[ramp].diverging };
  if (isSuppressing) return createSuppressingScale(span, Boolean(rule.ends), shading);
  const isFlat = !rule.ends && !rule.breaks && !(max - min > FLAT_TOLERANCE * Math.abs(max));
  if (isFlat && field.kind === 'coefficient' && min <= max)
    return { ...createContinuousScale(span, shading), ticks: [Number(min.toPrecision(5))] };
  if (isFlat || rule.classing === 'continuous') return createContinuousScale(span, shading);
  const fullSpan = min < max ? { ...span, low: min, high: max } : span;
  // Rounding the class width up would carry a probability's legend past 1.
  const isBounded = field.kind === 'probability' && rule.classing === 'equal';
  const bounded: ScaleRule = isBounded ? { ...rule, ends: [span.low, span.high] } : rule;
  const edges = computeClassEdges(
    bounded,
    { sorted: sampleSorted(field.values), span, whole: fullSpan },
    shading.isDiverging,
  );
  return createClassedScale(edges, span.isLog, shading);
}

function findOverflow({ low, high }: ScaleCore, values: ArrayLike<number>): [below: boolean, above: boolean] {
  const [min, max] = range(values);
  const margin = 1e-9 * (high - low);
  return [min < low - margin, max > high + margin];
}

/** The scale, marked as cut at each end that `values` exceed. */
export function markOverflow(scale: ColourScale, values: ArrayLike<number>): ColourScale {
  const [below, above] = findOverflow(scale, values);
  if (scale.swatches || (!below && !above)) return scale;
  return { ...scale, isCutBelow: scale.isCutBelow || below, isCutAbove: scale.isCutAbove || above };
}

/** `alsoShown` are values drawn on the same scale, such as the samples over a surface. */
export function createColourScale(
  field: Field,
  requestedRamp: string | null,
  alsoShown?: Float64Array,
  tail = TAIL_FRACTION,
  options: ScaleOptions = {},
): ColourScale {
  if (field.kind === 'category') return createCategoryScale(field, options.palette);
  const scale = createNumericScale(field, chooseRamp(field.kind, requestedRamp), tail, options);
  const [isCutBelow, isCutAbove] = findOverflow(scale, field.values);
  const isLocked = Boolean(options.rule?.ends ?? options.rule?.breaks);
  return markOverflow({ ...scale, isLocked, isCutBelow, isCutAbove }, alsoShown ?? []);
}

const temporalScales = new WeakMap<Float64Array, { key: unknown[]; scale: ColourScale }>();

/** One scale for every time step of a field. `allSteps` is a sample of its values over time. */
export function getTemporalScale(
  field: Field,
  allSteps: Float64Array,
  requestedRamp: string | null,
  alsoShown?: Float64Array,
  options: ScaleOptions = {},
): ColourScale {
  const key = [field.name, requestedRamp, alsoShown, JSON.stringify(options)];
  if (!temporalScales.get(allSteps)?.key.every((part, i) => part === key[i]))
    temporalScales.set(allSteps, {
      key,
      scale: createColourScale(
        { ...field, values: allSteps },
        requestedRamp,
        alsoShown,
        TEMPORAL_TAIL_FRACTION,
        options,
      ),
    });
  const { scale } = temporalScales.get(allSteps)!;
  return allSteps === field.values ? scale : markOverflow(scale, field.values);
}

/** Writes a value's opaque colour as four bytes. */
export function writeColour(
  scale: ColourScale,
  value: number,
  bytes: Uint8Array | Uint8ClampedArray,
  offset: number,
): void {
  const entry = 3 * Math.round(scale.getPosition(value) * (LEGEND_LEVELS - 1));
  bytes[offset] = scale.colours[entry];
  bytes[offset + 1] = scale.colours[entry + 1];
  bytes[offset + 2] = scale.colours[entry + 2];
  bytes[offset + 3] = 255;
}

/** The CSS colour at a fraction of the legend's length. */
export function toCssColour({ colours }: ColourScale, fraction: number): string {
  const entry = 3 * Math.round(fraction * (LEGEND_LEVELS - 1));
  return `rgb(${colours.subarray(entry, entry + 3).join(' ')})`;
}

// Classed colour scales and the value-suppressing uncertainty palette.
import { pairs, range as sequence } from 'd3-array';
import { lab } from 'd3-color';
import type { ScaleRule } from '../analysis/recipe/style';
import {
  computeEqualEdges,
  divideSpan,
  computeNaturalBreaks,
  computeQuantileBreaks,
  snapBreakToZero,
  type Span,
} from './breaks';
import type { ColourScale, Tier } from './scale-types';
import { sampleLegendColours, type RampSampler } from './ramps';
import { roundEnds, findRoundestNumber } from './round-numbers';

export type ScaleCore = Omit<ColourScale, 'isCutBelow' | 'isCutAbove'>;

export interface Shading {
  shades: RampSampler;
  isDiverging: boolean;
}

/** The outer edges only label the legend, so they may exceed the range of the values by this fraction. */
const END_TOLERANCE = 0.05;
/** The two darkest ends of a diverging ramp are hard to tell apart. */
const INSET = 0.04;
const MAX_CLASS_COUNT = 8;
/** For each tier, the fraction by which its colours are blended with the neutral grey. */
const SUPPRESSION = [0, 0.35, 0.65, 1];
const NEUTRAL_GREY = lab('#dddddd');

export function findClass(breaks: number[], value: number): number {
  let index = 0;
  while (index < breaks.length && value >= breaks[index]) index++;
  return index;
}

/**
 * Each class's position on its ramp, from 0 to 1. On a diverging ramp, only a class that holds both signs is neutral.
 */
function computeRampPositions(edges: number[], isDiverging: boolean): number[] {
  const classCount = edges.length - 1;
  if (!isDiverging) return sequence(classCount).map((i) => (classCount > 1 ? i / (classCount - 1) : 0.5));
  const below = edges.slice(1).filter((upper) => upper <= 0).length;
  const above = edges.slice(0, -1).filter((lower) => lower >= 0).length;
  const gap = below + above < classCount ? 0 : 0.4;
  const getOffset = (rank: number): number =>
    ((0.5 - INSET) * (rank - gap)) / (Math.max(below, above, 2) - gap);
  return pairs(edges).map(([lower, upper], i) => {
    if (lower >= 0) return 0.5 + getOffset(i + 1 - (classCount - above));
    return upper <= 0 ? 0.5 - getOffset(below - i) : 0.5;
  });
}

/** The legend gives every class the same width. */
export function createClassedScale(
  edges: number[],
  isLog: boolean,
  { shades, isDiverging }: Shading,
): ScaleCore {
  const breaks = edges.slice(1, -1);
  const colours = computeRampPositions(edges, isDiverging).map(shades);
  const classCount = colours.length;
  return {
    low: edges[0],
    high: edges[classCount],
    isLog,
    ticks: edges,
    getPosition: (value) => (findClass(breaks, value) + 0.5) / classCount,
    classes: { breaks, colours },
    colours: sampleLegendColours(
      (fraction) => colours[Math.min(classCount - 1, Math.floor(fraction * classCount))],
    ),
  };
}

/** The two ends and the breaks between them. `sorted` is a sample of the values, and `fullSpan` covers them all. */
export function computeClassEdges(
  rule: ScaleRule,
  { sorted, span, whole: fullSpan }: { sorted: Float64Array; span: Span; whole: Span },
  isDiverging: boolean,
): number[] {
  const [low, high] = rule.ends ?? roundEnds(fullSpan.low, fullSpan.high, fullSpan.isLog, END_TOLERANCE);
  if (rule.breaks)
    return [Math.min(low, rule.breaks[0]), ...rule.breaks, Math.max(high, rule.breaks.at(-1)!)];
  if (rule.classing !== 'quantile' && rule.classing !== 'natural')
    return rule.ends ? divideSpan(span, rule.classes) : computeEqualEdges(span, rule.classes, isDiverging);
  const within = rule.ends ? sorted.filter((value) => value >= low && value <= high) : sorted;
  const breaks =
    rule.classing === 'quantile'
      ? computeQuantileBreaks(within, rule.classes)
      : computeNaturalBreaks(within, rule.classes, span.isLog);
  return [low, ...(isDiverging && low < 0 && high > 0 ? snapBreakToZero(breaks) : breaks), high];
}

function desaturate([red, green, blue]: Uint8Array, fraction: number): number[] {
  const colour = lab(`rgb(${red},${green},${blue})`);
  const blendAxis = (axis: 'l' | 'a' | 'b'): number =>
    colour[axis] + fraction * (NEUTRAL_GREY[axis] - colour[axis]);
  const { r, g, b } = lab(blendAxis('l'), blendAxis('a'), blendAxis('b')).rgb().clamp();
  return [r, g, b].map(Math.round);
}

/** A diverging palette is symmetric about zero, so that every tier but the last still shows the sign. */
function computeSuppressingEdges(span: Span, isFixed: boolean, isDiverging: boolean): number[] {
  if (!isDiverging)
    return isFixed ? divideSpan(span, MAX_CLASS_COUNT) : computeEqualEdges(span, MAX_CLASS_COUNT, false);
  const minStep = Math.max(-span.low, span.high) / (MAX_CLASS_COUNT / 2);
  const limit =
    (MAX_CLASS_COUNT / 2) * (isFixed ? minStep : findRoundestNumber(minStep, 1.25 * minStep, minStep));
  return divideSpan({ low: -limit, high: limit, isLog: false }, MAX_CLASS_COUNT);
}

/**
 * A value-suppressing palette (Correll, Moritz and Heer, 2018): 8, 4, 2 and 1 classes, ever paler. Classes merge
 * when they are narrower than two standard deviations, so a surface that is known well is not suppressed at all.
 * On a logarithmic scale the uncertainty is relative to the value.
 */
export function createSuppressingScale(span: Span, isFixed: boolean, shading: Shading): ScaleCore {
  const edges = computeSuppressingEdges(span, isFixed, shading.isDiverging);
  const finest = createClassedScale(edges, span.isLog, shading);
  const { low, high } = finest;
  const fractions = computeRampPositions(edges, shading.isDiverging);
  const tiers = SUPPRESSION.map((suppression, tier): Tier => {
    const merged = 2 ** tier;
    const sd = ((span.isLog ? Math.log(high / low) : high - low) * merged) / (4 * MAX_CLASS_COUNT);
    const from = span.isLog ? Math.sqrt(Math.expm1(sd * sd)) : sd;
    const getMidpoint = (first: number): number => (fractions[first] + fractions[first + merged - 1]) / 2;
    return {
      from: tier === 0 ? 0 : findRoundestNumber(0.9 * from, 1.1 * from),
      breaks: edges.slice(1, -1).filter((_, i) => (i + 1) % merged === 0),
      colours: sequence(0, MAX_CLASS_COUNT, merged).map((first) =>
        desaturate(shading.shades(getMidpoint(first)), suppression),
      ),
    };
  });
  return { ...finest, tiers };
}

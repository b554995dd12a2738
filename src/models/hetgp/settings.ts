// Converts between the user's settings, in map units, and the plan of a fit, in standard units.
import { InputError } from '../../base/errors';
import { formatLength } from '../../base/format';
import { getFixedValue, type Settings, type Value } from '../parameters';
import type { SliderRange } from '../result';
import { COORDINATES } from '../shared/inputs/space';
import type { HetgpSettings } from './parameters';
import type { Problem } from './problem';
import type { Trained } from './train';
import {
  ANCHORED_SMOOTHINGS,
  NOISE_RATIOS,
  SMOOTHINGS,
  type Interval,
  type Link,
  type Plan,
} from './variables';

/** Bounds on the range in standard deviations of the coordinates (a map spans about 3.5), and of a predictor. */
const RANGES: Interval = [0.005, 10];
const PREDICTOR_RANGES: Interval = [0.05, 100];
/** The package bounds k by 100, and its θ is a squared length for the Gaussian kernel. */
const getMaxStretch = (shape: Value): number => (shape === 'gaussian' ? 10 : 100);

function getBounds(value: Value, bounds: Interval, unit = 1): Interval {
  return typeof value === 'number' ? [value / unit, value / unit] : bounds;
}

function getRangeBounds({ space, data }: Problem, settings: HetgpSettings): Interval {
  const unit = space.scales[0].sd;
  const [shortest, longest] = [getFixedValue(settings.shortest_range), getFixedValue(settings.longest_range)];
  const low = shortest ?? Math.min(RANGES[0] * unit, longest ?? Infinity);
  const high = longest ?? Math.max(RANGES[1] * unit, low);
  if (low <= high) return [low / unit, high / unit];
  throw new InputError(
    `The parameter shortest_range (${formatLength(low, data.unit)}) exceeds longest_range (${formatLength(high, data.unit)}). ` +
      'Decrease it, or set one of them to auto.',
  );
}

export function createPlan(problem: Problem, settings: HetgpSettings): Plan {
  const { scales, response } = problem.space;
  const [unit, ranges] = [scales[0].sd, getRangeBounds(problem, settings)];
  const axes = settings.axes === 'alike' ? 1 : COORDINATES;
  const forEachLength = (onMap: Interval, alongPredictor: Interval): Interval[] => [
    ...Array.from({ length: axes }, () => onMap),
    ...scales.slice(COORDINATES).map(() => alongPredictor),
  ];
  const stretch = getBounds(settings.stretch, [1, getMaxStretch(settings.covariance)]);
  const noiseLengths: Record<Link, Interval[]> = {
    scaled: [stretch],
    longer: forEachLength(stretch, stretch),
    free: forEachLength(getBounds(settings.noise_range, [ranges[0], 10 * ranges[1]], unit), PREDICTOR_RANGES),
  };
  const link = settings.noise === 'even' ? undefined : settings.noise;
  const isAnchored = settings.estimation === 'anchored';
  const sill = getFixedValue(settings.sill);
  return {
    shape: settings.covariance,
    isProduct: settings.axes === 'product',
    lengthIndices: scales.map((_, input) => Math.max(0, input - (COORDINATES - axes))),
    lengths: forEachLength(
      getBounds(settings.range, ranges, unit),
      getBounds(settings.predictor_range, PREDICTOR_RANGES),
    ),
    sill: sill && sill / response.sd ** 2,
    constantNoise: link ? NOISE_RATIOS : getBounds(settings.noise_ratio, NOISE_RATIOS),
    link,
    noiseLengths: link ? noiseLengths[link] : [],
    smoothing: getBounds(settings.smoothing, isAnchored ? ANCHORED_SMOOTHINGS : SMOOTHINGS),
    isAnchored,
    iterations: Math.round(settings.iterations),
  };
}

/** The settings with each "auto" resolved, where one number stands for it. The ranges are those from east to west. */
export function resolveAutoSettings(
  problem: Problem,
  settings: HetgpSettings,
  { selected: { parameters, likelihood }, homoscedastic }: Trained,
): Settings {
  const { scales, response } = problem.space;
  const [{ kernel, noise }, unit] = [parameters, scales[0].sd];
  const [shortest, longest] = getRangeBounds(problem, settings);
  // An anchored noise process is scaled from the length scales of the homoscedastic fit.
  const stretched = settings.estimation === 'anchored' ? homoscedastic.parameters.kernel : kernel;
  const estimates: Record<string, number> = {
    range: unit * kernel.lengths[0],
    sill: likelihood.sill * response.sd ** 2,
    shortest_range: unit * shortest,
    longest_range: unit * longest,
    least_noise: problem.minNoise * response.sd,
    ...(scales.length === COORDINATES + 1 && { predictor_range: kernel.lengths[COORDINATES] }),
    ...(typeof noise === 'number'
      ? { noise_ratio: Math.exp(noise) }
      : {
          stretch: Math.max(1, noise.kernel.lengths[0] / stretched.lengths[0]),
          noise_range: unit * noise.kernel.lengths[0],
          smoothing: noise.smoothing,
        }),
  };
  return Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [name, getFixedValue(value) ?? estimates[name] ?? value]),
  );
}

export function createSliders({
  space: { scales, response, isLog },
  data,
}: Problem): Record<string, SliderRange> {
  const [unit, variance] = [scales[0].sd, response.sd ** 2];
  const range = { min: RANGES[0] * unit, max: RANGES[1] * unit, unit: data.unit };
  return {
    range,
    noise_range: range,
    shortest_range: range,
    longest_range: range,
    stretch: { min: 1, max: 100, unit: '× range' },
    noise_ratio: { min: 1e-4, max: 100, unit: '' },
    merge: { min: 0, max: unit / 2, unit: data.unit },
    sill: { min: variance / 100, max: 20 * variance, unit: isLog ? 'log²' : 'units²' },
    predictor_range: { min: PREDICTOR_RANGES[0], max: PREDICTOR_RANGES[1], unit: 'sd' },
    smoothing: { min: 1e-6, max: 100, unit: '' },
    least_noise: { min: response.sd / 1000, max: response.sd, unit: isLog ? 'log' : 'units' },
    iterations: { min: 5, max: 500, unit: '', integer: true },
  };
}

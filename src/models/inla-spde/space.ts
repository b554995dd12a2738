// The hyperparameters of a fit, with their priors and starting values, from the settings.
import { InputError } from '../../base/errors';
import { clamp } from '../../numeric/statistics';
import { getFixedValue } from '../parameters';
import {
  isDuration,
  type HyperName,
  type Hyperparameter,
  type HyperSpace,
  type Prior,
  type Theta,
} from './hyperparameters';
import type { InlaSettings } from './parameters';
import type { Setup } from './setup';
import { resolveOffsetMethod } from './time/sites';

/** With fewer rows the data say little of a direction, and the design would take three times the points. */
const MIN_ANISOTROPY_ROWS = 1000;
/** One sd of a stretch corresponds to a ratio of ranges of 0.6. */
const STRETCH: Prior = { kind: 'normal', sd: 0.5 };
const MAX_STRETCH = 3;
/** Ranges are in units of the data's extent, and sds in units of the response's. */
const DEFAULT_RANGE = 0.2;
const BOUNDS = { range: [1e-7, 30], sd: [1e-3, 1e3], shape: [1e-3, 1e6], duration: [0.1, 1e4] };
const SHAPE: Prior = { kind: 'gamma', shape: 1, rate: 0.01 };

/** The size, in the user's units, of a hyperparameter value of 1. */
export function getHyperUnit(name: HyperName, { manifold, scale, observations }: Setup): number {
  if (isDuration(name)) return 1;
  if (name.endsWith('range')) return manifold.extent;
  return name === 'dispersion' && observations.family !== 'gaussian' ? 1 : scale.sd;
}

/**
 * Distant clusters, or one remote point, would make a fifth of the extent far too long, so the pilot's range caps it.
 */
export function resolveRangePrior(setup: Setup, settings: InlaSettings): number {
  return (
    (getFixedValue(settings.range_prior) ?? NaN) / setup.manifold.extent ||
    Math.min(DEFAULT_RANGE, 4 * setup.pilot.range)
  );
}

export function resolveSdPrior(setup: Setup, settings: InlaSettings): number {
  return (getFixedValue(settings.sd_prior) ?? NaN) / setup.scale.sd || 1;
}

function isAnisotropic({ manifold, data }: Setup, { anisotropy }: InlaSettings): boolean {
  if (data.steps) return false;
  if (anisotropy === 'auto') return manifold.radius === Infinity && data.x.length >= MIN_ANISOTROPY_ROWS;
  if (anisotropy === 'on' && manifold.radius < Infinity)
    throw new InputError(
      'A direction is not the same all over the sphere. Turn anisotropy off, or set surface to plane.',
    );
  return anisotropy === 'on';
}

/**
 * The search starts `from` an earlier mode. With `minRange`, there is a long or a time-invariant field of at least that
 * range.
 */
export function createHyperSpace(
  setup: Setup,
  settings: InlaSettings,
  from?: Theta,
  minRange?: number,
): HyperSpace {
  const {
    pilot,
    observations: { family },
  } = setup;
  const space: HyperSpace = { free: [], fixedValues: {} };
  function addHyperparameter(
    name: HyperName,
    setting: number | 'auto' | undefined,
    prior: Prior,
    start: number,
    [min, max]: number[],
  ): void {
    const value = getFixedValue(setting ?? 'auto');
    if (value !== undefined) space.fixedValues[name] = Math.log(value / getHyperUnit(name, setup));
    else
      space.free.push({
        name,
        prior,
        start: from?.[name] ?? Math.log(start),
        lower: Math.log(min),
        upper: Math.log(max),
      });
  }
  const sd: Prior = {
    kind: 'sd',
    at: resolveSdPrior(setup, settings),
    probability: settings.sd_probability,
  };
  const range: Prior = {
    kind: 'range',
    at: resolveRangePrior(setup, settings),
    probability: settings.range_probability,
  };

  if (family === 'gaussian')
    addHyperparameter('dispersion', settings.noise, sd, clamp(pilot.noise, 0.05, 1), BOUNDS.sd);
  if (family === 'gamma' || family === 'negative-binomial')
    addHyperparameter('dispersion', settings.shape, SHAPE, clamp(pilot.noise ** -2, 0.5, 100), BOUNDS.shape);
  // A pilot that drifts across the whole map has a range and an sd that are both too large, in proportion.
  const shortening = Math.max(1, pilot.range);
  addHyperparameter('range', settings.range, range, pilot.range / shortening, BOUNDS.range);
  addHyperparameter('sd', settings.sd, sd, clamp(pilot.sd / shortening, 0.1, 3), BOUNDS.sd);
  if (setup.bins) addHyperparameter('walk_sd', undefined, sd, 0.2, BOUNDS.sd);
  if (setup.data.steps) {
    const steps = settings.time_range_prior;
    const duration: Prior = {
      kind: 'duration',
      at: steps,
      probability: settings.time_range_probability,
    };
    addHyperparameter('time_range', settings.time_range, duration, steps, BOUNDS.duration);
    if (settings.level) {
      addHyperparameter('level_range', settings.level_range, duration, steps, BOUNDS.duration);
      addHyperparameter('level_sd', settings.level_sd, sd, clamp(pilot.level!, 0.1, 3), BOUNDS.sd);
    }
    if (resolveOffsetMethod(setup.data, setup.locations, settings.site_offsets) === 'joint')
      addHyperparameter('offset_sd', settings.offset_sd, sd, clamp(pilot.noise / 2, 0.05, 1), BOUNDS.sd);
    if (settings.lasting) {
      addHyperparameter('lasting_range', settings.lasting_range, range, pilot.range / shortening, [
        minRange!,
        BOUNDS.range[1],
      ]);
      addHyperparameter(
        'lasting_sd',
        settings.lasting_sd,
        sd,
        clamp(pilot.sd / shortening, 0.1, 3) / 2,
        BOUNDS.sd,
      );
    }
  }
  if (isAnisotropic(setup, settings)) {
    const createStretch = (name: HyperName): Hyperparameter => ({
      name,
      prior: STRETCH,
      start: from?.[name] ?? 0,
      lower: -MAX_STRETCH,
      upper: MAX_STRETCH,
    });
    space.free.push(createStretch('stretch_axes'), createStretch('stretch_diagonals'));
  }
  if (minRange === undefined || setup.data.steps) return space;
  const longField: Partial<InlaSettings> = settings.fields === 'two' ? settings : {};
  addHyperparameter(
    'long_range',
    longField.long_range,
    { ...range, at: DEFAULT_RANGE },
    Math.max(DEFAULT_RANGE, 2 * minRange),
    [minRange, BOUNDS.range[1]],
  );
  addHyperparameter('long_sd', longField.long_sd, sd, Math.exp(from!.sd!), BOUNDS.sd);
  return space;
}

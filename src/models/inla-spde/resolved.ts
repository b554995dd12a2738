// The resolved value of each parameter, and the range of its slider.
import type { Settings } from '../parameters';
import type { SliderRange } from '../result';
import { createUnitConverter } from './charts';
import { getModeTheta } from './fit';
import type { HyperName } from './hyperparameters';
import type { CompletedFit } from './outcome';
import type { InlaSettings } from './parameters';
import type { Setup } from './setup';
import { resolveRangePrior, resolveSdPrior } from './space';
import { createSlidersOverTime, resolveParametersOverTime } from './time/report';

/** Over time, the edge's slider stops where the data's area would hold this many squares of that side. */
const MAX_CELLS_OVER_TIME = 400;

export function resolveParameters(fit: CompletedFit, settings: InlaSettings): Settings {
  const {
    setup,
    meshSetup: { sizes },
    posterior,
    parts,
  } = fit;
  const theta = getModeTheta(fit.searchResult);
  const getValue = (name: HyperName): number | string =>
    theta[name] === undefined ? 'auto' : createUnitConverter(name, setup)(theta[name]);
  return {
    ...settings,
    ...Object.fromEntries(
      (['range', 'sd', 'long_range', 'long_sd'] as const).map((name) => [name, getValue(name)]),
    ),
    ...Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, size * setup.manifold.extent])),
    noise: getValue('dispersion'),
    shape: getValue('dispersion'),
    fields: parts.coarse ? 'two' : 'one',
    anisotropy: theta.stretch_axes === undefined ? 'off' : 'on',
    surface: setup.manifold.radius === Infinity ? 'plane' : 'sphere',
    integration: posterior.integration,
    range_prior: resolveRangePrior(setup, settings) * setup.manifold.extent,
    sd_prior: resolveSdPrior(setup, settings) * setup.scale.sd,
    ...(parts.time && resolveParametersOverTime(fit, getValue)),
  };
}

export function createSliders({
  data,
  manifold,
  scale,
  problem,
  observations,
  pilot,
}: Setup): Record<string, SliderRange> {
  const createLengthRange = (min: number, max: number): SliderRange => ({
    min: min * manifold.extent,
    max: max * manifold.extent,
    unit: data.unit,
  });
  const unit =
    observations.family === 'gaussian' && !problem.isLog
      ? ''
      : observations.family === 'binomial'
        ? 'logit'
        : 'log';
  const createSdRange = (min: number, max: number): SliderRange => ({
    min: min * scale.sd,
    max: max * scale.sd,
    unit,
  });
  const finest = Math.sqrt(
    manifold.area / (data.steps ? MAX_CELLS_OVER_TIME : Math.max(5000, data.x.length)),
  );
  const probabilities = { min: 0.01, max: 0.99, unit: '' };
  return {
    range: createLengthRange(Math.min(0.01, pilot.range / 4), 3),
    sd: createSdRange(0.05, 5),
    noise: createSdRange(0.01, 1.5),
    shape: { min: 0.1, max: 1000, unit: '' },
    edge: createLengthRange(finest, 0.25),
    merge: createLengthRange(finest / 10, 0.1),
    band: createLengthRange(0.01, 1.5),
    long_range: createLengthRange(0.03, 3),
    long_sd: createSdRange(0.05, 5),
    range_prior: createLengthRange(0.005, 2),
    range_probability: probabilities,
    sd_prior: createSdRange(0.05, 10),
    sd_probability: probabilities,
    fixed_precision: { min: 1e-5, max: 10, unit: '' },
    ...(data.timeline &&
      createSlidersOverTime(
        data.timeline,
        createLengthRange(0.01, 3),
        createSdRange(0.02, 5),
        probabilities,
      )),
  };
}

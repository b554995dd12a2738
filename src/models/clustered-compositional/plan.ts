// The settings as a plan for the sampler.
import { InputError } from '../../base/errors';
import { getRowViews, transposeMatrix } from '../../numeric/matrix';
import { mean, variance } from '../../numeric/statistics';
import { getFixedValue } from '../parameters';
import { getFixedCount } from '../shared/counts';
import type { CompositionalSettings } from './parameters';
import { MIN_RETAINED_SWEEPS, SMOOTHING_GRID, type Plan } from './runs';
import type { Regression } from './sampler';

/** Before the data, a contrast's variation over the map explains this many times the variance of the noise. */
const PRIOR_SIGNAL = 8;

/** Shares that vary little need large coefficients to matter, which the paper's Σ0 = I would shrink away. */
export function chooseCoefficientVariance({ contrasts }: Regression): number {
  const typical = mean(Float64Array.from(getRowViews(transposeMatrix(contrasts)), variance));
  return Number(Math.min(1e6, PRIOR_SIGNAL / typical).toPrecision(2));
}

export function createPlan(regression: Regression, settings: CompositionalSettings): Plan {
  const [chains, burnIn, sweeps] = (['chains', 'burn_in', 'sweeps'] as const).map((name) =>
    getFixedCount(settings, name)!,
  );
  if (sweeps < burnIn + MIN_RETAINED_SWEEPS)
    throw new InputError(
      `A chain of ${sweeps} sweeps keeps too few after a burn-in of ${burnIn}. Raise sweeps to ${burnIn + MIN_RETAINED_SWEEPS} or more, or lower burn_in.`,
    );
  const smoothing = getFixedValue(settings.pull);
  const prior = {
    coefficientVariance: getFixedValue(settings.spread) ?? chooseCoefficientVariance(regression),
    concentration: settings.evenness,
    components: settings.components,
    noiseShape: settings.noise_shape,
    noiseScale: settings.noise_scale,
    sharedVariance: settings.shared_variance,
  };
  return {
    prior,
    smoothings: smoothing === undefined ? SMOOTHING_GRID : [smoothing],
    chains,
    burnIn,
    sweeps,
  };
}

// The map layers: summaries of each site's spectrum, and its series at any step.
import { formatNumber } from '../../base/format';
import { createNaNArray } from '../../numeric/matrix';
import { quantile, sortFinite } from '../../numeric/statistics';
import { getFixedValue } from '../parameters';
import { createQuantity, createUnitQuantity, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import type { Moments } from '../shared/gp/distribution';
import { NO_SITE } from '../shared/sites';
import { computeBandFraction, getPeriodUnit } from './cycles';
import type { SpectralSettings } from './parameters';
import { extendForecast, type SpectralFit, type SeriesFit } from './stages';

export interface SpectralState {
  fitted: SpectralFit;
  widening: number;
  /** One value for each site. */
  siteFields: Field[];
}

/** An automatic band extends from its centre divided by this ratio to its centre times this ratio. */
const BAND_RATIO = 1.25;

/** In steps; NaN where there is no cycle. */
export function listStrongestPeriods({ seriesFits }: SpectralFit): Float64Array {
  return Float64Array.from(seriesFits, ({ cycles }) => cycles[0]?.period ?? NaN);
}

/** The median of the strongest periods, in steps. It is one of them. */
export function findMedianPeriod(fitted: SpectralFit): number | undefined {
  const periods = sortFinite(listStrongestPeriods(fitted));
  return periods.length > 0 ? quantile(periods.subarray(1 - (periods.length % 2)), 0.5) : undefined;
}

/** The shortest and longest period of the band, in the timeline's unit. */
export function resolveBand(fitted: SpectralFit, settings: SpectralSettings): [number, number] {
  const [shortest, longest] = [getFixedValue(settings.band_shortest), getFixedValue(settings.band_longest)];
  const middle =
    getPeriodUnit(fitted.timeline).perStep * (findMedianPeriod(fitted) ?? fitted.seriesFits[0].season);
  return [
    shortest ?? Math.min(middle / BAND_RATIO, (longest ?? Infinity) / BAND_RATIO),
    longest ?? Math.max(middle * BAND_RATIO, (shortest ?? 0) * BAND_RATIO),
  ];
}

export function createSiteFields(
  { name, seriesFits, seriesOfSite, timeline }: SpectralFit,
  band: [number, number],
): Field[] {
  const { name: unit, perStep } = getPeriodUnit(timeline);
  const mapSites = (getValue: (seriesFit: SeriesFit) => number): Float64Array => {
    const values = seriesFits.map(getValue);
    return Float64Array.from(seriesOfSite, (series) => values[series]);
  };
  const [shortest, longest] = band.map((period) => formatNumber(period, 3));
  return [
    {
      name: 'period',
      label: `Strongest period of ${name}`,
      description: 'Of the cycles that repeat at least twice in the record, the one with the most variance.',
      kind: 'estimate',
      quantity: createUnitQuantity(unit),
      logScale: true,
      mask: 'period_clear',
      values: mapSites(({ cycles }) => perStep * (cycles[0]?.period ?? NaN)),
    },
    {
      name: 'period_share',
      label: 'Fraction of variance in the strongest cycle',
      description: 'Of the variance of the fitted spectrum and the noise together.',
      kind: 'estimate',
      quantity: DIMENSIONLESS,
      values: mapSites(({ cycles }) => cycles[0]?.fraction ?? 0),
    },
    {
      name: 'period_clear',
      label: 'Significance of the strongest cycle',
      description:
        'Whether its periodogram rises above its neighbours’ by more than chance allows, at the 5% level.',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: [{ label: 'Not significant' }, { label: 'Significant' }],
      values: mapSites(({ isSignificant }) => Number(isSignificant)),
    },
    {
      name: 'band_share',
      label: `Fraction of variance at ${shortest} to ${longest} ${unit}`,
      description:
        'The fitted spectrum between these periods, over the variance of the spectrum and the noise together.',
      kind: 'estimate',
      quantity: DIMENSIONLESS,
      values: mapSites((seriesFit) =>
        computeBandFraction(seriesFit, seriesFit.kernelFit, [band[0] / perStep, band[1] / perStep]),
      ),
    },
    {
      name: 'noise_sd',
      label: 'Noise',
      description: 'The standard deviation of the noise that the series was fitted with.',
      kind: 'sd',
      quantity: createQuantity(name),
      values: mapSites(({ kernelFit }) => Math.sqrt(kernelFit.noise)),
    },
  ];
}

export function getWidening({ widening }: SpectralState, { isObserved }: SeriesFit, step: number): number {
  return step < isObserved.length && isObserved[step] ? 1 : widening;
}

export function predictMoments(
  state: SpectralState,
  sites: Int32Array,
  steps: Float64Array,
): Moments & { baseline: Float64Array } {
  const { seriesFits, seriesOfSite, offsets, siteVariances } = state.fitted;
  const [mean, sd, sdObserved, baseline] = [0, 1, 2, 3].map(() => createNaNArray(sites.length));
  sites.forEach((site, i) => {
    if (site === NO_SITE) return;
    const [seriesFit, step] = [seriesFits[seriesOfSite[site]], steps[i]];
    extendForecast(seriesFit, step);
    const widening = getWidening(state, seriesFit, step);
    mean[i] = seriesFit.mean[step] + offsets[site];
    sd[i] = widening * Math.sqrt(seriesFit.variance[step]);
    sdObserved[i] = Math.sqrt(sd[i] ** 2 + widening ** 2 * seriesFit.noise + siteVariances[site]);
    baseline[i] = seriesFit.getBaseline(step) + offsets[site];
  });
  return { mean, sd, sdObserved, baseline };
}

export function createStepFields(state: SpectralState, sites: Int32Array, steps: Float64Array): Field[] {
  const { name } = state.fitted;
  const { mean, sd, sdObserved, baseline } = predictMoments(state, sites, steps);
  return [
    {
      name: 'mean',
      label: `Estimate of ${name}`,
      description: 'The series without its noise; past the last observation, the forecast.',
      kind: 'estimate',
      quantity: createQuantity(name),
      values: mean,
    },
    {
      name: 'sd',
      label: 'Predictive SD of the estimate',
      description: 'Standard deviation of the series itself, without measurement noise.',
      kind: 'sd',
      quantity: createQuantity(name),
      values: sd,
    },
    {
      name: 'sd_obs',
      label: 'Predictive SD of a new measurement',
      description: 'Standard deviation of a new measurement: the estimate’s, with the noise added.',
      kind: 'sd',
      quantity: createQuantity(name),
      values: sdObserved,
    },
    {
      name: 'baseline',
      label: 'Seasonal baseline',
      description: 'The latest observation a whole number of seasons before.',
      kind: 'estimate',
      quantity: createQuantity(name),
      values: baseline,
    },
  ];
}

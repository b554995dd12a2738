import { formatNumber } from '../../base/format';
import { findSlot } from '../../numeric/sparse/pattern';
import { NORMAL_95 } from '../../numeric/special';
import { histogram, quantile } from '../../numeric/statistics';
import type { Chart } from '../result';
import { computeLogPriorDensity, type HyperName, type Hyperparameter } from './hyperparameters';
import { getPartStarts } from './latent';
import type { Fitted } from './posterior';
import type { Mode } from './search';
import type { Setup } from './setup';
import { getHyperUnit } from './space';
import { getStepStart } from './time/layout';

const BINS = 48;
/** Binomial weights that smooth the histogram of draws. */
const SMOOTHING = [1, 4, 6, 4, 1].map((weight) => weight / 16);

export function getHyperLabel(name: HyperName, { observations, data }: Setup): string {
  return {
    dispersion: observations.family === 'gaussian' ? 'Noise sd' : 'Shape',
    range: `Range (${data.unit})`,
    sd: 'Field sd',
    stretch_axes: 'Stretch east against north',
    stretch_diagonals: 'Stretch north-east against south-east',
    long_range: `Long range (${data.unit})`,
    long_sd: 'Long field sd',
    walk_sd: 'Smooth effect’s sd',
    time_range: 'Range in time (steps)',
    level_range: 'Temporal effect range (steps)',
    level_sd: 'Temporal effect sd',
    lasting_range: `Time-invariant range (${data.unit})`,
    lasting_sd: 'Time-invariant field sd',
    offset_sd: 'Site effect sd',
  }[name];
}

export function createUnitConverter(name: HyperName, setup: Setup): (theta: number) => number {
  return (theta) => (name.startsWith('stretch') ? theta : getHyperUnit(name, setup) * Math.exp(theta));
}

/** Densities are on the scale of θ, which the axis follows. `draws` must be sorted. */
export function createMarginalChart(
  { name, prior }: Hyperparameter,
  draws: Float64Array,
  mode: number,
  setup: Setup,
): Chart {
  const margin = (quantile(draws, 0.99) - quantile(draws, 0.01)) / 4;
  const { edges, counts } = histogram(draws, BINS, [draws[0] - margin, draws.at(-1)! + margin]);
  const midpoints = counts.map((_, bin) => (edges[bin] + edges[bin + 1]) / 2);
  const density = counts.map(
    (_, bin) =>
      SMOOTHING.reduce((total, weight, k) => total + weight * (counts[bin + k - 2] ?? 0), 0) /
      (draws.length * (edges[1] - edges[0])),
  );
  const [toUser, label] = [createUnitConverter(name, setup), getHyperLabel(name, setup)];
  const x = midpoints.map(toUser);
  return {
    name: `posterior_${name}`,
    title: `Posterior: ${label.replace(/ \(.*/, '').toLowerCase()}`,
    x: { label, log: !name.startsWith('stretch') },
    y: { label: 'Density', fromZero: true },
    series: [
      { label: 'Posterior', mark: 'line', x, y: density },
      {
        label: 'Prior',
        mark: 'dashed',
        x,
        y: midpoints.map((theta) => Math.exp(computeLogPriorDensity(prior, theta))),
      },
    ],
    marker: {
      x: toUser(mode),
      y:
        density[
          Math.max(
            0,
            edges.findLastIndex((edge) => edge <= mode),
          )
        ] ?? 0,
      label: `Mode ${formatNumber(toUser(mode), 3)}`,
    },
  };
}

/** The mean and the interval of the latent vector's `entries`, one for each x. */
function createEffectSeries(
  { setup, latent, posterior }: Fitted,
  x: number[],
  entries: number[],
): Chart['series'] {
  const computeCurve = (score: number): number[] =>
    entries.map(
      (entry) =>
        setup.scale.sd *
        (posterior.mean[entry] +
          score * Math.sqrt(posterior.covariance[findSlot(latent.pattern, entry, entry)])),
    );
  return [
    { label: '95% interval', mark: 'band', x, y: computeCurve(-NORMAL_95), top: computeCurve(NORMAL_95) },
    { label: 'Mean', mark: 'line', x, y: computeCurve(0) },
  ];
}

export function createWalkCharts(fitted: Fitted): Chart[] {
  const { bins, data } = fitted.setup;
  if (!bins) return [];
  const [{ positions }, first, { name }] = [bins, getPartStarts(fitted.parts).walk, data.predictors[0]];
  return [
    {
      name: 'smooth_effect',
      title: `Smooth effect of ${name}`,
      x: { label: name },
      y: { label: 'On the linear predictor' },
      series: createEffectSeries(
        fitted,
        positions,
        positions.map((_, bin) => first + bin),
      ),
    },
  ];
}

export function createLevelCharts(fitted: Fitted): Chart[] {
  const { time } = fitted.parts;
  if (!time?.hasLevel) return [];
  const steps = Array.from({ length: time.steps }, (_, step) => step);
  return [
    {
      name: 'level',
      title: 'Temporal random effect',
      x: { label: fitted.setup.data.timeline!.column, isTime: true },
      y: { label: 'On the linear predictor' },
      series: createEffectSeries(
        fitted,
        steps,
        steps.map((step) => getStepStart(time, step) + time.nodes),
      ),
    },
  ];
}

export function createSearchChart({ trace, value }: Mode): Chart {
  const [x, y] = [trace.map((_, step) => step), trace.map((earlier) => earlier - value)];
  return {
    name: 'search',
    title: 'Search for the mode',
    x: { label: 'Step' },
    y: { label: 'Log posterior still to gain' },
    series: (['line', 'dots'] as const).map((mark) => ({ label: '', mark, x, y, radius: 2.5 })),
  };
}

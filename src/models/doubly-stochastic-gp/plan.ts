// From the settings to a plan for the descent, with every "auto" resolved.
import { InputError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { buildKdTree, groupPointsBySite } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { evaluateCorrelation } from '../../numeric/correlation';
import { pickPoints, type Points } from '../../numeric/matrix';
import { clamp, quantile } from '../../numeric/statistics';
import { getFixedValue } from '../parameters';
import { slicePoints } from '../shared/chunks';
import { getFixedCount } from '../shared/counts';
import type { Covariance } from '../shared/covariance';
import { evaluateFeatures } from './cosines';
import type { Plan } from './descent';
import { MAX_STEPS, type DoublyStochasticSettings } from './parameters';
import { chooseFrequencyScales, drawFeatures, type Spectrum } from './spectrum';
import { estimateMaxCurvature } from './step';

/** Up to this many rows, the error is measured against the exact process and no row is held out. */
export const MAX_EXACT_ROWS = 2000;
const HOLDOUT = { fraction: 0.1, max: 2000 };
const STEPS = { min: 240, default: 400, rowsPerStep: 5 };
const BATCH = { default: 512, max: 1024, minStepsInSweep: 40 };
const DEFAULT_DAMPING = 1e-4;
const SPACING = { sample: 2000, rank: 5, sparse: 0.95, lagsInRadius: 3 };
const MAX_NOISE_FRACTION = 0.025;
const MAX_PLAIN_STEP = 10;
const DENSITY = { sample: 20_000, probes: 200, neighbours: 12 };

export function countHeldOutRows(settings: DoublyStochasticSettings, rowCount: number): number {
  if (settings.regime === 'sweep') return 0;
  const fraction = getFixedValue(settings.holdout);
  if (fraction !== undefined) return Math.round(fraction * rowCount);
  return rowCount <= MAX_EXACT_ROWS ? 0 : Math.min(HOLDOUT.max, Math.round(HOLDOUT.fraction * rowCount));
}

/** The distance from each location to its `rank`-th nearest site, in ascending order. */
function findNeighbourRadii(locations: Points, sites: Points, rank: number): Float64Array {
  const { distances } = findNearestNeighbours(buildKdTree(sites), locations, rank);
  return distances.filter((_, i) => i % rank === rank - 1).sort();
}

/** Rows per unit area around a typical row. The bounding box would mislead on clusters, lines and remote points. */
function estimateDensity(sites: Points): number {
  const count = Math.min(DENSITY.neighbours, sites.x.length);
  const [probes, sample] = [DENSITY.probes, DENSITY.sample].map((end) =>
    slicePoints(sites, { start: 0, end }),
  );
  const radii = findNeighbourRadii(probes, sample, count).filter((radius) => radius > 0);
  if (radii.length === 0) return sites.x.length;
  return (count * sites.x.length) / sample.x.length / (Math.PI * quantile(radii, 0.5) ** 2);
}

/**
 * U: the semivariance at the spacing of a sample of the sites, where they are sparse. The descent cannot resolve much
 * finer. Among evenly spread sites, this lag is the typical nearest-neighbour distance.
 */
function estimateFineScaleVariance(spectrum: Spectrum, sites: Points): number {
  const sample = slicePoints(sites, { start: 0, end: SPACING.sample });
  const distinct = pickPoints(
    sample,
    groupPointsBySite(sample).map(([row]) => row),
  );
  const radii = findNeighbourRadii(distinct, distinct, Math.min(SPACING.rank, distinct.x.length));
  const lag = quantile(radii, SPACING.sparse) / SPACING.lagsInRadius;
  return spectrum.sill * (1 - evaluateCorrelation(spectrum, lag));
}

/**
 * Frequencies too high to resolve fit only their batch's noise, and later steps cannot undo that. It adds up to about
 * Ση² U² / (r z δ²) of the error, so rough surfaces and long descents need more damping to keep it small.
 */
function computeBalancedDamping(
  { spectrum, stepSize, steps, batchSize }: Omit<Plan, 'damping'>,
  sites: Points,
): number {
  const summedSquares = (stepSize ** 2 * steps) / 5;
  return (
    estimateFineScaleVariance(spectrum, sites) *
    Math.sqrt(summedSquares / (spectrum.blockSize * batchSize * MAX_NOISE_FRACTION))
  );
}

function createSchedule(
  settings: DoublyStochasticSettings,
  rowCount: number,
): Pick<Plan, 'steps' | 'batchSize' | 'isOneSweep'> {
  const requested = getFixedCount(settings, 'batch');
  const coveringBatchSize = Math.max(BATCH.default, Math.ceil(rowCount / STEPS.default));
  if (settings.regime === 'passes') {
    const steps =
      getFixedCount(settings, 'steps') ??
      clamp(Math.round(rowCount / STEPS.rowsPerStep), STEPS.min, STEPS.default);
    return {
      steps,
      batchSize: Math.min(rowCount, requested ?? Math.min(coveringBatchSize, BATCH.max)),
      isOneSweep: false,
    };
  }
  const steps = Math.ceil(
    rowCount / (requested ?? Math.min(coveringBatchSize, Math.ceil(rowCount / BATCH.minStepsInSweep))),
  );
  if (steps <= MAX_STEPS) return { steps, batchSize: Math.ceil(rowCount / steps), isOneSweep: true };
  throw new InputError(
    `One sweep in batches of ${formatNumber(requested!)} would take ${formatCount(steps, 'step')}, and the limit is ${formatNumber(MAX_STEPS)}. Increase batch.`,
  );
}

/** `covariance` is that of the standardised response, and `sites` are shuffled. */
export function createPlan(settings: DoublyStochasticSettings, covariance: Covariance, sites: Points): Plan {
  const { family, smoothness, sill, nugget } = covariance;
  const [rowCount, rule] = [sites.x.length, settings.rule];
  const frequencyScales =
    settings.frequencies === 'spread'
      ? chooseFrequencyScales(covariance, estimateDensity(sites), nugget / sill)
      : [1];
  const spectrum: Spectrum = {
    family,
    smoothness,
    sill,
    frequencyScales,
    blockSize: getFixedCount(settings, 'block')!,
  };
  const schedule = createSchedule(settings, rowCount);
  const ridge = nugget / rowCount;

  const computeSafePlainStep = (): number => {
    const features = evaluateFeatures(
      drawFeatures(spectrum, 0),
      slicePoints(sites, { start: 0, end: schedule.batchSize }),
    );
    return Math.min(MAX_PLAIN_STEP, 1 / (estimateMaxCurvature(features) + ridge));
  };
  const stepSize = getFixedValue(settings.step_size) ?? (rule === 'plain' ? computeSafePlainStep() : 1);
  const plan = { ...schedule, spectrum, rule, stepSize, ridge, rows: rowCount };
  const needed = rule === 'balanced' ? Math.max(ridge, computeBalancedDamping(plan, sites)) : 0;
  return { ...plan, damping: getFixedValue(settings.damping) ?? Math.max(DEFAULT_DAMPING, needed) };
}

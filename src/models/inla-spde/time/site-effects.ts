// Where the sites are too many for a random effect each in the arrow, the effects are estimated separately, as the
// residuals of a purely spatial fit to the sites' means. They then enter the model as one more fixed effect, whose
// coefficient puts them on the scale of η.
import { fromRows, getRowViews } from '../../../numeric/matrix';
import { multiplyRows } from '../../../numeric/sparse/rows';
import { mean, rootMeanSquare } from '../../../numeric/statistics';
import type { Context } from '../../contract';
import { AUTO } from '../../parameters';
import { Evaluator } from '../evaluate';
import { createParts, type MeshSetup } from '../fit';
import { createLatent } from '../latent';
import type { InlaSettings } from '../parameters';
import { findMode } from '../search';
import { createPlacement, type Setup } from '../setup';
import { createHyperSpace } from '../space';

/** This fit depends on no setting but the fixed effects' prior, so the other sliders leave it unchanged. */
const SPATIAL_SETTINGS = {
  range: AUTO,
  sd: AUTO,
  noise: AUTO,
  anisotropy: 'off',
  range_prior: AUTO,
  sd_prior: AUTO,
  range_probability: 0.5,
  sd_probability: 0.1,
} as const;
const SWEEPS = 20;
/**
 * Automatic site effects are kept if their variance is at least this multiple of the sampling variance of a site's
 * mean.
 */
const MIN_EXCESS_RATIO = 0.5;

function countByGroup(groups: ArrayLike<number>, size: number): Float64Array {
  const counts = new Float64Array(size);
  for (let row = 0; row < groups.length; row++) counts[groups[row]]++;
  return counts;
}

function averageByGroup(groups: ArrayLike<number>, counts: Float64Array, values: Float64Array): Float64Array {
  const means = new Float64Array(counts.length);
  for (let row = 0; row < values.length; row++) means[groups[row]] += values[row] / counts[groups[row]];
  return means;
}

/** Fits site and step effects by backfitting, so that a site observed only in high steps does not seem high. */
function estimateSiteMeans(
  { data, problem, scale }: Setup,
  sites: Int32Array,
  counts: Float64Array,
): { means: Float64Array; within: number } {
  const [steps, values] = [data.steps!, problem.residuals.map((value) => value / scale.sd)];
  const stepCounts = countByGroup(steps, data.timeline!.count);
  let [means, withoutSteps]: Float64Array[] = [counts.map(() => 0), values];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const levels = averageByGroup(
      steps,
      stepCounts,
      values.map((value, row) => value - means[sites[row]]),
    );
    withoutSteps = values.map((value, row) => value - levels[steps[row]]);
    means = averageByGroup(sites, counts, withoutSteps);
  }
  const squares =
    values.length * rootMeanSquare(withoutSteps.map((value, row) => value - means[sites[row]])) ** 2;
  return { means, within: squares / Math.max(1, values.length - counts.length) };
}

/**
 * One effect for each site, scaled to a mean square of 1. Undefined if the sites differ by little more than sampling
 * error.
 */
export async function estimateSiteEffects(
  setup: Setup,
  { fine, placement }: MeshSetup,
  settings: InlaSettings,
  context: Context,
): Promise<Float64Array | undefined> {
  const sites = placement.sites!;
  const counts = countByGroup(sites, setup.locations.x.length);
  const { means, within } = estimateSiteMeans(setup, sites, counts);
  const observations = { family: 'gaussian' as const, y: means, sizes: means.map(() => 1) };
  const spatialSetup = { ...setup, data: { ...setup.data, steps: undefined }, bins: undefined, observations };
  const latent = createLatent(
    createParts(spatialSetup, fine, settings.fixed_precision),
    {
      located: createPlacement(setup, fine.mesh, setup.locations).located,
      terms: fromRows(getRowViews(placement.terms).map((term) => averageByGroup(sites, counts, term))),
    },
    observations,
  );
  const space = createHyperSpace(spatialSetup, { ...settings, ...SPATIAL_SETTINGS });
  const evaluator = new Evaluator(latent, space, context);
  await findMode(evaluator, {
    gradient: 'exact',
    isLineParallel: false,
    onStep() {},
    isStopping: () => false,
  });

  const residuals = multiplyRows(latent.design, evaluator.best.mode!).map(
    (smooth, site) => means[site] - smooth,
  );
  const [observedVariance, samplingVariance] = [
    rootMeanSquare(residuals) ** 2,
    within * mean(counts.map((count) => 1 / count)),
  ];
  if (
    observedVariance === 0 ||
    (settings.site_offsets === AUTO &&
      observedVariance - samplingVariance < MIN_EXCESS_RATIO * samplingVariance)
  )
    return undefined;
  const variance = Math.max(observedVariance - samplingVariance, MIN_EXCESS_RATIO * samplingVariance);
  const shrunk = residuals.map((value, site) => (value * variance) / (variance + within / counts[site]));
  const size = rootMeanSquare(shrunk);
  return shrunk.map((value) => value / size);
}

// The bootstrap assumes the fitted covariance, and a real raster often varies more across a hole than that implies.
// Cells are therefore held out in the pattern of the raster's holes, and their errors are compared with simulated ones.
import { dot, findIndicesWhere, pickPoints, zeros } from '../../numeric/matrix';
import { mean, variance } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Covariance } from '../shared/covariance';
import { drawSeed, runReplicates } from './bootstrap';
import { embedCirculant } from './embedding';
import { computeCovarianceRoot } from './field-draws';
import type { ValidationPlan } from './held-out';
import { createMapping, gather } from './mapping';
import type { Sample } from './sample';

const REPLICATES = 4;
const SEED_STREAM = 0xca1b;
/** The 95% quantile of Student's t with 3 degrees of freedom. */
const T_CRITICAL_95 = 2.353;

/**
 * The factor, at least 1, that scales the bootstrap's errors to match `squaredErrors`, the observed sum at the held-out
 * cells. It is 1 unless the excess is significant.
 */
export async function estimateInflation(
  { lattice, positions }: Sample,
  covariance: Covariance,
  { folds, steps, squaredErrors }: ValidationPlan & { squaredErrors: number },
  context: Context,
): Promise<number> {
  const [training, heldOut] = [false, true].map((isHeldOut) => {
    const rows = findIndicesWhere(folds.length, (i) => (folds[i] === 0) === isHeldOut);
    return createMapping({ lattice, positions: pickPoints(positions, rows) });
  });
  const noise = covariance.nugget / covariance.sill;
  const noTrend = zeros(0, training.nodes.length);
  const bootstrap = {
    system: { lattice, mapping: training, circulant: embedCirculant(covariance, lattice), noise },
    steps,
    root: computeCovarianceRoot(covariance, lattice, noise),
    design: noTrend,
    trendEstimator: noTrend,
    seed: drawSeed(context, SEED_STREAM),
  };
  const heldOutCount = heldOut.nodes.length;
  const replicates = await runReplicates(
    bootstrap,
    { start: 0, end: REPLICATES },
    context,
    'Calibrating the uncertainty',
  );
  const simulated = Float64Array.from(replicates, ({ surface }) => {
    const errors = gather(heldOut, surface);
    return dot(errors, errors) / heldOutCount;
  });
  const observed = squaredErrors / heldOutCount / covariance.sill - noise;
  // The observed errors include noise, whose mean square has a sampling variance of its own.
  const noiseVariance = (2 * noise * (noise + 2 * mean(simulated))) / heldOutCount;
  const standardError = Math.sqrt(
    (variance(simulated) * (REPLICATES + 1)) / (REPLICATES - 1) + noiseVariance,
  );
  return observed > mean(simulated) + T_CRITICAL_95 * standardError
    ? Math.sqrt(observed / mean(simulated))
    : 1;
}

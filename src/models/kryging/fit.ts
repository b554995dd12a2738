// Computes the surface and its bootstrap replicates from a covariance.
import { InputError } from '../../base/errors';
import { addScaled, multiplyMatrixVector } from '../../numeric/matrix';
import { clamp, mean, rootMeanSquare } from '../../numeric/statistics';
import type { Context } from '../contract';
import { getFixedValue } from '../parameters';
import {
  drawSeed,
  estimateReplicateFlops,
  factorRowCovariance,
  runReplicates,
  type BootstrapSetup,
} from './bootstrap';
import type { Drawable } from './draws';
import { embedCirculant } from './embedding';
import type { Estimate } from './estimate';
import { computeCovarianceRoot } from './field-draws';
import { showSurface } from './interim';
import { addMargin, countNodes, type Layout } from './lattice';
import { createMapping, gather } from './mapping';
import type { KrygingSettings } from './parameters';
import { isSmall, type Sample } from './sample';
import { solveKrylov, type SolveOptions, type System } from './solve';
import { computeSubcellVariances } from './subcell';
import { createTrendEstimator, subtractTrend } from './trend';

export interface KrygingFit extends Drawable {
  sample: Sample;
  estimate: Estimate;
  /** The mean fraction of the sill that the grid cannot resolve at the rows. */
  subcell: number;
  steps: number;
  change: number;

  /** One entry for each Krylov step, for the charts. */
  history: { residualRmse: number; change: number }[];
}

/** The surface has converged when ten steps change it by less than this fraction. */
export const CONVERGENCE_TOLERANCE = 1e-3;
/** A small table is cheap to solve in full. */
const AUTO_STEPS = {
  small: { steps: 3000, tolerance: 1e-7 },
  large: { steps: 250, tolerance: CONVERGENCE_TOLERANCE },
};
const AUTO_REPLICATES = { direct: 100, krylov: 20 };
const AUTO_DRAWS = { min: 100, max: 2000, work: 1e11 };
const MAX_BYTES = 1e9;
const SEED_STREAM = 0xb007;

function checkMemory(bytes: number, cause: string, remedy: string): void {
  if (bytes > MAX_BYTES)
    throw new InputError(
      `On this grid ${cause} would take ${(bytes / 1e9).toFixed(1)} GB, and the limit is 1 GB. ${remedy}`,
    );
}

type CountName = 'steps' | 'nodes' | 'replicates' | 'draws';

function readCount(settings: KrygingSettings, name: CountName): number | undefined {
  const value = getFixedValue(settings[name]);
  if (value === undefined || Number.isInteger(value)) return value;
  throw new InputError(
    `The parameter ${name} is a count, so it cannot be ${value}. Give a whole number, or auto.`,
  );
}

export function readCounts(settings: KrygingSettings): Record<CountName, number | undefined> {
  const [steps, nodes, replicates, draws] = (['steps', 'nodes', 'replicates', 'draws'] as const).map((name) =>
    readCount(settings, name),
  );
  return { steps, nodes, replicates, draws };
}

function getStoppingRule(sample: Sample, settings: KrygingSettings): SolveOptions {
  const { steps } = readCounts(settings);
  return steps ? { steps } : AUTO_STEPS[isSmall(sample) ? 'small' : 'large'];
}

/** Adds the margin. Throws before any long computation if the fit would exceed the memory limit. */
export function padLayout(sample: Sample, settings: KrygingSettings): Layout {
  const layout = addMargin(sample, settings.margin);
  const [nodes, rows] = [countNodes(layout.lattice), sample.residuals.length];
  const { replicates = 0, draws = 0 } = readCounts(settings);
  checkMemory(
    4 * nodes * Math.max(replicates, draws),
    'the replicates and draws',
    `Decrease replicates or draws (now ${Math.max(replicates, draws)}).`,
  );
  const basisSize = settings.reorthogonalise ? Math.min(rows, getStoppingRule(sample, settings).steps) : 0;
  checkMemory(
    8 * basisSize * (2 * nodes + rows),
    'reorthogonalising',
    'Turn reorthogonalise off, or decrease steps.',
  );
  return layout;
}

/** Marks the observed nodes. In a subdivided raster, each row covers a square of them. */
function markObservedNodes({
  lattice: { columns, rows, subdivisions },
  positions: { x, y },
}: Layout): Uint8Array {
  const isObserved = new Uint8Array(rows * columns);
  const radius = subdivisions >> 1;
  for (let i = 0; i < x.length; i++) {
    const [west, east] = [Math.max(0, x[i] - radius), Math.min(columns, x[i] - radius + subdivisions)];
    for (let row = Math.max(0, y[i] - radius); row < y[i] - radius + subdivisions; row++)
      isObserved.fill(1, row * columns + west, row * columns + east);
  }
  return isObserved;
}

function chooseDrawCount(bootstrap: BootstrapSetup): number {
  const affordable = clamp(
    Math.floor(AUTO_DRAWS.work / estimateReplicateFlops(bootstrap)),
    AUTO_DRAWS.min,
    AUTO_DRAWS.max,
  );
  const memoryLimit = Math.floor(MAX_BYTES / 2 / (4 * countNodes(bootstrap.system.lattice)));
  return Math.min(memoryLimit, bootstrap.factor ? AUTO_DRAWS.max : affordable);
}

export async function fitKryging(
  sample: Sample,
  layout: Layout,
  estimate: Estimate,
  settings: KrygingSettings,
  context: Context,
): Promise<KrygingFit> {
  const { problem, design, residuals } = sample;
  const [{ covariance }, { lattice }, counts] = [estimate, layout, readCounts(settings)];
  const countsSubcell = settings.subcell;
  const subcell =
    countsSubcell && !lattice.isRaster
      ? mean(computeSubcellVariances(covariance, lattice, layout.positions))
      : 0;
  const system: System = {
    lattice,
    mapping: createMapping(layout),
    circulant: embedCirculant(covariance, lattice),
    noise: covariance.nugget / covariance.sill + subcell,
    reorthogonalises: settings.reorthogonalise,
  };
  const estimator = await createTrendEstimator(sample, covariance, system.noise, context);
  const shift = estimate.shift ?? multiplyMatrixVector(estimator, residuals);
  const values = subtractTrend(residuals, design, shift);
  const surfaceModel = {
    problem,
    lattice,
    covariance,
    coefficients: addScaled(shift.slice(), 1, problem.ordinaryCoefficients),
  };

  const rule = getStoppingRule(sample, settings);
  const history: KrygingFit['history'] = [];
  const residual = new Float64Array(values.length);
  const onStep: SolveOptions['onStep'] = (step, latent, change) => {
    context.progress(`Krylov step ${step}`, step / rule.steps);
    if (context.needsCharts)
      history.push({
        change,
        residualRmse: rootMeanSquare(addScaled(gather(system.mapping, latent, residual), -1, values)),
      });
    return showSurface(context, async () => ({ ...surfaceModel, latent }), `after ${step} steps`);
  };
  const {
    surface: latent,
    steps,
    change,
  } = await solveKrylov(system, values, { ...rule, onStep }, context.backend);

  context.progress('Bootstrapping the uncertainty');
  const root = computeCovarianceRoot(covariance, lattice, system.noise);
  await showSurface(context, async () => ({ ...surfaceModel, latent }), `after ${steps} steps`);
  const factor =
    isSmall(sample) && change < CONVERGENCE_TOLERANCE / 10
      ? factorRowCovariance(covariance, lattice, system)
      : undefined;
  const seed = drawSeed(context, SEED_STREAM);
  const bootstrap = {
    system,
    steps: Math.max(1, steps),
    root,
    design,
    trendEstimator: estimator,
    factor,
    seed,
  };
  const end = counts.replicates ?? AUTO_REPLICATES[factor ? 'direct' : 'krylov'];
  const replicates = await runReplicates(bootstrap, { start: 0, end }, context);
  return {
    ...surfaceModel,
    ...{ latent, steps: bootstrap.steps, change, history },
    ...{
      bootstrap,
      replicates,
      cachedReplicates: replicates,
      maxDrawCount: counts.draws ?? chooseDrawCount(bootstrap),
    },
    ...{ sample, estimate, subcell, countsSubcell, inflation: estimate.inflation ?? 1 },
    isObserved: lattice.isRaster ? markObservedNodes(layout) : undefined,
  };
}

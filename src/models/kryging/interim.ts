// Shows the current surface while a long fit runs.
import { cpuBackend } from '../../numeric/backend';
import type { Context } from '../contract';
import { createQuantity } from '../quantity';
import type { FixedCovariance } from '../shared/gp/search-space';
import { embedCirculant } from './embedding';
import { createStartingCovariance } from './krylov-estimates';
import { createMapping } from './mapping';
import { mapTargets, predictMean, type Surface } from './predict';
import type { Sample } from './sample';
import { solveKrylov } from './solve';

const PREVIEW_STEPS = 10;

/** `getSurface` is called only if the page is ready for another surface. */
export function showSurface(
  context: Context,
  getSurface: () => Promise<Surface>,
  stage: string,
): Promise<void> {
  return context.showInterim(async (locations) => {
    const surface = await getSurface();
    const { isLog, data } = surface.problem;
    const mean = predictMean(surface, mapTargets(surface, locations));
    const field = {
      name: isLog ? 'median' : 'mean',
      label: `${isLog ? 'Median' : 'Estimate'} of ${data.response.name}, ${stage}`,
      description: 'The surface so far.',
      kind: 'estimate' as const,
      quantity: createQuantity(data.response.name),
      logScale: isLog,
      values: isLog ? mean.map(Math.exp) : mean,
    };
    return { fields: [field] };
  });
}

/**
 * Returns a function that shows a preview, a few steps at the paper's starting values, while the covariance is
 * estimated.
 */
export function createPreviewer(
  sample: Sample,
  fixed: FixedCovariance,
  context: Context,
): () => Promise<void> {
  const { problem, lattice, residuals } = sample;
  async function computePreview(): Promise<Surface> {
    const covariance = createStartingCovariance(sample, fixed);
    const noise = covariance.nugget / covariance.sill;
    const system = {
      lattice,
      mapping: createMapping(sample),
      circulant: embedCirculant(covariance, lattice),
      noise,
    };
    const { surface: latent } = await solveKrylov(system, residuals, { steps: PREVIEW_STEPS }, cpuBackend);
    return { problem, lattice, covariance, coefficients: problem.ordinaryCoefficients, latent };
  }
  let preview: Promise<Surface> | undefined;
  return () => showSurface(context, () => (preview ??= computePreview()), 'preview');
}

// Chooses the estimator of the covariance parameters that are on "auto", and runs it.
import { InputError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { argmin } from '../../numeric/statistics';
import type { Context } from '../contract';
import { approximateRangeFactor, type Covariance } from '../shared/covariance';
import { estimateCovariance } from '../shared/gp/estimate';
import { createSingularSystemError } from '../shared/gp/problem';
import type { FixedCovariance } from '../shared/gp/search-space';
import { estimateInflation } from './calibration';
import { computeHeldOutErrors, createHoleFold } from './held-out';
import {
  createStartingCovariance,
  estimateByCrossValidation,
  maximiseProfileLikelihood,
  type Search,
} from './krylov-estimates';
import { getSideLengths } from './lattice';
import { createMapping } from './mapping';
import { isSmall, type Sample } from './sample';
import { computePeriodogram, maximiseWhittleLikelihood } from './whittle';

export type Method = 'whittle' | 'sample-reml' | 'block-cv' | 'profile';

export interface Estimate {
  covariance: Covariance;
  method: Method | 'manual';
  /** Set by an estimator that also fits the trend: its coefficients minus the least-squares ones. */
  shift?: Float64Array;
  /** The ratio of held-out errors to the bootstrap's, if they were compared. */
  inflation?: number;
  notices: Notice[];
}

interface Request {
  fixed: FixedCovariance;
  requested: Method | 'auto';
  calibrates: boolean;
  /** The step count of the estimators that take Krylov steps. */
  steps?: number;
}

/** The maximum practical range, relative to the longer side of the data. The exponential's range is half of it. */
const MAX_RANGE = { likelihood: 2, krylov: 0.5 };
const PAPER = { smoothness: 0.5, steps: 50 };
/** An estimate below this is too close to the paper's smoothness to be worth cross-validating. */
const MIN_CANDIDATE_SMOOTHNESS = 0.7;
const TRIAL = { steps: 150, stream: 0x401e };

function hasOneRowPerCell(sample: Sample): boolean {
  if (!sample.lattice.isRaster) return false;
  return createMapping(sample)
    .nodes.sort()
    .every((node, i, nodes) => node !== nodes[i - 1]);
}

/**
 * The likelihood is dominated by the finest scales, where a real raster is often smoother than across a hole. An
 * estimated smoothness therefore replaces the paper's only if it predicts held-out holes better. Edge effects dominate
 * the periodogram of a very smooth raster, so with estimation on auto REML supplies a candidate too.
 */
async function fitRasterCandidates(
  search: Search,
  { requested }: Request,
  onTrial: () => Promise<void>,
): Promise<Estimate[]> {
  const { sample, fixed, maxPracticalRange } = search;
  const periodogram = computePeriodogram(sample);
  async function fitWhittle(smoothness?: number): Promise<Estimate> {
    const maxRelativeRange = maxPracticalRange / sample.problem.extent;
    const { covariance, converged } = await maximiseWhittleLikelihood(
      sample,
      periodogram,
      { ...fixed, smoothness },
      maxRelativeRange,
      onTrial,
    );
    const notices = converged
      ? []
      : [createWarningNotice('The Whittle search did not converge. Check the variogram.')];
    return { covariance, method: 'whittle', notices };
  }
  const first = await fitWhittle(fixed.smoothness ?? PAPER.smoothness);
  // The meaning of the range depends on the smoothness, so a fixed range keeps the paper's smoothness.
  if (fixed.smoothness !== undefined || fixed.range !== undefined) return [first];
  const alternatives = [await fitWhittle(), ...(requested === 'auto' ? [await estimateByReml(search)] : [])];
  return [
    first,
    ...alternatives.filter(({ covariance }) => covariance.smoothness > MIN_CANDIDATE_SMOOTHNESS),
  ];
}

async function estimateByWhittle(
  search: Search,
  request: Request,
  onTrial: () => Promise<void>,
): Promise<Estimate> {
  const { sample, fixed, context } = search;
  if (!hasOneRowPerCell(sample))
    throw new InputError(
      'The Whittle likelihood needs a raster, with at most one row in a cell and nodes on auto. Choose another estimation.',
    );
  const fits = await fitRasterCandidates(search, request, onTrial);
  const calibrates = request.calibrates && fixed.sill === undefined;
  if (fits.length === 1 && !calibrates) return fits[0];

  const trial = { folds: createHoleFold(sample, context.random(TRIAL.stream)), steps: TRIAL.steps };
  const candidates = fits.map(({ covariance: kernel }) => ({
    kernel,
    noises: [kernel.nugget / kernel.sill],
  }));
  const errors = (await computeHeldOutErrors(sample, candidates, trial, context)).flat();
  const best = fits[argmin(errors)];
  if (!calibrates) return best;
  const inflation = await estimateInflation(
    sample,
    best.covariance,
    { ...trial, squaredErrors: Math.min(...errors) },
    context,
  );
  const inflationNotice = createInfoNotice(
    `At held-out cells, errors were ${formatNumber(inflation, 3)} times what this covariance implies, ` +
      'so the uncertainty has been widened to match.',
  );
  return { ...best, inflation, notices: [...best.notices, ...(inflation > 1 ? [inflationNotice] : [])] };
}

/** A range above the maximum is clamped, and the variances are estimated again. The surface barely changes. */
async function estimateByReml({
  sample: { problem },
  fixed,
  maxPracticalRange,
  context,
}: Search): Promise<Estimate> {
  const free = await estimateCovariance(problem, fixed, 'sample-reml', context);
  const { smoothness, ratio, angle } = free.covariance;
  const range = maxPracticalRange / approximateRangeFactor(free.covariance);
  const isInside = fixed.range !== undefined || free.covariance.range <= range;
  const result = isInside
    ? free
    : await estimateCovariance(
        problem,
        { ...fixed, range, smoothness, ratio, angle },
        'sample-reml',
        context,
      );
  return { ...result, method: 'sample-reml' };
}

async function estimateByProfile(search: Search): Promise<Estimate> {
  const caution = createWarningNotice(
    'The paper’s profile likelihood has no maximum, and its search hardly leaves its starting values. ' +
      'Do not report these parameters as maximum-likelihood estimates.',
  );
  return { ...(await maximiseProfileLikelihood(search)), method: 'profile', notices: [caution] };
}

export async function estimateParameters(
  sample: Sample,
  request: Request,
  context: Context,
  onTrial: () => Promise<void>,
): Promise<Estimate> {
  const { fixed, requested, steps = PAPER.steps } = request;
  if (fixed.nugget === 0 && sample.problem.coincident.count > 1)
    throw createSingularSystemError(sample.problem);
  const fixedValues = [
    fixed.range,
    fixed.sill,
    fixed.nugget,
    fixed.smoothness,
    fixed.ratio,
    fixed.ratio === 1 ? 0 : fixed.angle,
  ];
  if (!fixedValues.includes(undefined))
    return { covariance: createStartingCovariance(sample, fixed), method: 'manual', notices: [] };

  const method =
    requested !== 'auto'
      ? requested
      : !isSmall(sample) && hasOneRowPerCell(sample)
        ? 'whittle'
        : 'sample-reml';
  const maxRelativeRange = MAX_RANGE[method === 'profile' || method === 'block-cv' ? 'krylov' : 'likelihood'];
  const search = {
    sample,
    fixed,
    steps,
    context,
    maxPracticalRange: maxRelativeRange * Math.max(...getSideLengths(sample.lattice)),
  };
  context.progress('Estimating the covariance');
  const estimators: Record<Method, () => Promise<Estimate>> = {
    whittle: () => estimateByWhittle(search, request, onTrial),
    'sample-reml': () => estimateByReml(search),
    'block-cv': async () => ({ covariance: await estimateByCrossValidation(search), method, notices: [] }),
    profile: () => estimateByProfile(search),
  };
  const result = await estimators[method]();
  const practicalRange = result.covariance.range * approximateRangeFactor(result.covariance);
  const limitNotice = createInfoNotice(
    'The range stopped at its upper limit: the values drift across the whole map. Consider a spatial trend.',
  );
  const isAtLimit = fixed.range === undefined && practicalRange > 0.999 * search.maxPracticalRange;
  return { ...result, notices: [...result.notices, ...(isAtLimit ? [limitNotice] : [])] };
}

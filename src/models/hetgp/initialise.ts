// The initialisation of section 4.3: a homoscedastic fit, and a Gaussian process fitted to its squared residuals.
import { InputError } from '../../base/errors';
import { concatenate } from '../../numeric/matrix';
import { clamp, sum } from '../../numeric/statistics';
import {
  maximise,
  evaluateTerms,
  type Evaluation,
  type HetgpFit,
  type FitContext,
  type OnStep,
} from './maximise';
import { computeNuggets, type FieldTerm, type Likelihood } from './objective';
import type { Replicates } from './replicates';
import {
  createBounds,
  sumByLength,
  packJointGradient,
  unpackJointParameters,
  createKernel,
  toLogInterval,
  NOISE_RATIOS,
} from './variables';

export interface Start {
  /** The joint fit's variables. */
  at: Float64Array;
  field: FieldTerm;
}

/** These fits have a handful of variables, and need no more. */
const MAX_ITERATIONS = 40;
const INITIAL_NOISE_RATIO = 0.1;

/** Fits the homoscedastic model, which the paper calls WGP. */
export async function fitHomoscedastic(job: FitContext, onStep: OnStep): Promise<HetgpFit> {
  const { plan } = job;
  const lengths = plan.lengths.map(toLogInterval);
  const start = Float64Array.of(
    ...lengths.map(([low, high]) => (low + high) / 2),
    Math.log(INITIAL_NOISE_RATIO),
  );
  async function evaluateAt(at: Float64Array): Promise<Evaluation<HetgpFit>> {
    const parameters = { kernel: createKernel(plan, at), noise: at[lengths.length], sill: plan.sill };
    const { likelihood } = await evaluateTerms(job, { likelihood: parameters });
    if (!likelihood) return undefined;
    const { gradients, value } = likelihood;
    const gradient = Float64Array.of(...sumByLength(plan, gradients.lengths), sum(gradients.latent!));
    return [{ parameters, likelihood, objective: value }, gradient];
  }
  const fitted = await maximise<HetgpFit>(job, evaluateAt, start, {
    ...createBounds([...lengths, toLogInterval(plan.constantNoise)]),
    label: 'Fitting the homoscedastic model',
    tolerance: 1e-3,
    maxIterations: Math.min(plan.iterations, MAX_ITERATIONS),
    onStep,
  });
  if (fitted) return fitted;
  throw new InputError(
    'The covariance matrix is not positive definite with these settings. Set range and noise_ratio to auto.',
  );
}

/** δᵢ = log (mean squared residual at site i / ν̂), where the site's mean is off the surface by λᵢ αᵢ / aᵢ. */
function initialiseLatent(
  { counts, variances }: Replicates,
  { surface, logNoises, sill }: Likelihood,
): Float64Array {
  return computeNuggets(logNoises, counts).map((nugget, i) =>
    Math.log(clamp((variances[i] + (nugget * surface.weights[i]) ** 2) / sill, ...NOISE_RATIOS)),
  );
}

/** Fits φ and g to the initial Δ. g is optimised on the log scale here, since it may start far from its optimum. */
export async function initialiseJointFit(
  job: FitContext,
  homoscedastic: HetgpFit,
): Promise<Start | undefined> {
  const { replicates, plan } = job;
  const lengths = Float64Array.from(plan.lengths, (_, j) =>
    Math.log(homoscedastic.parameters.kernel.lengths[plan.lengthIndices.indexOf(j)]),
  );
  const latent = initialiseLatent(replicates, homoscedastic.likelihood);
  const linked = plan.noiseLengths.map((_, j) => (plan.link === 'free' ? lengths[j] : 0));
  async function evaluateAt(variables: Float64Array): Promise<Evaluation<Start>> {
    const smoothing = Math.exp(variables[linked.length]);
    const at = concatenate([lengths, variables.subarray(0, -1), Float64Array.of(smoothing), latent]);
    const { field } = await evaluateTerms(job, { field: unpackJointParameters(plan, at).noise });
    if (!field) return undefined;
    const gradient = packJointGradient(plan, field.gradients).slice(lengths.length, -latent.length);
    gradient[linked.length] *= smoothing;
    return [{ at, field, objective: field.value }, gradient];
  }
  return maximise<Start>(job, evaluateAt, Float64Array.of(...linked, 0), {
    ...createBounds([...plan.noiseLengths, plan.smoothing].map(toLogInterval)),
    label: 'Smoothing the residuals',
    tolerance: 0.02,
    maxIterations: Math.min(plan.iterations, MAX_ITERATIONS),
  });
}

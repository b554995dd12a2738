// Maximises the joint objective (Eq. 18), and keeps that fit only if its likelihood exceeds the homoscedastic one.
import { addScaled, concatenate, dot } from '../../numeric/matrix';
import type { Context } from '../contract';
import {
  maximise,
  evaluateTerms,
  type Evaluation,
  type HetgpFit,
  type FitContext,
  type OnStep,
} from './maximise';
import { fitHomoscedastic, initialiseJointFit, type Start } from './initialise';
import type { Replicates } from './replicates';
import {
  createBounds,
  sumByLength,
  createJointBounds,
  packJointGradient,
  unpackJointParameters,
  createKernel,
  toLogInterval,
  NOISE_RATIOS,
  type Plan,
} from './variables';

export interface Trained {
  homoscedastic: HetgpFit;
  /** Either `homoscedastic` or the joint fit. */
  selected: HetgpFit;
  /** The iterations of the joint fit. */
  trace: { objective: number; likelihood: number; smoothing: number }[];
  wasStopped: boolean;
}

/** An anchored fit always increases the likelihood. As in AIC, it must gain one unit for each of φ, g and ν_g. */
const MIN_ANCHORED_GAIN = 3;
const JOINT = { label: 'Fitting the noise map', tolerance: 2e-3 };

/**
 * Optimises θ, φ, g and Δ. There is no finite maximum, so the result depends on the start, the guard and the iteration
 * limit.
 */
function fitAsPublished(
  job: FitContext,
  start: Start,
  homoscedastic: HetgpFit,
  onStep: OnStep,
): Promise<HetgpFit | undefined> {
  const [{ plan }, n] = [job, job.replicates.counts.length];
  // The constant that Eq. 18 omits from the log density of Δ.
  const constant = (n * (Math.log(2 * Math.PI) + 1)) / 2;
  async function evaluateAt(at: Float64Array): Promise<Evaluation<HetgpFit>> {
    const parameters = unpackJointParameters(plan, at);
    const { likelihood, field } = await evaluateTerms(job, {
      likelihood: parameters,
      field: parameters.noise,
    });
    if (!likelihood || !field) return undefined;
    const gradient = packJointGradient(plan, likelihood.gradients);
    // The guard of the authors' package: a flat Δ cannot compensate for a likelihood below the homoscedastic one.
    if (likelihood.value < homoscedastic.objective && field.value > constant)
      return [{ parameters, likelihood, objective: likelihood.value + constant }, gradient];
    addScaled(gradient, 1, packJointGradient(plan, field.gradients));
    return [{ parameters, likelihood, objective: likelihood.value + field.value }, gradient];
  }
  return maximise(job, evaluateAt, start.at, {
    ...JOINT,
    ...createJointBounds(plan, n),
    maxIterations: plan.iterations,
    onStep,
  });
}

/** Optimises θ and Δ, with φ, g and ν_g fixed at their initial values. The latent term is then a normal prior on Δ. */
function fitAnchored(job: FitContext, start: Start, onStep: OnStep): Promise<HetgpFit | undefined> {
  const [{ plan }, { variance, value: initialValue }] = [job, start.field];
  const [initialNoise, lengthCount] = [unpackJointParameters(plan, start.at).noise, plan.lengths.length];
  async function evaluateAt(at: Float64Array): Promise<Evaluation<HetgpFit>> {
    const latent = at.slice(lengthCount);
    const parameters = {
      kernel: createKernel(plan, at),
      noise: { ...initialNoise, latent },
      sill: plan.sill,
    };
    const { likelihood } = await evaluateTerms(job, { likelihood: parameters });
    if (!likelihood) return undefined;
    const { level, weights } = likelihood.noiseSurface!;
    const quadratic = dot(
      latent.map((value) => value - level),
      weights,
    );
    const objective = likelihood.value + initialValue - (quadratic / variance - latent.length) / 2;
    const byLatent = addScaled(likelihood.gradients.latent!.slice(), -1 / variance, weights);
    return [
      { parameters, likelihood, objective },
      concatenate([sumByLength(plan, likelihood.gradients.lengths), byLatent]),
    ];
  }
  const bounds = createBounds(
    [...plan.lengths, ...Array.from(initialNoise.latent, () => NOISE_RATIOS)].map(toLogInterval),
  );
  const at = concatenate([start.at.subarray(0, lengthCount), initialNoise.latent]);
  return maximise(job, evaluateAt, at, { ...JOINT, ...bounds, maxIterations: plan.iterations, onStep });
}

export async function train(
  replicates: Replicates,
  plan: Plan,
  context: Context,
  onStep: OnStep = async () => {},
): Promise<Trained> {
  const job = { replicates, plan, context };
  const homoscedastic = await fitHomoscedastic(job, onStep);
  const trace: Trained['trace'] = [];
  const recordStep: OnStep = (fitted) => {
    const {
      objective,
      likelihood,
      parameters: { noise },
    } = fitted;
    if (typeof noise !== 'number')
      trace.push({ objective, likelihood: likelihood.value, smoothing: noise.smoothing });
    return onStep(fitted);
  };
  const start = plan.link && !context.isStopping() ? await initialiseJointFit(job, homoscedastic) : undefined;
  const joint =
    start &&
    (await (plan.isAnchored
      ? fitAnchored(job, start, recordStep)
      : fitAsPublished(job, start, homoscedastic, recordStep)));
  const threshold = homoscedastic.objective + (plan.isAnchored ? MIN_ANCHORED_GAIN : 0);
  const selected = joint && joint.likelihood.value > threshold ? joint : homoscedastic;
  return { homoscedastic, selected, trace, wasStopped: context.isStopping() };
}

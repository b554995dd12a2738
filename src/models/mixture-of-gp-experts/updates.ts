// The steps of variational EM on the whole mixture, and the lower bound that each raises.
import { dot } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import type { Context } from '../contract';
import { computeDirichletBound } from './dirichlet';
import {
  updateTask,
  estimateFlops,
  type UpdateRequest,
  type Expert,
  type ExpertUpdate,
  type Problem,
} from './expert';
import {
  updateCentre,
  computeClusterBound,
  CONCENTRATION,
  updatePrecision,
  type ClusterPrior,
  type Cluster,
} from './gate';
import { computeRegressorDivergence } from './regressor';
import { updateResponsibilities } from './responsibilities';

export interface Mixture {
  experts: Expert[];
  prior: ClusterPrior;
  /** The entropy of Q(t, z). */
  entropy: number;
}

/** A cluster with fewer rows than this is removed, and so is an expert left with no cluster. */
const MIN_ROWS = 1e-3;

export function getEffectiveRowCount({ clusters }: Pick<Expert, 'clusters'>): number {
  return clusters.reduce((total, { moments }) => total + moments.count, 0);
}

export function runExpertUpdates(
  problem: Problem,
  requests: UpdateRequest[],
  context: Context,
): Promise<ExpertUpdate[]> {
  const work = requests.reduce((total, request) => total + estimateFlops(problem, request), 0);
  return context.map(updateTask, problem, requests, { work, isCpuOnly: true });
}

/**
 * Updates Q(v) and then Q(γ), after reselecting the active sets if `random` is given, and `mStepIterations` of the
 * M-step.
 */
export async function updateRegressors(
  problem: Problem,
  experts: Expert[],
  context: Context,
  mStepIterations = 0,
  random?: (expert: number) => Random,
): Promise<Expert[]> {
  const requests = experts.map(({ regressors, responsibilities }, l) => ({
    regressors: regressors.map(({ basis, noise }) => ({ basis, noise })),
    responsibilities,
    mStepIterations,
    randomState: random?.(l).save(),
  }));
  const updates = await runExpertUpdates(problem, requests, context);
  return experts.map((expert, l) => ({ ...expert, ...updates[l] }));
}

function mapClusters(experts: Expert[], change: (cluster: Cluster) => Partial<Cluster>): Expert[] {
  return experts.map((expert) => ({
    ...expert,
    clusters: expert.clusters.map((cluster) => ({ ...cluster, ...change(cluster) })),
  }));
}

/** Q(p) and Q(q) */
export function updateConcentrations(problem: Problem, experts: Expert[]): Expert[] {
  const updated = mapClusters(experts, ({ moments }) => ({
    concentration: CONCENTRATION / problem.clusters + moments.count,
  }));
  return updated.map((expert) => ({
    ...expert,
    concentration: CONCENTRATION / problem.experts + getEffectiveRowCount(expert),
  }));
}

export function updateCentres(prior: ClusterPrior, experts: Expert[]): Expert[] {
  return mapClusters(experts, ({ moments, precision }) => ({
    centre: updateCentre(moments, precision, prior),
  }));
}

export function updatePrecisions(prior: ClusterPrior, experts: Expert[]): Expert[] {
  return mapClusters(experts, ({ moments, centre }) => ({
    precision: updatePrecision(moments, centre, prior),
  }));
}

function pruneExperts(experts: Expert[]): Expert[] {
  return experts
    .map((expert) => ({
      ...expert,
      clusters: expert.clusters.filter(({ moments }) => moments.count >= MIN_ROWS),
    }))
    .filter(({ clusters }) => clusters.length > 0);
}

/** Updates every factor of Eq. 2 in turn. `mStepIterations` and `random` are as for `updateRegressors`. */
export async function runSweep(
  problem: Problem,
  mixture: Mixture,
  context: Context,
  mStepIterations = 0,
  random?: (expert: number) => Random,
): Promise<Mixture> {
  const { experts, entropy } = await updateResponsibilities(problem, mixture.experts, context);
  const gated = updatePrecisions(
    mixture.prior,
    updateCentres(mixture.prior, updateConcentrations(problem, pruneExperts(experts))),
  );
  return {
    ...mixture,
    entropy,
    experts: await updateRegressors(problem, gated, context, mStepIterations, random),
  };
}

/** Returns the evidence lower bound on the joint log density of inputs and outputs, for the factors of Eq. 2. */
export function computeLowerBound(problem: Problem, { experts, prior, entropy }: Mixture): number {
  let bound =
    entropy +
    computeDirichletBound(experts, experts.map(getEffectiveRowCount), CONCENTRATION / problem.experts);
  for (const { clusters, regressors, responsibilities, logLikelihoods } of experts) {
    const counts = clusters.map(({ moments }) => moments.count);
    bound +=
      dot(responsibilities, logLikelihoods) +
      computeDirichletBound(clusters, counts, CONCENTRATION / problem.clusters);
    for (const cluster of clusters) bound += computeClusterBound(cluster, prior);
    for (const regressor of regressors) bound -= computeRegressorDivergence(regressor);
  }
  return bound;
}

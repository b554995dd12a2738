// Steps (i) to (iii) of Sec. 4.4: the clusters, the bases and the sub-models.
import { pickPoints } from '../../numeric/matrix';
import type { Context } from '../contract';
import { basisTask, type Basis, type BasisRequest } from './basis';
import { poolConstants, type Constants } from './constants';
import { VARIANTS } from './parameters';
import { checkSize, isTooLarge, countUnknowns } from './limits';
import { partitionSites } from './partition';
import type { Plan } from './plan';
import type { Problem } from './problem';
import type { Memoise } from './memoise';
import { fitSubModel, subModelTask, type SubModel } from './sub-model';
import { computeCutoffs, computePriorWeights, type ClusterExtents } from './weights';

interface Locals extends ClusterExtents {
  bases: Basis[];
  /** The clusters whose overlap was cut short. */
  shortened: number[];
}

/** The parts of the model that depend only on the coordinates. */
export interface Layout {
  locals?: Locals;
  hasGlobal: boolean;
  /** One for each cluster, then the global one. */
  bases: Basis[];
}

export interface Ensemble extends Layout {
  /** In the order of the bases. */
  subModels: SubModel[];
  constants: Constants;
}

/** No k-means cluster has more sites than this, overlap included. A larger drawn region uses knots. */
export const MAX_EXACT_SITES = 2500;
export const LARGE_REGION_KNOTS = 401;
/**
 * `max` bounds a sub-model's eigenvector count as a fraction of its knots. `margin` scales the smallest sampled
 * fraction down to a lower bound for the other clusters.
 */
const EIGENVECTOR_FRACTIONS = { max: 0.3, margin: 0.7 };
const SAMPLED_CLUSTER_COUNT = 5;

const countEigenvectors = ({ values }: Basis): number => values.length;

function computeBases(requests: BasisRequest[], context: Context): Promise<Basis[]> {
  const work = requests.reduce(
    (total, { sites, maxKnots }) => total + 4 * Math.min(sites.x.length, maxKnots) ** 3,
    0,
  );
  return context.map(basisTask, {}, requests, {
    work,
    label: 'Computing Moran eigenvectors',
    isCpuOnly: true,
  });
}

/**
 * Computing every cluster's eigenvectors can take a minute, so a sample of clusters detects a fit that is far too
 * large.
 */
async function checkSampledClusters(plan: Plan, requests: BasisRequest[], context: Context): Promise<void> {
  const estimateCounts = (fraction: number): number[] =>
    requests.map(({ sites, maxKnots }) => Math.floor(fraction * Math.min(sites.x.length, maxKnots)));
  if (
    requests.length < 4 * SAMPLED_CLUSTER_COUNT ||
    !isTooLarge(plan, estimateCounts(EIGENVECTOR_FRACTIONS.max))
  )
    return;
  const stride = Math.ceil(requests.length / SAMPLED_CLUSTER_COUNT);
  const sampledBases = await computeBases(
    requests.filter((_, c) => c % stride === 0),
    context,
  );
  const minFraction = Math.min(
    ...sampledBases.map((basis) => countEigenvectors(basis) / basis.knots.x.length),
  );
  checkSize(plan, estimateCounts(EIGENVECTOR_FRACTIONS.margin * minFraction), true);
}

async function buildLocalLayout(
  problem: Problem,
  plan: Plan,
  overlap: number,
  context: Context,
): Promise<Locals> {
  const partition = await partitionSites(problem, plan, context);
  const { cutoffs, shortened } = computeCutoffs(partition, overlap);
  const { supports } = computePriorWeights({ partition, cutoffs }, false, problem.sites);
  const requests = supports.map(({ indices }, c) => ({
    sites: pickPoints(problem.sites, indices),
    maxKnots: indices.length > MAX_EXACT_SITES ? LARGE_REGION_KNOTS : indices.length,
    range: { range: partition.clusters[c].range, gap: partition.clusters[c].gap },
    skipsGaps: plan.skipsGaps,
  }));
  await checkSampledClusters(plan, requests, context);
  return { partition, cutoffs, shortened, bases: await computeBases(requests, context) };
}

export async function buildLayout(
  problem: Problem,
  plan: Plan,
  memoise: Memoise,
  context: Context,
): Promise<Layout> {
  const { global: hasGlobal, local, overlaps } = VARIANTS[plan.variant];
  const { size, vectors, skipsGaps } = plan;
  const request = { sites: problem.sites, maxKnots: vectors + 1, skipsGaps };
  const global = hasGlobal
    ? await memoise(['global', vectors, skipsGaps], () => computeBases([request], context))
    : [];
  checkSize(plan, global.map(countEigenvectors));

  const overlap = overlaps ? plan.overlap : 0;
  const locals = local
    ? await memoise(['locals', size, overlap, skipsGaps], () =>
        buildLocalLayout(problem, plan, overlap, context),
      )
    : undefined;
  const bases = [...(locals?.bases ?? []), ...global];
  checkSize(plan, bases.map(countEigenvectors));
  return { locals, hasGlobal, bases };
}

async function fitSubModels(
  problem: Problem,
  plan: Plan,
  layout: Layout,
  context: Context,
): Promise<SubModel[]> {
  const { observations } = problem;
  const { supports } = computePriorWeights(layout.locals, layout.hasGlobal, observations);
  const assignments = layout.bases.map((basis, c) => ({ basis, support: supports[c], terms: plan.terms }));
  const label = 'Fitting the sub-models';
  if (assignments.length === 1) {
    // A single job runs in this worker, so it must check for cancellation.
    context.progress(label);
    return [await fitSubModel(observations, assignments[0], () => context.checkpoint())];
  }
  const work = layout.bases.reduce(
    (total, basis) => total + 20 * countUnknowns(plan, countEigenvectors(basis)) ** 3,
    0,
  );
  // The global one takes longest, so it starts first.
  const fitted = await context.map(subModelTask, observations, assignments.reverse(), {
    work,
    label,
    isCpuOnly: true,
  });
  return fitted.reverse();
}

export async function fitEnsemble(
  problem: Problem,
  plan: Plan,
  layout: Layout,
  context: Context,
): Promise<Ensemble> {
  const rowCount = problem.data.x.length;
  const subModels = await fitSubModels(problem, plan, layout, context);
  const constants = poolConstants(plan.terms, subModels, layout.locals?.bases.length ?? 0, rowCount);
  return { ...layout, subModels, constants };
}

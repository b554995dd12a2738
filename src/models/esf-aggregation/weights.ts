// The prior weights w_c(s) of Eq. 9 and 10.
import { computePointBounds } from '../../geo/bounds';
import { buildKdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { findIndicesWhere, pickPoints, type Points } from '../../numeric/matrix';
import { findIndicesWithin, type Cluster, type Partition } from './partition';

/** The ascending indices of the locations where a sub-model has weight, and those weights. */
export interface Support {
  indices: Int32Array;
  weights: Float64Array;
}

export interface ClusterExtents {
  partition: Partition;
  /** The distance beyond each cluster at which its weight ends; 0 for a hard edge. */
  cutoffs: number[];
}

export interface Priors {
  /** One for each cluster, then one for the global sub-model if there is one. They add up to 1 at each location. */
  supports: Support[];
  /** The cluster of each location, if there are clusters. */
  owners?: Int32Array;
}

/** Without this limit, a sparse cluster beside a city would include the whole city, at a cost cubic in its sites. */
export const MAX_OVERLAP_SITES = 1000;
/** On a grid, sites can lie exactly at the cutoff. This factor excludes them all, whatever the rounding. */
const CUTOFF_FACTOR = 1 - 1e-9;

/** The distance to the cluster's nearest site, of all the locations within `limit` of it and of some beyond. */
function computeClusterDistances(
  { sites }: Cluster,
  locations: Points,
  limit: (index: number) => number,
): { near: number[]; distances: Float64Array } {
  const [west, south, east, north] = computePointBounds(sites);
  const { x, y } = locations;
  const near = findIndicesWhere(
    x.length,
    (i) => Math.max(west - x[i], x[i] - east, south - y[i], y[i] - north) <= limit(i),
  );
  if (near.length === 0) return { near, distances: new Float64Array(0) };
  return {
    near,
    distances: findNearestNeighbours(buildKdTree(sites), pickPoints(locations, near), 1).distances,
  };
}

/** Each cluster's cutoff distance: `overlap` ranges, or less where that would include too many sites. */
export function computeCutoffs(
  { sites, clusters }: Partition,
  overlap: number,
): { cutoffs: number[]; shortened: number[] } {
  const requested = clusters.map(({ range }) => overlap * range);
  const allowed = clusters.map((cluster, c) => {
    const { distances } = computeClusterDistances(cluster, sites, () => requested[c]);
    return Math.min(requested[c], distances.sort()[cluster.sites.x.length + MAX_OVERLAP_SITES] ?? Infinity);
  });
  return {
    cutoffs: allowed.map((cutoff) => CUTOFF_FACTOR * cutoff),
    shortened: findIndicesWhere(clusters.length, (c) => allowed[c] < requested[c]),
  };
}

/** The drawn region that a location lies in, or else the cluster of its nearest site. */
function assignClusters({ labels, clusters }: Partition, locations: Points, nearest: Int32Array): Int32Array {
  const owners = nearest.map((site) => labels[site]);
  for (let c = clusters.length - 1; c >= 0; c--) {
    const { polygons } = clusters[c];
    if (polygons) for (const index of findIndicesWithin(polygons, locations)) owners[index] = c;
  }
  return owners;
}

/**
 * Eq. 10 before it is normalised. The paper defines it at the sites, where `slack` is 0. Between them, the slack is
 * taken off the distance, so that the weight is 1 throughout the cluster and has no dimple at each site.
 */
function computeTaperedSupport(
  cluster: Cluster,
  cutoff: number,
  locations: Points,
  slack: (index: number) => number,
): Support {
  const { near, distances } = computeClusterDistances(cluster, locations, (index) => cutoff + slack(index));
  const beyond = distances.map((distance, i) => Math.max(0, distance - slack(near[i])));
  const included = findIndicesWhere(near.length, (i) => beyond[i] < cutoff);
  return {
    indices: Int32Array.from(included, (i) => near[i]),
    weights: Float64Array.from(included, (i) => Math.exp(-beyond[i] / cluster.range)),
  };
}

function createUniformSupport(count: number, isIncluded: (index: number) => boolean = () => true): Support {
  const indices = Int32Array.from(findIndicesWhere(count, isIncluded));
  return { indices, weights: new Float64Array(indices.length).fill(1) };
}

/** Scales the weights in place to sum to 1 at each location, and returns their previous sums. */
export function normaliseWeights(supports: Support[], count: number): Float64Array {
  const totals = new Float64Array(count);
  for (const { indices, weights } of supports) indices.forEach((index, i) => (totals[index] += weights[i]));
  for (const { indices, weights } of supports) indices.forEach((index, i) => (weights[i] /= totals[index]));
  return totals;
}

export function computePriorWeights(
  extents: ClusterExtents | undefined,
  hasGlobal: boolean,
  locations: Points,
): Priors {
  const count = locations.x.length;
  const supports = hasGlobal ? [createUniformSupport(count)] : [];
  if (!extents) return { supports };

  const { partition, cutoffs } = extents;
  const { indices, distances } = findNearestNeighbours(buildKdTree(partition.sites), locations, 1);
  const owners = assignClusters(partition, locations, indices);
  const locals = partition.clusters.map((cluster, c) => {
    // A cluster extends one range beyond its sites, or without end if there is no global sub-model to take over.
    const extent = hasGlobal ? cluster.range : Infinity;
    return cutoffs[c] > 0
      ? computeTaperedSupport(cluster, cutoffs[c], locations, (index) => Math.min(distances[index], extent))
      : createUniformSupport(count, (index) => owners[index] === c && distances[index] <= extent);
  });
  supports.unshift(...locals);
  normaliseWeights(supports, count);
  return { supports, owners };
}

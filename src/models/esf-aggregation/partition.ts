// Partitions the sites into clusters: drawn regions first (Sec. 7), and k-means for the rest (Sec. 4.1).
import { buildKdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { computePolygonArea, type Polygon } from '../../geo/polygon';
import { PolygonIndex } from '../../geo/polygon-index';
import { splitIntoBalancedGroups, initialiseBalanced, kMeans, groupByLabel } from '../../numeric/k-means';
import { fromRows, findIndicesWhere, pick, pickPoints, type Points } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Problem, Sites } from './problem';
import { computeRange, type Range } from './range';

export interface DrawnRegion {
  name: string;
  polygons: Polygon[];
}

export interface Cluster extends Range {
  name: string;
  sites: Points;
  /** Present if the user drew the cluster. */
  polygons?: Polygon[];
}

export interface Partition {
  sites: Points;
  /** The cluster of each site, from 0. */
  labels: Int32Array;
  /** The drawn ones first, from the smallest. */
  clusters: Cluster[];
  /** The names of the regions that had too few rows of their own. */
  tooSmall: string[];
  /** How many sites lie in several regions, and how many were moved out of tiny k-means clusters. */
  contested: number;
  moved: number;
}

const NONE = -1;
const LLOYD_STEPS = 50;
/** A sub-model's cost is cubic in its sites, so a cluster above this multiple of the requested size is split. */
const OVERSIZE = 1.5;

export function getMinClusterRowCount(terms: number): number {
  return Math.max(30, 3 * terms);
}

export function findIndicesWithin(polygons: Polygon[], { x, y }: Points): number[] {
  const parts = polygons.map((polygon) => new PolygonIndex(polygon));
  return findIndicesWhere(x.length, (i) => parts.some((part) => part.contains(x[i], y[i])));
}

async function groupByKMeans(
  sites: Sites,
  members: number[],
  size: number,
  context: Context,
): Promise<number[][]> {
  if (members.length === 0) return [];
  const points = fromRows([pick(sites.x, members), pick(sites.y, members)]);
  const count = Math.max(1, Math.round(members.length / size));
  const { labels } = await kMeans(points, initialiseBalanced(points, count), count, {
    maxSteps: LLOYD_STEPS,
    afterStep: () => context.checkpoint(),
  });
  return groupByLabel(labels, count)
    .filter((group) => group.length > 0)
    .flatMap((group) => splitIntoBalancedGroups(points, group, Math.ceil(group.length / (OVERSIZE * size))))
    .map((group) => Array.from(group, (i) => members[i]));
}

/** Assigns each unassigned site to the cluster of the nearest assigned site. */
function assignRemainingSites(sites: Points, labels: Int32Array): void {
  const unassigned = findIndicesWhere(labels.length, (site) => labels[site] === NONE);
  const assigned = findIndicesWhere(labels.length, (site) => labels[site] !== NONE);
  if (assigned.length === 0) labels.fill(0);
  if (assigned.length === 0 || unassigned.length === 0) return;
  const { indices } = findNearestNeighbours(
    buildKdTree(pickPoints(sites, assigned)),
    pickPoints(sites, unassigned),
    1,
  );
  unassigned.forEach((site, i) => (labels[site] = labels[assigned[indices[i]]]));
}

export async function partitionSites(
  { data, sites, design }: Problem,
  { size, skipsGaps }: { size: number; skipsGaps: boolean },
  context: Context,
): Promise<Partition> {
  const labels = new Int32Array(sites.x.length).fill(NONE);
  const origins: (DrawnRegion | undefined)[] = [];
  const tryAddCluster = (members: number[], origin?: DrawnRegion): boolean => {
    const rowCount = sum(pick(sites.counts, members));
    if (members.length < 2 || rowCount < getMinClusterRowCount(design.names.length)) return false;
    for (const site of members) labels[site] = origins.length;
    origins.push(origin);
    return true;
  };

  // Smaller regions take precedence, so that a city drawn within a province keeps its sites.
  const regions = (data.regions ?? [])
    .filter(({ role }) => role === 'cluster')
    .sort((a, b) => computePolygonArea(a.polygons) - computePolygonArea(b.polygons));
  const covers = new Int32Array(labels.length);
  const tooSmall: string[] = [];
  for (const region of regions) {
    const inside = findIndicesWithin(region.polygons, sites);
    for (const site of inside) covers[site]++;
    const unclaimed = inside.filter((site) => labels[site] === NONE);
    if (!tryAddCluster(unclaimed, region)) tooSmall.push(region.name);
  }

  const outside = findIndicesWhere(labels.length, (site) => origins.length === 0 || covers[site] === 0);
  let moved = 0;
  for (const group of await groupByKMeans(sites, outside, size, context))
    if (!tryAddCluster(group)) moved += group.length;
  assignRemainingSites(sites, labels);

  const clusters = groupByLabel(labels, Math.max(1, origins.length)).map((members, c) => {
    const clusterSites = pickPoints(sites, members);
    const name = origins[c]?.name ?? `Cluster ${c + 1}`;
    return {
      name,
      sites: clusterSites,
      polygons: origins[c]?.polygons,
      ...computeRange(clusterSites, skipsGaps),
    };
  });
  const contested = covers.filter((count) => count > 1).length;
  return { sites, labels, clusters, tooSmall, contested, moved: origins.length > 0 ? moved : 0 };
}

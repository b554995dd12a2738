// Where the data are, so that a map can say where it is far from all of them.
import { computePointBounds, measureBoundsDiagonal } from '../../geo/bounds';
import { buildKdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { computePolygonArea, computeBufferedHull } from '../../geo/polygon';
import type { ModelData } from '../../models/contract';
import { findIndicesWhere, pickPoints, type Points } from '../../numeric/matrix';
import { quantile } from '../../numeric/statistics';

export interface Coverage {
  /** The distinct locations of the fitted rows, at any time step, in frame coordinates. */
  sites: Points;
  /** "m", or "units" on a bare plane. */
  unit: string;
}

/** Every result carries the sites, so beyond this many rows those that share a small square count as one. */
const MAX_EXACT_SITES = 20_000;
const GRID_RESOLUTION = { exact: 1e6, thinned: 512 };
/** A smaller distance, as a fraction of the data's diagonal, would only speckle the map. */
const MIN_DISTANCE_FRACTION = 0.01;
const MAX_PROBES = 2000;

function listDistinctSites(points: Points): Points {
  const bounds = computePointBounds(points);
  const resolution = points.x.length > MAX_EXACT_SITES ? GRID_RESOLUTION.thinned : GRID_RESOLUTION.exact;
  const cellSize = measureBoundsDiagonal(bounds) / resolution || 1;
  const occupied = new Set<number>();
  const firsts = findIndicesWhere(points.x.length, (i) => {
    const column = Math.floor((points.x[i] - bounds[0]) / cellSize);
    const square = column * (resolution + 1) + Math.floor((points.y[i] - bounds[1]) / cellSize);
    return occupied.size < occupied.add(square).size;
  });
  return pickPoints(points, firsts);
}

const coverages = new WeakMap<Float64Array, Coverage>();

export function getCoverage(data: Pick<ModelData, 'x' | 'y' | 'unit'>): Coverage {
  if (!coverages.has(data.x)) coverages.set(data.x, { sites: listDistinctSites(data), unit: data.unit });
  return coverages.get(data.x)!;
}

/** The spacing of as many sites spread evenly over their hull. Clustered sites have neighbours far nearer than that. */
function computeEvenSpacing(sites: Points): number {
  return Math.sqrt(
    computePolygonArea([
      computeBufferedHull(sites, 1e-6 * measureBoundsDiagonal(computePointBounds(sites))),
    ]) / sites.x.length,
  );
}

const farDistances = new WeakMap<Points, number>();

/**
 * A location is far from the data when its distance to them would be an outlier among the sites' nearest-neighbour
 * distances, since no held-out error then applies to it. Meyer and Pebesma (2021) put that threshold at the upper
 * whisker.
 */
export function getDefaultFarDistance({ sites }: Coverage): number {
  const count = sites.x.length;
  if (count < 2) return Infinity;
  if (!farDistances.has(sites)) {
    const probed = findIndicesWhere(count, (i) => i % Math.ceil(count / MAX_PROBES) === 0);
    const { distances } = findNearestNeighbours(buildKdTree(sites), pickPoints(sites, probed), 2);
    const gaps = distances.filter((_, i) => i % 2 === 1).sort();
    const [lower, upper] = [quantile(gaps, 0.25), quantile(gaps, 0.75)];
    const distance = Math.max(
      upper + 1.5 * (upper - lower),
      computeEvenSpacing(sites),
      MIN_DISTANCE_FRACTION * measureBoundsDiagonal(computePointBounds(sites)),
    );
    farDistances.set(sites, Number(distance.toPrecision(2)));
  }
  return farDistances.get(sites)!;
}

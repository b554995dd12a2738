// The classical sample variogram of Matheron (1963), binned as gstat does by default.
import { computePointBounds, measureBoundsDiagonal } from '../../geo/bounds';
import type { Points } from '../../numeric/matrix';

export interface VariogramBin {
  pairs: number;
  /** The mean distance of the pairs. */
  distance: number;
  /** The middle of the bin's sector, in degrees clockwise from north. */
  direction: number;
  semivariance: number;
}

const LAGS = 15;

export function getDefaultCutoff(points: Points): number {
  return measureBoundsDiagonal(computePointBounds(points)) / 3;
}

function getSector(east: number, north: number, sectors: number): number {
  return (Math.round((Math.atan2(east, north) / Math.PI) * sectors) + sectors) % sectors;
}

/**
 * Writes to `out` the indices below `i` that may lie within `cutoff` of point i, and returns their count. Branch-free,
 * since the test is unpredictable.
 */
function listNear({ x, y }: Points, i: number, cutoff: number, out: Int32Array): number {
  const squaredCutoff = 1.001 * cutoff * cutoff;
  let count = 0;
  for (let j = 0; j < i; j++) {
    const east = x[i] - x[j];
    const north = y[i] - y[j];
    out[count] = j;
    count += +(east * east + north * north < squaredCutoff);
  }
  return count;
}

/** Bins pairs by distance up to the cutoff, and by direction. Pairs at one site and empty bins are left out. */
export function computeSampleVariogram(
  points: Points,
  values: Float64Array,
  sectors = 1,
  cutoff = getDefaultCutoff(points),
): VariogramBin[] {
  const { x, y } = points;
  const [pairs, distances, squares] = Array.from({ length: 3 }, () => new Float64Array(LAGS * sectors));
  const near = new Int32Array(x.length);
  for (let i = 0; i < x.length; i++) {
    for (let k = 0, count = listNear(points, i, cutoff, near); k < count; k++) {
      const j = near[k];
      const east = x[i] - x[j];
      const north = y[i] - y[j];
      const distance = Math.sqrt(east * east + north * north);
      if (distance === 0 || distance >= cutoff) continue;
      const sector = sectors === 1 ? 0 : getSector(east, north, sectors);
      const bin = sector * LAGS + Math.floor((distance / cutoff) * LAGS);
      pairs[bin]++;
      distances[bin] += distance;
      squares[bin] += (values[i] - values[j]) ** 2;
    }
  }
  return Array.from(pairs, (count, bin) => ({
    pairs: count,
    distance: distances[bin] / count,
    direction: (180 * Math.floor(bin / LAGS)) / sectors,
    semivariance: squares[bin] / (2 * count),
  })).filter((bin) => bin.pairs > 0);
}

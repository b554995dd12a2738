import type { Points } from '../numeric/matrix';
import { rows } from './generated/land';
import { wrapLongitudeNear } from './globe';

const MAX_SAMPLE_COUNT = 500;

/** Estimates the fraction of the points that lie in a one-degree cell that contains land, excluding Antarctica. */
export function estimateLandFraction({ x: longitudes, y: latitudes }: Points): number {
  let [landCount, sampleCount] = [0, 0];
  for (let i = 0; i < longitudes.length; i += Math.ceil(longitudes.length / MAX_SAMPLE_COUNT)) {
    if (Number.isNaN(longitudes[i])) continue;
    sampleCount++;
    landCount += Number(
      rows[Math.floor(90 - latitudes[i])]?.[Math.floor(wrapLongitudeNear(longitudes[i], 0) + 180)] === '#',
    );
  }
  return landCount / sampleCount;
}

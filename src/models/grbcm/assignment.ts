// Assigns each location to its nearest local experts, by the distance in ranges to the bounding box of their sites. An
// expert's β tapers to zero just as another replaces it, which keeps the surface continuous.
import { evaluateCorrelation, type Correlation } from '../../numeric/correlation';
import { splitIntoBalancedGroups } from '../../numeric/k-means';
import { findIndicesWhere, type Matrix } from '../../numeric/matrix';
import { quickselect } from '../../numeric/statistics';
import { approximateRangeFactor } from '../shared/covariance';
import { computeBoundingBox, createIndexRange, pickColumns, type Box } from './blocks';

/** The indices of the locations that one expert predicts, and the taper of its β at each. */
export interface Assignment {
  locations: number[];
  tapers: number[];
}

const NEGLIGIBLE_CORRELATION = 1e-6;
/** An expert within this fraction of the distance to the first excluded expert keeps its full β. */
const TAPER_START = 0.6;
const TILE_SIZE = 256;

/** The distance, in ranges, beyond which an expert is ignored. */
export function computeCorrelationRadius(correlation: Correlation): number {
  let radius = approximateRangeFactor(correlation);
  while (evaluateCorrelation(correlation, radius) > NEGLIGIBLE_CORRELATION) radius *= 1.05;
  return radius;
}

/** The minimum distance from a point of `tile` to `box` or, with `isFarthest`, the maximum. */
function computeBoxDistance(tile: Box, box: Box, isFarthest: boolean): number {
  let square = 0;
  for (let k = 0; k < box.length; k++) {
    const below = box[k][0] - tile[k][isFarthest ? 0 : 1];
    const above = tile[k][isFarthest ? 1 : 0] - box[k][1];
    const gap = below > above ? below : above;
    if (gap > 0) square += gap * gap;
  }
  return Math.sqrt(square);
}

/** The distance to the first excluded expert. */
function findCutoff(distances: Float64Array, maxExperts: number): number {
  if (distances.length <= maxExperts) return Infinity;
  const ranked = distances.slice();
  quickselect(ranked, 0, ranked.length, maxExperts);
  return ranked[maxExperts];
}

function computeTaper(distance: number, cutoff: number): number {
  if (distance <= TAPER_START * cutoff) return 1;
  const remaining = Math.max(0, 1 - distance / cutoff) / (1 - TAPER_START);
  return remaining * remaining * (3 - 2 * remaining);
}

/** Returns one assignment for each box. A location's experts do not depend on the other locations requested. */
export function assignLocations(
  locations: Matrix,
  boxes: Box[],
  maxExperts: number,
  radius: number,
): Assignment[] {
  const assignments = boxes.map((): Assignment => ({ locations: [], tapers: [] }));
  const point: Box = computeBoundingBox(locations);
  for (const tile of splitIntoBalancedGroups(
    locations,
    createIndexRange(locations.columns),
    Math.ceil(locations.columns / TILE_SIZE),
  )) {
    const tileBox = computeBoundingBox(pickColumns(locations, tile));
    const bound = findCutoff(
      new Float64Array(boxes.length).map((_, i) => computeBoxDistance(tileBox, boxes[i], true)),
      maxExperts,
    );
    const candidates = findIndicesWhere(
      boxes.length,
      (i) => computeBoxDistance(tileBox, boxes[i], false) <= bound,
    );
    const distances = new Float64Array(candidates.length);
    for (const index of tile) {
      point.forEach((span, k) => span.fill(locations.data[k * locations.columns + index]));
      for (let i = 0; i < candidates.length; i++)
        distances[i] = computeBoxDistance(point, boxes[candidates[i]], false);
      const cutoff = findCutoff(distances, maxExperts);
      for (let i = 0; i < candidates.length; i++) {
        const taper = distances[i] > radius ? 0 : computeTaper(distances[i], cutoff);
        if (taper === 0) continue;
        assignments[candidates[i]].locations.push(index);
        assignments[candidates[i]].tapers.push(taper);
      }
    }
  }
  return assignments;
}

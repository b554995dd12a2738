// The range r of a Moran basis: the longest link of the minimum spanning tree (Sec. 2.1).
import { measureLinkLength, buildEuclideanSpanningTree } from '../../geo/components';
import type { Points } from '../../numeric/matrix';

export interface Range {
  range: number;
  /** The longest link, if a gap sets it apart from the rest. It is also the range unless gaps are skipped. */
  gap?: number;
}

/** A link that is this multiple of the next shorter one spans a gap, and so do all longer links. */
const GAP_RATIO = 4;
/** At most this fraction of the links can be gaps; any more belong to the arrangement of the sites. */
const MAX_GAP_FRACTION = 0.05;

/** `sites` must hold two or more distinct sites. */
export function computeRange(sites: Points, skipsGaps: boolean): Range {
  const lengths = buildEuclideanSpanningTree(sites).map((link) => measureLinkLength(sites, link));
  const longest = lengths[lengths.length - 1];
  const firstCandidate = Math.max(1, Math.floor((1 - MAX_GAP_FRACTION) * lengths.length));
  const firstGap = lengths.findIndex(
    (length, i) => i >= firstCandidate && length > GAP_RATIO * lengths[i - 1],
  );
  if (firstGap < 0) return { range: longest };
  return { range: skipsGaps ? lengths[firstGap - 1] : longest, gap: longest };
}

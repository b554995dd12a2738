// For models that predict only at the fitted sites: matches rows and targets to sites.
import { formatCount, formatNumber } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { computePointBounds, measureBoundsDiagonal } from '../../geo/bounds';
import { buildKdTree, groupPointsBySite, type KdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { findIndicesWhere, pickPoints, type Points } from '../../numeric/matrix';
import type { ModelData } from '../contract';
import type { Field } from '../result';

export interface Sites extends Points {
  /** The rows at each site. */
  rows: number[][];
  siteOfRow: Int32Array;
  /** Sites by their exact x and y. */
  exact: Map<number, Map<number, number>>;
  tree: KdTree;
  /** For each site, the largest distance at which a target still matches it. */
  tolerances: Float64Array;
}

export const NO_SITE = -1;

/** Rounding degrees to three decimals moves a point by less than this. */
const ROUNDING_IN_METRES = 100;
const ROUNDING_OF_EXTENT = 1e-3;
const ROUNDING_OF_COORDINATES = 1e-5;
const MAX_SPACING_FRACTION = 0.1;

function computeTolerances(points: Points, tree: KdTree, unit: string): Float64Array {
  const { x, y } = points;
  const minTolerance = unit === 'm' ? ROUNDING_IN_METRES : 0;
  if (x.length === 1)
    return Float64Array.of(minTolerance || ROUNDING_OF_COORDINATES * Math.hypot(x[0], y[0], 1));
  const rounding = Math.max(
    minTolerance,
    ROUNDING_OF_EXTENT * measureBoundsDiagonal(computePointBounds(points)),
  );
  const { distances } = findNearestNeighbours(tree, points, 2);
  return x.map((_, site) => Math.min(rounding, MAX_SPACING_FRACTION * distances[2 * site + 1]));
}

export function findSites(data: ModelData): Sites {
  const rows = groupPointsBySite(data);
  const points = pickPoints(
    data,
    rows.map(([first]) => first),
  );
  const [ofRow, exact] = [new Int32Array(data.x.length), new Map<number, Map<number, number>>()];
  rows.forEach((siteRows, site) => {
    for (const row of siteRows) ofRow[row] = site;
    exact.set(points.x[site], (exact.get(points.x[site]) ?? new Map()).set(points.y[site], site));
  });
  const tree = buildKdTree(points);
  return {
    ...points,
    rows,
    siteOfRow: ofRow,
    exact,
    tree,
    tolerances: computeTolerances(points, tree, data.unit),
  };
}

/** The index of the site that each point coincides with, up to rounding, or NO_SITE. */
export function matchSites({ exact, tree, tolerances }: Sites, points: Points): Int32Array {
  const { x, y } = points;
  const matches = new Int32Array(x.length).map((_, i) => exact.get(x[i])?.get(y[i]) ?? NO_SITE);
  const unmatched = findIndicesWhere(x.length, (i) => matches[i] === NO_SITE && Number.isFinite(x[i] + y[i]));
  if (unmatched.length === 0) return matches;
  const { indices, distances } = findNearestNeighbours(tree, pickPoints(points, unmatched), 1);
  unmatched.forEach((index, i) => {
    if (distances[i] <= tolerances[indices[i]]) matches[index] = indices[i];
  });
  return matches;
}

export function listUnmatchedNotices(matches: Int32Array): Notice[] {
  const count = matches.reduce((total, site) => total + Number(site === NO_SITE), 0);
  if (count === 0) return [];
  return [
    createWarningNotice(
      `This model predicts only at the fitted sites, so there is no value for ${formatNumber(count)} of ` +
        `${formatCount(matches.length, 'location')}. For values between sites, choose a model with a surface.`,
    ),
  ];
}

/** Expands a field with one value for each site to one for each entry of `sites`. */
export function expandSiteField(field: Field, sites: Int32Array): Field {
  const values = new Float64Array(sites.length);
  for (let i = 0; i < sites.length; i++) values[i] = sites[i] === NO_SITE ? NaN : field.values[sites[i]];
  return { ...field, values, isTimeless: true };
}

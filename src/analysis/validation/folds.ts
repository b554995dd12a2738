// Cross-validation folds. They depend on the locations alone, and never separate the rows at one site.
import { InputError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { computePointBounds } from '../../geo/bounds';
import { groupPointsBySite } from '../../geo/kd-tree';
import { pickPoints, type Points } from '../../numeric/matrix';
import { Random } from '../../numeric/random';

/** The indices of the rows that are held out. */
export type Fold = number[];

export const MAX_LEAVE_ONE_OUT_SITES = 2000;
/** Several blocks to a fold, so that no fold is one whole side of the map. */
const BLOCKS_PER_FOLD = 4;
const FOLD_STREAM = 0xf01d;

function requireSites(points: Points, folds: number): number[][] {
  const sites = groupPointsBySite(points);
  if (sites.length >= folds) return sites;
  throw new InputError(
    `The rows lie at only ${formatCount(sites.length, 'site')}, too few for ${folds} folds. Use fewer folds.`,
  );
}

/** Shuffles the groups, and assigns them to `count` folds in turn. */
function distributeGroups(groups: number[][], count: number, seed: number): Fold[] {
  const folds = Array.from({ length: count }, (): number[][] => []);
  new Random(seed, FOLD_STREAM)
    .permutation(groups.length)
    .forEach((group, i) => folds[i % count].push(groups[group]));
  return folds.map((fold) => fold.flat());
}

/** Recursive bisection across the longer side, into `count` blocks with equal numbers of sites. */
function splitIntoBlocks(count: number, sites: number[][], points: Points): number[][] {
  if (count === 1) return [sites.flat()];
  const [west, south, east, north] = computePointBounds(
    pickPoints(
      points,
      sites.map(([row]) => row),
    ),
  );
  const along = east - west >= north - south ? points.x : points.y;
  const sorted = sites.toSorted(([a], [b]) => along[a] - along[b]);
  const first = count >> 1;
  const cut = Math.round((sites.length * first) / count);
  return [
    ...splitIntoBlocks(first, sorted.slice(0, cut), points),
    ...splitIntoBlocks(count - first, sorted.slice(cut), points),
  ];
}

/** At most `count` compact groups. */
export function createBlocks(points: Points, count: number): number[][] {
  const sites = groupPointsBySite(points);
  return splitIntoBlocks(Math.min(count, sites.length), sites, points);
}

export function createRandomFolds(points: Points, count: number, seed: number): Fold[] {
  return distributeGroups(requireSites(points, count), count, seed);
}

export function createBlockFolds(points: Points, count: number, seed: number): Fold[] {
  requireSites(points, count);
  return distributeGroups(createBlocks(points, BLOCKS_PER_FOLD * count), count, seed);
}

export function createSiteFolds(points: Points): Fold[] {
  const sites = groupPointsBySite(points);
  if (sites.length <= MAX_LEAVE_ONE_OUT_SITES) return sites;
  throw new InputError(
    `Leaving out one site at a time fits the model once for each, so it takes up to ${formatCount(MAX_LEAVE_ONE_OUT_SITES, 'site')}, ` +
      `and there are ${formatCount(sites.length, 'site')}. Use random folds.`,
  );
}

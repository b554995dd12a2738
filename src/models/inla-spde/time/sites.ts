// Site random effects ("offsets"). Without them, a persistent difference between two close sites would be attributed to
// a steep gradient of the time-invariant field, which then overshoots between the sites.
import { InputError } from '../../../base/errors';
import { formatCount, formatNumber } from '../../../base/format';
import { groupPointsBySite } from '../../../geo/kd-tree';
import { pickPoints, type Points } from '../../../numeric/matrix';
import type { ModelData } from '../../contract';
import { AUTO } from '../../parameters';
import type { InlaSettings } from '../parameters';
import { canAffordOffsets, MIN_SITES } from './budget';

const MAX_JOINT_SITES = 2000;
/** With fewer observations per site, on average, a site effect cannot be separated from noise. */
const MIN_OBSERVATIONS_PER_SITE = 2;

/** The distinct sites, from west to east. */
export function findDistinctSites(data: ModelData): Points {
  const firstRows = groupPointsBySite(data).map(([row]) => row);
  if (firstRows.length >= MIN_SITES) return pickPoints(data, firstRows);
  throw new InputError(
    `The rows lie at ${formatCount(firstRows.length, 'site')}, and a surface over time needs at least ${MIN_SITES}. ` +
      'Add sites, or choose a model of one series for each site.',
  );
}

/** "joint" gives each site an entry of the latent vector, and "apart" estimates the effects in site-effects.ts. */
export function resolveOffsetMethod(
  data: ModelData,
  sites: Points,
  choice: InlaSettings['site_offsets'],
): Exclude<InlaSettings['site_offsets'], 'auto'> {
  const count = sites.x.length;
  if (choice === 'joint' && count > MAX_JOINT_SITES)
    throw new InputError(
      `There are ${formatCount(count, 'site')}, and at most ${formatNumber(MAX_JOINT_SITES)} can have jointly fitted random effects. Set site_offsets to apart.`,
    );
  if (choice !== AUTO) return choice;
  if (data.x.length < MIN_OBSERVATIONS_PER_SITE * count) return 'off';
  return canAffordOffsets(data.timeline!.count, count) ? 'joint' : 'apart';
}

/**
 * For each location, the index of the site that it lies exactly at, or −1. `sites` must come from `findDistinctSites`.
 */
export function matchSites(sites: Points, { x, y }: Points): Int32Array {
  const siteIndices = new Int32Array(x.length);
  for (let index = 0; index < siteIndices.length; index++) {
    let low = 0;
    for (let high = sites.x.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if ((sites.x[middle] - x[index] || sites.y[middle] - y[index]) < 0) low = middle + 1;
      else high = middle;
    }
    siteIndices[index] = sites.x[low] === x[index] && sites.y[low] === y[index] ? low : -1;
  }
  return siteIndices;
}

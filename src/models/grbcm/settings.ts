// Resolves the user's settings into the committee's configuration.
import { InputError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { getFixedValue } from '../parameters';
import { getFixedCovariance } from '../shared/gp/search-space';
import type { GrbcmSettings } from './parameters';
import type { Partitioning } from './partition';
import type { FixedKernel } from './search-space';

/** "blocks" is Eq. 2 on the residuals of the ordinary trend. The others estimate the trend with the kernel. */
export type Estimation = 'blocks' | 'block-reml' | 'reml';

const DEFAULT_SIZE = 200;
/** k-means compares every pair of cells. */
const MAX_EXPERTS = 20_000;
const MAX_REML_ROWS = 3000;
/** Operations to predict at the rows: about an hour on one core. */
const MAX_FLOPS = 4e13;

export function resolvePartitioning(settings: GrbcmSettings, rowCount: number): Partitioning {
  const size = Math.round(getFixedValue(settings.size) ?? Math.min(DEFAULT_SIZE, Math.max(5, rowCount / 2)));
  return {
    size,
    communication: Math.min(Math.round(getFixedValue(settings.communication) ?? size), rowCount >> 1),
    partition: settings.partition,
  };
}

export function createPartitionNotices(settings: GrbcmSettings, rowCount: number): Notice[] {
  if ((getFixedValue(settings.communication) ?? 0) <= rowCount / 2) return [];
  return [
    createInfoNotice(
      `The communication set takes at most half the rows, so it has ${formatCount(rowCount >> 1, 'row')}.`,
    ),
  ];
}

export function resolveNeighbourCount(settings: GrbcmSettings): number {
  return settings.partition === 'random' ? Infinity : Math.round(settings.neighbours);
}

export function getFixedKernel(settings: GrbcmSettings): FixedKernel {
  const { family, range, sill, nugget, smoothness } = getFixedCovariance({ ...settings, ratio: 1, angle: 0 });
  return { family, range, sill, nugget, smoothness, aspects: [getFixedValue(settings.aspect)] };
}

/** Two experts predict exactly as one Gaussian process, so they are trained as one. */
export function resolveEstimation(
  settings: GrbcmSettings,
  expertCount: number,
  termCount: number,
): Estimation {
  if (settings.estimation !== 'auto') return settings.estimation;
  if (expertCount === 2) return 'reml';
  return termCount > 1 ? 'block-reml' : 'blocks';
}

export function checkCost(settings: GrbcmSettings, rowCount: number): void {
  if (settings.estimation === 'reml' && rowCount > MAX_REML_ROWS) {
    throw new InputError(
      `estimation=reml takes at most ${formatCount(MAX_REML_ROWS, 'row')}; got ${formatCount(rowCount, 'row')}. Set estimation to block-reml.`,
    );
  }
  const { size, communication, partition } = resolvePartitioning(settings, rowCount);
  if (rowCount / size > MAX_EXPERTS) {
    throw new InputError(
      `A committee has at most ${formatCount(MAX_EXPERTS, 'expert')}. ` +
        `Give each at least ${formatCount(Math.ceil(rowCount / MAX_EXPERTS), 'point')}: increase size (now ${size}).`,
    );
  }
  const expertsPerLocation = Math.min(resolveNeighbourCount(settings), Math.ceil(rowCount / size));
  if (rowCount * expertsPerLocation * (size + communication) * (size + communication + 100) <= MAX_FLOPS)
    return;
  throw new InputError(
    `Evaluating ${formatCount(expertsPerLocation, 'expert')} of ${formatCount(size + communication, 'point')} at each of ` +
      `${formatCount(rowCount, 'row')} would take hours. ` +
      (partition === 'random' ? 'Set partition (now random) to disjoint.' : 'Decrease neighbours or size.'),
  );
}

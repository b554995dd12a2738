// Partitions the points among the experts (Sec. 3.1 and 4.1).
import { splitIntoBalancedGroups, initialiseBalanced, kMeans, groupByLabel } from '../../numeric/k-means';
import type { Matrix } from '../../numeric/matrix';
import type { Context } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { pickColumns } from './blocks';

export interface Partitioning {
  /** Points in each of D_2 … D_M, on average. */
  size: number;
  /** Points in D_c. */
  communication: number;
  partition: 'disjoint' | 'random';
}

const PARTITION_STREAM = 1;
/** The cells need only be compact, which they are long before k-means converges. */
const LLOYD_STEPS = 20;
/** An expert's cost is cubic in its points, so a cell of more than this many times the mean size is split. */
const MAX_SIZE_RATIO = 1.5;

async function createDisjointCells(
  sites: Matrix,
  cellCount: number,
  context: Context,
): Promise<Int32Array[]> {
  const { labels } = await kMeans(sites, initialiseBalanced(sites, cellCount), cellCount, {
    maxSteps: LLOYD_STEPS,
    async afterStep(step) {
      context.progress('Partitioning the points among experts', (step + 1) / LLOYD_STEPS);
      await context.checkpoint();
    },
  });
  const maxSize = (MAX_SIZE_RATIO * sites.columns) / cellCount;
  return groupByLabel(labels, cellCount)
    .filter((cell) => cell.length > 0)
    .flatMap((cell) => splitIntoBalancedGroups(sites, cell, Math.ceil(cell.length / maxSize)));
}

/** The columns of `sites` in D_c, D_2, … D_M. There are at least two groups, and D_c has at most half the points. */
export async function partitionPoints(
  sites: Matrix,
  partitioning: Partitioning,
  context: Context,
): Promise<Int32Array[]> {
  const random = context.random(PARTITION_STREAM);
  const shuffled = random.permutation(sites.columns);
  const communication = shuffled.slice(0, Math.min(partitioning.communication, sites.columns >> 1));
  const rest = shuffled.slice(communication.length);
  const cellCount = Math.max(1, Math.round(rest.length / partitioning.size));
  if (partitioning.partition === 'random') {
    const spans = splitIntoSpans(rest.length, Math.ceil(rest.length / cellCount));
    return [communication, ...spans.map(({ start, end }) => rest.slice(start, end))];
  }
  // The points stay shuffled, so that those which share a site are divided at random.
  const cells = await createDisjointCells(pickColumns(sites, rest), cellCount, context);
  // Expert 2 contributes everywhere, so it is chosen at random, not by its location.
  const second = cells.splice(Math.floor(random.uniform() * cells.length), 1);
  return [communication, ...[...second, ...cells].map((cell) => cell.map((i) => rest[i]))];
}

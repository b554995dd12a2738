// The posterior of the partition from the chains of one λ. Labels switch between draws, so nothing is averaged by
// label.
import { computeConvergence, type Convergence } from '../../numeric/convergence';
import { findIndicesWhere } from '../../numeric/matrix';
import { mean } from '../../numeric/statistics';
import { splitIntoSpans } from '../shared/chunks';
import { renumberBySize } from '../shared/clusters';
import { unpackDraws, computeLpml, type KeptDraw } from './chain';
import { selectDahlDraw, computeMeanDistance, computePartitionDistances, computeRandIndex } from './dahl';
import type { Run } from './runs';

export interface Posterior {
  draws: KeptDraw[];
  /** The index of Dahl's draw. */
  dahl: number;
  /** Its clusters, numbered from 1 by size, and the draw's own label for each. */
  clusters: Float64Array;
  order: number[];
  lpml: number;
  /** The convergence diagnostics of the log likelihood. */
  convergence: Convergence;
  /** Between the chains' own Dahl estimates (chains × chains), and the number of clusters in each. */
  randIndices: number[][];
  chainCounts: number[];
  /** By how much more, in the Rand index, two draws agree when they are of one chain; 0 with one chain. */
  disagreement: number;
}

/** Dahl's step compares every two draws, so it takes this many, evenly spaced. */
const MAX_COMPARED_DRAWS = 500;

/** At most `maxCount` evenly spaced indices below `count`. */
export function listEvenIndices(count: number, maxCount: number): number[] {
  return splitIntoSpans(count, Math.ceil(count / maxCount)).map(({ start }) => start);
}

function computeDisagreement(distances: Float64Array[], groups: number[][], rows: number): number {
  const pairs = groups.flatMap((group, i) =>
    groups.slice(0, i).map((other) => computeMeanDistance(distances, group, other)),
  );
  if (pairs.length === 0) return 0;
  const within = groups.map(
    (group) => (computeMeanDistance(distances, group, group) * group.length) / (group.length - 1),
  );
  return (
    computeRandIndex(mean(Float64Array.from(within)), rows) -
    computeRandIndex(mean(Float64Array.from(pairs)), rows)
  );
}

export function summarisePosterior({ chains }: Run): Posterior {
  const byChain = chains.map(unpackDraws);
  const draws = byChain.flat();
  const [rows, length] = [draws[0].labels.length, byChain[0].length];
  const compared = listEvenIndices(draws.length, MAX_COMPARED_DRAWS);
  const distances = computePartitionDistances(
    compared.map((i) => ({ labels: draws[i].labels, count: draws[i].variances.length })),
  );
  const dahl = compared[selectDahlDraw(distances, [...compared.keys()])];
  const groups = chains.map((_, chain) =>
    findIndicesWhere(compared.length, (i) => Math.floor(compared[i] / length) === chain),
  );
  const chainEstimates = groups.map((group) => selectDahlDraw(distances, group));
  const { labels: clusters, order } = renumberBySize(draws[dahl].labels);
  return {
    draws,
    dahl,
    clusters,
    order,
    lpml: computeLpml(chains),
    convergence: computeConvergence(
      byChain.map((chain) => Float64Array.from(chain, ({ logLikelihood }) => logLikelihood)),
    ),
    randIndices: chainEstimates.map((i) =>
      chainEstimates.map((j) => computeRandIndex(distances[i][j], rows)),
    ),
    chainCounts: chainEstimates.map((i) => draws[compared[i]].variances.length),
    disagreement: computeDisagreement(distances, groups, rows),
  };
}

/** The fraction of the draws that put the two rows in one cluster. */
export function computeCoclusteringProbability(draws: KeptDraw[], a: number, b: number): number {
  let together = 0;
  for (const { labels } of draws) if (labels[a] === labels[b]) together++;
  return together / draws.length;
}

/** The label that most of these rows have in a draw. */
export function findModalLabel({ labels, variances }: KeptDraw, rows: Int32Array): number {
  const counts = variances.map(() => 0);
  for (const row of rows) counts[labels[row]]++;
  return counts.indexOf(Math.max(...counts));
}

// Moran's I with row-standardised weights, as spdep gives it: global (Cliff and Ord, 1981) and local (Anselin, 1995).
import { bisectLeft, bisectRight } from 'd3-array';
import { dot, findIndicesWhere, createNaNArray } from '../numeric/matrix';
import type { Random } from '../numeric/random';
import { normalCdf } from '../numeric/special';
import { mean, range } from '../numeric/statistics';
import { getAdjacentNodes, type Adjacency } from './adjacency';

export interface GlobalMoran {
  statistic: number;
  expected: number;
  /** The variance under the randomisation assumption. */
  variance: number;
  z: number;
  /** The two-sided p-value. */
  probability: number;
}

/** Lags, statistics and p-values are NaN for a row with no neighbours. */
export interface LocalMoran {
  /** The z-score of each row's value. */
  scores: Float64Array;
  /** The mean score of each row's neighbours. */
  lags: Float64Array;
  statistics: Float64Array;
  /** Two-sided permutation p-values. */
  probabilities: Float64Array;
  permutations: number;
}

const PERMUTATIONS = 9999;
/** Beyond this many neighbours a tenth of the permutations is drawn, to save memory. */
const MANY_NEIGHBOURS = 200;

function computeZScores(values: Float64Array): Float64Array {
  const centre = mean(values);
  const centred = values.map((value) => value - centre);
  const standardDeviation = Math.sqrt(dot(centred, centred) / values.length);
  return centred.map((value) => value / standardDeviation);
}

function countNeighbours({ starts }: Adjacency): Int32Array {
  return starts.slice(1).map((end, i) => end - starts[i]);
}

function computeSpatialLags(scores: Float64Array, adjacency: Adjacency): Float64Array {
  return scores.map((_, i) => {
    const neighbours = getAdjacentNodes(adjacency, i);
    return neighbours.reduce((total, other) => total + scores[other], 0) / neighbours.length;
  });
}

/** S₁ = ½ Σ (wᵢⱼ + wⱼᵢ)² and S₂ = Σ (wᵢ. + w.ᵢ)². */
function computeWeightSums(adjacency: Adjacency): [number, number] {
  const counts = countNeighbours(adjacency);
  const margins = Float64Array.from(counts, (count) => Number(count > 0));
  let s1 = 0;
  counts.forEach((count, i) => {
    for (const other of getAdjacentNodes(adjacency, i)) {
      const otherNeighbours = getAdjacentNodes(adjacency, other);
      const reverseWeight = otherNeighbours[bisectLeft(otherNeighbours, i)] === i ? 1 / counts[other] : 0;
      s1 += (1 / count + reverseWeight) / count;
      margins[other] += 1 / count;
    }
  });
  return [s1, dot(margins, margins)];
}

/** Rows with no neighbours count in the mean and the kurtosis but not in n, which also equals S₀. */
export function computeGlobalMoran(values: Float64Array, adjacency: Adjacency): GlobalMoran {
  const scores = computeZScores(values);
  const lags = computeSpatialLags(scores, adjacency);
  const n = lags.filter(Number.isFinite).length;
  const statistic = mean(scores.map((score, i) => score * (lags[i] || 0)));
  const expected = -1 / (n - 1);

  const [s1, s2] = computeWeightSums(adjacency);
  const kurtosis = mean(scores.map((score) => score ** 4));
  const baseTerm = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * n * n);
  const kurtosisTerm = kurtosis * ((n * n - n) * s1 - 2 * n * s2 + 6 * n * n);
  const variance = (baseTerm - kurtosisTerm) / ((n - 1) * (n - 2) * (n - 3) * n * n) - expected ** 2;
  const z = (statistic - expected) / Math.sqrt(variance);
  return { statistic, expected, variance, z, probability: 2 * normalCdf(-Math.abs(z)) };
}

/** Draws `sampleCount` samples, each of `length` distinct row indices. */
function drawSamples(rowCount: number, length: number, sampleCount: number, random: Random): Int32Array[] {
  const permutation = new Int32Array(rowCount).map((_, i) => i);
  return Array.from({ length: sampleCount }, () => {
    for (let i = 0; i < length; i++) {
      const j = i + Math.floor(random.uniform() * (rowCount - i));
      [permutation[i], permutation[j]] = [permutation[j], permutation[i]];
    }
    return permutation.slice(0, length);
  });
}

/**
 * Conditional permutation test: how often `size` other rows, drawn at random, have a sum as extreme as that of a row's
 * neighbours. All rows share the draws, as in PySAL. A row that occurs in a draw is replaced by the sample's next
 * entry.
 */
function testRows(
  rows: number[],
  size: number,
  samples: Int32Array[],
  { scores, lags, probabilities }: Pick<LocalMoran, 'scores' | 'lags' | 'probabilities'>,
): void {
  const sums = Float64Array.from(samples, (sample) =>
    sample.subarray(0, size).reduce((total, row) => total + scores[row], 0),
  );
  const sorted = sums.toSorted();
  const drawsByRow = new Map(rows.map((row): [number, number[]] => [row, []]));
  samples.forEach((sample, draw) =>
    sample.subarray(0, size).forEach((row) => drawsByRow.get(row)?.push(draw)),
  );
  for (const row of rows) {
    // Sums that differ only by rounding are ties.
    const [low, high] = [size * lags[row] - 1e-9, size * lags[row] + 1e-9];
    let [upperTailCount, lowerTailCount] = [
      samples.length - bisectLeft(sorted, low),
      bisectRight(sorted, high),
    ];
    for (const draw of drawsByRow.get(row)!) {
      const correctedSum = sums[draw] - scores[row] + scores[samples[draw][size]];
      upperTailCount += Number(correctedSum >= low) - Number(sums[draw] >= low);
      lowerTailCount += Number(correctedSum <= high) - Number(sums[draw] <= high);
    }
    probabilities[row] = Math.min(
      1,
      (2 * (Math.min(upperTailCount, lowerTailCount) + 1)) / (samples.length + 1),
    );
  }
}

export function computeLocalMoran(values: Float64Array, adjacency: Adjacency, random: Random): LocalMoran {
  const scores = computeZScores(values);
  const [lags, counts] = [computeSpatialLags(scores, adjacency), countNeighbours(adjacency)];
  const [, maxNeighbourCount] = range(counts);
  const permutations = maxNeighbourCount > MANY_NEIGHBOURS ? Math.floor(PERMUTATIONS / 10) : PERMUTATIONS;
  const samples = drawSamples(values.length, maxNeighbourCount + 1, permutations, random);
  const result = { scores, lags, probabilities: createNaNArray(values.length) };
  for (const size of new Set(counts))
    if (size > 0)
      testRows(
        findIndicesWhere(counts.length, (row) => counts[row] === size),
        size,
        samples,
        result,
      );
  return { ...result, statistics: scores.map((score, i) => score * lags[i]), permutations };
}

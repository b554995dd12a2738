// Dahl's (2006) estimate of the partition, and how far partitions differ. Both come from counts of the pairs of rows
// that two partitions each put together, so no rows × rows matrix is formed.
import { argmin } from '../../numeric/statistics';

/** Labels that count from 0, of which there are `count`. */
export interface Partition {
  labels: Uint16Array;
  count: number;
}

/** ⟨B, B′⟩ for the two membership matrices: the sum of the squares of their contingency table. */
function countCommonPairs(a: Partition, b: Partition, table: Int32Array): number {
  const [first, second, width] = [a.labels, b.labels, b.count];
  for (let row = 0; row < first.length; row++) table[first[row] * width + second[row]]++;
  let pairs = 0;
  for (let cell = 0; cell < a.count * width; cell++) {
    pairs += table[cell] * table[cell];
    table[cell] = 0;
  }
  return pairs;
}

/** ‖B − B′‖² for every two of the partitions. */
export function computePartitionDistances(partitions: Partition[]): Float64Array[] {
  const table = new Int32Array(Math.max(...partitions.map(({ count }) => count)) ** 2);
  const selfPairs = partitions.map((partition) => countCommonPairs(partition, partition, table));
  const distances = partitions.map(() => new Float64Array(partitions.length));
  partitions.forEach((partition, i) => {
    for (let j = 0; j < i; j++)
      distances[i][j] = distances[j][i] =
        selfPairs[i] + selfPairs[j] - 2 * countCommonPairs(partition, partitions[j], table);
  });
  return distances;
}

export function computeMeanDistance(distances: Float64Array[], from: number[], to: number[]): number {
  let total = 0;
  for (const i of from) for (const j of to) total += distances[i][j];
  return total / (from.length * to.length);
}

/** The one nearest to the mean of their membership matrices, which is the one with the least mean distance to them all. */
export function selectDahlDraw(distances: Float64Array[], members: number[]): number {
  return members[argmin(members.map((member) => computeMeanDistance(distances, [member], members)))];
}

/** The fraction of pairs of rows on which two partitions at this distance agree. */
export function computeRandIndex(distance: number, rowCount: number): number {
  return 1 - distance / (rowCount * (rowCount - 1));
}

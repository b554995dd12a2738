// Reduces N rows to the sufficient statistics of n distinct sites.
import { pickColumns, getRowViews, type Matrix } from '../../numeric/matrix';
import type { Sample } from '../shared/inputs/space';

export interface Replicates {
  /** inputs × sites */
  sites: Matrix;
  /** aᵢ, ȳᵢ, and sᵢ² = Σ (yᵢⱼ − ȳᵢ)² / aᵢ */
  counts: Float64Array;
  means: Float64Array;
  variances: Float64Array;
}

/** Rows are at one site if every input is equal. The sites come in the order of their inputs. */
export function groupReplicates({ inputs, response }: Sample): {
  replicates: Replicates;
  siteOfRow: Int32Array;
} {
  const columns = getRowViews(inputs);
  function compare(a: number, b: number): number {
    for (const column of columns) if (column[a] !== column[b]) return column[a] - column[b];
    return 0;
  }
  const order = new Int32Array(response.length).map((_, row) => row).sort(compare);
  const siteOfRow = new Int32Array(order.length);
  const firstRows: number[] = [];
  order.forEach((row, i) => {
    if (i === 0 || compare(row, order[i - 1]) !== 0) firstRows.push(row);
    siteOfRow[row] = firstRows.length - 1;
  });

  const [counts, means, squares] = [0, 1, 2].map(() => new Float64Array(firstRows.length));
  // Welford's update gives a variance of exactly 0 for tied replicates.
  siteOfRow.forEach((site, row) => {
    const deviation = response[row] - means[site];
    means[site] += deviation / ++counts[site];
    squares[site] += deviation * (response[row] - means[site]);
  });
  const variances = squares.map((square, site) => square / counts[site]);
  return { replicates: { sites: pickColumns(inputs, firstRows), counts, means, variances }, siteOfRow };
}

export function isTied({ counts, variances }: Replicates, site: number): boolean {
  return counts[site] > 1 && variances[site] === 0;
}

/** Returns tied replicates the variance `minVariance`. Otherwise the fitted noise around them would tend to 0. */
export function applyVarianceFloor(replicates: Replicates, minVariance: number): Replicates {
  const { counts, variances } = replicates;
  const floored = variances.map((variance, i) => variance || (minVariance * (counts[i] - 1)) / counts[i]);
  return { ...replicates, variances: floored };
}

/** Pools the within-site variance over the sites where it is positive. Returns NaN if there is none. */
export function computePooledVariance({ counts, variances }: Replicates): number {
  let [squares, degreesOfFreedom] = [0, 0];
  variances.forEach((variance, i) => {
    squares += counts[i] * variance;
    if (variance > 0) degreesOfFreedom += counts[i] - 1;
  });
  return squares / degreesOfFreedom;
}

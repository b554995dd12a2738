// Projects the replicates on the basis (Krock et al., 2025, Eq. 19). Weights are numbered level · p + variable.
import { multiplyTransposed } from '../../numeric/dense';
import { dot, fromRows, getRowView, getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import { computeColumnGram } from '../shared/gp/gram';
import type { Moments } from './precisions';
import type { Variances } from './noise';

export interface Projection {
  /** A block of ΦᵀD⁻¹Φ. */
  information: Matrix;
  /** ΦᵀD⁻¹Y for each replicate (replicates × pL). */
  scores: Matrix;
}

/** Row r · p + i of `maps` is variable i in replicate r, here and below. */
export function computeLevelVariances(maps: Matrix, orthonormal: Matrix, p: number): Variances[] {
  const [projected, replicates] = [multiplyTransposed(maps, orthonormal), maps.rows / p];
  return Array.from({ length: p }, (_, i) => {
    const selectVariableRows = (matrix: Matrix): Float64Array[] =>
      getRowViews(matrix).filter((_, row) => row % p === i);
    const levels = new Float64Array(orthonormal.rows);
    for (const row of selectVariableRows(projected))
      row.forEach((weight, l) => (levels[l] += weight ** 2 / replicates));
    return {
      levels,
      total: sum(Float64Array.from(selectVariableRows(maps), (map) => dot(map, map))) / replicates,
      sites: maps.columns,
    };
  });
}

export function computeScores(maps: Matrix, functions: Matrix, noises: Float64Array): Matrix {
  const p = noises.length;
  const scores = zeros(maps.rows / p, p * functions.rows);
  getRowViews(multiplyTransposed(maps, functions)).forEach((weights, row) => {
    const [replicateScores, i] = [getRowView(scores, Math.floor(row / p)), row % p];
    weights.forEach((weight, l) => (replicateScores[l * p + i] = weight / noises[i]));
  });
  return scores;
}

/** Σ φφᵀ / τᵢ² over the sites of each variable, from the Gram matrix of the basis over those sites. */
export function computeInformation(
  getGram: (variable: number) => Matrix,
  noises: Float64Array,
  levels: number,
): Matrix {
  const p = noises.length;
  const information = zeros(p * levels, p * levels);
  noises.forEach((noise, i) =>
    getRowViews(getGram(i)).forEach((row, l) => {
      const informationRow = getRowView(information, l * p + i);
      row.forEach((entry, k) => (informationRow[k * p + i] = entry / noise));
    }),
  );
  return information;
}

export function projectOntoBasis(
  maps: Matrix,
  functions: Matrix,
  noises: Float64Array,
  isFull: boolean,
): Projection {
  const gram = isFull ? multiplyTransposed(functions, functions) : fromRows([Float64Array.of(1)]);
  return {
    information: computeInformation(() => gram, noises, gram.rows),
    scores: computeScores(maps, functions, noises),
  };
}

export function computeMoments(
  { information, scores }: Projection,
  isUsed: (replicate: number) => boolean = () => true,
): Moments {
  const [size, rows] = [information.rows, getRowViews(scores).filter((_, replicate) => isUsed(replicate))];
  const scatters = Array.from({ length: scores.columns / size }, (_, block) => {
    const gram = computeColumnGram(
      fromRows(rows.map((row) => row.subarray(block * size, (block + 1) * size))),
    );
    return { ...gram, data: gram.data.map((entry) => entry / rows.length) };
  });
  return { information, scatters };
}

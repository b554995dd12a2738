// The greedy choice of active points (Eq. 3): of some random candidates, add the one that most raises |Ũ|.
import { solveLower } from '../../numeric/dense';
import { dot, pickColumns, getRowView, getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { getEntryAddress, stageMatrices, getStagingKernels } from '../../numeric/staging';
import { fillCorrelationRow, scaleByLengths, type Kernel } from './basis';
import type { ExpertSubset } from './weights';

/** Moves a random `count` of the pool to its front, and returns them. */
export function drawWithoutReplacement(pool: number[], count: number, random: Random): number[] {
  const drawn = Math.min(count, pool.length);
  for (let i = 0; i < drawn; i++) {
    const j = i + Math.floor(random.uniform() * (pool.length - i));
    [pool[i], pool[j]] = [pool[j], pool[i]];
  }
  return pool.slice(0, drawn);
}

/** `drawCandidates` draws from the rows not yet chosen. Returns indices into `subset`, in the order of selection. */
export function selectGreedyRows(
  kernel: Kernel,
  { inputs, rootWeights }: ExpertSubset,
  size: number,
  maxCandidates: number,
  drawCandidates: (chosen: number[]) => number[],
): number[] {
  const rowCount = rootWeights.length;
  const [points, chosenFeatures, candidateFeatures, products] = stageMatrices(
    scaleByLengths(inputs, kernel),
    [size, rowCount],
    [maxCandidates, rowCount],
    [maxCandidates, size],
  );
  const [chosen, factorRows]: [number[], Float64Array[]] = [[], []];
  while (chosen.length < size) {
    const [candidates, m] = [drawCandidates(chosen), chosen.length];
    // Each candidate's column of Ũ against the chosen, and its entry on the diagonal.
    const columns = zeros(candidates.length, m);
    const diagonal = candidates.map((candidate, c) => {
      fillCorrelationRow(points, candidate, points, candidateFeatures, c);
      const line = getRowView(candidateFeatures, c);
      for (let j = 0; j < m; j++) columns.data[c * m + j] = line[chosen[j]] / kernel.variance;
      for (let i = 0; i < rowCount; i++) line[i] *= rootWeights[i];
      return (
        getStagingKernels().innerProduct(
          rowCount,
          getEntryAddress(candidateFeatures, c),
          getEntryAddress(candidateFeatures, c),
        ) +
        (1 + kernel.ridge) / kernel.variance
      );
    });
    products.data.set(columns.data);
    getStagingKernels().multiply(
      candidates.length,
      m,
      rowCount,
      1,
      getEntryAddress(candidateFeatures),
      rowCount,
      1,
      getEntryAddress(chosenFeatures),
      1,
      rowCount,
      getEntryAddress(products),
      m,
      false,
    );
    columns.data.set(products.data.subarray(0, columns.data.length));

    const solved = getRowViews(solveLower(assembleLowerTriangle(factorRows), columns));
    // No pivot is truly below the ridge, but rounding can put it there.
    const pivots = solved.map((row, c) =>
      Math.max(diagonal[c] - dot(row, row) || 0, kernel.ridge / kernel.variance),
    );
    const best = pivots.indexOf(Math.max(...pivots));
    chosenFeatures.data.set(getRowView(candidateFeatures, best), m * rowCount);
    factorRows.push(Float64Array.of(...solved[best], Math.sqrt(pivots[best])));
    chosen.push(candidates[best]);
  }
  return chosen;
}

function assembleLowerTriangle(rows: Float64Array[]): Matrix {
  const lower = zeros(rows.length, rows.length);
  rows.forEach((row, i) => lower.data.set(row, i * rows.length));
  return lower;
}

/** `eligible` lists the rows of `subset` that may become active. Returns the active points as inputs × M. */
export function selectActiveSet(
  kernel: Kernel,
  subset: ExpertSubset,
  eligible: number[],
  { active, candidates }: { active: number; candidates: number },
  random: Random,
): Matrix {
  const pool = [...eligible];
  const rows = selectGreedyRows(kernel, subset, Math.min(active, pool.length), candidates, (chosen) => {
    if (chosen.length > 0) pool.splice(pool.indexOf(chosen.at(-1)!), 1);
    return drawWithoutReplacement(pool, candidates, random);
  });
  return pickColumns(subset.inputs, rows);
}

// Scores covariances by cross-validation.
import { createCpuProduct } from '../../numeric/circulant';
import { findIndicesWhere, pick, pickPoints } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import type { Context, Task } from '../contract';
import { embedCirculant, type Kernel } from './embedding';
import { Bidiagonalisation, DampedSolution } from './golub-kahan';
import { countNodes } from './lattice';
import { createMapping, gather } from './mapping';
import type { Sample } from './sample';

/** Each row's fold, or NO_FOLD if it is never held out. */
export type Folds = Int8Array;

export interface Candidate {
  kernel: Kernel;
  /** Values of τ² / σ², which all share one Krylov space. */
  noises: number[];
}

export interface ValidationPlan {
  folds: Folds;
  steps: number;
}

type Rows = Pick<Sample, 'lattice' | 'positions' | 'residuals'> & ValidationPlan;

const NO_FOLD = -1;
/** The paper's blocks of 50 by 30 cells cut its raster ten ways along each side. */
const BLOCKS = { perSide: 10, folds: 5, fraction: 0.05 };
/** Outside these fractions of the rows, the raster's holes give too small a test set or training set. */
const HOLE_FRACTION = { min: 0.02, max: 0.7 };

/** Five folds, each holding out 5% of the non-empty blocks. */
export function createBlockFolds({ lattice, positions: { x, y } }: Sample, random: Random): Folds {
  const getBlockIndex = (position: number, count: number): number =>
    Math.floor((BLOCKS.perSide * position) / count);
  const blocks = x.map(
    (_, i) => getBlockIndex(y[i], lattice.rows) * BLOCKS.perSide + getBlockIndex(x[i], lattice.columns),
  );
  const nonEmptyBlocks = [...new Set(blocks)];
  const blocksPerFold = Math.ceil(BLOCKS.fraction * nonEmptyBlocks.length);
  const drawn = random.permutation(nonEmptyBlocks.length).subarray(0, BLOCKS.folds * blocksPerFold);
  const foldByBlock = new Map(
    Array.from(drawn, (index, position) => [nonEmptyBlocks[index], Math.floor(position / blocksPerFold)]),
  );
  return Int8Array.from(blocks, (block) => foldByBlock.get(block) ?? NO_FOLD);
}

/** One fold as hard as the real task: the raster's holes, shifted half-way across it. */
export function createHoleFold(sample: Sample, random: Random): Folds {
  const { lattice, positions } = sample;
  const { rows, columns, subdivisions } = lattice;
  const isObserved = new Uint8Array(countNodes(lattice));
  for (const node of createMapping(sample).nodes) isObserved[node] = 1;
  function shiftPosition(position: number, nodes: number): number {
    const cells = (nodes - 1) / subdivisions + 1;
    return subdivisions * ((position / subdivisions + (cells >> 1)) % cells);
  }
  const folds = Int8Array.from(positions.x, (x, i) =>
    isObserved[shiftPosition(positions.y[i], rows) * columns + shiftPosition(x, columns)] ? NO_FOLD : 0,
  );
  const fraction = folds.filter((fold) => fold === 0).length / folds.length;
  if (fraction >= HOLE_FRACTION.min && fraction <= HOLE_FRACTION.max) return folds;
  return folds.map(() => (random.uniform() < BLOCKS.fraction ? 0 : NO_FOLD));
}

/** Returns the held-out rows' sum of squared errors at each noise ratio. */
export const heldOutTask: Task<Rows, Candidate & { fold: number }, number[]> = {
  name: 'held-out',
  async run({ lattice, positions, residuals, folds, steps }, { kernel, noises, fold }) {
    const [training, heldOut] = [false, true].map((isHeldOut) => {
      const rows = findIndicesWhere(folds.length, (i) => (folds[i] === fold) === isHeldOut);
      return {
        mapping: createMapping({ lattice, positions: pickPoints(positions, rows) }),
        values: pick(residuals, rows),
      };
    });
    const product = createCpuProduct(embedCirculant(kernel, lattice), lattice);
    const basis = new Bidiagonalisation(training.mapping, product, countNodes(lattice), training.values);
    await basis.advance();
    const column = gather(heldOut.mapping, basis.smoothed);
    const forecasts = noises.map((noise) => new DampedSolution(noise, basis, column));
    for (let step = 0; step < steps && !forecasts.every(({ isExact }) => isExact); step++) {
      await basis.advance();
      gather(heldOut.mapping, basis.smoothed, column);
      for (const forecast of forecasts) forecast.advance(basis, column);
    }
    return forecasts.map(({ value }) =>
      value.reduce((sum, predicted, i) => sum + (predicted - heldOut.values[i]) ** 2, 0),
    );
  },
};

/** For each candidate and each of its noises, the squared errors summed over the folds. */
export async function computeHeldOutErrors(
  { lattice, positions, residuals }: Sample,
  candidates: Candidate[],
  { folds, steps }: ValidationPlan,
  context: Context,
): Promise<number[][]> {
  const foldIds = [...new Set(folds)].filter((fold) => fold !== NO_FOLD);
  const items = candidates.flatMap((candidate) => foldIds.map((fold) => ({ ...candidate, fold })));
  const errors = await context.map(heldOutTask, { lattice, positions, residuals, folds, steps }, items, {
    work: 300 * items.length * steps * countNodes(lattice),
    label: 'Predicting held-out rows',
    isCpuOnly: true,
  });
  return candidates.map(({ noises }, i) =>
    noises.map((_, j) =>
      errors
        .slice(i * foldIds.length, (i + 1) * foldIds.length)
        .reduce((sum, foldErrors) => sum + foldErrors[j], 0),
    ),
  );
}

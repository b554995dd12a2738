// Checks the number of distinct sites against the model's limits.
import { InputError, ModelLimitError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { computePointBounds, measureBoundsDiagonal } from '../../geo/bounds';
import { Random } from '../../numeric/random';
import { range } from '../../numeric/statistics';
import type { ModelData } from '../contract';
import { MIN_SITES, MAX_SITES } from './parameters';

const ROWS_SAMPLED = 40_000;
/** The cell size as a fraction of an input's range. It is far coarser than the rounding that makes rows one site. */
const CELL_FRACTION = 2 ** -16;
/** The cells that a site may be counted in, on average. A merged one is up to a cell wide. */
const CELLS_PER_SITE = { exact: 1.1, merged: 4.4 };

function createSiteLimitError(count: string, { predictors }: ModelData): ModelLimitError {
  return new ModelLimitError(
    `This model takes up to ${formatCount(MAX_SITES, 'distinct site')}, and there are ${count}. ` +
      (predictors.length > 0 ? 'Rows share a site only if their predictors are equal too. ' : '') +
      'Increase merge to treat nearby rows as replicates, or filter the rows.',
  );
}

export function checkSiteCount(count: number, data: ModelData, merge: number): void {
  if (count < MIN_SITES)
    throw new InputError(
      `The rows lie at only ${formatCount(count, 'site')}, and this model needs at least ${MIN_SITES}. ` +
        (merge > 0 ? `Decrease merge (now ${merge}).` : 'Add observations from other locations.'),
    );
  if (count > MAX_SITES) throw createSiteLimitError(formatNumber(count), data);
}

/** Counting the sites of a large table takes seconds, so it is refused if even a sample of it fills too many cells. */
export function checkSampledSites(data: ModelData, merge: number): void {
  const rows = data.x.length;
  if (rows <= ROWS_SAMPLED) return;
  const cellSize = Math.max(2 * merge, CELL_FRACTION * measureBoundsDiagonal(computePointBounds(data)));
  const inputs = [
    ...[data.x, data.y].map((values) => ({ values, cell: cellSize })),
    ...data.predictors.map(({ values }) => {
      const [min, max] = range(values);
      return { values, cell: CELL_FRACTION * (max - min) };
    }),
  ];
  const maxCellCount = MAX_SITES * CELLS_PER_SITE[merge > 0 ? 'merged' : 'exact'];
  const [random, cells] = [new Random(0), new Set<string>()];
  for (let i = 0; i < ROWS_SAMPLED; i++) {
    const row = Math.floor(rows * random.uniform());
    cells.add(inputs.map(({ values, cell }) => Math.round((values[row] - values[0]) / cell)).join());
    if (cells.size > maxCellCount) throw createSiteLimitError('more', data);
  }
}

// The variogram of any values, and the rows behind a part of it.
import { formatCount } from '../../../base/format';
import { createInfoNotice, type Notice } from '../../../base/notice';
import type { Chart, Series } from '../../../models/result';
import {
  getDefaultCutoff,
  computeSampleVariogram,
  type VariogramBin,
} from '../../../models/shared/variogram';
import { findIndicesWhere, pick, pickPoints } from '../../../numeric/matrix';
import { Random } from '../../../numeric/random';
import type { QueryContext } from '../query';
import { selectUsableRows, type UsableRows } from './usable-rows';

/** Every pair is measured, so a larger table is sampled. */
const MAX_ROWS = 4000;
const DIRECTIONS = ['North', 'North-east', 'East', 'South-east'];
const DISSIMILAR_PAIRS = 10;
const SAMPLE_STREAM = 0x7a21;

function sampleRows(used: UsableRows, indices: number[], seed: number): UsableRows {
  const order = new Random(seed, SAMPLE_STREAM).permutation(indices.length).subarray(0, MAX_ROWS);
  const sampled = Array.from(order.sort(), (i) => indices[i]);
  return {
    ...used,
    ...pickPoints(used, sampled),
    rows: sampled.map((i) => used.rows[i]),
    values: pick(used.values, sampled),
  };
}

function createSeries(label: string, bins: VariogramBin[], style: Pick<Series, 'mark' | 'tone'>): Series {
  const [x, y] = [bins.map(({ distance }) => distance), bins.map(({ semivariance }) => semivariance)];
  return { label, ...style, x, y, weights: bins.map(({ pairs }) => pairs) };
}

/** The pairs within `selection` get a curve of their own. */
export async function computeVariogram(
  query: QueryContext,
  values: Float64Array,
  isByDirection: boolean,
  selection: Uint8Array | null,
): Promise<{ chart: Chart; notices: Notice[] }> {
  const used = await selectUsableRows(query, values);
  const cutoff = getDefaultCutoff(used);
  const computeBins = (test: (row: number) => boolean, sectors: number): VariogramBin[] => {
    const sample = sampleRows(
      used,
      findIndicesWhere(used.rows.length, (i) => test(used.rows[i])),
      query.project.recipe.seed,
    );
    return computeSampleVariogram(sample, sample.values, sectors, cutoff);
  };
  const bins = computeBins(() => true, isByDirection ? DIRECTIONS.length : 1);
  const series = isByDirection
    ? DIRECTIONS.map((label, tone) =>
        createSeries(
          label,
          bins.filter(({ direction }) => direction === 45 * tone),
          { mark: 'line', tone },
        ),
      )
    : [createSeries('All rows', bins, { mark: 'dots' })];
  if (selection)
    series.push(
      createSeries(
        'Selected',
        computeBins((row) => selection[row] === 1, 1),
        { mark: 'dots', tone: 'selected' },
      ),
    );
  const sampled =
    used.rows.length > MAX_ROWS
      ? [createInfoNotice(`The variogram is of ${formatCount(MAX_ROWS, 'row')}, drawn at random.`)]
      : [];
  const x = { label: `Distance (${used.georeferenced.frame.unit})`, fromZero: true };
  return {
    chart: { name: 'variogram', title: 'Variogram', x, y: { label: 'Semivariance', fromZero: true }, series },
    notices: [...used.notices, ...sampled],
  };
}

/** The rows of the pairs that differ most, among those between `nearest` and `farthest` apart. */
export async function findDissimilarRows(
  query: QueryContext,
  all: Float64Array,
  nearest: number,
  farthest: number,
): Promise<number[]> {
  const used = await selectUsableRows(query, all);
  const { x, y, values, rows } = sampleRows(used, [...used.rows.keys()], query.project.recipe.seed);
  let pairs: { gap: number; rows: number[] }[] = [];
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < i; j++) {
      const gap = Math.abs(values[i] - values[j]);
      if (gap <= (pairs[DISSIMILAR_PAIRS - 1]?.gap ?? 0)) continue;
      const distance = Math.hypot(x[i] - x[j], y[i] - y[j]);
      if (distance < nearest || distance > farthest) continue;
      pairs = [...pairs, { gap, rows: [rows[i], rows[j]] }]
        .sort((a, b) => b.gap - a.gap)
        .slice(0, DISSIMILAR_PAIRS);
    }
  }
  return pairs.flatMap((pair) => pair.rows);
}

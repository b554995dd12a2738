// The variance that the grid cannot resolve. At a location s with weights w on its cell's corners, as a fraction of the
// sill,
// Var(x(s) − wᵀx) = 1 − 2 wᵀc(s) + wᵀCw
// Scattered rows do not determine the nodes, so the bootstrap's errors already hold part of this variance. The addition
// is then capped so that the variance of wᵀx does not exceed the sill.
import { dot, getRowView, getRowViews, type Points } from '../../numeric/matrix';
import { clamp } from '../../numeric/statistics';
import { computeGridCorrelation, type Kernel } from './embedding';
import type { Lattice } from './lattice';
import { weighCorners } from './mapping';

/** The variance is tabulated at this many steps along each side of a cell. */
const STEPS = 32;
const CORNERS: Points = { x: Float64Array.of(0, 1, 0, 1), y: Float64Array.of(0, 0, 1, 1) };

function tabulateVariance(kernel: Kernel, { spacing, isRaster }: Lattice): Float64Array {
  const entries = new Float64Array((STEPS + 1) ** 2);
  const locations = {
    x: entries.map((_, i) => (i % (STEPS + 1)) / STEPS),
    y: entries.map((_, i) => Math.floor(i / (STEPS + 1)) / STEPS),
  };
  const toCorners = computeGridCorrelation(kernel, spacing, locations, CORNERS);
  const amongCorners = getRowViews(computeGridCorrelation(kernel, spacing, CORNERS, CORNERS));
  const weights = new Float64Array(4);
  return entries.map((_, i) => {
    weighCorners(locations.x[i], locations.y[i], weights, 0);
    const interpolatedVariance = amongCorners.reduce(
      (sum, row, corner) => sum + weights[corner] * dot(row, weights),
      0,
    );
    const errorVariance = 1 - 2 * dot(weights, getRowView(toCorners, i)) + interpolatedVariance;
    return Math.max(0, isRaster ? errorVariance : Math.min(errorVariance, 1 - interpolatedVariance));
  });
}

export function computeSubcellVariances(kernel: Kernel, lattice: Lattice, { x, y }: Points): Float64Array {
  const table = tabulateVariance(kernel, lattice);
  const getTableIndex = (position: number, count: number): number =>
    Math.round(STEPS * (clamp(position, 0, count - 1) % 1));
  return x.map(
    (_, i) => table[getTableIndex(y[i], lattice.rows) * (STEPS + 1) + getTableIndex(x[i], lattice.columns)],
  );
}

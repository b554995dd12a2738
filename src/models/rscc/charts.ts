// Charts of the grid of penalties, and the overlay of a chain.
import { pickPoints } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import type { Chart, Overlay, Series, SliderRange } from '../result';
import { decodeRuns, isKept, computeNorm } from './chains';
import type { Penalties, Solution } from './descent';
import type { Stages } from './stages';
import { findNearestCells, computeGic, isSaturated } from './tuning';

const MAX_PATHS = 6;
const UNCUT_STRENGTH = 0.25;

const sortByPenalty = (axis: keyof Penalties, cells: Solution[]): Solution[] =>
  cells.toSorted((a, b) => a[axis] - b[axis]);

export function createGicChart({ grid, solution }: Stages): Chart {
  const cells = grid.filter((cell) => !isSaturated(cell));
  const [x, y] = [cells.map(({ fusion }) => fusion), cells.map(({ selection }) => selection)];
  const picks = cells.map(({ fusion, selection }) => ({ fusion, selection }));
  const isOnAxes = solution.fusion > 0 && solution.selection > 0;
  return {
    name: 'gic',
    title: 'GIC of each pair of penalties',
    x: { label: 'Fused-lasso penalty (λ1)', log: true },
    y: { label: 'Group-lasso penalty (λ2)', log: true },
    series: [{ label: 'GIC', mark: 'cells', x, y, values: cells.map(computeGic), picks }],
    marker: isOnAxes ? { x: solution.fusion, y: solution.selection, label: 'This fit' } : undefined,
  };
}

/** ‖Bⱼ‖ against λ2, at the grid's λ1 nearest to the fit's. The strongest are named. */
export function createPathChart({ problem, grid, solution }: Stages): Chart {
  const cells = sortByPenalty('selection', findNearestCells(grid, 'fusion', solution.fusion));
  const x = cells.map(({ selection }) => selection);
  const paths = problem.names
    .map((name, j) => ({ name, y: cells.map(({ terms }) => computeNorm(terms[j])) }))
    .filter(({ y }) => y.some((norm) => norm > 0))
    .sort((a, b) => Math.max(...b.y) - Math.max(...a.y));
  const series = paths.map(({ name, y }, rank): Series =>
    rank < MAX_PATHS
      ? { label: name, mark: 'line', tone: rank, x, y }
      : { label: 'Others', mark: 'dashed', x, y },
  );
  return {
    name: 'paths',
    title: 'Regularisation paths',
    x: { label: 'Group-lasso penalty (λ2)', log: true },
    y: { label: 'Norm of B', fromZero: true },
    series,
    marker: solution.selection > 0 ? { x: solution.selection, y: 0, label: 'This fit' } : undefined,
  };
}

/** Over the grid's span, with the GIC along the line of the grid that passes nearest to the fit. */
export function createPenaltySlider({ grid, solution }: Stages, axis: keyof Penalties): SliderRange {
  if (grid.length === 0) return { min: 1e-6, max: 1, unit: '' };
  const other = axis === 'fusion' ? 'selection' : 'fusion';
  const cells = sortByPenalty(axis, findNearestCells(grid, other, solution[other])).filter(
    (cell) => !isSaturated(cell),
  );
  const [lightest, max] = range(grid.map((cell) => cell[axis]));
  const curve =
    cells.length > 1 ? { x: cells.map((cell) => cell[axis]), y: cells.map(computeGic) } : undefined;
  return { min: lightest / 10, max, unit: '', curve };
}

export function createChainOverlay({ problem, objective, solution }: Stages, name: string): Overlay[] {
  const j = problem.names.indexOf(name);
  if (j < 0 || !isKept(solution.terms[j])) return [];
  const levels = decodeRuns(solution.terms[j]);
  return [
    {
      label: `Chain of ${name}`,
      mark: 'links',
      nodes: pickPoints(problem.rows.data, objective.chains[j].order),
      ends: new Int32Array(2 * (levels.length - 1)).map((_, i) => (i + 1) >> 1),
      strengths: levels.map((level, i) => (level === levels[i + 1] ? UNCUT_STRENGTH : 1)),
    },
  ];
}

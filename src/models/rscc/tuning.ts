// Chooses the penalties by the generalised information criterion (Eq. 13), over a grid that grows toward the best.
import { argmin, range } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { isKept, type Runs } from './chains';
import { LIGHT_PENALTY } from './parameters';
import { minimiseObjective, type Objective, type Penalties, type Solution } from './descent';

/** A run of fits with one λ2, each starting from the one before. */
interface Path {
  selection: number;
  /** The heaviest first. */
  fusions: number[];
  start?: Runs[];
}

export const AXES = ['fusion', 'selection'] as const;
const MAX_EXTENSIONS = 8;
const VALUES_PER_EXTENSION = 2;
/** An edge of the grid is pushed out only if it lowers n · GIC by this much. */
const MIN_GIC_GAIN = 2;
const OPERATIONS_PER_COEFFICIENT = 3000;

const getRowCount = ({ terms }: Solution): number => terms[0].ends.at(-1)!;

/** The predictors kept, and the links cut in their chains. */
export function countDegreesOfFreedom({ terms }: Solution): number {
  return terms.filter(isKept).reduce((total, { levels }) => total + levels.length, 0);
}

export function computeGic(solution: Solution): number {
  const n = getRowCount(solution);
  return (
    Math.log(solution.residualSumOfSquares / n) +
    (countDegreesOfFreedom(solution) * Math.log(Math.log(n)) * Math.log(n)) / n
  );
}

/** As a fit nears one level for each row its GIC falls without bound, so such fits cannot be chosen. */
export function isSaturated(solution: Solution): boolean {
  return countDegreesOfFreedom(solution) > getRowCount(solution) / 2;
}

const scoreSolution = (solution: Solution): number =>
  isSaturated(solution) ? Infinity : computeGic(solution);

export function selectBestSolution(solutions: Solution[]): Solution {
  return solutions[argmin(solutions.map(scoreSolution))];
}

export const pathTask: Task<Objective, Path, Solution[]> = {
  name: 'path',
  run(objective, { selection, fusions, start }) {
    const solutions: Solution[] = [];
    for (const fusion of fusions) {
      solutions.push(minimiseObjective(objective, { fusion, selection }, solutions.at(-1)?.terms ?? start));
      if (isSaturated(solutions.at(-1)!)) break;
    }
    return solutions;
  },
};

/** The paths that fill the cells not yet tried. A path that has saturated goes no lighter. */
function listMissingPaths(values: Record<keyof Penalties, number[]>, solved: Solution[]): Path[] {
  return values.selection.flatMap((selection) => {
    const onPath = solved.filter((solution) => solution.selection === selection);
    if (onPath.length === 0) return [{ selection, fusions: values.fusion }];
    const [lightest, heaviest] = range(onPath.map(({ fusion }) => fusion));
    const last = onPath.find(({ fusion }) => fusion === lightest)!;
    const lighter = isSaturated(last) ? [] : values.fusion.filter((fusion) => fusion < lightest);
    return [
      { selection, fusions: values.fusion.filter((fusion) => fusion > heaviest) },
      { selection, fusions: lighter, start: last.terms },
    ].filter(({ fusions }) => fusions.length > 0);
  });
}

/** The values of one penalty, the heaviest first, with more beyond an end that holds the best fit. */
function extendAxis(axis: keyof Penalties, values: number[], solved: Solution[]): number[] {
  const best = selectBestSolution(solved);
  const ratio = values[0] / values[1];
  const factors = Array.from({ length: VALUES_PER_EXTENSION }, (_, i) => ratio ** (i + 1));
  const heavier = [...factors.map((factor) => values[0] * factor).reverse(), ...values];
  if (isSaturated(best)) return heavier;
  const runnerUp = selectBestSolution(solved.filter((solution) => solution[axis] !== best[axis]));
  if (runnerUp && getRowCount(best) * (scoreSolution(runnerUp) - scoreSolution(best)) < MIN_GIC_GAIN)
    return values;
  if (best[axis] === values[0]) return heavier;
  return best[axis] === values.at(-1) ? [...values, ...factors.map((factor) => best[axis] / factor)] : values;
}

/** Starts with `count` values of each penalty, from 1 down to e⁻⁸. */
export async function searchGrid(objective: Objective, count: number, context: Context): Promise<Solution[]> {
  const initialValues = Array.from({ length: count }, (_, i) => LIGHT_PENALTY ** (i / (count - 1)));
  const coefficients = objective.response.length * objective.columns.length;
  const solved: Solution[] = [];
  let values = { fusion: initialValues, selection: initialValues };
  for (let round = 0; round <= MAX_EXTENSIONS; round++) {
    // Light penalties take longest, so they go to the pool first.
    const paths = listMissingPaths(values, solved).reverse();
    if (paths.length === 0) break;
    const outputs = await context.map(pathTask, objective, paths, {
      work: OPERATIONS_PER_COEFFICIENT * coefficients * paths.flatMap(({ fusions }) => fusions).length,
      label: round === 0 ? 'Trying penalties' : 'Extending the grid of penalties',
      isCpuOnly: true,
    });
    solved.push(...outputs.reverse().flat());
    values = {
      fusion: extendAxis('fusion', values.fusion, solved),
      selection: extendAxis('selection', values.selection, solved),
    };
  }
  return solved;
}

/** The cells whose penalty on this axis is nearest, by ratio, to the value. */
export function findNearestCells(cells: Solution[], axis: keyof Penalties, value: number): Solution[] {
  const gaps = cells.map((cell) => Math.abs(Math.log(cell[axis] / (value || Number.EPSILON))));
  const nearest = cells[argmin(gaps)][axis];
  return cells.filter((cell) => cell[axis] === nearest);
}

/** The cell nearest to the penalties that are set, and the best by GIC in the others. */
export function selectCell(grid: Solution[], requested: Partial<Penalties>): Solution {
  const near = AXES.reduce(
    (cells, axis) => (requested[axis] === undefined ? cells : findNearestCells(cells, axis, requested[axis])),
    grid,
  );
  return selectBestSolution(near);
}

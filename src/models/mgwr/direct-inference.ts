// The matrices Cⱼ of the back-fit (βⱼ = Cⱼ y) in closed form, which for small tables is quicker than iterating.
//
// At the fixed point, term j's partial residual pⱼ satisfies (I − Aⱼ) pⱼ = e, where Aⱼ = diag(xⱼ) Sⱼ is its smoother
// and e is the residual. Aⱼ reproduces xⱼ, so with Nⱼ = (I − Aⱼ + xⱼxⱼᵀ / xⱼᵀxⱼ)⁻¹:
//   pⱼ = Nⱼ e + γⱼ xⱼ,   xⱼᵀ Nⱼ e = 0,   y = T e + X γ,   T = I + Σ (Nⱼ − I).
// These give e = E y and γ = Γ y, and then Cⱼ = Sⱼ Nⱼ E + 1 Γⱼ.
import { invert } from '../../numeric/dense-inverse';
import { multiplyTransposed } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  dot,
  fromRows,
  getRowView,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { LocalSums } from '../shared/local/local-sums';
import { createEmptyTable } from '../shared/local/value-table';
import type { Moments, Smoothing } from './backfit-inference';
import { TermOperator } from './term-operator';

/** Terms × rows² entries of the Nⱼ: 420 MB. */
const MAX_ENTRIES = 5.3e7;
const COLUMNS_AT_ONCE = 64;
const AGREEMENT = 1e-5;

export const resolventTask: Task<Smoothing, number, Matrix> = {
  name: 'resolvent',
  run({ tree, design, smoothers }, j) {
    const term = design[j];
    const [matrix, length] = [zeros(term.length, term.length), dot(term, term)];
    const local = LocalSums.load(createEmptyTable(tree, 1, false, false));
    for (let i = 0; i < term.length; i++) {
      local.computeWeights(tree.x[i], tree.y[i], smoothers[j]);
      const { chosen, weights, count } = local;
      let squares = 0;
      for (let m = 0; m < count; m++) squares += weights[m] * term[chosen[m]] ** 2;
      const row = addScaled(getRowView(matrix, i), term[i] / length, term);
      for (let m = 0; m < count; m++) row[chosen[m]] -= (term[i] * weights[m] * term[chosen[m]]) / squares;
    }
    return invert(addToDiagonal(matrix, 1));
  },
};

interface Solved extends Smoothing {
  /** Eᵀ */
  residualColumns: Matrix;
  response: Float64Array;
}

interface Term {
  j: number;
  /** Absent for a global term, whose Cⱼ is 1 Γⱼ. */
  resolvent?: Matrix;
  level: Float64Array;
}

export const termMomentsTask: Task<
  Solved,
  Term,
  { variances: Float64Array; leverages: Float64Array; estimates: Float64Array }
> = {
  name: 'term-moments',
  run({ tree, design, smoothers, residualColumns, response }, { j, resolvent, level }) {
    const rows = response.length;
    const [variances, leverages, estimates] = Array.from({ length: 3 }, () => new Float64Array(rows));
    const partials = resolvent && multiplyTransposed(resolvent, residualColumns).data;
    const operator = new TermOperator(tree, design[j], smoothers[j], true);
    for (const { start, end } of splitIntoSpans(rows, COLUMNS_AT_ONCE)) {
      const width = end - start;
      const block = new Float64Array(rows * width);
      for (let i = 0; partials && i < rows; i++)
        block.set(partials.subarray(i * rows + start, i * rows + end), i * width);
      if (partials) operator.apply(block, width, block);
      for (let i = 0; i < rows; i++) {
        for (let column = start; column < end; column++) {
          const entry = block[i * width + column - start] + level[column];
          variances[i] += entry * entry;
          estimates[i] += entry * response[column];
          if (column === i) leverages[i] = design[j][i] * entry;
        }
      }
    }
    return { variances, leverages, estimates };
  },
};

/** Γ = (U T⁻¹ X)⁻¹ U T⁻¹ with Uⱼ = xⱼᵀ Nⱼ, and Eᵀ = (T⁻¹ − T⁻¹ X Γ)ᵀ. */
function solveCoupling(
  design: Float64Array[],
  resolvents: (Matrix | undefined)[],
): { levels: Matrix; residualColumns: Matrix } {
  const rows = design[0].length;
  const coupling = addToDiagonal(zeros(rows, rows), 1 - resolvents.filter(Boolean).length);
  const constraints = design.map((term, j) => {
    const resolvent = resolvents[j];
    if (!resolvent) return term;
    addScaled(coupling.data, 1, resolvent.data);
    return term.reduce<Float64Array>(
      (total, x, i) => addScaled(total, x, getRowView(resolvent, i)),
      new Float64Array(rows),
    );
  });
  const inverse = invert(coupling);
  const inverseColumns = transposeMatrix(inverse);
  const left = multiplyTransposed(fromRows(constraints), inverseColumns);
  const levelColumns = multiplyTransposed(
    transposeMatrix(left),
    invert(multiplyTransposed(left, fromRows(design))),
  );
  addScaled(
    inverseColumns.data,
    -1,
    multiplyTransposed(levelColumns, multiplyTransposed(inverse, fromRows(design))).data,
  );
  return { levels: transposeMatrix(levelColumns), residualColumns: inverseColumns };
}

/**
 * Undefined if the table is too large, or if Cⱼ y fails to give the `estimates` that back-fitting found, as when
 * the rows fall into clumps that no kernel joins and an Nⱼ does not exist.
 */
export async function inferDirectly(
  smoothing: Smoothing,
  response: Float64Array,
  estimates: Float64Array[],
  context: Context,
): Promise<Moments | undefined> {
  const { design, smoothers } = smoothing;
  const local = [...design.keys()].filter((j) => smoothers[j].bandwidth !== Infinity);
  if ((local.length + 2) * response.length ** 2 > MAX_ENTRIES) return undefined;
  const work = 2 * local.length * response.length ** 3;
  const result = await context.map(resolventTask, smoothing, local, {
    work,
    label: 'Preparing the standard errors',
  });
  const resolvents = design.map((_, j): Matrix | undefined => result[local.indexOf(j)]);
  const { levels, residualColumns } = solveCoupling(design, resolvents);

  const terms = resolvents.map((resolvent, j) => ({ j, resolvent, level: getRowView(levels, j).slice() }));
  const parts = await context.map(termMomentsTask, { ...smoothing, residualColumns, response }, terms, {
    work,
    label: 'Computing standard errors',
  });
  const agrees = parts.every((part, j) =>
    part.estimates.every((value, i) => Math.abs(value - estimates[j][i]) < AGREEMENT),
  );
  return agrees
    ? { variances: parts.map((part) => part.variances), leverages: parts.map((part) => part.leverages) }
    : undefined;
}

// Single terms of a full local regression, and their derivatives in the bandwidth (Zhou et al., 2023, eqs 5 to 9).
// With A = XᵀWX, b = XᵀWy, u = A⁻¹eⱼ and a prime for d / d ln h:
//   βⱼ = u·b              βⱼ′ = u·(b′ − A′A⁻¹b)
//   (Rⱼ)ᵢᵢ = xᵢⱼ u·xᵢ      (Rⱼ)ᵢᵢ′ = −xᵢⱼ u·A′A⁻¹xᵢ
import { createNaNArray } from '../../numeric/matrix';
import { FACTORED, getPackedIndex, solvePacked } from '../../numeric/packed';
import type { Context, Task } from '../contract';
import { joinSpans, type Span } from '../shared/chunks';
import { estimateFlops } from '../shared/local/local-fits';
import { factorLocal } from '../shared/local/local-solver';
import { LocalSums } from '../shared/local/local-sums';
import { splitRows, type Regression } from '../shared/local/scores';
import type { Smoother } from '../shared/local/weighting';

/** One array for each term asked for, in tree order; NaN where the regression is singular. */
export interface TermFits {
  estimates: Float64Array[];
  leverages: Float64Array[];
  /** The derivatives in ln h; empty unless `radii` is given. */
  estimateDerivatives: Float64Array[];
  leverageDerivatives: Float64Array[];
}

interface Item extends Span {
  smoother: Smoother;
  termIndices: number[];
  /** A radius for each row of the span, in place of the smoother's own. */
  radii?: Float64Array;
}

/** uᵀ A v for a packed symmetric A. */
function computeBilinearForm(a: Float64Array, u: Float64Array, v: Float64Array): number {
  let total = 0;
  for (let i = 0, row = 0; i < u.length; row += ++i) {
    for (let j = 0; j < i; j++) total += a[row + j] * (u[i] * v[j] + u[j] * v[i]);
    total += a[row + i] * u[i] * v[i];
  }
  return total;
}

export const termFitsTask: Task<Regression, Item, TermFits> = {
  name: 'term-fits',
  run({ table, terms }, { start, end, smoother, termIndices, radii }) {
    const local = LocalSums.load(table);
    const { x, y } = table.tree;
    const createMissing = (count = termIndices.length): Float64Array[] =>
      Array.from({ length: count }, () => createNaNArray(end - start));
    const fits = {
      estimates: createMissing(),
      leverages: createMissing(),
      estimateDerivatives: createMissing(radii ? undefined : 0),
      leverageDerivatives: createMissing(radii ? undefined : 0),
    };
    const [factor, coefficients, solvedRow, unit] = [table.width, terms, terms, terms].map(
      (length) => new Float64Array(length),
    );
    const responseRow = getPackedIndex(terms, 0);
    const rowSmoother = { ...smoother, adaptive: smoother.adaptive && !radii };

    for (let i = start; i < end; i++) {
      if (radii) rowSmoother.bandwidth = radii[i - start];
      const squaredRadius = local.computeWeights(x[i], y[i], rowSmoother);
      factor.set(local.sum());
      if (factorLocal(factor, terms) !== FACTORED) continue;
      for (let j = 0; j < terms; j++) {
        coefficients[j] = factor[responseRow + j];
        solvedRow[j] = table.rows[i * table.width + getPackedIndex(j, 0)];
      }
      solvePacked(factor, terms, coefficients);
      solvePacked(factor, terms, solvedRow);
      if (radii) local.differentiateWeights(x[i], y[i], squaredRadius, smoother.kernel);
      const derivatives = radii && local.sum();

      for (let w = 0; w < termIndices.length; w++) {
        const term = table.rows[i * table.width + getPackedIndex(termIndices[w], 0)];
        fits.estimates[w][i - start] = coefficients[termIndices[w]];
        fits.leverages[w][i - start] = term * solvedRow[termIndices[w]];
        if (!derivatives) continue;
        unit.fill(0)[termIndices[w]] = 1;
        solvePacked(factor, terms, unit);
        let alongResponse = 0;
        for (let j = 0; j < terms; j++) alongResponse += unit[j] * derivatives[responseRow + j];
        fits.estimateDerivatives[w][i - start] =
          alongResponse - computeBilinearForm(derivatives, unit, coefficients);
        fits.leverageDerivatives[w][i - start] = -term * computeBilinearForm(derivatives, unit, solvedRow);
      }
    }
    return fits;
  },
};

export async function fitTerms(
  regression: Regression,
  smoother: Smoother,
  termIndices: number[],
  context: Context,
  radii?: Float64Array,
): Promise<TermFits> {
  const rows = regression.table.tree.x.length;
  const items = splitRows(rows, smoother).map((span) => ({
    ...span,
    smoother,
    termIndices,
    radii: radii?.slice(span.start, span.end),
  }));
  return joinSpans(
    await context.map(termFitsTask, regression, items, {
      work: estimateFlops(regression, smoother, rows) / 2,
    }),
  );
}

// Local collinearity, as Wheeler (2007) and PySAL define it.
import { eigenvalues } from '../../../numeric/eigen';
import { createNaNArray } from '../../../numeric/matrix';
import { FACTORED, inverseQuadraticFormPacked, getPackedIndex } from '../../../numeric/packed';
import { range } from '../../../numeric/statistics';
import type { Task } from '../../contract';
import { DIMENSIONLESS } from '../../quantity';
import type { Field } from '../../result';
import type { Locations } from './local-fits';
import { factorLocal } from './local-solver';
import { LocalSums } from './local-sums';
import type { Regression } from './scores';
import type { Smoother } from './weighting';

export interface Collinearity {
  /** The variance inflation factor of each predictor; NaN where the local design is singular. */
  inflation: Float64Array[];
  condition: Float64Array;
}

/** The condition number of a design whose packed products are given, once its columns have unit length. */
export function computeConditionNumber(products: Float64Array, terms: number): number {
  const scaled = new Float64Array(terms * terms);
  for (let a = 0; a < terms; a++) {
    for (let b = 0; b <= a; b++) {
      const lengths = Math.sqrt(products[getPackedIndex(a, a)] * products[getPackedIndex(b, b)]);
      scaled[a * terms + b] = scaled[b * terms + a] = products[getPackedIndex(a, b)] / lengths;
    }
  }
  const [minEigenvalue, maxEigenvalue] = range(eigenvalues({ rows: terms, columns: terms, data: scaled }));
  return minEigenvalue > 0 ? Math.sqrt(maxEigenvalue / minEigenvalue) : NaN;
}

/** Turns the products of standardised columns into those of columns moved by `shifts`. */
function shiftProducts(products: Float64Array, shifts: number[]): void {
  for (let a = shifts.length - 1; a > 0; a--) {
    for (let b = a; b > 0; b--) {
      const crossTerms =
        shifts[a] * products[getPackedIndex(b, 0)] + shifts[b] * products[getPackedIndex(a, 0)];
      products[getPackedIndex(a, b)] += crossTerms + shifts[a] * shifts[b] * products[0];
    }
  }
  for (let a = 1; a < shifts.length; a++) products[getPackedIndex(a, 0)] += shifts[a] * products[0];
}

/**
 * With `shifts`, each term's mean in standard deviations, the condition number is given too: that of the
 * uncentred columns times their weights. It needs a table without moments.
 */
export const collinearityTask: Task<Regression & Smoother & { shifts?: number[] }, Locations, Collinearity> =
  {
    name: 'collinearity',
    run({ table, terms, shifts, ...smoother }, { x, y }) {
      const local = LocalSums.load(table);
      const result = {
        inflation: Array.from({ length: terms - 1 }, () => createNaNArray(x.length)),
        condition: createNaNArray(x.length),
      };
      const [centredSquares, unit] = [new Float64Array(terms), new Float64Array(terms)];
      for (let i = 0; i < x.length; i++) {
        local.computeWeights(x[i], y[i], smoother);
        const sums = local.sum();
        for (let j = 1; j < terms; j++)
          centredSquares[j] = sums[getPackedIndex(j, j)] - sums[getPackedIndex(j, 0)] ** 2 / sums[0];
        if (factorLocal(sums, terms) !== FACTORED) continue;
        for (let j = 1; j < terms; j++) {
          unit.fill(0)[j] = 1;
          result.inflation[j - 1][i] = centredSquares[j] * inverseQuadraticFormPacked(sums, terms, unit);
        }
        if (!shifts) continue;
        local.squareWeights();
        const products = local.sum();
        shiftProducts(products, shifts);
        result.condition[i] = computeConditionNumber(products, terms);
      }
      return result;
    },
  };

export function createCollinearityFields(names: string[], { inflation, condition }: Collinearity): Field[] {
  return [
    {
      name: 'condition_number',
      label: 'Local condition number',
      description: 'Above about 30, the local coefficients are hard to tell apart.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: condition,
    },
    ...inflation.map((values, j): Field => ({
      name: `vif_${names[j + 1]}`,
      label: `Local VIF of ${names[j + 1]}`,
      description: 'How much the other predictors inflate its variance nearby. Above 10 is serious.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values,
    })),
  ];
}

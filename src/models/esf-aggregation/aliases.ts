// Terms that are aliased in a sub-model, as when a predictor is constant within its cluster.
import { getRowViews, type Matrix } from '../../numeric/matrix';
import { FACTORED, factorPacked, getPackedIndex, solvePacked } from '../../numeric/packed';
import { computeGram } from '../shared/design';

/** Within the sub-model's rows, this term is Σ coefficients[j] × (kept term j). Trailing zeros may be omitted. */
export interface Alias {
  term: number;
  coefficients: Float64Array;
}

export interface Selection {
  kept: number[];
  aliases: Alias[];
}

/**
 * A term is dropped if its residual variance given the earlier terms is below this fraction of its overall variance.
 */
const COLLINEARITY_TOLERANCE = 1e-10;
/** In standard deviations of a predictor. It is above any that a dropped term leaves in the sub-model's own rows. */
export const NEGLIGIBLE_EXCESS = 1e-3;

/**
 * Takes the terms of a weighted design (terms × rows) in `order`, and keeps each that is linearly independent of those
 * before.
 */
export function selectTerms(design: Matrix, order: number[]): Selection {
  const gram = computeGram(getRowViews(design));
  const getProduct = (j: number, k: number): number => gram[getPackedIndex(Math.max(j, k), Math.min(j, k))];
  const { kept, aliases }: Selection = { kept: [], aliases: [] };
  for (const term of order) {
    const tried = [...kept, term];
    const factor = Float64Array.from(
      tried.flatMap((j, i) => tried.slice(0, i + 1).map((k) => getProduct(j, k))),
    );
    if (factorPacked(factor, tried.length, COLLINEARITY_TOLERANCE, design.columns) === FACTORED)
      kept.push(term);
    else {
      const coefficients = Float64Array.from(kept, (j) => getProduct(j, term));
      solvePacked(factor, kept.length, coefficients);
      aliases.push({ term, coefficients });
    }
  }
  return { kept, aliases };
}

/**
 * The kept coefficients have absorbed the dropped one's. This is how much of the dropped one a combination of all the
 * terms needs on top of that: where it is 0 for every alias, the sub-model can estimate the combination on its own.
 */
export function computeExcess(
  { term, coefficients }: Alias,
  kept: number[],
  combination: (term: number) => number,
): number {
  return coefficients.reduce(
    (excess, coefficient, j) => excess - coefficient * combination(kept[j]),
    combination(term),
  );
}

export function canEstimate({ kept, aliases }: Selection, combination: (term: number) => number): boolean {
  return aliases.every((alias) => Math.abs(computeExcess(alias, kept, combination)) < NEGLIGIBLE_EXCESS);
}

/** The combination that is one term's coefficient. */
export function selectTerm(term: number): (other: number) => number {
  return (other) => Number(other === term);
}

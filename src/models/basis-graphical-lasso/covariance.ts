// Cov(Zᵢ(s), Zⱼ(s′)) = Σ φₗ(s) Cov(Wₗᵢ, Wₖⱼ) φₖ(s′), for weights with a block-diagonal covariance.
import { addScaled, getRowView, type Matrix } from '../../numeric/matrix';
import { getEntry } from './block-algebra';

export interface Expansion {
  /** Φᵀ (levels × sites) */
  functions: Matrix;
  blocks: Matrix[];
  variables: number;
}

function forEachTerm(
  { blocks, variables: p }: Expansion,
  i: number,
  j: number,
  visit: (l: number, k: number, covariance: number) => void,
): void {
  const levels = blocks[0].rows / p;
  blocks.forEach((block, b) => {
    for (let l = 0; l < levels; l++)
      for (let k = 0; k < levels; k++)
        visit(b * levels + l, b * levels + k, getEntry(block, l * p + i, k * p + j));
  });
}

/** The covariance of variables i and j at each site. */
export function computeLocalCovariance(expansion: Expansion, i: number, j: number): Float64Array {
  const { functions } = expansion;
  const covariances = new Float64Array(functions.columns);
  forEachTerm(expansion, i, j, (l, k, covariance) => {
    const [first, second] = [getRowView(functions, l), getRowView(functions, k)];
    for (let site = 0; site < covariances.length; site++)
      covariances[site] += first[site] * covariance * second[site];
  });
  return covariances;
}

/** The covariance of variable i at `site` with variable j at each site. */
export function computeCrossCovariance(
  expansion: Expansion,
  site: number,
  i: number,
  j: number,
): Float64Array {
  const { functions } = expansion;
  const covariances = new Float64Array(functions.columns);
  forEachTerm(expansion, i, j, (l, k, covariance) =>
    addScaled(covariances, getEntry(functions, l, site) * covariance, getRowView(functions, k)),
  );
  return covariances;
}

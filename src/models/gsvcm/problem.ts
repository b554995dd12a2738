// The regression as plain data, and the products with its design Z, whose row i is xᵢ ⊗ Q₂ᵀB(sᵢ) and is never formed.
import { addScaled, dot, getRowView } from '../../numeric/matrix';
import { QUASI_FAMILIES, type FamilyName } from './quasi-families';
import type { Space } from './space';

/** The q entries of γ*, term after term. Each weighs one function of the space in one coefficient. */
export interface Unknowns {
  terms: Int32Array;
  functions: Int32Array;
  /** The first function that has energy. */
  firstCurved: number;
}

/** Rows are in the order of their triangles. */
export interface Problem {
  space: Space;
  /** Triangle t has the rows from entry t up to entry t + 1. */
  starts: Int32Array;
  /** rows × m: the Bernstein basis of each row's own triangle. */
  basis: Float64Array;
  /** For each term, its scaled predictor. */
  design: Float64Array[];
  response: Float64Array;
  sizes: Float64Array;
  family: FamilyName;
  unknowns: Unknowns;
}

export function filterUnknowns(unknowns: Unknowns, test: (term: number, index: number) => boolean): Unknowns {
  const { terms, functions } = unknowns;
  const isKept = (_: number, i: number): boolean => test(terms[i], functions[i]);
  return { ...unknowns, terms: terms.filter(isKept), functions: functions.filter(isKept) };
}

/** The diagonal of D, for each term's λ. */
export function buildPenalty({ terms, functions, firstCurved }: Unknowns, lambdas: number[]): Float64Array {
  return Float64Array.from(terms, (term, i) => (functions[i] < firstCurved ? 0 : lambdas[term]));
}

/** γᵀ D γ */
export function computeRoughness(penalty: Float64Array, gamma: Float64Array): number {
  return penalty.reduce((sum, lambda, i) => sum + lambda * gamma[i] ** 2, 0);
}

/** Each term's Bernstein coefficients (triangles × m). */
export function computePieces({ space, design, unknowns }: Problem, gamma: Float64Array): Float64Array[] {
  const nets = design.map(() => new Float64Array(space.length));
  unknowns.terms.forEach((term, i) =>
    addScaled(nets[term], gamma[i], getRowView(space.functions, unknowns.functions[i])),
  );
  return nets.map((net) => Float64Array.from(space.indices, (index) => net[index]));
}

/** η = Zγ* */
export function computeLinearPredictor(problem: Problem, gamma: Float64Array): Float64Array {
  const { starts, basis, design } = problem;
  const { size } = problem.space;
  const eta = new Float64Array(problem.response.length);
  computePieces(problem, gamma).forEach((pieces, term) => {
    const values = design[term];
    for (let triangle = 0; triangle + 1 < starts.length; triangle++) {
      for (let row = starts[triangle]; row < starts[triangle + 1]; row++) {
        let coefficient = 0;
        for (let j = 0; j < size; j++) coefficient += basis[row * size + j] * pieces[triangle * size + j];
        eta[row] += values[row] * coefficient;
      }
    }
  });
  return eta;
}

/** Q₂ᵀ of each term's sums, which are for every triangle's own basis (triangles × m). */
export function projectToUnknowns({ space, unknowns }: Problem, sums: Float64Array[]): Float64Array {
  const nets = sums.map((termSums) => {
    const net = new Float64Array(space.length);
    termSums.forEach((value, slot) => (net[space.indices[slot]] += value));
    return net;
  });
  return Float64Array.from(unknowns.terms, (term, i) =>
    dot(nets[term], getRowView(space.functions, unknowns.functions[i])),
  );
}

/** Zᵀu */
export function multiplyDesignTransposed(problem: Problem, u: Float64Array): Float64Array {
  const { starts, basis, space } = problem;
  const { size } = space;
  const sums = problem.design.map((values) => {
    const termSums = new Float64Array(space.indices.length);
    for (let triangle = 0; triangle + 1 < starts.length; triangle++) {
      for (let row = starts[triangle]; row < starts[triangle + 1]; row++) {
        const weight = u[row] * values[row];
        for (let j = 0; j < size; j++) termSums[triangle * size + j] += weight * basis[row * size + j];
      }
    }
    return termSums;
  });
  return projectToUnknowns(problem, sums);
}

export function computeMeans({ family, sizes }: Problem, eta: Float64Array): Float64Array {
  const { mean } = QUASI_FAMILIES[family];
  return eta.map((value, row) => mean(value, sizes[row]));
}

/** Σ ℓ_Q */
export function computeQuasiLikelihood(
  { family, response, sizes }: Problem,
  eta: Float64Array,
  theta: number,
): number {
  const { logKernel } = QUASI_FAMILIES[family];
  let sum = 0;
  for (let row = 0; row < eta.length; row++) sum += logKernel(response[row], eta[row], sizes[row], theta);
  return sum;
}

/** Σ (y − μ)²/V(μ), which at convergence is also the weighted sum of squares of (8). */
export function computePearson(
  { family, response, sizes }: Problem,
  means: Float64Array,
  theta: number,
): number {
  const { variance } = QUASI_FAMILIES[family];
  let sum = 0;
  for (let row = 0; row < means.length; row++)
    sum += (response[row] - means[row]) ** 2 / variance(means[row], sizes[row], theta);
  return sum;
}

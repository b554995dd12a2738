// Fits one sub-model (Eq. 11 and 12) to the rows where it has weight. Each is a job of its own.
import { InputError } from '../../base/errors';
import { solveLower } from '../../numeric/dense';
import {
  addScaled,
  addToDiagonal,
  fromRows,
  findIndicesWhere,
  pick,
  pickPoints,
  getRowView,
  getRowViews,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { getPackedIndex, getPackedLength } from '../../numeric/packed';
import { quantile, sum } from '../../numeric/statistics';
import type { Task } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { computeMeanRowGram } from '../shared/gp/gram';
import { selectTerms, type Selection } from './aliases';
import { evaluateEigenvectors, LOCATION_BATCH_SIZE, type Basis } from './basis';
import { isVarying, type TermPlan } from './plan';
import type { Observations } from './problem';
import {
  estimateProcesses,
  computeLikelihood,
  estimateNoise,
  solveEquations,
  type Process,
  type Solution,
} from './reml';
import type { Support } from './weights';

export interface Assignment {
  basis: Basis;
  support: Support;
  terms: TermPlan[];
}

/** In standardised units. */
export interface SubModel extends Selection {
  /** By term: the predictor's median here, which it is measured from. 0 for the intercept. */
  centres: number[];
  /** The terms that were to vary, but differ from their median in too few rows. */
  scarce: number[];
  /** For each kept term: where its b, and then its weight for each eigenvector, lie among the unknowns. */
  slots: number[][];
  /** b, and v ∘ u. */
  estimates: Float64Array;
  /** Their covariance, packed. */
  covariance: Float64Array;
  /** By term; undefined for one that does not vary here. */
  processes: (Process | undefined)[];
  /** σ² */
  noise: number;
  /** N_c and W_c */
  rows: number;
  weight: number;
  /** Eq. 22 */
  likelihood: number;
  /** How many of its τ and α were fitted. */
  tuned: number;
  converged: boolean;
}

/** Fewer rows than this, such as those of a rare category, carry no information on how a coefficient varies. */
export const MIN_INFORMATIVE_ROWS = 10;

/** Of collinear terms the last is dropped. So a pooled term never absorbs one that differs between sub-models. */
function orderTerms(terms: TermPlan[]): number[] {
  const rank = (term: number): number =>
    term === 0 || isVarying(terms[term]) ? 0 : terms[term].isPooled ? 2 : 1;
  return [...terms.keys()].sort((a, b) => rank(a) - rank(b));
}

function assignSlots(kept: number[], varying: number[], vectors: number): number[][] {
  return kept.map((term, j) => {
    const start = kept.length + varying.indexOf(term) * vectors;
    return [j, ...Array.from({ length: varying.includes(term) ? vectors : 0 }, (_, l) => start + l)];
  });
}

/**
 * Each kept term's column times each of its eigenvectors, as rows in the order of the unknowns. `spare` zero rows
 * follow.
 */
export function buildRegressors(
  slots: number[][],
  columns: Float64Array[],
  eigenvectors: Matrix,
  spare = 0,
): Matrix {
  const regressors = zeros(slots.flat().length + spare, eigenvectors.columns);
  slots.forEach((termSlots, j) =>
    termSlots.forEach((slot, l) => {
      const [row, eigenvector, column] = [
        getRowView(regressors, slot),
        getRowView(eigenvectors, l),
        columns[j],
      ];
      for (let i = 0; i < row.length; i++) row[i] = column[i] * eigenvector[i];
    }),
  );
  return regressors;
}

/**
 * A coefficient's spatial component multiplies the predictor's distance from its median in the sub-model. With any
 * other origin, a predictor that is equal in most rows would act as a second intercept, and absorb the intercept's
 * spatial component.
 */
function computeMedians(design: Matrix, { indices }: Support): Pick<SubModel, 'centres' | 'scarce'> {
  const columns = getRowViews(design).map((values) => pick(values, indices).sort());
  const centres = columns.map((sorted, term) => (term === 0 ? 0 : quantile(sorted, 0.5)));
  const minCount = Math.min(MIN_INFORMATIVE_ROWS, indices.length / 4);
  const informativeCounts = columns.map(
    (values, term) => values.filter((value) => Math.abs(value - centres[term]) > 1e-12).length,
  );
  return { centres, scarce: findIndicesWhere(columns.length, (term) => informativeCounts[term] < minCount) };
}

/** The sub-model's rows, each multiplied by the root of its entry in Ẅ = diag(w) N_c / W_c. */
function createWeightedSample(observations: Observations, { indices, weights }: Support): Observations {
  const scale = indices.length / sum(weights);
  const applyWeights = (values: Float64Array): Float64Array =>
    pick(values, indices).map((value, i) => value * Math.sqrt(scale * weights[i]));
  return {
    ...pickPoints(observations, indices),
    design: fromRows(getRowViews(observations.design).map(applyWeights)),
    response: applyWeights(observations.response),
  };
}

async function computeCrossProducts(
  sample: Observations,
  basis: Basis,
  { kept, slots }: Pick<SubModel, 'kept' | 'slots'>,
  checkpoint?: () => Promise<void>,
): Promise<Matrix> {
  const size = slots.flat().length + 1;
  const products = zeros(size, size);
  for (const { start, end } of splitIntoSpans(sample.x.length, LOCATION_BATCH_SIZE)) {
    const part = (values: Float64Array): Float64Array => values.subarray(start, end);
    const columns = kept.map((term) => part(getRowView(sample.design, term)));
    const eigenvectors = evaluateEigenvectors(basis, { x: part(sample.x), y: part(sample.y) });
    const regressors = buildRegressors(slots, columns, eigenvectors, 1);
    getRowView(regressors, size - 1).set(part(sample.response));
    addScaled(products.data, end - start, computeMeanRowGram(regressors).data);
    await checkpoint?.();
  }
  return products;
}

/** The packed covariance of the estimates, from σ² M⁻¹, which is that of [b; u]. */
function computeCovariance({ lower, scales }: Solution, noise: number): Float64Array {
  const size = scales.length;
  const meanInverse = computeMeanRowGram(solveLower(lower, addToDiagonal(zeros(size, size), 1)));
  const packed = new Float64Array(getPackedLength(size));
  getRowViews(meanInverse).forEach((row, i) => {
    for (let j = 0; j <= i; j++) packed[getPackedIndex(i, j)] = noise * size * scales[i] * scales[j] * row[j];
  });
  return packed;
}

export async function fitSubModel(
  observations: Observations,
  { basis, support, terms }: Assignment,
  checkpoint?: () => Promise<void>,
): Promise<SubModel> {
  const sample = createWeightedSample(observations, support);
  const { kept, aliases } = selectTerms(sample.design, orderTerms(terms));
  const { centres, scarce } = computeMedians(observations.design, support);
  const [roots, ...predictors] = getRowViews(sample.design);
  predictors.forEach((column, j) => addScaled(column, -centres[j + 1], roots));
  const requested = kept.filter((term) => isVarying(terms[term]) && basis.values.length > 0);
  const varying = requested.filter((term) => !scarce.includes(term));
  const slots = assignSlots(kept, varying, basis.values.length);
  const [rows, weight] = [support.indices.length, sum(support.weights)];
  const equations = {
    products: await computeCrossProducts(sample, basis, { kept, slots }, checkpoint),
    rows,
    constants: kept.length,
    values: basis.values,
    knots: basis.knots.x.length,
  };

  const plans = varying.map((term) => terms[term]);
  const { processes, converged } = await estimateProcesses(equations, plans, checkpoint);
  const solution = solveEquations(equations, processes);
  if (!solution)
    throw new InputError(
      'A sub-model has a singular system. Decrease tau or set it to auto, or remove a predictor that is nearly collinear with others.',
    );
  const noise = estimateNoise(equations, solution);
  const fitted = plans
    .flatMap(({ tau, exponent }) => [tau, exponent])
    .filter((fixedValue) => fixedValue === undefined);
  return {
    kept,
    aliases,
    centres,
    scarce: requested.filter((term) => scarce.includes(term)),
    slots,
    estimates: solution.unknowns.map((unknown, j) => unknown * solution.scales[j]),
    covariance: computeCovariance(solution, noise),
    processes: terms.map((_, term) => processes[varying.indexOf(term)]),
    noise,
    rows,
    weight,
    likelihood: computeLikelihood(equations, solution, weight),
    tuned: fitted.length,
    converged,
  };
}

export const subModelTask: Task<Observations, Assignment, SubModel> = {
  name: 'sub-model',
  run: (observations, assignment) => fitSubModel(observations, assignment),
};

// Poisson and logistic regression around a location, by Newton's method on the kernel-weighted likelihood
// (Nakaya et al., 2005). With V the variances, A = XᵀWVX and Q = XᵀW²VX, the coefficients have covariance A⁻¹QA⁻¹.
import { addScaled, dot, createNaNArray } from '../../numeric/matrix';
import { FACTORED, factorPacked, quadraticFormPacked, solvePacked } from '../../numeric/packed';
import type { Task } from '../contract';
import type { Inference, LocalFits, Locations } from '../shared/local/local-fits';
import { factorLocal } from '../shared/local/local-solver';
import { LocalSums } from '../shared/local/local-sums';
import { LINKS, type Link, type LinkName } from './deviance';

/** In tree order. */
export interface Counts {
  link: LinkName;
  /** The design matrix, in row-major order. */
  designRows: Float64Array;
  response: Float64Array;
  logOffset: Float64Array;
  /** Where Newton's method starts. */
  start: Float64Array;
  /** Each row's deviance under its own local fit, for the local fraction of deviance explained. */
  deviances?: Float64Array;
}

/** `leverage` is xᵀ A⁻¹ x, and a location's own estimate leaves out its offset. */
export interface ScoredFits extends LocalFits {
  /** FACTORED, DIVERGED or a singular term. A diverged fit keeps its last, bounded, estimates. */
  outcomes: Float64Array;
}

export const DIVERGED = -2;

const MAX_STEPS = 30;
const MAX_HALVINGS = 20;
const STEP_TOLERANCE = 1e-8;

class LocalScoring {
  readonly coefficients: Float64Array;
  /** The Cholesky factor of A. */
  readonly factor: Float64Array;
  private readonly kernel: Float64Array;
  private readonly gradient: Float64Array;
  private readonly link: Link;

  constructor(
    private readonly local: LocalSums,
    private readonly counts: Counts,
  ) {
    [this.coefficients, this.gradient] = [counts.start.slice(), counts.start.slice()];
    this.factor = new Float64Array(local.table.width);
    this.kernel = new Float64Array(counts.response.length);
    this.link = LINKS[counts.link];
  }

  /** Fits the rows whose weights were computed last. Returns FACTORED, DIVERGED or a singular term. */
  fit(): number {
    const { local, coefficients, gradient, factor } = this;
    const terms = coefficients.length;
    const singularTerm = factorLocal(local.sum(), terms);
    if (singularTerm !== FACTORED) return singularTerm;
    this.kernel.set(local.weights.subarray(0, local.count));
    coefficients.set(this.counts.start);

    let deviance = this.evaluate();
    for (let iteration = 0; iteration < MAX_STEPS; iteration++) {
      const curvature = local.sum();
      if (factorPacked(curvature, terms, 1e-13, 0) !== FACTORED) return DIVERGED;
      factor.set(curvature);
      const step = gradient.slice();
      solvePacked(factor, terms, step);
      if (dot(step, step) < STEP_TOLERANCE ** 2) return FACTORED;

      const previousDeviance = deviance;
      addScaled(coefficients, 1, step);
      deviance = this.evaluate();
      for (
        let halving = 1;
        !(deviance <= previousDeviance + 1e-9 * (1 + previousDeviance)) && halving <= MAX_HALVINGS;
        halving++
      ) {
        addScaled(coefficients, -(0.5 ** halving), step);
        deviance = this.evaluate();
      }
    }
    return DIVERGED;
  }

  /** After a fit: the packed Q. */
  computeSquaredWeightSums(): Float64Array {
    const { local, kernel } = this;
    for (let i = 0; i < local.count; i++) local.weights[i] *= kernel[i];
    return local.sum();
  }

  /** After a fit: one minus the nearby deviance over that of the nearby mean rate. */
  computeDevianceExplained(deviances: Float64Array): number {
    const { response, logOffset } = this.counts;
    const rows = this.local.chosen.subarray(0, this.local.count);
    const sumWeighted = (value: (row: number) => number): number =>
      rows.reduce((sum, row, i) => sum + this.kernel[i] * value(row), 0);
    const rate = sumWeighted((row) => response[row]) / sumWeighted((row) => Math.exp(logOffset[row]));
    return (
      1 -
      sumWeighted((row) => deviances[row]) /
        sumWeighted((row) => this.link.deviance(response[row], rate * Math.exp(logOffset[row])))
    );
  }

  /** Gives the weighted deviance at the coefficients, and sets the gradient and the weights of A. */
  private evaluate(): number {
    const { coefficients, gradient, kernel, link } = this;
    const { chosen, weights, count } = this.local;
    const { designRows, response, logOffset } = this.counts;
    const terms = coefficients.length;
    let deviance = 0;
    gradient.fill(0);
    for (let i = 0; i < count; i++) {
      const row = chosen[i];
      let eta = logOffset[row];
      for (let j = 0; j < terms; j++) eta += designRows[row * terms + j] * coefficients[j];
      const mean = link.mean(eta);
      const weightedResidual = kernel[i] * (response[row] - mean);
      for (let j = 0; j < terms; j++) gradient[j] += weightedResidual * designRows[row * terms + j];
      weights[i] = kernel[i] * link.variance(mean);
      deviance += kernel[i] * link.deviance(response[row], mean);
    }
    return deviance;
  }
}

export const localScoringTask: Task<Inference & Counts, Locations, ScoredFits> = {
  name: 'local-scoring',
  run(shared, { x, y, design }) {
    const { table, terms, combinations, deviances } = shared;
    const local = LocalSums.load(table);
    const scoring = new LocalScoring(local, shared);
    const designRow = new Float64Array(terms);
    const requested = design ? [...combinations, designRow] : combinations;
    const createMissing = (): Float64Array => createNaNArray(x.length);
    const fits = {
      estimates: requested.map(createMissing),
      variances: requested.map(createMissing),
      leverage: createMissing(),
      localR2: createMissing(),
      radius: createMissing(),
      outcomes: createMissing(),
    };
    for (let i = 0; i < x.length; i++) {
      fits.radius[i] = Math.sqrt(local.computeWeights(x[i], y[i], shared));
      if ((fits.outcomes[i] = scoring.fit()) >= 0) continue;
      const squaredWeightSums = scoring.computeSquaredWeightSums();
      design?.forEach((term, j) => (designRow[j] = term[i]));
      requested.forEach((combination, c) => {
        const solved = combination.slice();
        solvePacked(scoring.factor, terms, solved);
        fits.estimates[c][i] = dot(combination, scoring.coefficients);
        fits.variances[c][i] = quadraticFormPacked(squaredWeightSums, terms, solved);
        if (combination === designRow) fits.leverage[i] = dot(designRow, solved);
      });
      if (deviances) fits.localR2[i] = scoring.computeDevianceExplained(deviances);
    }
    return fits;
  },
};

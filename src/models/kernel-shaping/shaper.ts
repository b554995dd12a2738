// The variational EM of Section 2, at one location after another. With g = 1 / (w σ² + Σ ψ) and the residual e, the
// paper's hidden variables are z_m = b_m · a_m + ψ_m g e with w V_m = ψ_m (1 − ψ_m g), so a few sums carry each update.
import { getRowView, getRowViews, type Matrix } from '../../numeric/matrix';
import { getEntryAddress, stageMatrices, getStagingKernels } from '../../numeric/staging';
import { clamp, sum } from '../../numeric/statistics';
import { computeInitialPlane } from './planes';
import { ACCELERATION, CONVERGENCE_TOLERANCE, VAGUE_PRIOR, getWorkingUnits, type Problem } from './problem';

/** The exports of wasm/kernel-shaping.ts, where each is described. */
type Passes = Record<
  'multiplyParts' | 'fillScaledResiduals' | 'sumMoments' | 'fillNegativeLogLikelihoods' | 'updateParts',
  (...numbers: number[]) => void
>;

/** In working units. Each array but the last has an entry for each input. */
export interface KernelFit {
  /** The sum of the intercepts. */
  level: number;
  slopes: Float64Array;
  /** ψ */
  latentVariances: Float64Array;
  bandwidths: Float64Array;
  /** One for each row. */
  weights: Float64Array;
}

const MATRIX_BUFFERS = ['lags', 'powers', 'parts', 'nextParts'] as const;
const ROW_BUFFERS = ['values', 'present', 'weights', 'scaledResiduals', 'negativeLogLikelihoods'] as const;
const INPUT_BUFFERS = ['slopes', 'terms', 'sums', 'moments', 'tallies'] as const;

/** Fits local models in WASM memory. An instance is invalidated when anything else is staged. */
export class Shaper {
  private readonly passes = getStagingKernels() as unknown as Passes;
  private readonly buffers: Record<
    (typeof MATRIX_BUFFERS | typeof ROW_BUFFERS | typeof INPUT_BUFFERS)[number],
    Matrix
  >;
  private readonly width: number;
  private readonly dimensions: number;
  private readonly scale: number;
  /** σ², and each ψ₀. */
  private readonly noise: number;
  private readonly intercepts: Float64Array;
  private readonly latentVariances: Float64Array;
  private readonly bandwidths: Float64Array;

  constructor(private readonly problem: Problem) {
    const { rows: dimensions, columns: count } = problem.inputs;
    const { scale, variance } = getWorkingUnits(problem);
    [this.width, this.dimensions, this.noise, this.scale] = [
      count + (count & 1),
      dimensions,
      variance,
      scale,
    ];
    const staged = stageMatrices(
      ...MATRIX_BUFFERS.map((): [number, number] => [dimensions, this.width]),
      ...ROW_BUFFERS.map((): [number, number] => [1, this.width]),
      ...INPUT_BUFFERS.map((): [number, number] => [1, 4 * dimensions]),
    );
    staged.forEach(({ data }) => data.fill(0));
    this.buffers = Object.fromEntries(
      [...MATRIX_BUFFERS, ...ROW_BUFFERS, ...INPUT_BUFFERS].map((name, i) => [name, staged[i]]),
    ) as Shaper['buffers'];
    this.buffers.values.data.set(problem.response.map((value) => scale * value));
    [this.intercepts, this.latentVariances, this.bandwidths] = [0, 1, 2].map(
      () => new Float64Array(dimensions),
    );
  }

  shape(centre: Float64Array, leftOut?: number): KernelFit {
    this.initialise(centre, leftOut);
    const levelTolerance = CONVERGENCE_TOLERANCE * Math.sqrt((this.dimensions + 1) * this.noise);
    for (let round = 0; round < this.problem.rounds; round++) {
      const before = sum(this.intercepts);
      this.updateRegression();
      const change = this.updateKernel(this.problem.isAccelerated && round >= ACCELERATION.firstRound);
      if (change < CONVERGENCE_TOLERANCE && Math.abs(sum(this.intercepts) - before) < levelTolerance) break;
    }
    return this.getState();
  }

  /** Sets h to 1 and the weights to their prior. */
  initialise(centre: Float64Array, leftOut?: number): void {
    const { inputs, localised, power } = this.problem;
    const { lags, powers, parts, present, slopes } = this.buffers;
    present.data.fill(1, 0, inputs.columns);
    if (leftOut !== undefined) present.data[leftOut] = 0;
    getRowViews(inputs).forEach((row, m) => {
      const [lag, raised, part] = [lags, powers, parts].map((matrix) => getRowView(matrix, m));
      for (let i = 0; i < row.length; i++) lag[i] = present.data[i] * (row[i] - centre[m]);
      for (let i = 0; i < lag.length; i++) {
        let product = 1;
        for (let factor = 0; factor < power; factor++) product *= lag[i] * lag[i];
        raised[i] = product;
        part[i] = 1 / (1 + product);
      }
    });
    const plane = computeInitialPlane(this.problem, centre, leftOut).map((value) => this.scale * value);
    slopes.data.set(plane.subarray(1));
    this.intercepts.fill(plane[0] / this.dimensions);
    this.latentVariances.fill(this.noise);
    this.bandwidths.fill(0).fill(1, 0, localised);
    this.multiplyParts();
  }

  /** Updates z, then each input's b and ψ, then each row's log A. */
  updateRegression(): void {
    const { passes, width, dimensions, noise } = this;
    const { lags, values, weights, slopes, scaledResiduals, sums, moments, terms, negativeLogLikelihoods } =
      this.buffers;
    // prettier-ignore
    passes.fillScaledResiduals(
      width, dimensions, getEntryAddress(lags), getEntryAddress(values), getEntryAddress(weights),
      sum(this.intercepts), getEntryAddress(slopes), noise, sum(this.latentVariances), getEntryAddress(scaledResiduals), getEntryAddress(sums),
    );
    let variances = 2 * Math.PI * noise;
    for (let m = 0; m < dimensions; m++) {
      if (this.problem.isLinear)
        passes.sumMoments(
          width,
          getEntryAddress(lags, m),
          getEntryAddress(weights),
          getEntryAddress(scaledResiduals),
          getEntryAddress(moments),
        );
      this.updateInput(m);
      variances *= 2 * Math.PI * this.latentVariances[m];
    }
    // prettier-ignore
    passes.fillNegativeLogLikelihoods(
      width, dimensions, getEntryAddress(lags), getEntryAddress(weights), getEntryAddress(scaledResiduals),
      -Math.log(variances) / 2, noise, getEntryAddress(terms), getEntryAddress(negativeLogLikelihoods),
    );
  }

  /** For a constant model the moments stay 0, and so does the slope. */
  private updateInput(m: number): void {
    const [sums, moments, slopes] = [
      this.buffers.sums.data,
      this.buffers.moments.data,
      this.buffers.slopes.data,
    ];
    const [total, scaledResidual, squaredResidual, gain] = [sums[0], sums[1], sums[2], sums[3]];
    const [lag, squaredLag, laggedResidual] = [moments[0], moments[1], moments[2]];
    const psi = this.latentVariances[m];

    // The step in b solves (Σ₀⁻¹ + Σ w a aᵀ) δ = ψ Σ w g e a − Σ₀⁻¹ b.
    const [bySlope, byIntercept] = [
      psi * laggedResidual - VAGUE_PRIOR * slopes[m],
      psi * scaledResidual - VAGUE_PRIOR * this.intercepts[m],
    ];
    const determinant = (squaredLag + VAGUE_PRIOR) * (total + VAGUE_PRIOR) - lag * lag;
    const slopeStep = ((total + VAGUE_PRIOR) * bySlope - lag * byIntercept) / determinant;
    const interceptStep = ((squaredLag + VAGUE_PRIOR) * byIntercept - lag * bySlope) / determinant;
    slopes[m] += slopeStep;
    this.intercepts[m] += interceptStep;

    const stepTerm =
      slopeStep * slopeStep * squaredLag +
      2 * slopeStep * interceptStep * lag +
      interceptStep * interceptStep * total;
    const squaredError =
      psi * psi * squaredResidual -
      2 * psi * (slopeStep * laggedResidual + interceptStep * scaledResidual) +
      stepTerm;
    const latentVariance = psi * (total - psi * gain);
    const { strength } = this.problem;
    const prior = VAGUE_PRIOR * (slopes[m] ** 2 + this.intercepts[m] ** 2) + strength * this.noise;
    this.latentVariances[m] = (Math.max(0, squaredError) + latentVariance + prior) / (strength + total);

    // z_m − b_m · a_m, over √2ψ.
    const [terms, scale] = [this.buffers.terms.data, 1 / Math.sqrt(2 * this.latentVariances[m])];
    terms[3 * m] = scale * psi;
    terms[3 * m + 1] = -scale * slopeStep;
    terms[3 * m + 2] = -scale * interceptStep;
  }

  /** Eq. 1, then h. Returns the largest change in log h that the paper's update asks for. */
  updateKernel(isAccelerated: boolean): number {
    const { buffers, bandwidths } = this;
    const { localised, response } = this.problem;
    const support = buffers.sums.data[0];
    const stepFactor = isAccelerated
      ? Math.max(
          ACCELERATION.minFactor,
          (ACCELERATION.gain * response.length) / (support + ACCELERATION.supportOffset),
        )
      : 1;
    // Without damping, two inputs updated together would drop an outlier and restore it in an endless cycle.
    const damping = localised > 1 ? 0.5 : 1;
    let change = 0;
    for (let m = 0; m < localised; m++) {
      // prettier-ignore
      this.passes.updateParts(
        this.width, localised, m, getEntryAddress(buffers.parts), getEntryAddress(buffers.present), getEntryAddress(buffers.negativeLogLikelihoods),
        getEntryAddress(buffers.powers, m), bandwidths[m], damping, getEntryAddress(buffers.nextParts, m), getEntryAddress(buffers.tallies),
      );
      const step = Math.log(
        (VAGUE_PRIOR + buffers.tallies.data[0]) / (VAGUE_PRIOR + buffers.tallies.data[1]) / bandwidths[m],
      );
      change = Math.max(change, Math.abs(step));
      bandwidths[m] *= Math.exp(
        step + clamp((stepFactor - 1) * step, -ACCELERATION.maxIncrement, ACCELERATION.maxIncrement),
      );
    }
    [buffers.parts, buffers.nextParts] = [buffers.nextParts, buffers.parts];
    this.multiplyParts();
    return change;
  }

  private multiplyParts(): void {
    const { parts, present, weights } = this.buffers;
    this.passes.multiplyParts(
      this.width,
      this.problem.localised,
      getEntryAddress(parts),
      getEntryAddress(present),
      getEntryAddress(weights),
    );
  }

  getState(): KernelFit {
    return {
      level: sum(this.intercepts),
      slopes: this.buffers.slopes.data.slice(0, this.dimensions),
      latentVariances: this.latentVariances.slice(),
      bandwidths: this.bandwidths.slice(),
      weights: this.buffers.weights.data.slice(0, this.problem.response.length),
    };
  }
}

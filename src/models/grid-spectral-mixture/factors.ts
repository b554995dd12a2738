// The two low-rank forms Kᵢ ≈ Lᵢ Lᵢᵀ (Yin et al., 2019, §IV).
import { multiplyTransposed } from '../../numeric/dense';
import { symmetricEigen } from '../../numeric/eigen';
import { addScaled, concatenate, dot, fromRows, getRowView, getRowViews, zeros } from '../../numeric/matrix';
import type { Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { computeColumnGram } from '../shared/gp/gram';
import { createCovarianceMatrix, type Grid } from './grid';
import type { SubKernels } from './sub-kernels';

/** The paper's target for the relative error. */
export const TARGET_ERROR = 0.01;
const INITIAL_FRACTION = 0.05;
/** An eigenvalue below this fraction of the largest is treated as zero. */
const MIN_RELATIVE_EIGENVALUE = 1e-10;
const PROBE_COUNT = 7;

/** ‖K − K̃‖ / ‖K‖, in the Frobenius norm. */
export function computeRelativeError(exact: Matrix, approximate: Matrix): number {
  const difference = addScaled(approximate.data.slice(), -1, exact.data);
  return Math.sqrt(dot(difference, difference) / (dot(exact.data, exact.data) || 1));
}

/** Lᵀ = Λ^(−1/2) Uᵀ K(X̃, X), of rank × n (Eqs. 14 to 17). `kernel` is by lag. */
export function computeNystromFactor(kernel: Float64Array, steps: Int32Array, sampled: Int32Array): Matrix {
  const { values, vectors } = symmetricEigen(
    createCovarianceMatrix(kernel, sampled, sampled),
    (all) => all.filter((value) => value > MIN_RELATIVE_EIGENVALUE * all[0]).length,
  );
  const scaled = getRowViews(vectors).map((vector, k) => vector.map((entry) => entry / Math.sqrt(values[k])));
  return multiplyTransposed(fromRows(scaled), createCovarianceMatrix(kernel, steps, sampled));
}

/** A random `fraction` of the steps. By default it is 5%, doubled until a few sub-kernels are within TARGET_ERROR. */
export function sampleSteps(table: Matrix, steps: Int32Array, random: Random, fraction?: number): Int32Array {
  const shuffled = random.permutation(steps.length).map((i) => steps[i]);
  const takeSteps = (sampledFraction: number): Int32Array =>
    shuffled.slice(0, Math.max(2, Math.ceil(sampledFraction * steps.length)));
  if (fraction !== undefined) return takeSteps(fraction);
  const probes = Array.from({ length: PROBE_COUNT }, (_, i) =>
    getRowView(table, Math.floor((i * table.rows) / PROBE_COUNT)),
  );
  const computeError = (kernel: Float64Array, sampled: Int32Array): number =>
    computeRelativeError(
      createCovarianceMatrix(kernel, steps, steps),
      computeColumnGram(computeNystromFactor(kernel, steps, sampled)),
    );
  let sampledFraction = INITIAL_FRACTION;
  while (
    sampledFraction < 1 &&
    probes.some((kernel) => computeError(kernel, takeSteps(sampledFraction)) > TARGET_ERROR)
  )
    sampledFraction *= 2;
  return takeSteps(sampledFraction);
}

/** The sub-kernels from their factors Lᵢᵀ (rank × n). */
export function createFactoredSubKernels(factors: Matrix[]): SubKernels {
  const n = factors[0].columns;
  const columns = factors.map(getRowViews);
  return {
    count: factors.length,
    mix(weights) {
      const scaled = factors.flatMap(({ data }, i) =>
        weights[i] > 0 ? [addScaled(new Float64Array(data.length), Math.sqrt(weights[i]), data)] : [],
      );
      const data = concatenate(scaled);
      return data.length > 0 ? computeColumnGram({ rows: data.length / n, columns: n, data }) : zeros(n, n);
    },
    traces: (matrix) =>
      Float64Array.from(factors, (factor) => dot(multiplyTransposed(factor, matrix).data, factor.data)),
    quadratics: (vector) =>
      Float64Array.from(columns, (factorColumns) =>
        factorColumns.reduce((total, column) => total + dot(column, vector) ** 2, 0),
      ),
    products(chosen, vector) {
      const products = zeros(chosen.length, n);
      chosen.forEach((i, row) => {
        for (const column of columns[i]) addScaled(getRowView(products, row), dot(column, vector), column);
      });
      return products;
    },
  };
}

/**
 * Random Fourier features (Eqs. 19 to 22). With columns cos(2πft) / √R and sin(2πft) / √R for R frequencies f from
 * N(μ, σ²), L Lᵀ is the mean of cos(2πfτ). That depends on the lag alone, so it is kept as a table of lags.
 */
export function createFourierTable(
  { frequencies, widths }: Grid,
  lags: number,
  count: number,
  random: Random,
): Matrix {
  const table = zeros(frequencies.length, lags);
  getRowViews(table).forEach((kernel, i) => {
    for (let feature = 0; feature < count; feature++) {
      const first = Math.cos(2 * Math.PI * (frequencies[i] + widths[i] * random.normal()));
      // cos((τ + 1)ω) = 2 cos(ω) cos(τω) − cos((τ − 1)ω)
      for (let lag = 0, current = 1, previous = first; lag < lags; lag++) {
        kernel[lag] += current / count;
        const next = 2 * first * current - previous;
        previous = current;
        current = next;
      }
    }
  });
  return table;
}

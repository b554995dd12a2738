// The exact Kalman filter's algebra, on dense covariance matrices. Use it with `createFullTree`, whose blocks are
// dense.
import { logDeterminant } from '../../../numeric/dense-workspace';
import { cholesky, multiplyTransposed, solveLower, solveUpper } from '../../../numeric/dense';
import { addScaled, fromRows, transposeMatrix, zeros, type Matrix } from '../../../numeric/matrix';
import type { SparseRows } from '../../../numeric/sparse/rows';
import type { CovarianceAlgebra, KalmanUpdate } from './algebra';
import { multiplySparse } from './blocks';
import { predictOnGpu, updateOnGpu } from './gpu';
import { stage } from './tree/kernels';

/** E Σ Eᵀ + Q, a row at a time. */
function predictCovariance(covariance: Matrix, jacobian: SparseRows, innovation: Float64Array): Float64Array {
  const [n, { starts, columns, values }] = [covariance.rows, jacobian];
  const propagated = multiplySparse(jacobian, covariance).data;
  const out = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let total = innovation[i * n + j];
      for (let entry = starts[j]; entry < starts[j + 1]; entry++)
        total += values[entry] * propagated[i * n + columns[entry]];
      out[i * n + j] = out[j * n + i] = total;
    }
  }
  return out;
}

/** Σ − W Wᵀ for W = Σ Hᵀ L⁻ᵀ, where L Lᵀ = H Σ Hᵀ + D⁻¹. */
function updateCovariance({ rows: n, data }: Matrix, observed: Int32Array, lower: Matrix): Float64Array {
  const m = observed.length;
  const [kernels, out, l, w] = stage(data, lower.data, n * m);
  for (let i = 0; i < n; i++) for (let k = 0; k < m; k++) w[i * m + k] = data[i * n + observed[k]];
  kernels.solveLower(m, l.byteOffset, m, n, w.byteOffset, m);
  kernels.multiply(n, n, m, -1, w.byteOffset, m, 1, w.byteOffset, 1, m, out.byteOffset, n, true);
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) out[j * n + i] = out[i * n + j];
  return out.slice();
}

function prepareUpdate(covariance: Matrix, observed: Int32Array, precisions: Float64Array): KalmanUpdate {
  const [{ rows: n, data }, m] = [covariance, observed.length];
  const observationCovariance = zeros(m, m);
  for (let a = 0; a < m; a++) {
    for (let b = 0; b <= a; b++) observationCovariance.data[a * m + b] = data[observed[a] * n + observed[b]];
    observationCovariance.data[a * m + a] += 1 / precisions[a];
  }
  const lower = cholesky(observationCovariance);
  return {
    logDeterminant: precisions.reduce(
      (total, precision) => total + Math.log(precision),
      logDeterminant(lower),
    ),
    computeShift(scores) {
      const residuals = fromRows([scores.map((score, k) => score / precisions[k])]);
      const shift = new Float64Array(n);
      solveUpper(lower, solveLower(lower, residuals)).data.forEach((weight, k) =>
        addScaled(shift, weight, data.subarray(observed[k] * n, (observed[k] + 1) * n)),
      );
      return shift;
    },
    computeCovariance: async (gpu) =>
      gpu ? updateOnGpu(gpu, covariance, observed, lower) : updateCovariance(covariance, observed, lower),
  };
}

export function createDenseAlgebra(n: number): CovarianceAlgebra {
  const toMatrix = (data: Float64Array): Matrix => ({ rows: n, columns: n, data });
  return {
    size: n * n,
    initialise: ({ blocks }) => ({ covariance: blocks }),
    forecast: async (covariance, jacobian, { blocks }, gpu) => ({
      covariance: gpu
        ? await predictOnGpu(gpu, toMatrix(covariance), jacobian, blocks)
        : predictCovariance(toMatrix(covariance), jacobian, blocks),
    }),
    prepareUpdate: (covariance, observed, precisions) =>
      prepareUpdate(toMatrix(covariance), observed, precisions),
    computeVariances: (covariance) => new Float64Array(n).map((_, i) => Math.max(0, covariance[i * (n + 1)])),
    multiply: async (covariance, block) => multiplyTransposed(toMatrix(covariance), transposeMatrix(block)),
  };
}

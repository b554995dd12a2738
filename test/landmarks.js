// The experiments on landmarks that the tests and the benchmarks share.
import { createLandmarkBasis, computeTraceError } from '../src/models/dpp-nystrom/nystrom';
import { fitExactProcess, computeLosses } from '../src/models/dpp-nystrom/exact';
import { selectLandmarks } from '../src/models/dpp-nystrom/schemes';
import { fromRows, zeros } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { readColumns, SHARED_DATA } from './analyse.js';

export const listRange = (end, start = 0) => Int32Array.from({ length: end - start }, (_, i) => start + i);

/** variance · exp(−|x − x′|² / scale²) in any dimension, of which the first `size` points are for training. */
export function createGaussianKernel(points, scale, variance = 1, size = points.length) {
  const entry = (a, b) => {
    let square = 0;
    for (let d = 0; d < a.length; d++) square += (a[d] - b[d]) ** 2;
    return variance * Math.exp(-square / scale ** 2);
  };
  return {
    size,
    diagonal: () => variance,
    block(rows, columns) {
      const block = zeros(rows.length, columns.length);
      for (let i = 0; i < rows.length; i++)
        for (let j = 0; j < columns.length; j++)
          block.data[i * columns.length + j] = entry(points[rows[i]], points[columns[j]]);
      return block;
    },
  };
}

export const measureTraceError = (kernel, landmarkRows) =>
  computeTraceError(kernel, createLandmarkBasis(kernel, landmarkRows), listRange(kernel.size));

/** E[t] = (k + 1) e_{k+1} / e_k, from the elementary symmetric polynomials of the eigenvalues. */
export function computeExpectedTraceError(eigenvalues, k) {
  const scale = eigenvalues[k >> 1];
  const e = [1, ...new Array(k + 1).fill(0)];
  for (const value of eigenvalues)
    for (let j = k + 1; j > 0; j--) e[j] += (Math.max(0, value) / scale) * e[j - 1];
  return ((k + 1) * scale * e[k + 1]) / e[k];
}

/** Nine tenths of the points in one tight cluster, and the rest over the unit square. */
export function createClusteredKernel(count) {
  const random = new Random(1);
  const points = Array.from({ length: count }, (_, i) =>
    [0, 1].map(() => (i < 0.9 * count ? 0.3 + 0.03 * random.normal() : random.uniform())),
  );
  return createGaussianKernel(points, 0.15 * Math.SQRT2);
}

export const averageOver = (runs, measure) =>
  [...listRange(runs)].reduce((total, run) => total + measure(run), 0) / runs;

export function measureMeanTraceError(kernel, plan, runs) {
  return averageOver(runs, (run) =>
    measureTraceError(kernel, selectLandmarks({ kernel }, plan, new Random(run))),
  );
}

/** The recipe of the paper's notebook: 4,000 rows to train and 1,000 to test, raw inputs, and no trend. */
export function createAileronsExperiment() {
  const { Goal, ...inputs } = readColumns(`${SHARED_DATA}/ailerons/ailerons-5000.csv`);
  const points = Goal.map((_, i) => Float64Array.from(Object.values(inputs), (column) => column[i]));
  const variance = 2.246e-7;
  const regression = {
    kernel: createGaussianKernel(points, 100, variance, 4000),
    rightHandSides: fromRows([Float64Array.from(Goal.slice(0, 4000))]),
    noise: 0.4 * variance,
  };
  const exact = fitExactProcess(regression, listRange(5000, 4000));
  return (scheme, count, runs) => {
    const losses = Array.from(listRange(runs), (run) =>
      computeLosses(exact, selectLandmarks(regression, { scheme, count, proposals: 4000 }, new Random(run))),
    );
    const [frobenius, pointwiseKl] = ['frobenius', 'pointwiseKl'].map((name) =>
      averageOver(runs, (run) => losses[run][name]),
    );
    return { frobenius, pointwiseKl };
  };
}

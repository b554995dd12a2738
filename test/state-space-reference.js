// A state-space model written out as one Gaussian over all its steps, on nested arrays. It runs no filter.
import { dot, invert, multiply, transpose } from './reference.js';

export const tabulate = (rows, columns, getEntry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => getEntry(i, j)));
export const addMatrices = (a, b, scale = 1) =>
  a.map((row, i) => row.map((value, j) => value + scale * b[i][j]));
export const multiplyByTranspose = (a) => multiply(a, transpose(a));

/** The matrix of a linear function of vectors. */
export const tabulateLinearMap = (map, n) =>
  transpose(tabulate(n, n, (i, j) => Number(i === j)).map((unit) => [...map(unit)]));

export function computeExponentialCovariance({ x, y }, range, variance = 1) {
  return tabulate(
    x.length,
    x.length,
    (i, j) => variance * Math.exp(-Math.hypot(x[i] - x[j], y[i] - y[j]) / range),
  );
}

/** A tree matrix with all its zeros. */
export function toDenseFactor({ nodes, width, columns, cellOfRow }, factor) {
  const dense = tabulate(cellOfRow.length, columns, () => 0);
  for (const { start, end, offset, first, rank } of nodes)
    for (let i = start; i < end; i++)
      for (let k = 0; k < rank; k++) dense[i][first + k] = factor[i * width + offset + k];
  return dense;
}

function computeLogDeterminant(matrix) {
  const rows = matrix.map((row) => [...row]);
  return rows.reduce((total, pivot, j) => {
    for (const row of rows.slice(j + 1))
      for (let k = pivot.length - 1; k >= j; k--) row[k] -= (row[j] * pivot[k]) / pivot[j];
    return total + Math.log(pivot[j]);
  }, 0);
}

/** The covariance of the states after 1, 2, … steps, one step's cells after another's. */
export function computeSpaceTimeCovariance(evolution, innovation, initial, steps) {
  const [n, blocks] = [initial.length, []];
  for (let step = 0, marginal = initial; step < steps; step++) {
    marginal = addMatrices(multiply(multiply(evolution, marginal), transpose(evolution)), innovation);
    blocks.push([...(blocks.at(-1) ?? []).map((block) => multiply(evolution, block)), marginal]);
  }
  const getEntry = (i, j) => blocks[Math.floor(i / n)][Math.floor(j / n)][i % n][j % n];
  return tabulate(n * steps, n * steps, (i, j) => (i >= j ? getEntry(i, j) : getEntry(j, i)));
}

/** Conditions a zero-mean Gaussian on noisy observations of the entries `indices`. */
export function conditionGaussian(prior, indices, values, noise) {
  const observedCovariance = tabulate(
    indices.length,
    indices.length,
    (a, b) => prior[indices[a]][indices[b]] + (a === b ? noise : 0),
  );
  const [cross, inverse] = [
    prior.map((row) => indices.map((entry) => row[entry])),
    invert(observedCovariance),
  ];
  const gain = multiply(cross, inverse);
  const square = dot(
    values,
    inverse.map((row) => dot(row, values)),
  );
  return {
    mean: gain.map((row) => dot(row, values)),
    covariance: addMatrices(prior, multiply(gain, transpose(cross)), -1),
    logLikelihood:
      -(indices.length * Math.log(2 * Math.PI) + computeLogDeterminant(observedCovariance) + square) / 2,
  };
}

/** For a Gaussian study with an exponential covariance, given its observations up to a step. */
export function computeExactPosterior(
  { points, range, variance, noise, steps, move, rows },
  last = steps - 1,
) {
  const n = points.x.length;
  const [innovation, initial] = [variance, 1].map((scale) =>
    computeExponentialCovariance(points, range, scale),
  );
  const used = [...rows.steps.keys()].filter((row) => rows.steps[row] <= last);
  return conditionGaussian(
    computeSpaceTimeCovariance(tabulateLinearMap(move, n), innovation, initial, steps),
    used.map((row) => rows.steps[row] * n + rows.cells[row]),
    used.map((row) => rows.values[row]),
    noise,
  );
}

// The simulation of Zhong et al. (2022, §5). The patches' values are the paper's, and their shapes are ours.
import { cholesky } from '../src/numeric/dense';
import { Random } from '../src/numeric/random';
import { analyse } from './analyse.js';

export const PATTERNS = [
  (x, y) => [1.5, -0.75, 0.75, -1.5][Number(x > 0.5) + 2 * Number(y > 0.5)],
  (x, y) => [-0.5, 1, -1.5, -1, 0.5][[0.63, 0.89, 1.11, 1.37].filter((cut) => x + y > cut).length],
  (x, y) => [-0.5, -1.5, 1, -1, 1.5, 0.5][Math.floor(3 * x) + 3 * Number(y > 0.5)],
];

export const AS_IN_THE_PAPER = { varying_intercept: false, standardise: false };

/** Fields with covariance exp(−d / 0.5), each correlated by 0.3 with the one before. */
function simulatePredictors(x, y, count, random) {
  const n = x.length;
  const data = new Float64Array(n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j <= i; j++) data[i * n + j] = Math.exp(-2 * Math.hypot(x[i] - x[j], y[i] - y[j]));
  const lower = cholesky({ rows: n, columns: n, data }).data;
  const fields = [];
  while (fields.length < count) {
    const [normals, last] = [x.map(() => random.normal()), fields.at(-1)];
    fields.push(
      x.map((_, i) => {
        let independent = 0;
        for (let j = 0; j <= i; j++) independent += lower[i * n + j] * normals[j];
        return last ? 0.3 * last[i] + Math.sqrt(0.91) * independent : independent;
      }),
    );
  }
  return fields;
}

export function simulatePatchStudy(rows, count, seed, noise = 0.1) {
  const random = new Random(seed);
  const [x, y] = [0, 1].map(() => Array.from({ length: rows }, () => random.uniform()));
  const fields = simulatePredictors(x, y, count, random);
  const active = [...random.permutation(count).subarray(0, PATTERNS.length)];
  const truth = fields.map((_, j) => x.map((east, i) => PATTERNS[active.indexOf(j)]?.(east, y[i]) ?? 0));
  const intercept = 2 * random.uniform() - 1;
  const value = x.map((_, i) =>
    fields.reduce((total, field, j) => total + field[i] * truth[j][i], intercept + noise * random.normal()),
  );
  const names = fields.map((_, j) => `x${j + 1}`);
  const table = { x, y, value, ...Object.fromEntries(names.map((name, j) => [name, fields[j]])) };
  return { table, names, truth, active };
}

/** The paper's measures: true and false variables kept, and the root mean squared error of the coefficients. */
export async function scoreStudy({ table, names, truth, active }, parameters, resources) {
  const fit = await analyse(table, { model: 'rscc', predictors: names, parameters }, resources);
  const estimates = names.map((name) => fit.rows[`beta_${name}`]);
  const kept = [...names.keys()].filter((j) => estimates[j].some((value) => value !== 0));
  const squares = estimates.flatMap((values, j) =>
    Array.from(values, (value, i) => (value - truth[j][i]) ** 2),
  );
  const trueKept = kept.filter((j) => active.includes(j)).length;
  const error = Math.sqrt(squares.reduce((total, square) => total + square) / squares.length);
  return { ...fit, trueKept, falseKept: kept.length - trueKept, error };
}

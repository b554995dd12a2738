// One suite for every backend: under Node for the CPU, and in the browser for the GPU.
// Each check gives its largest error against the plain reference.
import { solveRefined } from '../src/numeric/backend';
import { Random } from '../src/numeric/random';
import { CORRELATIONS, multiply, transpose } from './reference.js';

const flat = (rows) => ({ rows: rows.length, columns: rows[0].length, data: Float64Array.from(rows.flat()) });
const toNested = ({ rows, columns, data }) =>
  Array.from({ length: rows }, (_, i) => [...data.subarray(i * columns, (i + 1) * columns)]);
const error = (actual, expected) =>
  expected.flat().reduce((max, value, i) => Math.max(max, Math.abs(value - actual.data[i])), 0);

function randomRows(rows, columns, scale = 1) {
  const random = new Random(rows, columns);
  return Array.from({ length: rows }, () => Array.from({ length: columns }, () => scale * random.normal()));
}

function positiveDefinite(n) {
  const root = randomRows(n, n, 0.5 / Math.sqrt(n));
  return multiply(root, transpose(root)).map((row, i) => row.map((value, j) => value + (i === j ? 0.5 : 0)));
}

/** For a system of `n` unknowns with `m` right-hand sides. */
export async function computeBackendErrors(backend, n, m) {
  const [a, rightHandSides] = [positiveDefinite(n), randomRows(m, n)];
  const factor = await backend.cholesky(flat(a));
  const lower = toNested(factor);
  const errors = {
    product: error(
      await backend.multiplyTransposed(flat(rightHandSides), factor),
      multiply(rightHandSides, transpose(lower)),
    ),
    cholesky: error(flat(multiply(lower, transpose(lower))), a),
    triangle: Math.max(...lower.map((row, i) => Math.max(0, ...row.slice(i + 1).map(Math.abs)))),
    forward: error(
      flat(multiply(toNested(await backend.solveLower(factor, flat(rightHandSides))), transpose(lower))),
      rightHandSides,
    ),
    backward: error(
      flat(multiply(toNested(await backend.solveUpper(factor, flat(rightHandSides))), lower)),
      rightHandSides,
    ),
  };
  const [from, to] = [randomRows(2, m), randomRows(2, n)];
  [to[0][0], to[1][0]] = [from[0][0], from[1][0]];
  const points = ([x, y]) => ({ x: Float64Array.from(x), y: Float64Array.from(y) });
  for (const [shape, formula] of CORRELATIONS) {
    const expected = from[0].map((x, i) =>
      to[0].map((_, j) => formula(Math.hypot(x - to[0][j], from[1][i] - to[1][j]))),
    );
    errors[`${shape.family} ${shape.smoothness ?? ''}`] = error(
      await backend.correlation(shape, points(from), points(to)),
      expected,
    );
  }
  const refined = error(
    flat(multiply(toNested(await solveRefined(backend, flat(a), factor, flat(rightHandSides))), a)),
    rightHandSides,
  );
  const singular = await backend
    .cholesky(
      flat([
        [1, 1],
        [1, 1],
      ]),
    )
    .then(
      () => 'factored',
      ({ name }) => name,
    );
  return { errors, refined, singular };
}

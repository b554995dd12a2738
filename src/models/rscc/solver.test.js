import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import { PATTERNS } from '../../../test/rscc-study.js';
import { measureLinkLength } from '../../geo/components';
import { pick, scatter } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { solveFusedLasso } from '../../numeric/total-variation';
import { buildGraph, listLinks } from '../shared/graph';
import { buildAdaptiveChain, decodeRuns, buildInitialChain } from './chains';
import { minimiseObjective } from './descent';
import { findPatches } from './patches';
import { decodeColumns } from './problem';
import { fuseAndShrink } from './prox';

const random = new Random(4);
const drawNormals = (count) => new Float64Array(count).map(() => random.normal());
const drawLinkWeights = (count) =>
  new Float64Array(count).map((_, i) => (i + 1 < count ? 2 * random.uniform() : 0));

test('fuses a worked example', () => {
  const out = new Float64Array(6);
  solveFusedLasso(Float64Array.of(1, 3, 2, 8, 7, -1), Float64Array.of(0.5, 2, 1, 0.25, 1.5, 0), 1, out);
  expect(out).toBeNear([1.5, 2.75, 2.75, 6.75, 5.75, 0.5], 1e-14);
});

test('fusion meets its conditions of optimality, with ties and with links of no weight', () => {
  const entry = fc.tuple(fc.integer({ min: -20, max: 20 }), fc.constantFrom(0, 0.1, 0.5, 1, 3, 1e4));
  const isOptimal = (entries, penalty) => {
    const z = Float64Array.from(entries, ([value]) => value / 3);
    const weights = Float64Array.from(entries, ([, weight]) => weight).fill(0, -1);
    const out = z.slice();
    solveFusedLasso(z, weights, penalty, out);
    let running = 0;
    return z.every((value, i) => {
      running += value - out[i];
      const [limit, jump] = [penalty * weights[i], out[i] - out[i + 1]];
      return Math.abs(jump) > 1e-12
        ? Math.abs(running - limit * Math.sign(jump)) < 1e-10
        : Math.abs(running) < limit + 1e-10;
    });
  };
  fc.assert(
    fc.property(
      fc.array(entry, { minLength: 1, maxLength: 80, size: 'max' }),
      fc.constantFrom(0, 0.3, 1, 7),
      isOptimal,
    ),
    { numRuns: 500 },
  );
});

/** Eq. 9 by coordinate ascent on its dual, V = z − Dᵀc − g with |cᵢ| ≤ limitsᵢ and ‖g‖ ≤ radius. It knows no Theorem 1. */
function solveDualProx(z, limits, radius) {
  const [v, c] = [[...z], limits.map(() => 0)];
  let g = v.map(() => 0);
  for (let round = 0; round < 5000; round++) {
    const free = v.map((value, i) => value + g[i]);
    g = free.map((value) => value * Math.min(1, radius / Math.hypot(...free)));
    free.forEach((value, i) => (v[i] = value - g[i]));
    for (let i = 0; i + 1 < v.length; i++) {
      const change = Math.max(-limits[i], Math.min(limits[i], c[i] + (v[i] - v[i + 1]) / 2)) - c[i];
      [c[i], v[i], v[i + 1]] = [c[i] + change, v[i] - change, v[i + 1] + change];
    }
  }
  return v;
}

test.each([0.2, 1.5, 20])('fusing and then shrinking by %f solves both penalties at once', (radius) => {
  const [z, weights, out] = [drawNormals(30), drawLinkWeights(30), new Float64Array(30)];
  expect(fuseAndShrink(z, weights, 0.4, radius, out)).toBe(radius < 20);
  expect(out).toBeNear(
    solveDualProx(
      z,
      weights.map((weight) => 0.4 * weight),
      radius,
    ),
    1e-6,
  );
});

const n = 60;
const columns = [0, 1, 2, 3].map(() => drawNormals(n));
const response = drawNormals(n).map(
  (noise, i) => 2 + (i < 30 ? 1 : -1) * columns[0][i] + 0.5 * columns[1][i] + 0.2 * noise,
);
const chains = columns.map((_, j) => ({
  order: j === 0 ? Int32Array.from(response.keys()) : random.permutation(n),
  weights: drawLinkWeights(n).map((weight) => weight && weight + 0.1),
  groupWeight: 0.5 + j,
}));
const objective = { response, columns, chains };

function computeResiduals(b) {
  const errors = response.map((value, i) =>
    b.reduce((rest, column, j) => rest - column[i] * columns[j][i], value),
  );
  const intercept = errors.reduce((total, error) => total + error) / n;
  return errors.map((error) => error - intercept);
}

/** Eq. 7. */
function evaluateObjective(b, { fusion, selection }) {
  const residuals = computeResiduals(b);
  return chains.reduce(
    (total, { order, weights, groupWeight }, j) => {
      const jumps = weights
        .slice(0, -1)
        .map((weight, i) => weight * Math.abs(b[j][order[i]] - b[j][order[i + 1]]));
      return (
        total +
        fusion * jumps.reduce((sum, jump) => sum + jump) +
        selection * groupWeight * Math.hypot(...b[j])
      );
    },
    dot(residuals, residuals) / (2 * n),
  );
}

/** Plain proximal gradient steps of one safe length, with no momentum and no term ever skipped. */
function runReferenceDescent({ fusion, selection }) {
  const l =
    Math.max(...response.map((_, i) => columns.reduce((total, column) => total + column[i] ** 2, 0))) / n;
  let b = columns.map(() => new Float64Array(n));
  for (let step = 0; step < 6000; step++) {
    const residuals = computeResiduals(b);
    b = chains.map(({ order, weights, groupWeight }, j) => {
      const z = pick(
        b[j].map((value, i) => value + (columns[j][i] * residuals[i]) / (n * l)),
        order,
      );
      const out = z.slice();
      fuseAndShrink(z, weights, fusion / l, (selection * groupWeight) / l, out);
      return scatter(out, order, n);
    });
  }
  return b;
}

test('warm and cold starts reach the minimum that plain steps do', () => {
  const penalties = { fusion: 0.01, selection: 0.004 };
  const expected = runReferenceDescent(penalties);
  const starts = [
    undefined,
    ...[1e-4, 0.05].map((size) => minimiseObjective(objective, { fusion: size, selection: size }).terms),
  ];
  for (const start of starts) {
    const b = decodeColumns(objective, minimiseObjective(objective, penalties, start));
    expect(evaluateObjective(b, penalties)).toBeNear(evaluateObjective(expected, penalties), 1e-9);
    b.forEach((column, j) => expect(column).toBeNear(expected[j], 1e-4));
    expect(b[3]).toEqual(new Float64Array(n));
  }
});

test('a very large fusion penalty with no selection is ordinary least squares', () => {
  const design = [response.map(() => 1), ...columns].map((column) => [...column]);
  const expected = multiply(invert(multiply(design, transpose(design))), design).map((row) =>
    dot(row, response),
  );
  const { intercept, terms } = minimiseObjective(objective, { fusion: 1e6, selection: 0 });
  expect([intercept, ...terms.flatMap(({ levels }) => levels)]).toBeNear(expected, 1e-5);
});

test('every variable is dropped from just the penalty that the gradient gives', () => {
  const centred = computeResiduals([]);
  const minPenalty = Math.max(
    ...chains.map(
      ({ groupWeight }, j) =>
        Math.hypot(...centred.map((value, i) => value * columns[j][i])) / (n * groupWeight),
    ),
  );
  const { intercept, terms } = minimiseObjective(objective, { fusion: 0, selection: 1.0001 * minPenalty });
  expect(terms.flatMap(({ levels }) => levels)).toEqual([0, 0, 0, 0]);
  expect(intercept).toBeNear(response[0] - centred[0], 1e-12);
  expect(
    minimiseObjective(objective, { fusion: 0, selection: 0.999 * minPenalty }).terms.some((runs) =>
      decodeRuns(runs).some(Boolean),
    ),
  ).toBe(true);
});

test.each([0, 1, 2])(
  'the chain of true pattern %i jumps at most 2(R − 1) times, and a fixed chain more',
  (pattern) => {
    const [x, y] = [0, 1].map(() => new Float64Array(1000).map(() => random.uniform()));
    const links = listLinks(buildGraph({ x, y }, { graph: 'delaunay' })).sort(
      (a, b) => measureLinkLength({ x, y }, a) - measureLinkLength({ x, y }, b),
    );
    const truth = x.map((east, i) => PATTERNS[pattern](east, y[i]));
    const countJumps = ({ order }) =>
      order.filter((row, i) => i > 0 && truth[row] !== truth[order[i - 1]]).length;
    const [chain, regions] = [buildAdaptiveChain(links, truth, 2), [4, 5, 6][pattern]];
    expect(findPatches(links, [truth]).count).toBe(regions);
    expect([...chain.order.toSorted()]).toEqual([...x.keys()]);
    expect(countJumps(chain)).toBeLessThanOrEqual(2 * (regions - 1));
    expect(countJumps(buildInitialChain(1000, links))).toBeGreaterThan(4 * (regions - 1));

    const differences = Array.from(chain.order.subarray(1), (row, i) =>
      Math.abs(truth[row] - truth[chain.order[i]]),
    );
    expect(chain.weights).toBeNear([...differences.map((size) => (size ? 1 / size ** 2 : 1e8)), 0], 1e-6);
    expect(chain.groupWeight).toBeNear(1 / dot(truth, truth), 1e-15);
  },
);

// Meshes, matrices and simulations for the checks of the space-time INLA model.
import { locateInMesh, createTriangleMesh } from '../src/geo/mesh/mesh';
import { createFixedEffects } from '../src/models/inla-spde/effects';
import { Evaluator } from '../src/models/inla-spde/evaluate';
import { createMeshed } from '../src/models/inla-spde/latent';
import { computePosterior } from '../src/models/inla-spde/posterior';
import { buildPriorPrecision } from '../src/models/inla-spde/prior';
import { findMode } from '../src/models/inla-spde/search';
import { createLatentOverTime } from '../src/models/inla-spde/time/latent';
import { fromRows } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { getSolver } from '../src/numeric/solver';
import { buildSparsePattern } from '../src/numeric/sparse/pattern';
import { multiplyRows } from '../src/numeric/sparse/rows';
import { variance } from '../src/numeric/statistics';

export const toLogValues = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, Math.log(value)]));

/** Unit squares, each cut by the same diagonal. */
export function createGridMesh(side) {
  const [x, y] = [(i) => i % side, (i) => Math.floor(i / side)].map((of) =>
    new Float64Array(side * side).map((_, i) => of(i)),
  );
  const corners = [...x.keys()].flatMap((i) =>
    x[i] < side - 1 && y[i] < side - 1 ? [i, i + 1, i + side + 1, i, i + side + 1, i + side] : [],
  );
  return createTriangleMesh({ x, y, z: x.map(() => 1) }, corners);
}

/** Diagonally dominant, with about half of the entries that its shape allows. */
export function createRandomArrowhead(blocks, width, tip, seed) {
  const [random, size] = [new Random(seed), blocks * width + tip];
  const pattern = buildSparsePattern(size, (j, add) => {
    for (let i = j; i < size; i++) {
      const isAllowed = i >= blocks * width || Math.floor(i / width) <= Math.floor(j / width) + 1;
      if (isAllowed && random.uniform() < 0.5) add(i);
    }
  });
  const dense = Array.from({ length: size }, () => new Array(size).fill(0));
  const entries = dense.flatMap((_, j) =>
    Array.from(pattern.rows.subarray(pattern.starts[j], pattern.starts[j + 1]), (i) => [i, j]),
  );
  for (const [i, j] of entries) dense[i][j] = dense[j][i] = random.normal();
  dense.forEach((row, i) => (row[i] = row.reduce((sum, entry) => sum + Math.abs(entry), 0.1)));
  return { pattern, dense, entries, values: Float64Array.from(entries, ([i, j]) => dense[i][j]) };
}

/** The dissertation's model on such a mesh, observed at uniform stations at every step, with normal predictors. */
export function createGridDiffusion({ side, steps, stations, effects = 0, seed = 1, solver = 'arrowhead' }) {
  const [mesh, random] = [createGridMesh(side), new Random(seed)];
  const rows = new Float64Array(stations * steps);
  const [x, y] = [0, 1].map(() => {
    const coordinates = Array.from({ length: stations }, () => (side - 1) * random.uniform());
    return rows.map((_, row) => coordinates[row % stations]);
  });
  const sizes = rows.map(() => 1);
  const terms = Array.from({ length: effects }, () => rows.map(() => random.normal()));
  const placement = {
    located: locateInMesh(mesh, { x, y, z: sizes }),
    terms: effects > 0 ? fromRows(terms) : { rows: 0, columns: rows.length, data: new Float64Array() },
    steps: rows.map((_, row) => Math.floor(row / stations)),
  };
  const parts = {
    fine: createMeshed(mesh, Infinity),
    fixed: createFixedEffects(effects, 0.001),
    time: { steps, nodes: side * side, hasLevel: false, hasInvariantField: false, offsets: 0 },
  };
  return createLatentOverTime(
    parts,
    placement,
    { family: 'gaussian', y: rows.map(() => random.normal()), sizes },
    solver,
  );
}

export const TRUTH = { dispersion: 0.5, range: 5, time_range: 8, sd: 1 };

/** Nearly flat priors, and a start that is off by a factor of two or so. */
export const FLAT_SPACE = {
  fixedValues: {},
  free: Object.entries(toLogValues({ dispersion: 1, range: 3, time_range: 4, sd: 2 })).map(
    ([name, start]) => ({
      ...{ name, start, lower: -10, upper: 10 },
      prior: { kind: 'normal', sd: 1000 },
    }),
  ),
};

/** Draws the field from its prior and fixed effects from [−5, 5], and fits. Returns the errors as z-scores. */
export async function recoverParameters(design, context) {
  const [empty, random] = [createGridDiffusion(design), new Random(design.seed ?? 1, 1)];
  const solver = getSolver(empty.symbolic);
  solver.factor(buildPriorPrecision(empty, toLogValues(TRUTH)));
  const [x] = solver.colour([new Float64Array(empty.pattern.size).map(() => random.normal())]);
  const fixed = Array.from({ length: design.effects ?? 0 }, (_, j) => x.length - 1 - j);
  for (const entry of fixed) x[entry] = 10 * random.uniform() - 5;
  const y = multiplyRows(empty.design, x).map((eta) => eta + TRUTH.dispersion * random.normal());

  const evaluator = new Evaluator({ ...empty, y }, FLAT_SPACE, context);
  const mode = await findMode(evaluator, { gradient: 'exact', onStep() {}, isStopping: () => false });
  const { marginals, mean, covariance } = await computePosterior(mode, evaluator, 'mode', false, context);
  const sds = marginals.map((draws) => Math.sqrt(variance(draws)));
  return {
    estimates: Array.from(mode.at, Math.exp),
    sds,
    zScores: Object.values(toLogValues(TRUTH)).map((truth, i) => (mode.at[i] - truth) / sds[i]),
    fixedZScores: fixed.map((j) => (mean[j] - x[j]) / Math.sqrt(covariance[empty.pattern.starts[j]])),
  };
}

// Data and options that the GSVCM tests and benchmarks share.
import {
  horseshoeCoefficients,
  createHorseshoeBoundary,
  horseshoeSite,
  poissonDraw,
} from '../scripts/horseshoe.js';
import { Random } from '../src/numeric/random';
import { readColumns, SHARED_DATA } from './analyse.js';

export const readShared = (name) => readColumns(`${SHARED_DATA}/gsvcm/${name}.csv`);

export const createRegion = (polygons, role = 'bound') => ({ name: 'Domain', role, planar: true, polygons });

export const HORSESHOE = createRegion([[createHorseshoeBoundary(100)]]);

/** One of the meshes of Kim and Wang (2020). */
export function readPaperMesh(name) {
  const [{ x, y }, { v0, v1, v2 }] = [readShared(`${name}-vertices`), readShared(`${name}-triangles`)];
  const nodes = x.map((_, i) => [x[i], y[i]]);
  const triangles = v0.map((_, i) => [v0[i], v1[i], v2[i]]);
  const region = createRegion(triangles.map(([a, b, c]) => [[a, b, c, a].map((node) => nodes[node])]));
  return {
    nodes,
    triangles,
    region,
    extent: Math.hypot(...[x, y].map((v) => Math.max(...v) - Math.min(...v))),
  };
}

export const DRAWS = {
  gaussian: (eta, random) => eta + 0.5 * random.normal(),
  poisson: (eta, random) => poissonDraw(Math.exp(eta), () => random.uniform()),
  'negative-binomial': (eta, random) =>
    poissonDraw((Math.exp(eta) * random.gamma(6)) / 6, () => random.uniform()),
  binomial: (eta, random) => Number(random.uniform() < 1 / (1 + Math.exp(-eta))),
};

/** The paper's scenarios: η = β₀x₁ + β₁x₂, with uniform predictors. */
export function simulateHorseshoe(count, family, seed = 1, coefficientsAt = horseshoeCoefficients) {
  const random = new Random(seed);
  const table = { x: [], y: [], x1: [], x2: [], beta0: [], beta1: [], value: [] };
  for (let row = 0; row < count; row++) {
    const [x, y] = horseshoeSite(() => random.uniform());
    const [[beta0, beta1], x1, x2] = [coefficientsAt(x, y), random.uniform(), random.uniform()];
    const value = DRAWS[family](beta0 * x1 + beta1 * x2, random);
    for (const [name, cell] of Object.entries({ x, y, x1, x2, beta0, beta1, value })) table[name].push(cell);
  }
  return table;
}

/** The options of the paper's model, which has no intercept. */
export function createHorseshoeOptions(parameters, region = HORSESHOE) {
  const mesh = region.polygons.length > 1 ? 'regions' : 'auto';
  return {
    model: 'gsvcm',
    predictors: ['x1', 'x2'],
    regions: [region],
    parameters: { intercept: false, mesh, ...parameters },
  };
}

/** The parameters that give every term this penalty in the data's units, from a fit with any. */
export function convertPenalty({ tables }, lambda) {
  return Object.fromEntries(
    tables[0].rows.map(([term, , scaled, original]) => [`lambda.${term}`, (lambda * scaled) / original]),
  );
}

/** The mean is over the locations that have an estimate. */
export function meanSquaredError(estimates, truth) {
  const errors = truth.map((value, i) => (estimates[i] - value) ** 2).filter((error) => !Number.isNaN(error));
  return errors.reduce((sum, error) => sum + error, 0) / errors.length;
}

// Against R-INLA 25.6.7 on its own meshes, so that inference is tested apart from meshing.
import { describe, expect, test } from 'vitest';
import { hasSharedData, readColumns, SHARED_DATA } from '../../../test/analyse.js';
import { findMaxDifference } from '../../../test/numbers.js';
import { createContext } from '../../analysis/pipeline/context';
import { locateInMesh, createTriangleMesh } from '../../geo/mesh/mesh';
import { cpuBackend } from '../../numeric/backend';
import { fromRows } from '../../numeric/matrix';
import { getSparseSolver } from '../../numeric/sparse/cholesky';
import { mean, quantile, sum } from '../../numeric/statistics';
import { approximateConditional, buildNewtonSystem } from './conditional';
import { createFixedEffects, createRandomWalk } from './effects';
import { Evaluator } from './evaluate';
import { createLatent, createMeshed } from './latent';
import { computePosterior } from './posterior';
import { buildPriorPrecision, computeOperatorLogDeterminant, computePriorLogDeterminant } from './prior';
import { findMode } from './search';

const context = createContext({ seed: 1, backend: cpuBackend });
const read = (name) => readColumns(`${SHARED_DATA}/spde/${name}.csv`);
const toPlanePoints = (x, y) => ({
  x: Float64Array.from(x),
  y: Float64Array.from(y),
  z: Float64Array.from(x, () => 1),
});
const createHyperparameter = (name, start, prior) => ({
  name,
  prior,
  start: Math.log(start),
  lower: -10,
  upper: 10,
});
const createMedianPrior = (kind, at) => ({ kind, at, probability: 0.5 });
const createSearchOptions = (gradient, isLineParallel = false) => ({
  gradient,
  isLineParallel,
  onStep() {},
  isStopping: () => false,
});

function loadLatent(name, locations, family, response, { bins, ...effects }) {
  const [nodes, { v1, v2, v3 }] = [read(`${name}-nodes`), read(`${name}-triangles`)];
  const mesh = createTriangleMesh(
    toPlanePoints(nodes.x, nodes.y),
    v1.flatMap((first, i) => [first - 1, v2[i] - 1, v3[i] - 1]),
  );
  const [located, sizes] = [locateInMesh(mesh, locations), locations.z];
  expect(sum(located.weights)).toBeNear(sizes.length, 1e-9);
  return createLatent(
    { fine: createMeshed(mesh, Infinity), ...effects },
    { located, bins, terms: fromRows([sizes]) },
    { family, y: Float64Array.from(response), sizes },
  );
}

describe.skipIf(!hasSharedData)('the toy data', () => {
  const loadToy = () => {
    const { s1, s2, y } = read('toy');
    return loadLatent('toy', toPlanePoints(s1, s2), 'gaussian', y, { fixed: createFixedEffects(1, 0.01) });
  };
  const space = {
    free: [
      createHyperparameter('dispersion', 1, createMedianPrior('sd', 1)),
      createHyperparameter('range', 0.2, createMedianPrior('range', 0.3)),
      createHyperparameter('sd', 1, createMedianPrior('sd', 1)),
    ],
    fixedValues: {},
  };

  test('at fixed hyperparameters', async () => {
    const latent = loadToy();
    const { mass, stiffness, pattern } = latent.fields[0].elements;
    expect([sum(mass), sum(mass.map((_, node) => stiffness[0][pattern.starts[node]]))]).toBeNear(
      [3.634256, 6435.5336],
      1e-4,
    );
    const theta = { dispersion: Math.log(0.5), range: Math.log(0.4), sd: Math.log(2) };
    const [{ value, mode, covariance }] = await new Evaluator(
      latent,
      { free: [], fixedValues: theta },
      context,
    ).evaluate([new Float64Array()], 'moments');
    const determinants = [
      computePriorLogDeterminant(latent, theta, [computeOperatorLogDeterminant(latent.fields[0], theta)]),
      getSparseSolver(latent.symbolic).factor(
        buildNewtonSystem(latent, theta, buildPriorPrecision(latent, theta))[0],
      ),
    ];
    expect([...determinants, -value, mode.at(-1), Math.sqrt(covariance.at(-1))]).toBeNear(
      [1995.8574, 2277.6272, -285.1843, 9.42514, 0.70192],
      1e-3,
    );
    expect(approximateConditional(latent, theta).mode).toEqual(mode);
  });

  test.each([['exact'], ['smart'], ['central', true]])('the mode by the %s gradient', async (...options) => {
    const { at, value } = await findMode(
      new Evaluator(loadToy(), space, context),
      createSearchOptions(...options),
    );
    expect(at).toBeNear([0.5187, 0.3805, 1.8623].map(Math.log), 0.002);
    expect(value).toBeNear(288.659, 1e-3);
  });

  test.each([
    ['ccd', true],
    ['grid', true],
    ['mode', false],
  ])('integration by %s agrees: %s', async (rule, agrees) => {
    const evaluator = new Evaluator(loadToy(), space, context);
    const posterior = await computePosterior(
      await findMode(evaluator, createSearchOptions('exact')),
      evaluator,
      rule,
      false,
      context,
    );
    const sds = posterior.mean.map((_, j) =>
      Math.sqrt(posterior.covariance[evaluator.latent.pattern.starts[j]]),
    );
    const field = read('toy-rinla-field');
    const ratio = quantile(Float64Array.from(field.sd, (sd, node) => sds[node] / sd).sort(), 0.5);
    const maxDifference = findMaxDifference(posterior.mean.subarray(0, -1), field.mean);
    expect(posterior.mean.at(-1)).toBeNear(9.485, 0.1);
    expect([
      sds.at(-1) > 0.69 && sds.at(-1) < 0.83,
      maxDifference <= 0.11,
      ratio > 0.98 && ratio < 1.07,
    ]).toEqual([agrees, agrees, agrees]);
    [0.524, 0.404, 1.924].forEach((expected, i) =>
      expect(mean(posterior.marginals[i].map(Math.exp)) / expected).toBeNear(1, 0.06),
    );
  });
});

test.skipIf(!hasSharedData)('rain in Paraná: a Gamma likelihood and a random walk', async () => {
  const [{ lon, lat, rain, group }, walk] = [read('parana'), read('parana-rinla-rw1')];
  const effects = {
    fixed: createFixedEffects(1, 0.001),
    walk: createRandomWalk(walk.sea_km),
    bins: Int32Array.from(group, (bin) => bin - 1),
  };
  const free = [
    createHyperparameter('dispersion', 10, { kind: 'gamma', shape: 2, rate: 0.2 }),
    createHyperparameter('walk_sd', 0.2, createMedianPrior('sd', 1)),
    createHyperparameter('range', 2, createMedianPrior('range', 1)),
    createHyperparameter('sd', 0.3, createMedianPrior('sd', 1)),
  ];
  const evaluator = new Evaluator(
    loadLatent('parana', toPlanePoints(lon, lat), 'gamma', rain, effects),
    { free, fixedValues: {} },
    context,
  );
  const mode = await findMode(evaluator, createSearchOptions('smart'));
  expect(mode.at).toBeNear([29.2, 0.084, 6.6, 0.275].map(Math.log), 0.02);
  const { mean: actual } = await computePosterior(mode, evaluator, 'ccd', true, context);
  expect(actual).toBeNear([...read('parana-rinla-field').mean, ...walk.mean, 1.566], 0.04);
});

// The prior and its recovery, against the figures of an independent prototype.
import { expect, test } from 'vitest';
import { createGridDiffusion, recoverParameters, toLogValues } from '../../../../test/space-time-study.js';
import { createContext } from '../../../analysis/pipeline/context';
import { cpuBackend } from '../../../numeric/backend';
import { multiplySymmetric } from '../../../numeric/sparse/pattern';
import { computeLogPriorDensity } from '../hyperparameters';
import { createCompositeDesign } from '../integration';
import { buildPriorPrecision, solvePrior } from '../prior';
import { solveChain } from './chains';
import { computeGammas, createChains } from './diffusion';

const THETA = toLogValues({ range: 8, time_range: 10, sd: 1 });

test('ranges of 8 and 10 and an sd of 1 give the dissertation’s three γ', () => {
  const { space2, time, scale2 } = computeGammas(THETA, Infinity);
  expect([Math.sqrt(space2), time, Math.sqrt(scale2)]).toBeNear([0.353553, 0.625, 0.71365], 1e-6);
});

test('the prior is stationary and not separable, and the printed boundary term would not be stationary', () => {
  const [nodes, centre, blocks] = [31 * 31, 15 * 31 + 15, 21];
  const latent = createGridDiffusion({ side: 31, steps: blocks - 2, stations: 1 });
  const entries = [10 * nodes + centre, centre];
  const units = entries.map((entry) => new Float64Array(latent.pattern.size).fill(1, entry, entry + 1));
  const [middle, first] = units.map((unit) => unit.slice());
  solvePrior(latent, THETA, [middle, first]);
  expect(multiplySymmetric(latent.pattern, buildPriorPrecision(latent, THETA), first)).toBeNear(
    units[1],
    1e-9,
  );
  expect(multiplySymmetric(latent.pattern, buildPriorPrecision(latent, THETA), middle)).toBeNear(
    units[0],
    1e-9,
  );

  const variance = middle[entries[0]];
  const [apart, later, both] = [8, 5 * nodes, 8 + 5 * nodes].map(
    (lag) => middle[entries[0] + lag] / variance,
  );
  expect([variance, apart, later, both, first[centre]]).toBeNear(
    [0.943, 0.1502, 0.1585, 0.0656, 0.9812],
    1e-3,
  );
  expect(both).toBeGreaterThan(2.5 * apart * later);

  const [{ eigenvalues, vectors }, { space2, time, scale2 }] = [
    latent.dynamic.modes,
    computeGammas(THETA, Infinity),
  ];
  const printed = createChains(latent.dynamic, THETA).reduce((total, chain, mode) => {
    const series = new Float64Array(blocks).fill(1, 0, 1);
    solveChain(
      { ...chain, end: chain.end - (scale2 * time * (space2 + eigenvalues[mode]) ** 2) / 2 },
      series,
    );
    return total + series[0] * vectors.data[centre * nodes + mode] ** 2;
  }, 0);
  expect(printed).toBeNear(1.289, 1e-3);
});

test('the hyperparameters and six fixed effects are recovered within three sds', async () => {
  const context = createContext({ seed: 1, backend: cpuBackend });
  const { zScores, fixedZScores, sds } = await recoverParameters(
    { side: 8, steps: 20, stations: 128, effects: 6 },
    context,
  );
  expect([...zScores, ...fixedZScores]).toBeNear(new Array(10).fill(0), 3);
  expect(Math.max(...sds)).toBeLessThan(0.5);
});

test('the prior of a range in time is a density with its stated tail', () => {
  const prior = { kind: 'duration', at: 5, probability: 0.2 };
  const integratePrior = (end) => {
    let mass = 0;
    for (let t = end - 0.005; t > -10; t -= 0.01) mass += 0.01 * Math.exp(computeLogPriorDensity(prior, t));
    return mass;
  };
  expect([integratePrior(Math.log(5)), integratePrior(40)]).toBeNear([0.2, 1], 1e-4);
});

test('the fractional design of ten axes has the moments of the full one', () => {
  const axes = Array.from({ length: 10 }, (_, k) => new Float64Array(10).fill(1, k, k + 1));
  const points = createCompositeDesign({ mode: { at: new Float64Array(10) }, axes }, true);
  expect(points).toHaveLength(1 + 20 + 128);
  const computeMoment = (...indices) =>
    points.reduce((total, { at, logVolume }) => {
      const weight = Math.exp(logVolume - at.reduce((sum, z) => sum + z * z, 0) / 2);
      return total + indices.reduce((product, k) => product * at[k], weight);
    }, 0);
  expect(axes.map((_, k) => computeMoment(k, k) / computeMoment())).toBeNear(new Array(10).fill(1), 1e-12);
  for (let bits = 1; bits < 1024; bits++) {
    const indices = [...axes.keys()].filter((k) => (bits >> k) & 1);
    if (indices.length <= 4) expect(computeMoment(...indices)).toBeNear(0, 1e-12);
  }
});

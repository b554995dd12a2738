// For each model: a size that it is meant for, simulated data of any size, and what its time stands beside. That is another
// program where one can be had, else its paper's printed time, and where the paper prints none, a plainer method of ours.
import { Random } from '../src/numeric/random';
import { simulate } from '../test/analyse.js';
import { simulateLinks } from '../test/graphical-lasso-study.js';
import { SHARES, simulateWithShares } from '../test/model-needs.js';
import { simulateRasterSeries } from '../test/spatio-temporal-data.js';
import { simulateStations } from './hetgp.js';
import { hills } from './large.js';
import { PREDICTORS, simulateLikePerlin } from './perlin.js';
import { simulatePatchStudy } from '../test/rscc-study.js';
import { runPeer } from './tools.js';

const TARGETS = 2000;
const STEPS = 20;

const ours = (name, model, ...settings) => ({
  name,
  time: ({ run }) =>
    run(
      model,
      settings.flatMap((setting) => ['--set', setting]),
    ),
});
const pysal = (model) => ({
  name: 'PySAL',
  time: ({ paths, response, predictors }) =>
    runPeer('pysal.py', model, paths[0], response, predictors.join()),
});

const onHills = (size, more) => ({
  size,
  unit: 'rows',
  make: (rows) => ({ table: hills(rows), targets: hills(TARGETS, 2) }),
  ...more,
});
const simulateTwoEffects = (size, more) => ({
  size,
  unit: 'rows, 2 predictors',
  make: (rows) => ({ table: simulate(rows), predictors: ['a', 'b'] }),
  ...more,
});
const simulateTenEffects = (size, more) => ({
  size,
  unit: 'rows, 10 predictors',
  make: (rows) => ({ table: simulateLikePerlin(rows), response: 'Y_new', predictors: PREDICTORS }),
  ...more,
});
const onRaster = (paper) => ({
  size: 1000,
  unit: `cells, ${STEPS} steps`,
  make: (cells) => ({
    table: simulateRasterSeries(...(cells > 1000 ? [100, cells / 100] : [40, cells / 40]), STEPS),
  }),
  flags: ['--time', 'step'],
  paper,
});

/** A year's cycle and a longer one, with noise, at one place. */
function monthlySeries(length) {
  const [random, step] = [new Random(1), Array.from({ length }, (_, i) => i)];
  const evaluateSurface = (i, period) => Math.sin((2 * Math.PI * i) / period);
  const value = step.map((i) => 2 * evaluateSurface(i, 12) + evaluateSurface(i, 43) + 0.5 * random.normal());
  return { x: step.map(() => 0), y: step.map(() => 0), step, value };
}

export const TYPICAL_JOBS = {
  kriging: {
    size: 500,
    unit: 'rows',
    make: (rows) => ({ table: simulate(rows), targets: simulate(TARGETS, 2) }),
    peer: {
      name: 'gstat, with the variogram given',
      time: ({ paths }) => runPeer('gstat-kriging.R', ...paths),
    },
  },
  'inla-spde': onHills(100_000, {
    paper: '900 s for a million unknowns, on 18 GPUs. R-INLA: 7,220 s for 105,569 rows (Heaton et al., 2019)',
  }),
  kryging: onHills(100_000, { paper: '671 s for 105,569 rows' }),
  grbcm: onHills(100_000, { paper: '78 s for 10,000 rows of 8 inputs' }),
  'dpp-nystrom': onHills(100_000, { peer: ours('Uniform landmarks', 'dpp-nystrom', 'scheme=uniform') }),
  'doubly-stochastic-gp': onHills(100_000, { peer: ours('`grbcm`', 'grbcm') }),
  hetgp: {
    size: 200,
    unit: 'sites, 5 observations each',
    make: (sites) => ({ table: simulateStations(sites, 5), targets: simulate(TARGETS, 2) }),
    paper: '0.64 s for 133 rows',
  },
  'mixture-of-gp-experts': onHills(10_000, { paper: '20 s for 133 rows' }),
  'prospar-gp': onHills(20_000, { paper: '399 s for 50,000 rows, on a GPU' }),
  'local-gaussian-regression': onHills(100_000, { paper: 'about 500 rows a second, with 21 inputs' }),
  'kernel-shaping': onHills(1000, { peer: ours('`kriging`', 'kriging') }),
  imle: onHills(200_000, {
    peer: ours('Locally weighted regression', 'local-gaussian-regression', 'mode=lwr'),
  }),
  sparrow: {
    size: 2000,
    unit: 'rows, 2 predictors',
    make: (rows) => ({ table: simulate(rows), targets: simulate(TARGETS, 2), predictors: ['a', 'b'] }),
    peer: ours('Weighted k-NN', 'sparrow', 'weights=inverse'),
  },
  gwr: simulateTenEffects(5000, { peer: pysal('gwr') }),
  mgwr: simulateTenEffects(1000, { peer: pysal('mgwr') }),
  'bayesian-svc': simulateTwoEffects(150, {
    peer: { name: 'spBayes, one chain to our two', time: ({ paths }) => runPeer('spbayes.R', paths[0]) },
  }),
  'esf-aggregation': simulateTwoEffects(4000, { paper: '62 s for 2,500 rows, and 681 s for 40,000' }),
  gsvcm: simulateTwoEffects(10_000, { paper: '77 s for 50,000 counts, and 196 s for 100,000' }),
  rscc: {
    size: 1000,
    unit: 'rows, 20 predictors',
    make(rows) {
      const { table, names } = simulatePatchStudy(rows, 20, 1);
      return { table, predictors: names };
    },
    paper: '146 s',
  },
  'clustered-compositional': {
    size: 300,
    unit: 'rows, 3 shares',
    make: (rows) => ({ table: simulateWithShares(rows), predictors: ['a', 'b', ...SHARES] }),
    peer: ours('One smoothing λ in place of 14', 'clustered-compositional', 'pull=1'),
  },
  'hierarchical-vecchia-smoother': onRaster('13 s for one draw on 1,156 cells, with the parameters given'),
  'multi-resolution-filter': onRaster('1.05 of the exact filter’s time at 900 cells, and 0.06 at 10,000'),
  'grid-spectral-mixture': {
    size: 200,
    unit: 'observations of one series',
    make: (length) => ({ table: monthlySeries(length) }),
    flags: ['--time', 'step'],
    paper: '3 s for 148 observations, and 122 s for 680',
  },
  'basis-graphical-lasso': {
    size: 250,
    unit: 'sites, 5 variables, 60 replicates',
    make: (sites) => ({
      table: simulateLinks({ side: Math.round(Math.sqrt(sites)), variables: 5, waves: 100, replicates: 60 })
        .table,
      response: 'v0',
    }),
    flags: ['--time', 'member', '--variables', 'v1,v2,v3,v4'],
    paper: '45 s for 40 variables and 2,000 levels, at one penalty',
  },
};

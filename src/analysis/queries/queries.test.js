import { describe, expect, test } from 'vitest';
import { createBoxRegion, createQuery, simulate } from '../../../test/analyse.js';
import { QUICK_SETTINGS } from '../../../test/quick-settings.js';
import { dot, invert } from '../../../test/reference.js';
import { computeCellCentres, createGridWithCellCount } from '../../geo/grid';
import * as dense from '../../numeric/dense';
import { getRowViews } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { mean, variance } from '../../numeric/statistics';
import { predictSecondTable } from './prediction';
import { withFit } from './query';
import { computeExceedance } from './exceedance';
import { computeJointCovariance, drawSurfaces, predictJointly } from './joint';
import { chooseGreedily, suggestSamples } from './next-samples';
import { computeProfile } from './profile';
import { computeRegionMeans } from './regions';

const table = simulate(60);
const FIXED_PARAMETERS = { covariance: 'exponential', range: 200, sill: 2, nugget: 0.3 };
const BOX = [300, 400, 600, 600];
const WHOLE = createBoxRegion('All', [0, 0, 1000, 1000], 'bound');
const createKrigingQuery = (options, data = table) =>
  createQuery(data, {
    model: 'kriging',
    parameters: FIXED_PARAMETERS,
    regions: [createBoxRegion('Box', BOX), WHOLE],
    ...options,
  });
const listPositions = ({ x, y }) => Array.from(x, (east, i) => [east, y[i]]);
const computeCovariance = (a, b) => 2 * Math.exp(-Math.hypot(a[0] - b[0], a[1] - b[1]) / 200);

/** Block kriging with Lagrange multipliers (Cressie, 1993, section 3.4.5). */
function blockKriging(sites, values, block, termsAt) {
  const terms = sites.map(termsAt);
  const averageOverBlock = (of) => mean(Float64Array.from(block, of));
  const system = [
    ...sites.map((a, i) => [
      ...sites.map((b, j) => computeCovariance(a, b) + (i === j ? 0.3 : 0)),
      ...terms[i],
    ]),
    ...terms[0].map((_, k) => [...terms.map((row) => row[k]), ...terms[0].map(() => 0)]),
  ];
  const rightHandSide = [
    ...sites.map((site) => averageOverBlock((point) => computeCovariance(site, point))),
    ...terms[0].map((_, k) => averageOverBlock((point) => termsAt(point)[k])),
  ];
  const weights = invert(system).map((row) => dot(row, rightHandSide));
  return [
    dot(values, weights),
    Math.sqrt(
      averageOverBlock((a) => averageOverBlock((b) => computeCovariance(a, b))) - dot(weights, rightHandSide),
    ),
  ];
}

const { grid, cells } = createGridWithCellCount(BOX, [createBoxRegion('', BOX).polygons], 500);
const block = computeCellCentres(grid, cells);

describe('a region', () => {
  test.each([
    ['constant', () => [1]],
    ['linear', ([x, y]) => [1, x, y]],
  ])('has the mean and variance of the dense formula, with a %s trend', async (trend, termsAt) => {
    const [answer] = (
      await computeRegionMeans(createKrigingQuery({ parameters: { ...FIXED_PARAMETERS, trend } }), 'regions')
    ).estimates;
    expect([answer.mean, answer.sd]).toBeNear(
      blockKriging(listPositions(table), table.value, listPositions(block), termsAt),
      1e-8,
    );
    expect(answer.area).toBeNear(60_000, 1e-6);
  });

  test('under a logarithm, has the moments and the interval of its draws', async () => {
    const query = createKrigingQuery({ parameters: { ...FIXED_PARAMETERS, transform: 'log', sill: 0.5 } });
    const [answer] = (await computeRegionMeans(query, 'regions')).estimates;
    const draws = await withFit(query, async (analysis) =>
      drawSurfaces(await predictJointly(query, analysis, block), 4000),
    );
    const means = Float64Array.from(getRowViews(draws), mean);
    expect(answer.mean / mean(means)).toBeNear(1, 0.015);
    expect(answer.sd / Math.sqrt(variance(means))).toBeNear(1, 0.04);
    expect(means.filter((value) => value > answer.lower && value < answer.upper).length / 4000).toBeNear(
      0.95,
      0.012,
    );
  });

  test('with many precise samples, is averaged finely enough to keep its small variance', async () => {
    // On a 40 × 40 lattice with a long range, the error of the mean is the nugget's: √(0.3 / 1600).
    const { value } = simulate(1600);
    const [x, y] = [(i) => i % 40, (i) => Math.floor(i / 40)].map((step) =>
      value.map((_, i) => 25 * (step(i) + 0.5)),
    );
    const [answer] = (
      await computeRegionMeans(createKrigingQuery({ regions: [WHOLE] }, { x, y, value }), 'regions')
    ).estimates;
    // What the lattice misses of an exponential field adds 0.23 × 25 × (2 / 200) to the nugget.
    expect(answer.sd / Math.sqrt((0.3 + 0.057) / 1600)).toBeNear(1, 0.03);
  });

  test('counts only the part that the surface covers, and says so', async () => {
    const regions = [
      createBoxRegion('Half', [800, 0, 1200, 400]),
      createBoxRegion('Beyond', [2000, 0, 2100, 100]),
      WHOLE,
    ];
    const { estimates, notices } = await computeRegionMeans(createKrigingQuery({ regions }), 'regions');
    expect(estimates[0].area / 80_000).toBeNear(1, 0.03);
    expect(estimates[1]).toMatchObject({ area: 0, mean: NaN });
    expect(notices[0].message).toMatch(/whole of 2 regions/);
  });

  test('is refused by a model with no joint distribution, and by a coefficient model where predictors are unknown', async () => {
    await expect(
      computeRegionMeans(createKrigingQuery({ model: 'gwr', parameters: {} }), 'regions'),
    ).rejects.toThrow(/cannot answer this/);
    await expect(
      computeRegionMeans(
        createKrigingQuery({
          model: 'bayesian-svc',
          parameters: QUICK_SETTINGS['bayesian-svc'],
          predictors: ['a'],
        }),
        'regions',
      ),
    ).rejects.toThrow(/nothing is known of "a"/);
  });
});

test('over many fields, with parameters estimated, 95% intervals cover 93 to 97% for points and for regions', async () => {
  const boxes = [
    [100, 100, 300, 300],
    [650, 150, 850, 350],
    [150, 650, 350, 850],
    [700, 700, 900, 900],
  ];
  const inBoxes = boxes.map(([west, south]) =>
    Array.from({ length: 144 }, (_, i) => [
      west + ((i % 12) + 0.5) * (200 / 12),
      south + (Math.floor(i / 12) + 0.5) * (200 / 12),
    ]),
  );
  const [sites, others] = [simulate(150), simulate(30, 2)];
  const all = [...listPositions(sites), ...listPositions(others), ...inBoxes.flat()];
  const factor = dense.cholesky({
    rows: all.length,
    columns: all.length,
    data: Float64Array.from(all.flatMap((a) => all.map((b) => computeCovariance(a, b)))),
  });
  const hits = { points: [], regions: [] };
  const random = new Random(1);
  for (let field = 0; field < 250; field++) {
    const normals = all.map(() => random.normal());
    const truth = getRowViews(factor).map((row) => dot(row, normals));
    const measured = truth.slice(0, 180).map((value) => value + Math.sqrt(0.3) * random.normal());
    const options = {
      model: 'kriging',
      parameters: { covariance: 'exponential' },
      regions: boxes.map((box) => createBoxRegion('', box)),
    };
    const query = createQuery({ ...sites, value: measured.slice(0, 150) }, options, { second: others });
    const { fields } = await withFit(query, (analysis) => predictSecondTable(query, analysis));
    const [estimate, , sd] = fields.map(({ values }) => values);
    hits.points.push(
      ...Array.from(estimate, (value, i) => Math.abs(value - measured[150 + i]) < 1.96 * sd[i]),
    );
    (await computeRegionMeans(query, 'regions')).estimates.forEach(({ lower, upper }, i) => {
      const actual = mean(Float64Array.from(truth.slice(180 + 144 * i, 180 + 144 * (i + 1))));
      hits.regions.push(actual > lower && actual < upper);
    });
  }
  for (const actual of Object.values(hits)) expect(mean(Float64Array.from(actual))).toBeNear(0.95, 0.02);
}, 120_000);

test('a model that only draws gives the same covariance', async () => {
  const query = createKrigingQuery();
  await withFit(query, async (analysis) => {
    const joint = await predictJointly(query, analysis, {
      x: Float64Array.of(0, 30, 500),
      y: Float64Array.of(0, 0, 500),
    });
    const drawing = { ...joint, engine: { draw: (_state, _targets, count) => drawSurfaces(joint, count) } };
    const exact = await computeJointCovariance(joint);
    expect([0, 4, 8].map((i) => Math.sqrt(exact.data[i]))).toBeNear(joint.sd, 1e-10);
    expect((await computeJointCovariance(drawing)).data).toBeNear(exact.data, 0.1 * exact.data[0]);
  });
});

test('the area above a threshold falls as it rises, within its interval', async () => {
  const query = createKrigingQuery({ cells: 40 });
  const actual = [];
  for (const threshold of [-50, 6.5, 8.5, 50]) actual.push(await computeExceedance(query, threshold));
  expect([actual[0].expected, ...actual[0].interval, actual[3].expected, ...actual[3].interval]).toBeNear(
    [1e6, 1e6, 1e6, 0, 0, 0],
    1e-3,
  );
  expect(actual[1].interval[0]).toBeGreaterThan(actual[2].interval[1]);
  for (const {
    expected,
    interval: [low, high],
  } of actual.slice(1, 3))
    expect((expected - low) / (high - low)).toBeNear(0.5, 0.1);
  expect(
    (await computeExceedance(createKrigingQuery({ model: 'gwr', parameters: {}, cells: 16 }), 7)).interval,
  ).toBeNull();
});

test('a profile follows its line round a corner, and is blank off the surface', async () => {
  const {
    distance,
    mean: means,
    upper,
  } = await computeProfile(createKrigingQuery(), [
    [100, 100],
    [700, 100],
    [700, 1300],
  ]);
  expect(distance[300]).toBeNear(1800, 1e-9);
  const [expected, sd] = blockKriging(listPositions(table), table.value, [[700, 400]], () => [1]);
  expect([means[150], upper[150]]).toBeNear([expected, expected + 1.959964 * sd], 1e-6);
  expect(means[300]).toBeNaN();
});

describe('where to sample next', () => {
  test('each choice is the best, and its gain is what adding the sample would give', async () => {
    const [query, locations] = [createKrigingQuery(), simulate(12, 5)];
    const candidates = listPositions(locations);
    const covariance = await withFit(query, async (analysis) =>
      computeJointCovariance(
        await predictJointly(query, analysis, {
          x: Float64Array.from(locations.x),
          y: Float64Array.from(locations.y),
        }),
      ),
    );
    const { chosen, reductions } = chooseGreedily(covariance, new Float64Array(12).fill(0.3), 2);
    const computeTotalVariance = (added) => {
      const sites = [...listPositions(table), ...added.map((i) => candidates[i])];
      return candidates.reduce(
        (total, location) => total + blockKriging(sites, [0], [location], () => [1])[1] ** 2,
        0,
      );
    };
    const second = candidates.map((_, i) => computeTotalVariance([chosen[0], i]));
    expect(chosen[1]).toBe(second.indexOf(Math.min(...second)));
    expect(reductions[1]).toBeNear(1 - computeTotalVariance(chosen) / computeTotalVariance([]), 1e-8);
  });

  test('goes where there are no samples', async () => {
    const { table: actual } = await suggestSamples(
      createKrigingQuery({}, { ...table, x: table.x.map((x) => x / 2) }),
      3,
    );
    expect(actual.columns.map(({ name }) => name)).toEqual(['order', 'x', 'y', 'variance_removed']);
    expect(Math.min(...actual.columns[1].values)).toBeGreaterThan(600);
  });
});

import { describe, expect, test } from 'vitest';
import {
  analyse,
  createFile,
  hasSharedData,
  readColumns,
  createTestRecipe,
  SHARED_DATA,
} from '../../../test/analyse.js';
import {
  computeMean,
  createChainPrecision,
  createList,
  toMatrix,
  simulateLinks,
} from '../../../test/graphical-lasso-study.js';
import { dot, invert } from '../../../test/reference.js';
import { filterTableRows } from '../../../test/stations.js';
import { createContext } from '../../analysis/pipeline/context';
import { Session } from '../../analysis/pipeline/session';
import { cholesky, solveLower, solveUpper } from '../../numeric/dense';
import { pickColumns } from '../../numeric/matrix';
import { variance } from '../../numeric/statistics';
import { engine } from './engine';

const { table, options, patterns } = simulateLinks({ side: 6, variables: 3, waves: 4, replicates: 120 });
const fitModel = (data, parameters = {}, overrides = {}) =>
  analyse(data, { ...options, parameters, ...overrides }, { needsCharts: true });
const mapColumn = (name, change, source = table) => ({ ...source, [name]: source[name].map(change) });
const getTableRows = ({ tables }, name) => tables.find((candidate) => candidate.name === name).rows;
const selectSite = (values, site) => [...values].filter((_, row) => row % 36 === site);
const QUICK = { levels: 4, sparsity: 0.05 };

function computeCorrelation(a, b) {
  const [first, second] = [a, b].map((values) => values.map((value) => value - computeMean(values)));
  return (
    computeMean(first.map((value, i) => value * second[i])) / Math.sqrt(variance(first) * variance(second))
  );
}

test.skipIf(!hasSharedData)('matches a separate program on forty years of Colorado weather', async () => {
  const [stations, all] = ['stations', 'monthly'].map((name) =>
    readColumns(`${SHARED_DATA}/colorado/${name}.csv`),
  );
  const stationIndices = new Map(
    stations.station.map((station, i) => [station, i]).filter(([, i]) => stations.complete[i] >= 0.95),
  );
  const selected = filterTableRows(all, (row) => stationIndices.has(all.station[row]));
  const [x, y] = [stations.lon, stations.lat].map((values) =>
    selected.station.map((station) => values[stationIndices.get(station)]),
  );
  const date = selected.year.map((year, row) => 100 * year + selected.month[row]);
  const { result, metrics, parameters, analysis } = await fitModel(
    { x, y, date, tmax: selected.tmax, tmin: selected.tmin, ppt: selected.ppt.map(Math.sqrt) },
    { levels: 20, penalty: 'none' },
    { response: 'tmax', roles: { time: ['date'], variables: ['tmin', 'ppt'] } },
  );
  expect([metrics.sites, metrics.replicates, parameters.season]).toEqual([70, 480, 'months']);
  expect([analysis.state.panelBasis.explained[0], metrics.explained]).toBeNear([0.551, 0.87], 0.005);
  expect(getTableRows(result, 'variables').map((row) => row[2])).toBeNear([0.0914, 0.1594, 0.273], 0.005);
  expect(
    getTableRows(result, 'links')
      .slice(0, 3)
      .map((row) => row[5]),
  ).toBeNear([0.751, -0.639, -0.123], 0.005);
});

describe('on a chain of three variables', () => {
  const fitted = fitModel(table, { levels: 4 });

  test('cross-validation keeps the direct links, and weakens the indirect one', async () => {
    const { result, analysis } = await fitted;
    const averageStrength = (a, b) =>
      getTableRows(result, 'links').reduce(
        (total, row) => total + (row[1] === a && row[2] === b ? row[4] / 4 : 0),
        0,
      );
    expect([averageStrength('v0', 'v1'), averageStrength('v1', 'v2'), averageStrength('v0', 'v2')]).toBeNear(
      [-0.4, -0.4, 0],
      0.1,
    );
    const { scores } = analysis.state.curves.sparsity;
    expect(Math.min(...scores)).toBeLessThan(scores.at(-1) - 0.5);
  });

  test('a click gives the correlation that the maps were made with', async () => {
    const { values } = (await engine.examine((await fitted).analysis.state, { row: 0 })).field;
    const expected = patterns.map(
      (pattern) =>
        dot(pattern, patterns[0]) / Math.sqrt(dot(pattern, pattern) * dot(patterns[0], patterns[0])),
    );
    // Two standard errors of a correlation from 120 replicates.
    expect(values.slice(0, 36)).toBeNear(expected, 2 / Math.sqrt(120));
  });

  test('simulated replicates have the data’s variance and cross-correlation, and are new', async () => {
    const { simulated, simulated_v1: second } = await (await fitted).predict(table);
    const averageOverSites = (getValue) => computeMean(createList(36, getValue));
    const averageCorrelation = (a, b) =>
      averageOverSites((site) => computeCorrelation(selectSite(a, site), selectSite(b, site)));
    expect(
      averageOverSites(
        (site) => variance(selectSite(simulated, site)) / variance(selectSite(table.v0, site)),
      ),
    ).toBeNear(1, 0.2);
    expect(averageCorrelation(simulated, second)).toBeNear(averageCorrelation(table.v0, table.v1), 0.12);
    expect(averageCorrelation(simulated, table.v0)).toBeNear(0, 0.2);
    expect(computeMean([...second])).toBeNear(10, 0.3);
  });

  test('a cross-validation curve stays cached across fixed penalties, folds and seeds', async () => {
    const [session, file] = [new Session({ needsCharts: true }), createFile(table)];
    const getCurve = (overrides, seed = 1) =>
      session.analyse(
        createTestRecipe({ ...options, seed, parameters: { ...QUICK, ...overrides } }),
        file,
        {},
        ({ state }) => state.curves.sparsity,
      );
    const curve = await getCurve({ sparsity: 'auto' });
    expect(curve.penalties).toHaveLength(13);
    expect(await getCurve({ folds: 3 })).toBeUndefined();
    expect(await getCurve({}, 2)).toBe(curve);
  });

  test('moving the level or the pair refits nothing', async () => {
    const [session, file] = [new Session({ needsCharts: true }), createFile(table)];
    const run = (overrides) =>
      session.analyse(
        createTestRecipe({ ...options, parameters: { ...QUICK, ...overrides } }),
        file,
        {},
        (analysis) => analysis,
      );
    const [first, moved] = [await run({}), await run({ level: 3, variable: 2, relation: 'cross' })];
    expect(moved.state.estimate).toBe(first.state.estimate);
    expect(moved.result.charts[0]).toMatchObject({ title: 'Direct links at level 3', isDiagram: true });
    expect(moved.result.fields[0].label).toBe('Correlation of v1 and v2');
    expect((await engine.examine(moved.state, { row: 7 })).field.values[7]).toBeNear(
      moved.result.fields[0].values[7],
      1e-12,
    );
  });
});

/** The conditional means of v0 where it is missing in one replicate, under the true covariance. */
function computeOracleEstimates(member, isMissing) {
  const links = invert(createChainPrecision(3));
  const all = createList(3 * 36, (k) => ({
    variable: Math.floor(k / 36),
    site: k % 36,
    row: 36 * member + (k % 36),
  }));
  const [missingRows, observed] = [true, false].map((flag) =>
    all.filter(({ variable, row }) => (variable === 0 && isMissing(row)) === flag),
  );
  const computeCovariance = (a, b) => links[a.variable][b.variable] * dot(patterns[a.site], patterns[b.site]);
  const factor = cholesky(
    toMatrix(observed.map((a) => observed.map((b) => computeCovariance(a, b) + (a === b ? 0.5 ** 2 : 0)))),
  );
  const observations = toMatrix([
    observed.map(({ variable, row }) => table[`v${variable}`][row] - 10 * variable),
  ]);
  const { data: weights } = solveUpper(factor, solveLower(factor, observations));
  return missingRows.map((a) =>
    dot(
      weights,
      observed.map((b) => computeCovariance(a, b)),
    ),
  );
}

test('fills an outage nearly as the true model would, within its stated error, and draws agree with it', async () => {
  const isMissing = (row) => Math.floor(row / 36) % 10 === 0 && row % 6 < 3;
  const { predict, analysis } = await fitModel(
    mapColumn('v0', (value, row) => (isMissing(row) ? NaN : value)),
    QUICK,
  );
  const missingRows = filterTableRows(table, isMissing);
  const { mean, sd, sd_obs: sdObserved } = await predict(missingRows);
  expect(
    computeMean(missingRows.v0.map((value, i) => Math.abs(value - mean[i]) < 1.96 * sdObserved[i])),
  ).toBeNear(0.95, 0.05);
  const computeMse = (estimates) =>
    computeMean(missingRows.truth.map((value, i) => (value - estimates[i]) ** 2));
  expect(computeMse(mean)).toBeLessThan(
    1.3 * computeMse(createList(12, (k) => computeOracleEstimates(10 * k, isMissing)).flat()),
  );

  const targets = { x: Float64Array.of(0, 1), y: new Float64Array(2), steps: new Float64Array(2) };
  const draws = await engine.draw(analysis.state, targets, 4000, createContext({ seed: 1 }));
  const scaled = [0, 1].map((i) =>
    [...pickColumns(draws, [i]).data].map((value) => (value - mean[i]) / sd[i]),
  );
  expect([...scaled.map(computeMean), ...scaled.map(variance)]).toBeNear([0, 0, 1, 1], 0.07);
  expect(computeCorrelation(...scaled)).toBeGreaterThan(0.5);
});

test('takes out a shared season, which would otherwise pass for a link', async () => {
  const getMonth = (row) => Math.floor(row / 36);
  const addSeason = (value, row) => value + 8 * Math.cos((Math.PI * getMonth(row)) / 6);
  const dated = mapColumn(
    'member',
    (_, row) => 200001 + 100 * Math.floor(getMonth(row) / 12) + (getMonth(row) % 12),
  );
  const seasonal = mapColumn('v0', addSeason, mapColumn('v1', addSeason, dated));
  const [auto, unadjusted] = [
    await fitModel(seasonal, QUICK),
    await fitModel(seasonal, { ...QUICK, season: 'none' }),
  ];
  expect(auto.parameters.season).toBe('means');
  expect(auto.rows.local_correlation[0]).toBeNear(-0.44, 0.15);
  expect(unadjusted.rows.local_correlation[0]).toBeGreaterThan(0.8);
});

test.each([
  [{ penalty: 'fused' }],
  [{ penalty: 'none', noise_form: 'exponential' }],
  [{ basis: 'bumps', levels: 12 }],
  [{ form: 'full' }],
  [{ form: 'full', basis: 'bumps', levels: 12 }, []],
  [{}, []],
])(
  'smooths towards the truth, with finite charts, given %o and the variables %o',
  async (parameters, variables = ['v1', 'v2']) => {
    const { rows, result } = await fitModel(
      table,
      { ...QUICK, ...parameters },
      { roles: { time: ['member'], variables } },
    );
    expect(variance(rows.fitted.map((value, row) => value - table.truth[row]))).toBeLessThan(0.5 * 0.5 ** 2);
    for (const { x, y } of result.charts.flatMap(({ series }) => series))
      expect([...x, ...y].every(Number.isFinite)).toBe(true);
  },
);

test('leaves out a site with hardly any data, and predicts NaN there or between sites', async () => {
  const { rows, notices, predict } = await fitModel(
    filterTableRows(table, (row) => row % 36 > 0 || row < 100),
    QUICK,
  );
  expect(notices).toMatch(/Left out 1 site .* at row 1\. To keep more, lower coverage/);
  expect([rows.fitted[0], rows.fitted[1]].map(Number.isFinite)).toEqual([false, true]);
  const { mean } = await predict({ x: [0, 1.001, 1.5], y: [0, 0, 0], member: new Array(3).fill('run 0') });
  expect(mean).toBeNear([NaN, rows.fitted[1], NaN], 0);
});

test.each([
  [filterTableRows(table, (row) => row < 36), {}, /single replicate/],
  [filterTableRows(table, (row) => row < 36 * 5), {}, /only 5 replicates.*Add more/],
  [filterTableRows(table, (row) => row % 36 < 3), {}, /3 sites.*at least 4/],
  [mapColumn('v2', (value, row) => (row % 36 < 2 ? value : NaN)), {}, /Only 2 of the 36 sites.*"v2"/],
  [mapColumn('v1', () => 1), {}, /"v1" is constant/],
  [mapColumn('v1', (_, row) => row % 36), {}, /"v1" is the same in every replicate/],
  [table, { levels: 36 }, /up to 35 levels/],
  [table, { form: 'full', penalty: 'fused' }, /no levels to fuse/],
  [table, { season: 'months' }, /holds no dates/],
  [table, { partner: 4 }, /from 1 to 3/],
])('refuses bad input, case %#', (data, parameters, message) =>
  expect(fitModel(data, parameters)).rejects.toThrow(message),
);

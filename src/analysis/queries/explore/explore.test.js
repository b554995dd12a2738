import { describe, expect, test } from 'vitest';
import { createQuery, readColumns, readText, simulate } from '../../../../test/analyse.js';
import { openFile } from '../../../node/files';
import { buildKnnAdjacency, getAdjacentNodes, buildDistanceBandAdjacency } from '../../../geo/adjacency';
import { findConnectingLinks } from '../../../geo/components';
import { computeLocalMoran } from '../../../geo/moran';
import { findValues } from '../../../models/result';
import { Random } from '../../../numeric/random';
import { computeAutocorrelation } from './autocorrelation';
import { findDissimilarRows, computeVariogram } from './variogram';

const meuse = readColumns('public/examples/meuse.csv');
const onMeuse = () => createQuery(readText('public/examples/meuse.csv'), { model: 'kriging' });
const zinc = Float64Array.from(meuse.zinc);
const by = (rule, rest) => ({ rule, distance: null, count: 8, isLinked: false, ...rest });
const figures = ({ global }) => [global.statistic, global.expected, global.variance];
const createPoints = (x, y) => ({ x: Float64Array.from(x), y: Float64Array.from(y) });

describe('against spdep', () => {
  test('North Carolina by queen and rook', async () => {
    const query = createQuery(await openFile('test/fixtures/nc.shp'), {
      model: 'gwr',
      data: { file: 'nc.shp' },
    });
    const { rate, local_i: local } = readColumns('test/fixtures/spdep-local-moran.csv');
    const queen = await computeAutocorrelation(query, Float64Array.from(rate), by('queen'), false);
    expect(queen).toMatchObject({ links: 490, parts: 1, islands: [] });
    expect(figures(queen)).toBeNear([0.142750422461, -0.010101010101, 0.004185852551], 1e-11);
    expect(findValues(queen.fields, 'local_i')).toBeNear(local, 1e-11);
    expect((await computeAutocorrelation(query, Float64Array.from(rate), by('rook'), false)).links).toBe(462);
  });

  // From dnearneigh, knearneigh, n.comp.nb and moran.test with zero.policy.
  test.each([
    [by('distance', { distance: 150 }), [332, 29, 43], [0.514379897516, -0.008, 0.007162981892118]],
    [by('nearest', { count: 5 }), [775, 0, 1], [0.4652781012203, -0.006493506493506, 0.002195975333834]],
    [
      by('distance', { distance: 400 }),
      [2252, 0, 2],
      [0.320600991474, -0.006493506493506, 0.001030686114583],
    ],
  ])('Meuse by %j', async (neighbourhood, counts, expected) => {
    const actual = await computeAutocorrelation(onMeuse(), zinc, neighbourhood, false);
    expect([actual.links, actual.islands.length, actual.parts]).toEqual(counts);
    expect(figures(actual)).toBeNear(expected, 1e-11);
  });
});

test('linking joins every part, with one link fewer than there are parts', async () => {
  const actual = await computeAutocorrelation(
    onMeuse(),
    zinc,
    by('distance', { distance: 150, isLinked: true }),
    false,
  );
  expect([actual.added.length, actual.links]).toEqual([42, 332 + 2 * 42]);
  expect(findValues(actual.fields, 'local_i').every(Number.isFinite)).toBe(true);
});

test('the links are the shortest, also on a line and at repeated sites', () => {
  const listLinks = (points) =>
    findConnectingLinks(buildDistanceBandAdjacency(points, 1.1), points).map((link) => link.toSorted());
  expect(listLinks(createPoints([0, 1, 5, 6, 20, 20], [0, 0, 0, 0, 0, 0]))).toEqual([
    [1, 2],
    [3, 4],
  ]);
  expect(listLinks(createPoints([0, 0, 0.5, 0.2], [0, 1, 9, 10]))).toEqual([[1, 2]]);
});

test('the automatic distance leaves no island', async () => {
  const { islands, distance } = await computeAutocorrelation(onMeuse(), zinc, by('distance'), false);
  expect(islands).toEqual([]);
  expect(
    (await computeAutocorrelation(onMeuse(), zinc, by('distance', { distance: 0.999 * distance }), false))
      .islands,
  ).not.toEqual([]);
});

test('local probabilities match a full count of the other rows’ pairs', () => {
  const { x, y, value } = simulate(12);
  const adjacency = buildKnnAdjacency(createPoints(x, y), 2);
  const exact = value.map((_, row) => {
    const [first, second] = getAdjacentNodes(adjacency, row);
    const others = value.filter((__, i) => i !== row);
    const gaps = others.flatMap((a, i) =>
      others.slice(0, i).map((b) => a + b - (value[first] + value[second])),
    );
    const tails = [gaps.filter((gap) => gap >= 0), gaps.filter((gap) => gap <= 0)];
    return Math.min(1, (2 * Math.min(...tails.map(({ length }) => length))) / gaps.length);
  });
  expect(computeLocalMoran(Float64Array.from(value), adjacency, new Random(1)).probabilities).toBeNear(
    exact,
    0.03,
  );
});

test('noise shows clusters at about the level, and none once corrected', async () => {
  const table = simulate(2000);
  const computeShownFraction = async (isCorrected) => {
    const { fields } = await computeAutocorrelation(
      createQuery(table, { model: 'gwr' }),
      Float64Array.from(table.a),
      by('nearest'),
      isCorrected,
    );
    return findValues(fields, 'moran_cluster').filter((cluster) => cluster > 0).length / 2000;
  };
  expect(await computeShownFraction(false)).toBeNear(0.05, 0.02);
  expect(await computeShownFraction(true)).toBe(0);
});

test('points cannot touch', () =>
  expect(computeAutocorrelation(onMeuse(), zinc, by('queen'), false)).rejects.toThrow(
    /has no area.*by distance/,
  ));

test('the variogram is gstat’s, and by direction a ramp is flat along its contours', async () => {
  const [all] = (await computeVariogram(onMeuse(), zinc.map(Math.log), false, null)).chart.series;
  expect(all.y).toBeNear(readColumns('test/fixtures/gstat-variogram.csv').gamma, 1e-9);
  const { series } = (await computeVariogram(onMeuse(), Float64Array.from(meuse.x), true, null)).chart;
  const last = (label) => series.find((line) => line.label === label).y.at(-1);
  expect(last('North')).toBeLessThan(0.15 * last('East'));
});

test('brushing the variogram finds a wild value', async () => {
  const rows = await findDissimilarRows(onMeuse(), zinc.with(40, 1e5), 0, 400);
  expect(rows.filter((row) => row === 40)).toHaveLength(10);
});

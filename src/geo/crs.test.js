import { expect, test } from 'vitest';
import { findCrs } from './crs-lookup';
import { loadCrsIndex, createToWorldTransform } from './crs';
import { searchCrs } from './crs-search';
import { chooseFrame } from './frame';
import { computeMetresPerDegree } from './globe';

// EPSG code, x, y, longitude and latitude from PROJ 9.1, and the tolerance in metres: 2, or the shift's stated
// accuracy.
const REFERENCE_POINTS = [
  [28992, 181072, 333611, 5.758536, 50.991562, 2],
  [27700, 434039.46, 289239.28, -1.5, 52.5, 2],
  [31467, 3514768.21, 5406965.75, 9.2, 48.8, 2],
  [2263, 989791.46, 212522.52, -73.98, 40.75, 2],
  [27200, 2658230.26, 5989250.55, 174.77, -41.29, 4],
  [3021, 1628340.55, 6580969.95, 18.06, 59.33, 2],
  [2056, 2600104.11, 1199879.63, 7.44, 46.95, 2],
  [20355, 323806.73, 5814306.17, 145, -37.8, 2],
  [26716, 592348.65, 3762397.03, -86, 34, 10],
  [32019, 1999925.61, 636849.94, -79, 35.5, 10],
];

async function measureInFrame(crs, [x0, y0], [x1, y1]) {
  const { frame, world, notices } = chooseFrame(await findCrs(crs), {
    x: Float64Array.of(x0, x1),
    y: Float64Array.of(y0, y1),
  });
  const [a, b] = [frame.fromSource(x0, y0), frame.fromSource(x1, y1)];
  return {
    metres: Math.hypot(a[0] - b[0], a[1] - b[1]),
    world,
    notices: notices.map(({ message }) => message).join(),
  };
}

test.each(REFERENCE_POINTS)(
  'EPSG:%i transforms as PROJ does',
  async (code, x, y, longitude, latitude, tolerance) => {
    const actual = createToWorldTransform(await findCrs(`EPSG:${code}`))(x, y);
    const [east, north] = computeMetresPerDegree(latitude);
    expect(Math.hypot(east * (actual[0] - longitude), north * (actual[1] - latitude))).toBeLessThan(
      tolerance,
    );
  },
);

test('no system needs a grid file', async () => {
  expect(
    (await loadCrsIndex()).filter(({ definition }) => /nadgrids=[^@]|datum=NAD27/.test(definition)),
  ).toEqual([]);
});

test('degrees become metres on the ellipsoid, across the antimeridian too', async () => {
  expect((await measureInFrame('EPSG:4326', [10, 60], [10.5, 60.1])).metres).toBeNear(30003.087, 0.01);
  const acrossAntimeridian = await measureInFrame('EPSG:4326', [179.9, -17], [-179.8, -17.1]);
  expect(acrossAntimeridian.metres).toBeNear(33800.392, 0.01);
  expect(acrossAntimeridian.world.x[1] - acrossAntimeridian.world.x[0]).toBeCloseTo(0.3);
});

test('feet become metres', async () => {
  expect((await measureInFrame('EPSG:2263', [989791, 212522], [993728, 212522])).metres).toBeNear(1200, 1e-6);
});

test('Web Mercator’s stretched metres are not used', async () => {
  const { metres, notices } = await measureInFrame('EPSG:3857', [1113195, 8399738], [1115195, 8399738]);
  expect(metres).toBeNear(1002.5, 0.5);
  expect(notices).toMatch(/stretches distances/);
});

test('projecting half the world gives a distortion warning', async () => {
  expect((await measureInFrame('EPSG:4326', [-70, 10], [80, 20])).notices).toMatch(/off by up to/);
});

test.each([
  ['netherlands', [178605, 329714, 181390, 333611], 'EPSG:28992'],
  ['27700', [4e5, 2e5, 5e5, 3e5], 'EPSG:27700'],
  ['nad83 utm 16n', [635964, 3401148, 1059706, 3872640], 'EPSG:26916'],
])('searching for %s puts the right system first', async (query, bounds, id) => {
  expect((await searchCrs(query, bounds))[0]).toMatchObject({ id, isPlausible: true });
});

test('an unknown code gets a remedy', () => expect(findCrs('EPSG:1')).rejects.toThrow(/"EPSG:1".*planar/));

// Three maps of known coefficients, in metres. Each truth gives an intercept and two slopes, of which the second is constant.
import { Random } from '../src/numeric/random';

const SIDE = 100_000;
const ORIGIN = [400_000, 5_200_000];
const NOISE = 0.5;

/** Of a U on the unit square, open to the east: arms 0.36 wide, with a gap of 0.08 between them. */
const U = { centre: 0.4, inner: 0.04, outer: 0.4 };

function createUOutline() {
  const createArc = (radius) =>
    Array.from({ length: 13 }, (_, i) => [
      U.centre - radius * Math.sin((Math.PI * i) / 12),
      0.5 + radius * Math.cos((Math.PI * i) / 12),
    ]);
  const createSide = (radius) => [[1, 0.5 + radius], ...createArc(radius), [1, 0.5 - radius]];
  return [...createSide(U.outer), ...createSide(U.inner).reverse(), [1, 0.5 + U.outer]];
}

/** From −1 at the end of the southern arm to 1 at that of the northern, and the distance from the middle of the gap. */
function toUCoordinates(x, y) {
  const [east, north] = [x - U.centre, y - 0.5];
  const middle = (U.inner + U.outer) / 2;
  const [arcLength, arm] = [(middle * Math.PI) / 2, 1 - U.centre];
  if (east >= 0) return [(Math.sign(north) * (arcLength + east)) / (arcLength + arm), Math.abs(north)];
  return [(middle * Math.atan2(north, -east)) / (arcLength + arm), Math.hypot(east, north)];
}

export const TRUTHS = {
  smooth: { at: (x, y) => [2 * Math.sin(3 * x) * y, 1 + Math.sin(5 * x) * Math.cos(4 * y), -1] },
  patchy: {
    at(x, y) {
      const patch = Math.hypot(x - 0.7, y - 0.65) < 0.22 ? 2 : y + 0.6 * x < 0.7 ? 1 : 0;
      return [[1, 0, 2][patch], [1, -0.5, 2.5][patch], -1];
    },
  },
  horseshoe: {
    outline: createUOutline(),
    // Slightly inside the boundary, so that its straight edges leave no site out.
    contains: (x, y) =>
      Math.abs(toUCoordinates(x, y)[1] - (U.inner + U.outer) / 2) < 0.49 * (U.outer - U.inner),
    at: (x, y) => [toUCoordinates(x, y)[0] ** 2, 1 + 2 * toUCoordinates(x, y)[0], -1],
  },
};

const toMetres = ([x, y]) => [ORIGIN[0] + SIDE * x, ORIGIN[1] + SIDE * y];

export function createRegions({ outline }) {
  return outline
    ? [{ name: 'Domain', role: 'bound', planar: true, polygons: [[outline.map(toMetres)]] }]
    : [];
}

/** The predictors a and b are the logarithms of two shares over a third, so a model of shares has the same truth. */
export function simulateSample({ at, contains = () => true }, count, seed) {
  const random = new Random(seed);
  const rows = [];
  while (rows.length < count) {
    const site = [random.uniform(), random.uniform()];
    if (!contains(...site)) continue;
    const [[x, y], [intercept, slope, constant]] = [toMetres(site), at(...site)];
    const [a, b] = [random.normal(), random.normal()];
    const whole = Math.exp(a) + Math.exp(b) + 1;
    const shares = { share_a: Math.exp(a) / whole, share_b: Math.exp(b) / whole, share_c: 1 / whole };
    const value = intercept + slope * a + constant * b + NOISE * random.normal();
    rows.push({ x, y, a, b, ...shares, value, slope, constant });
  }
  return Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
}

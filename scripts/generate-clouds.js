// Simulates the gallery's cloudy raster: ground temperature on a longitude and latitude grid, with holes.
import { createSeededRandom } from './seeded.js';
import { writeGenerated } from './write-generated.js';

const [COLUMNS, ROWS] = [120, 80];
const [WEST, SOUTH, CELL] = [-4.2, 38.6, 0.01];
const CLOUD_COVER = 0.3;
const NOISE = 0.2;
const FEATURE_COUNT = 600;

const { uniform, normal } = createSeededRandom(20220804);

/** A Matérn field of variance 1, as a sum of waves drawn from its spectrum. `range` is in cells. */
function createRandomField(range, smoothness) {
  const features = Array.from({ length: FEATURE_COUNT }, (_, i) => {
    // Tail probabilities are spread by ratio and the waves weighted to match, so fine scales get waves too.
    const tail = 1e-4 ** ((i + uniform()) / FEATURE_COUNT);
    const frequency = Math.sqrt(tail ** (-1 / smoothness) - 1) / range;
    const [direction, phase] = [2 * Math.PI * uniform(), 2 * Math.PI * uniform()];
    const size = Math.sqrt((2 * tail * Math.log(1e4)) / FEATURE_COUNT);
    return { east: frequency * Math.cos(direction), north: frequency * Math.sin(direction), phase, size };
  });
  // At this latitude a cell is 0.78 times as wide as it is tall.
  return (x, y) =>
    features.reduce(
      (sum, { east, north, phase, size }) => sum + size * Math.cos(0.78 * east * x + north * y + phase),
      0,
    );
}

export function generateClouds() {
  const [terrain, cloud] = [createRandomField(9, 1), createRandomField(4, 1.5)];
  const cells = Array.from({ length: COLUMNS * ROWS }, (_, i) => {
    const [x, y] = [i % COLUMNS, Math.floor(i / COLUMNS)];
    return { x, y, temperature: 31 + 3 * terrain(x, y) + NOISE * normal(), cloud: cloud(x, y) };
  });
  const thinnest = cells.map((cell) => cell.cloud).sort((a, b) => b - a)[
    Math.floor(CLOUD_COVER * cells.length)
  ];
  const lines = cells
    .filter((cell) => cell.cloud <= thinnest)
    .map(({ x, y, temperature }) =>
      [WEST + CELL * x, SOUTH + CELL * y, temperature].map((value) => value.toFixed(2)).join(),
    );
  writeGenerated(
    'public/examples/generated/cloudy-scene.csv',
    ['lon,lat,temperature', ...lines, ''].join('\n'),
  );
}

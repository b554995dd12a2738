// Simulates the gallery's wells: a water table that drops at a fault and round a pumping station, with some wrong readings.
import { createSeededRandom } from './seeded.js';
import { writeGenerated } from './write-generated.js';

const WELLS = 500;
const [WIDTH, HEIGHT] = [9000, 6000];
const NOISE = 0.6;
const OUTLIER_FRACTION = 0.03;

/** In metres, at a place in kilometres. */
function getLevel(east, north) {
  const isBeyondFault = east > 5.2 + 0.08 * (north - 3) + 0.12 * Math.sin(north);
  const drawdown = 6 * Math.exp(-((east - 2.2) ** 2 + (north - 3.8) ** 2) / 1.3);
  return 62 - 0.5 * east + 0.9 * north - drawdown - (isBeyondFault ? 6 : 0);
}

export function generateFault() {
  const { uniform, normal } = createSeededRandom(20081208);
  const lines = Array.from({ length: WELLS }, () => {
    const [x, y] = [WIDTH * uniform(), HEIGHT * uniform()];
    const blunder = uniform() < OUTLIER_FRACTION ? Math.sign(normal()) * (12 + 12 * uniform()) : 0;
    const level = getLevel(x / 1000, y / 1000) + NOISE * normal() + blunder;
    return [x.toFixed(0), y.toFixed(0), level.toFixed(2)].join();
  });
  writeGenerated('public/examples/generated/fault.csv', ['x,y,water_level', ...lines, ''].join('\n'));
}

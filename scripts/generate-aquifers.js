// Simulates the gallery's wells. Those of the west tap a shallow aquifer and those of the east a deep one, each with
// its own water level and noise. Along a winding belt a well may tap either.
import { createSeededRandom } from './seeded.js';
import { writeGenerated } from './write-generated.js';

const WELLS = 500;
/** In kilometres. */
const [WIDTH, HEIGHT, BELT] = [30, 20, 5];

const shallow = (x, y) => 62 + 7 * Math.sin(x / 3) * Math.cos(y / 3.5) + 0.3 * y;
const deep = (x, y) => 38 - 0.6 * (x - 15) + 4 * Math.sin((x + y) / 6);

export function generateAquifers() {
  const { uniform, normal } = createSeededRandom(20081208);
  const lines = Array.from({ length: WELLS }, () => {
    const [x, y] = [WIDTH * uniform(), HEIGHT * uniform()];
    const isDeep = x > WIDTH / 2 + 3 * Math.sin(y / 3.5) + BELT * (uniform() - 0.5);
    const level = isDeep ? deep(x, y) + 2.5 * normal() : shallow(x, y) + 0.6 * normal();
    return [Math.round(1000 * x), Math.round(1000 * y), level.toFixed(2)].join();
  });
  writeGenerated('public/examples/generated/aquifers.csv', ['x,y,level', ...lines, ''].join('\n'));
}

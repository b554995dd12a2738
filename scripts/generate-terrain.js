// Simulates the gallery's survey of heights: a plain with three ridges across it, and a narrow valley.
import { createSeededRandom } from './seeded.js';
import { writeGenerated } from './write-generated.js';

const SPOTS = 1200;
const [WIDTH, HEIGHT] = [12_000, 8000];
const NOISE = 2;

/** In metres, at a place in kilometres. */
function getHeight(east, north) {
  const plain = 220 + 5 * east + 25 * Math.sin(north / 2.2 + east / 5);
  const resolution = east - 4.4 - 0.08 * north - 0.15 * Math.sin(north / 1.5);
  const ridges =
    (40 + 30 * Math.cos(7 * resolution)) *
    (1 + 0.25 * Math.sin(north)) *
    Math.exp(-((resolution / 1.2) ** 4));
  const offStream = north - 3.2 - 0.06 * east - 0.1 * Math.sin(east);
  const valley = (45 * Math.exp(-((offStream / 0.3) ** 2))) / (1 + Math.exp(2 * (7 - east)));
  return plain + ridges - valley;
}

export function generateTerrain() {
  const { uniform, normal } = createSeededRandom(20231114);
  const lines = Array.from({ length: SPOTS }, () => {
    const [x, y] = [WIDTH * uniform(), HEIGHT * uniform()];
    return [x.toFixed(0), y.toFixed(0), (getHeight(x / 1000, y / 1000) + NOISE * normal()).toFixed(1)].join();
  });
  writeGenerated('public/examples/generated/terrain.csv', ['x,y,height', ...lines, ''].join('\n'));
}

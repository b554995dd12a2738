// Simulates the gallery's two streams: soundings of a dredged harbour, and laser returns from a wood.
import { createSeededRandom } from './seeded.js';
import { writeGenerated } from './write-generated.js';

const bump = (...distances) => Math.exp(-(Math.hypot(...distances) ** 2) / 2);

function writeSurvey(file, name, count, [width, height], seed, measure) {
  const random = createSeededRandom(seed);
  const lines = Array.from({ length: count }, () => {
    const [x, y] = [width * random.uniform(), height * random.uniform()];
    return [x.toFixed(1), y.toFixed(1), measure(x, y, random).toFixed(2)].join();
  });
  writeGenerated(`public/examples/generated/${file}`, [`x,y,${name}`, ...lines, ''].join('\n'));
}

/** A shelving floor, a fairway that runs east, a narrow cut that runs north, a turning basin and two heaps of spoil. */
function harbourDepth(x, y, { normal }) {
  const floor = 6 + x / 700 + 0.6 * Math.sin(y / 350);
  const dredged = Math.max(
    5 * bump((y - 620) / 55),
    4 * bump((x - 1450) / 35),
    6 * bump((x - 520) / 150, (y - 620) / 150),
  );
  const spoil = 3 * bump((x - 950) / 70, (y - 1080) / 45) + 2.5 * bump((x - 1780) / 50, (y - 230) / 60);
  return floor + dredged - spoil + 0.3 * normal();
}

/** Rolling ground. Outside a clearing and the open east, half the returns are from the canopy. */
function woodElevation(x, y, { uniform, normal }) {
  const terrain = 100 + x / 60 + 3 * Math.sin(y / 70) + 2 * Math.cos(x / 80);
  const isWooded = x < 350 + 0.2 * y && Math.hypot(x - 170, y - 240) > 95;
  const isCanopy = uniform() < 0.5 && isWooded;
  return isCanopy ? terrain + 24 - x / 50 + 0.9 * normal() : terrain + 0.5 * normal();
}

export function generateStreams() {
  writeSurvey('wood.csv', 'elevation', 4000, [600, 400], 20131101, woodElevation);
  writeSurvey('harbour.csv', 'depth', 3000, [2000, 1300], 20141208, harbourDepth);
}

// Simulates the gallery's horseshoe: counts on two shores that face each other across a narrow sound, and a lake.
import {
  arc,
  horseshoeCoefficients,
  createHorseshoeBoundary,
  horseshoeSite,
  isInHorseshoe,
  poissonDraw,
} from './horseshoe.js';
import { createSeededRandom } from './seeded.js';
import { writeGenerated } from './write-generated.js';

const SITES = 1200;
const SCALE = 1000;
/** The shore's straight edges cut a little inside its curves. */
const MARGIN = 0.005;
const [LAKE, LAKE_RADIUS] = [[2.1, 0.5], 0.17];

export function generateHorseshoe() {
  const { uniform } = createSeededRandom(20200515);
  const lines = [];
  while (lines.length < SITES) {
    const [x, y] = horseshoeSite(uniform);
    if (Math.hypot(x - LAKE[0], y - LAKE[1]) < LAKE_RADIUS || !isInHorseshoe(x, y, MARGIN)) continue;
    const [first, second] = horseshoeCoefficients(x, y);
    const shelter = uniform();
    const nests = poissonDraw(Math.exp(1.4 + 0.4 * second + 0.4 * first * shelter), uniform);
    lines.push([(SCALE * x).toFixed(1), (SCALE * y).toFixed(1), shelter.toFixed(3), nests].join());
  }
  writeGenerated('public/examples/generated/horseshoe.csv', ['x,y,shelter,nests', ...lines, ''].join('\n'));
  const coordinates = [createHorseshoeBoundary(), arc(LAKE, LAKE_RADIUS, 2, 0, 16)].map((ring) =>
    ring.map((corner) => corner.map((value) => Math.round(SCALE * value))),
  );
  const boundary = {
    type: 'Feature',
    properties: { name: 'Shore' },
    geometry: { type: 'Polygon', coordinates },
  };
  writeGenerated('public/examples/generated/horseshoe-shore.geojson', JSON.stringify(boundary));
}

// Standard normal draws by the ziggurat method of Marsaglia and Tsang (2000). Nearly every draw uses a single uniform.
import type { Random } from './random';

const LAYERS = 128;
const TAIL_START = 3.442619855899;
const LAYER_AREA = 9.91256303526217e-3;

const evaluateDensity = (x: number): number => Math.exp((-x * x) / 2);

/** The half-width of each layer, from the base layer, which includes the tail, up to the peak. */
const widths = new Float64Array(LAYERS + 1);
widths.set([LAYER_AREA / evaluateDensity(TAIL_START), TAIL_START]);
for (let i = 2; i < LAYERS; i++)
  widths[i] = Math.sqrt(-2 * Math.log(LAYER_AREA / widths[i - 1] + evaluateDensity(widths[i - 1])));

function sampleTail(random: Random): number {
  for (;;) {
    const excess = -Math.log(random.uniform()) / TAIL_START;
    if (-2 * Math.log(random.uniform()) > excess * excess) return TAIL_START + excess;
  }
}

function isUnderCurve(random: Random, layer: number, x: number): boolean {
  const layerBottom = evaluateDensity(widths[layer]);
  return (
    layerBottom + random.uniform() * (evaluateDensity(widths[layer + 1]) - layerBottom) < evaluateDensity(x)
  );
}

export function drawStandardNormals(random: Random, count: number): Float64Array {
  const values = new Float64Array(count);
  for (let i = 0; i < count;) {
    const scaled = LAYERS * random.uniform();
    const layer = scaled | 0;
    const x = (2 * (scaled - layer) - 1) * widths[layer];
    if (Math.abs(x) < widths[layer + 1]) values[i++] = x;
    else if (layer === 0) values[i++] = Math.sign(x) * sampleTail(random);
    else if (isUnderCurve(random, layer, x)) values[i++] = x;
  }
  return values;
}

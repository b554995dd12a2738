// From the user's settings to a plan for training.
import { InputError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { clamp } from '../../numeric/statistics';
import { getFixedValue } from '../parameters';
import type { InputSpace } from '../shared/inputs/space';
import { ROWS_PER_CHUNK, estimateFlops } from './bound';
import type { ProsparSettings } from './parameters';
import type { Plan } from './train';

const DEFAULT_SIZE = 16;
const MAX_EXPERTS = 40;
const MAX_WITHHELD = 2000;
/** Scores on fewer held-out rows are too noisy to use. */
export const MIN_WITHHELD = 20;
/** The limit on training operations: about an hour on one core. */
const MAX_FLOPS = 3e13;
/** The limit on the entries that one pass keeps in memory: 800 MB. */
const MAX_ENTRIES = 1e8;

/** Each expert adds to the cost of every step, and past twenty each adds little. */
function getDefaultExpertCount(rows: number): number {
  const count = Math.sqrt(rows) / 3;
  return Math.min(count, Math.sqrt(20 * count));
}

function checkAffordable({ shape, steps, batch, starts }: Plan): void {
  const { experts, size } = shape;
  const product = `${formatCount(experts, 'expert')} of ${formatCount(size, 'inducing point')}`;
  if (experts * size * (3 * ROWS_PER_CHUNK + 5 * size) > MAX_ENTRIES)
    throw new InputError(`${product} would not fit in memory. Decrease experts or points.`);
  if (3 * estimateFlops(shape, batch + size) * steps * starts > MAX_FLOPS) {
    throw new InputError(
      `Training ${product} for ${formatCount(steps * starts, 'step')} on batches of ${formatCount(batch, 'row')} would take ` +
        'hours. Decrease experts, points, steps, starts or batch.',
    );
  }
}

export function createPlan(settings: ProsparSettings, { scales, response }: InputSpace, rows: number): Plan {
  const getCount = (name: keyof ProsparSettings, defaultValue = NaN): number =>
    Math.round(getFixedValue(settings[name]) ?? defaultValue);
  // An inducing point has a location, a value and a nugget to learn, and there must be a row for each of those.
  const maxPoints = rows / (scales.length + 2);
  const experts = getCount(
    'experts',
    clamp(Math.min(getDefaultExpertCount(rows), maxPoints / DEFAULT_SIZE), 2, MAX_EXPERTS),
  );
  const size = getCount('points', clamp(maxPoints / experts, 3, DEFAULT_SIZE));
  const withheld = Math.min(MAX_WITHHELD, Math.round(rows * settings.withheld));
  const noise = getFixedValue(settings.noise);
  const plan = {
    shape: { experts, size, dimensions: scales.length, minNugget: settings.least_nugget },
    // On few rows, long training learns the noise.
    steps: getCount('steps', clamp(100 * Math.round(0.015 * rows), 300, 3000)),
    batch: Math.min(rows, getCount('batch')),
    rate: settings.rate,
    starts: getCount('starts'),
    withheld: withheld < MIN_WITHHELD ? 0 : withheld,
    noise: noise && (noise / response.sd) ** 2,
  };
  checkAffordable(plan);
  return plan;
}

// From the user's settings to the problem that the local fits are given.
import { InputError, ModelLimitError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { clamp } from '../../numeric/statistics';
import { getFixedValue } from '../parameters';
import { estimateNoiseSd } from '../shared/inputs/noise-estimate';
import { COORDINATES, type Sample, type InputSpace } from '../shared/inputs/space';
import { MAX_ROWS_FOR_AUTO_LOCAL, type ShapingSettings } from './parameters';
import type { Mode } from './train';
import { estimateFlops, type Problem } from './problem';

const MAX_ROW_COUNTS = { local: 10_000, process: 3000, sparse: Infinity };
const DEFAULT_PEAK = 2;
/** The minimum noise, as a fraction of the response's standard deviation. Rounding error exceeds anything smaller. */
const MIN_NOISE = 1e-6;
/** Operations for a map: those of 1,000 rows on 64 × 64 cells. */
const SURFACE_FLOPS = 4.9e10;

export function resolveMode(settings: ShapingSettings, rows: number): Mode {
  const defaultMode = rows <= MAX_ROWS_FOR_AUTO_LOCAL ? 'local' : 'sparse';
  const mode = settings.mode === 'auto' ? defaultMode : settings.mode;
  if (rows <= MAX_ROW_COUNTS[mode]) return mode;
  throw new ModelLimitError(
    `${mode === 'local' ? 'A fit at every location' : 'The non-stationary GP'} takes at most ` +
      `${formatCount(MAX_ROW_COUNTS[mode], 'row')}, and there are ${formatCount(rows, 'row')}. Set mode to sparse.`,
  );
}

export function createProblem(
  settings: ShapingSettings,
  mode: Mode,
  { response }: InputSpace,
  sample: Sample,
): Problem {
  const fixedNoise = getFixedValue(settings.noise);
  // A change of unit must not reach even the last digit, which the rounds would magnify.
  const noise = fixedNoise === undefined ? estimateNoiseSd(sample) : Math.fround(fixedNoise / response.sd);
  if (noise < MIN_NOISE || noise > 1 / MIN_NOISE) {
    throw new InputError(
      `The parameter noise (${settings.noise}) is out of proportion to the response. Give it in the response’s units, or set it to auto.`,
    );
  }
  const isProcess = mode === 'process';
  return {
    ...sample,
    localised: isProcess || settings.kernel_over === 'inputs' ? sample.inputs.rows : COORDINATES,
    isLinear: !isProcess,
    power: Math.round(getFixedValue(settings.power) ?? (isProcess ? 1 : 2)),
    noise,
    peak: getFixedValue(settings.smoothing) ?? DEFAULT_PEAK,
    strength: settings.strength,
    rounds: Math.round(getFixedValue(settings.rounds) ?? (settings.hastened ? 120 : 1000)),
    isAccelerated: settings.hastened,
  };
}

/** Returns the maximum number of cells along the surface's longer side. Each cell needs its own fit. */
export function getMaxResolution(settings: ShapingSettings, problem: Problem): number {
  return Math.round(
    getFixedValue(settings.detail) ??
      clamp(8 * Math.round(Math.sqrt(SURFACE_FLOPS / estimateFlops(problem)) / 8), 24, 256),
  );
}

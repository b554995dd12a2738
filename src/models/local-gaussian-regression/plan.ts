// Converts the settings to a training plan in standard units.
import { getFixedValue } from '../parameters';
import { getFixedCount } from '../shared/counts';
import { estimateNoiseSd } from '../shared/inputs/noise-estimate';
import { COORDINATES, type Sample, type InputSpace } from '../shared/inputs/space';
import type { IncrementalOptions } from './incremental';
import type { NetworkConfig } from './local-model';
import type { LocalGaussianSettings } from './parameters';
import type { BatchOptions } from './sweeps';

export type Mode = 'batch' | 'stream' | 'lwr';

export interface Plan {
  mode: Mode;
  /** Its scale is NaN until one is chosen. */
  config: NetworkConfig;
  batchOptions: BatchOptions;
  streamOptions: IncrementalOptions;
  /** Undefined until they are chosen. */
  sweeps?: number;
}

export const QUICK_RATES = { batch: 0.07, stream: 1 };
const PUBLISHED_RATES = { batch: 0.01, stream: 0.01 };
const PUBLISHED_SWEEPS = 1000;
const PAPER_PRUNING = 1e3;
/** The default pruning threshold keeps any weight of at least this fraction of the noise's standard deviation. */
const MIN_WEIGHT_TO_NOISE = 0.1;
/** Without a batch, the initial length scale is selected on this many rows. */
const SELECTION_ROW_COUNT = 50_000;

export function getInitialRowCount(settings: LocalGaussianSettings): number {
  return settings.mode === 'batch' ? getFixedCount(settings, 'batch_rows')! : SELECTION_ROW_COUNT;
}

export function getLearningRates(settings: LocalGaussianSettings): typeof QUICK_RATES {
  const defaults = settings.steps === 'published' ? PUBLISHED_RATES : QUICK_RATES;
  return {
    batch: getFixedValue(settings.batch_rate) ?? defaults.batch,
    stream: getFixedValue(settings.stream_rate) ?? defaults.stream,
  };
}

export function createPlan(settings: LocalGaussianSettings, space: InputSpace, initialSample: Sample): Plan {
  const isPublished = settings.steps === 'published';
  const rates = settings.reshape ? getLearningRates(settings) : { batch: 0, stream: 0 };
  return {
    mode: settings.mode,
    config: {
      localised: settings.localise === 'inputs' ? space.names.length : COORDINATES,
      isLinear: settings.form === 'linear',
      scale: (getFixedValue(settings.reach) ?? NaN) / space.scales[0].sd,
      overlap: settings.overlap,
      pruning:
        getFixedValue(settings.pruning) ??
        Math.max(PAPER_PRUNING, (MIN_WEIGHT_TO_NOISE * estimateNoiseSd(initialSample)) ** -2),
    },
    batchOptions: { isMeanField: isPublished, rate: rates.batch },
    streamOptions: {
      forgettingFactor: settings.memory,
      rate: rates.stream,
      isDamped: !isPublished,
      priorStrength: settings.prior,
    },
    sweeps: getFixedCount(settings, 'sweeps') ?? (isPublished ? PUBLISHED_SWEEPS : undefined),
  };
}

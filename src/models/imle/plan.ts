// Converts the settings to training plans, with candidates for those left on auto.
import { InputError } from '../../base/errors';
import { clamp, geometricSequence, quantile } from '../../numeric/statistics';
import { getFixedValue } from '../parameters';
import { getFixedCount } from '../shared/counts';
import { estimateNoiseSd } from '../shared/inputs/noise-estimate';
import { COORDINATES, type Sample } from '../shared/inputs/space';
import type { Stream } from '../shared/stream/stream';
import { computeRobustWidth } from '../shared/stream/folds';
import type { Priors } from './mixture';
import type { ImleSettings } from './parameters';

export interface Plan {
  priors: Priors;
  passes: number;
  /** Its initial noise assumes that neighbouring rows may lie on different layers. */
  isForLayers: boolean;
}

/** The candidate standard deviations of an expert's input region (its "patch"), in standard units. */
const PATCHES = geometricSequence(0.8, 0.03, 8);
/** A patch's variance times the rows is about how many lie near its middle. Finer patches are not tried. */
const MIN_ROWS_PER_PATCH = 5;
/** A response with fewer distinct values is taken to have that many true levels. */
const MIN_ROUNDED_LEVELS = 5;
/** A predictor's first patch is as wide as the predictor itself. */
const PREDICTOR_PATCH = 1;
/** On k layers, only one pair of neighbours in k shares a layer, so their least differences are k times too large. */
const LAYERS_ALLOWED_FOR = 3;
/** Shuffled rows are poorly explained two in a row by chance alone. */
const GROWTHS = { shuffled: 0.01, track: 0.1 };
/** With less, shuffled rows can shrink Σ̄ and start experts without end. */
const MIN_PATCH_HYPERPRIOR = 64;
export const SELECTION_ROW_COUNT = 8000;
const TARGET_UPDATE_COUNT = 12_000;
const MAX_PASSES = 10;
const MAX_DEFAULT_STRENGTH = 128;
const MIN_RESPONSIBILITY = 1e-3;

/** The variance of rounding, where most values tie. Experts would otherwise take each rounded value for a layer. */
function estimateRoundingVariance({ response }: Sample): number {
  const levels = Float64Array.from(new Set(response)).sort();
  if (levels.length < MIN_ROUNDED_LEVELS || levels.length > response.length / 2) return 0;
  const gaps = levels.subarray(1).map((level, i) => level - levels[i]);
  return quantile(gaps.sort(), 0.5) ** 2 / 12;
}

function createPriors(
  settings: ImleSettings,
  inputs: number,
  width: number,
  minNoise: number,
): Omit<Priors, 'initial' | 'growth'> {
  const getStrength = (name: 'patch_tie' | 'noise_tie' | 'patch_trust'): number =>
    getFixedValue(settings[name]) ?? Math.min(MAX_DEFAULT_STRENGTH, 2 ** inputs);
  if (getStrength('patch_tie') < inputs)
    throw new InputError(
      `The parameter patch_tie cannot be ${settings.patch_tie} with ${inputs} inputs. Give at least ${inputs}, or auto.`,
    );
  return {
    hyperpriorStrengths: {
      patch:
        getFixedValue(settings.patch_trust) ?? Math.max(MIN_PATCH_HYPERPRIOR, getStrength('patch_trust')),
      noise: settings.noise_trust,
    },
    strengths: {
      patch: getStrength('patch_tie'),
      noise: getStrength('noise_tie'),
      slope: settings.ridge * width ** 2,
      centre: settings.centre_pull,
      level: settings.level_pull,
      minNoise,
    },
    exponent: settings.memory,
    maxExperts: getFixedCount(settings, 'most_experts')!,
    minResponsibility: MIN_RESPONSIBILITY,
    isWeightedByRows: settings.weights === 'rows',
  };
}

/** For each patch size, from coarse to fine, a plan for each initial noise. */
export function listCandidatePlans(settings: ImleSettings, stream: Stream, initialSample: Sample): Plan[][] {
  const { space, batches, isShuffled } = stream;
  const [inputs, rows] = [space.names.length, batches[0].end];
  const [givenPatch, givenNoise] = [getFixedValue(settings.patch), getFixedValue(settings.noise)];
  const [width, minNoise] = [computeRobustWidth(initialSample), estimateRoundingVariance(initialSample)];
  const patches = givenPatch
    ? [givenPatch / space.scales[0].sd]
    : PATCHES.filter((patch) => patch ** 2 * initialSample.response.length >= MIN_ROWS_PER_PATCH).map(
        (patch) => patch * width,
      );
  const noises = givenNoise
    ? [givenNoise / space.response.sd]
    : [estimateNoiseSd(initialSample), estimateNoiseSd(initialSample, 0.1) / LAYERS_ALLOWED_FOR];
  const growth = getFixedValue(settings.growth) ?? (isShuffled ? GROWTHS.shuffled : GROWTHS.track);
  const passes =
    getFixedCount(settings, 'passes') ?? clamp(Math.round(TARGET_UPDATE_COUNT / rows), 1, MAX_PASSES);
  const common = createPriors(settings, inputs, width, minNoise);
  return patches.map((patch) =>
    noises.map((noise, i) => {
      const initial = {
        patch: new Float64Array(inputs).fill(PREDICTOR_PATCH).fill(patch ** 2, 0, COORDINATES),
        noise: Float64Array.of(Math.max(noise ** 2, minNoise)),
      };
      return { priors: { ...common, initial, growth }, passes, isForLayers: i > 0 };
    }),
  );
}

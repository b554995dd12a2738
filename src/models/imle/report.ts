// The metrics, charts, sliders and notices of a fit.
import { formatCount, formatNumber, formatPercentage, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { range } from '../../numeric/statistics';
import type { Settings } from '../parameters';
import type { Chart, Metric, SliderRange } from '../result';
import { createCountSlider } from '../shared/counts';
import {
  createErrorChart,
  createHeldOutMetric,
  createOutlierNotices,
  createStreamChart,
  createStreamNotices,
} from '../shared/stream/report';
import { createCheckpoint } from '../shared/stream/run';
import { describeOutcome } from '../shared/inputs/space';
import type { State } from './fields';
import { computeLearnerMetrics, type Trained } from './train';

/** Above this fraction of the rows, the data are taken to lie in layers. */
export const LAYERED_FRACTION = 1 / 3;
const FEW_ROWS = 500;
const NOTABLE_SET_ASIDE = 0.1;

/** The value of each parameter that may be left on auto. */
export function resolveAutoSettings({ trained: { stream, plan }, occurrence }: State): Settings {
  const { initial, growth, strengths, hyperpriorStrengths } = plan.priors;
  return {
    patch: Math.sqrt(initial.patch[0]) * stream.space.scales[0].sd,
    noise: Math.sqrt(initial.noise[0]) * stream.space.response.sd,
    growth,
    value: occurrence.value,
    passes: plan.passes,
    patch_tie: strengths.patch,
    noise_tie: strengths.noise,
    patch_trust: hyperpriorStrengths.patch,
  };
}

export function createSliders(state: State): Record<string, SliderRange> {
  const { space, data } = state.trained.stream;
  const { patch, noise } = resolveAutoSettings(state) as Record<string, number>;
  const [length, responseSd] = [space.scales[0].sd, space.response.sd];
  const [lowest, highest] = range(data.response.values);
  const createStrengthRange = (min: number, max = 256): SliderRange => ({ min, max, unit: 'rows' });
  return {
    patch: { min: Math.min(patch, length / 30), max: Math.max(patch, 2 * length), unit: data.unit },
    noise: { min: Math.min(noise, responseSd / 100), max: Math.max(noise, responseSd), unit: '' },
    growth: { min: 0, max: 0.3, unit: '' },
    confidence: { min: 0.8, max: 1, unit: '' },
    least_weight: { min: 0, max: 0.3, unit: '' },
    value: { min: lowest, max: highest, unit: '' },
    passes: createCountSlider(1, 20),
    memory: { min: 0.9, max: 1, unit: '' },
    patch_tie: createStrengthRange(space.names.length),
    noise_tie: createStrengthRange(1),
    patch_trust: createStrengthRange(1),
    noise_trust: createStrengthRange(1),
    ridge: { min: 0.001, max: 10, unit: '' },
    centre_pull: createStrengthRange(0, 100),
    level_pull: createStrengthRange(0, 100),
    most_experts: createCountSlider(1, 2000),
  };
}

export function computeMetrics({ trained, rows }: State): Metric[] {
  const { stream, mixture, setAside, heldOutError, widening } = trained;
  const { experts, east, north, noise } = computeLearnerMetrics(mixture);
  const createMetric = (
    name: string,
    label: string,
    help: string,
    value: number,
    overrides: Partial<Metric> = {},
  ): Metric => ({ name, label, help, value, ...overrides });
  return [
    createMetric('experts', 'Experts', 'The planes that the stream has started.', experts, {
      isHeadline: true,
    }),
    createMetric(
      'several_share',
      'Rows with several solutions',
      'The fraction of the rows at whose location there is more than one.',
      rows.multivaluedFraction,
      { unit: 'share', isHeadline: true },
    ),
    createHeldOutMetric(
      stream.space,
      heldOutError,
      'Of the mixture’s mean, at rows held out of the start of the stream. Between layers it is large, as it must be.',
    ),
    createMetric(
      'noise_sd',
      'Noise SD',
      `The standard deviation of ${describeOutcome(stream)} that the experts share (the root of Ψ̄).`,
      noise * stream.space.response.sd,
      { isHeadline: true },
    ),
    createMetric(
      'patch_size',
      'Shared input SD',
      'The root of Σ̄, over both axes.',
      Math.sqrt(east * north) * stream.space.scales[0].sd,
      { unit: 'length' },
    ),
    createMetric('set_aside', 'Outliers', 'Rows that were set aside on their last pass.', setAside.size),
    createMetric(
      'widening',
      'Interval calibration factor',
      'What the mixture’s standard deviations are multiplied by, to cover 95% of held-out rows.',
      widening,
    ),
  ];
}

export function createCharts({ stream, log, mixture }: Trained): Chart[] {
  const checkpoints = [
    ...log.checkpoints,
    { ...createCheckpoint(log, computeLearnerMetrics(mixture)), error: NaN },
  ];
  const [length, responseSd] = [stream.space.scales[0].sd, stream.space.response.sd];
  return [
    createStreamChart({ name: 'experts', title: 'Number of experts', axis: 'Experts' }, checkpoints, {
      Experts: ({ metrics }) => metrics.experts,
    }),
    createStreamChart(
      { name: 'patch', title: 'Shared input SD', axis: `Input SD (${stream.data.unit})` },
      checkpoints,
      {
        'East–west': ({ metrics }) => metrics.east * length,
        'North–south': ({ metrics }) => metrics.north * length,
      },
    ),
    createStreamChart(
      { name: 'noise', title: 'Shared noise', axis: `SD of ${describeOutcome(stream)}` },
      checkpoints,
      {
        Noise: ({ metrics }) => metrics.noise * responseSd,
      },
    ),
    createErrorChart(stream, checkpoints, responseSd),
  ].filter(({ series }) => series[0].x.length > 1);
}

export function createNotices({ trained, rows, occurrence }: State): Notice[] {
  const { stream, log, mixture, setAside } = trained;
  const { response } = stream.data;
  const count = response.values.length;
  const notices = createStreamNotices(stream, log, 'the scales and the initial values');
  if (mixture.refusedCount > 0)
    notices.push(
      createWarningNotice(
        `Growth stopped at the limit of ${formatCount(mixture.experts.length, 'expert')}, with rows still poorly explained. ` +
          'Increase patch, noise or most_experts, or decrease growth.',
      ),
    );
  if (rows.multivaluedFraction > LAYERED_FRACTION)
    notices.push(
      createInfoNotice(
        `At ${formatPercentage(rows.multivaluedFraction, 2)} of the rows there is more than one solution. There the estimate lies between them: map the branches.`,
      ),
    );
  const noise = Math.sqrt(mixture.shared.noise[0]);
  notices.push(
    ...createOutlierNotices(stream, rows.absoluteErrors.subarray(0, log.nextRow), noise, 'every solution'),
  );
  if (setAside.size > NOTABLE_SET_ASIDE * count)
    notices.push(
      createWarningNotice(
        `${formatPercentage(setAside.size / count, 2)} of the rows were set aside as outliers. Increase passes or noise.`,
      ),
    );
  const [lowest, highest] = range(response.values);
  if (occurrence.value < lowest || occurrence.value > highest)
    notices.push(
      createWarningNotice(
        `No row’s ${quote(response.name)} reaches ${formatNumber(occurrence.value)}, so where it occurs is extrapolation.`,
      ),
    );
  if (count < FEW_ROWS)
    notices.push(
      createInfoNotice(
        `Experts need many rows. On ${count}, a second solution may be chance, and kriging is likely to be more accurate.`,
      ),
    );
  return notices;
}

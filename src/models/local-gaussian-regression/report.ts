// The metrics, charts, sliders and notices of a fit.
import { formatCount } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { quantile, sortFinite } from '../../numeric/statistics';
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
import { MAX_BATCH_ROWS } from './parameters';
import type { State } from './fields';
import { getFinalNetwork, type Trained } from './train';

const FEW_ROWS = 500;
const FEW_FOR_STREAM = 5000;

export function createSliders({ stream, plan }: Trained): Record<string, SliderRange> {
  const length = stream.space.scales[0].sd;
  const [rows, { scale, pruning }] = [stream.batches[0].end, plan.config];
  const finest = Math.max(scale / 4, 0.03, 2 / Math.sqrt(rows));
  return {
    reach: {
      min: length * Math.min(scale, finest),
      max: length * Math.max(scale, 2),
      unit: stream.data.unit,
    },
    overlap: { min: 0.05, max: 0.7, unit: '' },
    batch_rows: createCountSlider(
      Math.min(100, Math.floor(rows / 2)),
      Math.min(MAX_BATCH_ROWS, Math.max(rows, 10_000)),
    ),
    sweeps: createCountSlider(0, Math.max(plan.sweeps, plan.batchOptions.isMeanField ? 2000 : 200)),
    batch_rate: { min: 0.003, max: 0.2, unit: '' },
    stream_rate: { min: 0.001, max: 3, unit: '' },
    memory: { min: 0.99, max: 1, unit: '' },
    pruning: { min: 10, max: Math.max(1e6, pruning), unit: '' },
    prior: { min: 1e-9, max: 0.01, unit: '' },
  };
}

export function computeMetrics({ trained, posterior }: State): Metric[] {
  const { stream, trend, log, batchFit, plan } = trained;
  const { models, pruned } = getFinalNetwork(trained);
  const scales = sortFinite(Float64Array.from(models.flatMap((model) => [model.scales[0], model.scales[1]])));
  const getScaleQuantile = (probability: number): number =>
    stream.space.scales[0].sd * (models.length > 0 ? quantile(scales, probability) : plan.config.scale);
  const counts: Metric[] = [
    {
      name: 'models',
      label: 'Local models',
      help: 'Those left after pruning.',
      value: models.length,
      isHeadline: true,
    },
    {
      name: 'pruned',
      label: 'Models pruned',
      help: 'Removed because none of their weights was needed.',
      value: pruned,
    },
    {
      name: 'batch_rows',
      label: 'Rows in the batch',
      help: 'Trained on in repeated sweeps.',
      value: batchFit?.rows ?? 0,
    },
    {
      name: 'streamed_rows',
      label: 'Rows streamed',
      help: 'Each is processed once.',
      value: log.processedCount,
      isHeadline: log.processedCount > 0,
    },
  ];
  return [
    createHeldOutMetric(
      stream.space,
      trend.residualSd * Math.sqrt(posterior.heldOutError),
      'At rows held out of the start of the stream or, in a long stream, at its later rows before each was learned.',
    ),
    ...counts,
    {
      name: 'noise_sd',
      label: 'Noise SD',
      help: `The standard deviation of ${describeOutcome(stream)} about the surface, taken to be the same everywhere.`,
      value: stream.space.response.sd * trend.residualSd * Math.sqrt(posterior.noise),
    },
    {
      name: 'shortest_reach',
      label: 'Minimum length scale',
      help: 'Of any model, along either axis.',
      value: getScaleQuantile(0),
      unit: 'length',
    },
    {
      name: 'median_reach',
      label: 'Median length scale',
      help: 'Over the models and both axes.',
      value: getScaleQuantile(0.5),
      unit: 'length',
    },
  ];
}

export function createCharts({ stream, trend, log, batchFit, scaleErrors, plan, network }: Trained): Chart[] {
  const [length, unit] = [stream.space.scales[0].sd, stream.space.response.sd * trend.residualSd];
  const checkpoints = [
    ...log.checkpoints,
    createCheckpoint(log, { models: network.models.length, pruned: network.pruned }),
  ];
  const charts: Chart[] = [];
  if (log.checkpoints.length > 0) {
    charts.push(
      createErrorChart(stream, checkpoints, unit),
      createStreamChart({ name: 'models', title: 'Number of models', axis: 'Models' }, checkpoints, {
        'In use': ({ metrics }) => metrics.models,
        Pruned: ({ metrics }) => metrics.pruned,
      }),
    );
  }
  if (scaleErrors.length > 1) {
    const [x, y] = [
      scaleErrors.map(({ scale }) => scale * length),
      scaleErrors.map(({ error }) => unit * Math.sqrt(error)),
    ];
    const chosen = scaleErrors.findIndex(({ scale }) => scale === plan.config.scale);
    charts.push({
      name: 'reach',
      title: 'Selection of the initial length scale',
      x: { label: `Initial length scale (${stream.data.unit})`, log: true },
      y: { label: `Held-out RMSE of ${describeOutcome(stream)}` },
      series: [{ label: 'After a short trial', mark: 'line', x, y }],
      marker: { x: x[chosen], y: y[chosen], label: 'Chosen' },
    });
  }
  if (batchFit && batchFit.bounds.length > 1) {
    charts.push({
      name: 'bound',
      title: 'Variational bound',
      x: { label: 'Sweep' },
      y: { label: 'ELBO per row' },
      series: [
        { label: 'Bound', mark: 'line', x: batchFit.bounds.map((_, sweep) => sweep), y: batchFit.bounds },
      ],
    });
  }
  return charts;
}

export function createNotices({ trained, posterior }: State, residuals: Float64Array): Notice[] {
  const { stream, log, plan } = trained;
  const notices = createStreamNotices(stream, log, 'the scales and the initial length scale');
  const noise = trained.trend.residualSd * Math.sqrt(posterior.heldOutError);
  notices.push(
    ...createOutlierNotices(stream, residuals.subarray(0, log.nextRow).map(Math.abs), noise, 'the surface'),
  );
  if (posterior.intervals === 'published')
    notices.push(
      createWarningNotice(
        'The published variance falls where there are no rows, and leaves out how the models err together. Do not rely on its intervals.',
      ),
    );
  if (plan.mode === 'stream' && residuals.length < FEW_FOR_STREAM)
    notices.push(
      createWarningNotice(
        `One pass over ${formatCount(residuals.length, 'row')} is too little training. Begin with a batch.`,
      ),
    );
  else if (residuals.length < FEW_ROWS)
    notices.push(
      createInfoNotice(
        `Local models need many rows. On ${residuals.length}, kriging is likely to be more accurate.`,
      ),
    );
  return notices;
}

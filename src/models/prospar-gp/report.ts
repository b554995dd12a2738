// The metrics, sliders, charts and notices of a fit.
import { formatCount, formatNumber, formatPercentage, formatRowList } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { findIndicesWhere, getRowView } from '../../numeric/matrix';
import { clamp } from '../../numeric/statistics';
import type { Chart, Metric, ResultTable, SliderRange } from '../result';
import type { Estimates } from '../shared/inputs/prediction';
import type { InputSpace } from '../shared/inputs/space';
import { MIN_WITHHELD } from './plan';
import { getBlocks, getNoiseVariance } from './product';
import type { Plan, Trained } from './train';

/** The threshold in predictive standard deviations. */
const OUTLIER_THRESHOLD = 6;
const MILD_WIDENING = 1.5;
const FEW_ROWS = 1000;

export function createSliders({ response, isLog }: InputSpace, rows: number): Record<string, SliderRange> {
  const createIntegerRange = (min: number, max: number, unit: string): SliderRange => ({
    min,
    max,
    unit,
    integer: true,
  });
  return {
    experts: createIntegerRange(1, Math.round(clamp(Math.sqrt(rows), 4, 200)), 'experts'),
    points: createIntegerRange(2, 32, 'points'),
    noise: { min: response.sd / 100, max: response.sd, unit: isLog ? 'log units' : '' },
    steps: createIntegerRange(100, 10_000, 'steps'),
    starts: createIntegerRange(1, 8, ''),
    batch: createIntegerRange(32, 2048, 'rows'),
    rate: { min: 0.003, max: 0.1, unit: '' },
    withheld: { min: 0, max: 0.3, unit: '' },
    least_nugget: { min: 1e-8, max: 0.1, unit: '' },
  };
}

function createHeldOutMetrics(
  { response, isLog }: InputSpace,
  { scores }: Trained,
  { withheld }: Plan,
): Metric[] {
  const last = scores.at(-1);
  if (!last) return [];
  const [suffix, scale] = isLog ? ['_log', ', log scale'] : ['', ''];
  const help = `On ${formatCount(withheld, 'row')} that training had not yet seen, at step ${last.step}. They join the rest for the last quarter of the steps.`;
  const [rmse, crps] = [last.rmse, last.crps].map((value) => value * response.sd);
  return [
    { name: `held_out_rmse${suffix}`, label: `Held-out RMSE${scale}`, help, value: rmse, isHeadline: true },
    { name: `held_out_crps${suffix}`, label: `Held-out CRPS${scale}`, help, value: crps, isHeadline: true },
    {
      name: 'held_out_coverage95',
      label: 'Held-out 95% coverage',
      help: `${help} It is of the intervals before any widening.`,
      value: last.coverage,
      unit: 'share',
      isHeadline: true,
    },
  ];
}

export function computeMetrics(
  space: InputSpace,
  trained: Trained,
  plan: Plan,
  rows: number,
  widening: number,
): Metric[] {
  return [
    ...createHeldOutMetrics(space, trained, plan),
    {
      name: 'elbo_per_row',
      label: 'ELBO per row',
      help: 'The evidence lower bound (ELBO) that training maximised, for the standardised response. Higher is better.',
      value: trained.bound / rows,
      isHeadline: true,
    },
    {
      name: 'widening',
      label: 'Interval calibration factor',
      help: 'What the model’s own standard deviations were multiplied by, to hold 95% of the held-out rows.',
      value: widening,
    },
    {
      name: 'gate_power',
      label: 'Gate exponent',
      help: 'The paper’s c: how steeply an expert’s weight falls as its variance grows.',
      value: Math.exp(getBlocks(trained.product).logPower.data[0]),
    },
  ];
}

export function computeNoiseSd({ response }: InputSpace, { product }: Trained): number {
  return response.sd * Math.sqrt(getNoiseVariance(product));
}

/** `dominantExperts` has the index of the dominant expert at each row. */
export function createExpertTable(
  { names, scales, response }: InputSpace,
  { product }: Trained,
  dominantExperts: Float64Array,
): ResultTable {
  const { logLengths, logVariances, logTemperatures } = getBlocks(product);
  const rowCounts = new Int32Array(product.shape.experts);
  for (const dominantExpert of dominantExperts) rowCounts[dominantExpert]++;
  return {
    name: 'experts',
    title: 'Experts',
    columns: ['Expert', 'Rows led', ...names.map((name) => `Length: ${name}`), 'SD', 'Temperature'],
    rows: Array.from(rowCounts, (count, j) => [
      String(j + 1),
      count,
      ...getRowView(logLengths, j).map((value, k) => scales[k].sd * Math.exp(value)),
      response.sd * Math.exp(logVariances.data[j] / 2),
      Math.exp(logTemperatures.data[j]),
    ]),
  };
}

export function createCharts({ response, isLog }: InputSpace, { trace, scores }: Trained): Chart[] {
  const x = { label: 'Step', fromZero: true };
  const bound: Chart = {
    name: 'training',
    title: 'Training',
    x,
    y: { label: 'ELBO per row' },
    series: [
      { label: 'Bound', mark: 'line', x: trace.map(({ step }) => step), y: trace.map(({ bound }) => bound) },
    ],
  };
  if (scores.length < 2) return [bound];
  const steps = scores.map(({ step }) => step);
  const errors: Chart = {
    name: 'held_out',
    title: 'Held-out error',
    x,
    y: { label: isLog ? 'Error, log scale' : 'Error', fromZero: true },
    series: (['rmse', 'crps'] as const).map((name, tone) => ({
      label: name.toUpperCase(),
      mark: 'line',
      tone,
      x: steps,
      y: scores.map((score) => score[name] * response.sd),
    })),
  };
  return [bound, errors];
}

/** `response` and `atRows` are in standard units. */
export function createOutlierNotices(
  response: Float64Array,
  atRows: Estimates,
  sourceRows: number[],
): Notice[] {
  const outlierRows = findIndicesWhere(
    response.length,
    (i) =>
      (response[i] - atRows.mean[i]) ** 2 >
      OUTLIER_THRESHOLD ** 2 * (atRows.variance[i] + (atRows.noise as number)),
  ).map((i) => sourceRows[i]);
  if (outlierRows.length === 0) return [];
  return [
    createWarningNotice(
      `The surface misses ${formatRowList(outlierRows.sort((a, b) => a - b))} by over ${OUTLIER_THRESHOLD} standard deviations. This model ` +
        'is not robust to outliers: remove them, or use kernel shaping, which ignores them.',
    ),
  ];
}

export function createTrainingNotices(
  { scores, divergenceCount }: Trained,
  { withheld }: Plan,
  rows: number,
  widening: number,
): Notice[] {
  const notices: Notice[] = [];
  if (divergenceCount > 0)
    notices.push(
      createWarningNotice(
        'Training diverged, and resumed from its best fit with shorter steps. Decrease the learning rate.',
      ),
    );
  const coverage = scores.at(-1)?.coverage ?? 1;
  if (coverage < 0.93 - 2 * Math.sqrt((0.95 * 0.05) / withheld)) {
    const wideningClause =
      widening > 1 ? `, so they were made ${formatNumber(widening, 2)} times as wide` : '';
    notices.push(
      (widening > 1 && widening < MILD_WIDENING ? createInfoNotice : createWarningNotice)(
        `The model’s own 95% intervals held only ${formatPercentage(coverage)} of the held-out rows${wideningClause}. It may be ` +
          'fitting the noise: use fewer experts, points or steps.',
      ),
    );
  }
  if (rows < FEW_ROWS) {
    const unscoredSentence =
      withheld === 0 ? ` No rows were held out to check them, which takes at least ${MIN_WITHHELD}.` : '';
    notices.push(
      createInfoNotice(
        `This model is made for thousands of rows. On ${formatCount(rows, 'row')} it may fit the noise, and give intervals ` +
          `that are too narrow: validate it beside kriging.${unscoredSentence}`,
      ),
    );
  }
  return notices;
}

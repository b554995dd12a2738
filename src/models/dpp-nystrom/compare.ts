// The paper's experiment on the user's data: compares the landmarks with exact kriging, and the schemes with each
// other.
import { InputError, isError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { addScaled, fromRows, getRowViews } from '../../numeric/matrix';
import { geometricSequence } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Chart, Metric } from '../result';
import { listIndices } from '../shared/chunks';
import { getDefaultProposalCount } from './draw';
import { computeErrorBounds, computeLosses, fitExactProcess, type Exact, type Losses } from './exact';
import type { MapRegression, Surface } from './map-regression';
import { SCHEMES, type Scheme } from './parameters';
import { selectLandmarks, type Regression } from './schemes';

export interface Comparison {
  metrics: Metric[];
  charts: Chart[];
  notices: Notice[];
}

interface Outcome extends Losses {
  count: number;
  seconds: number;
}

const MAX_EXACT_ROWS = 3000;
const TRIAL = { rows: 400, testFraction: 0.2, counts: 5, maxLandmarks: 100, stream: 3 };
/** Below this a loss is rounding error, which would dominate a logarithmic axis. */
const MIN_LOSS = 1e-12;

/** The first `size` rows, minus the fitted trend. */
function detrendRegression(
  { kernel, rightHandSides, noise }: MapRegression,
  { factor, posterior }: Surface,
  size: number,
): Regression {
  const terms = getRowViews(rightHandSides);
  const response = terms.pop()!.slice(0, size);
  terms.forEach((term, j) => addScaled(response, -posterior.weights[factor.rows + j], term));
  return { kernel: { ...kernel, size }, rightHandSides: fromRows([response]), noise };
}

async function computeExactMetrics(
  exact: Exact,
  landmarkRows: Int32Array,
  sill: number,
  context: Context,
): Promise<Metric[]> {
  const { frobenius, pointwiseKl } = computeLosses(exact, landmarkRows);
  const bounds = await computeErrorBounds(exact, landmarkRows, context.checkpoint);
  const entries: [string, string, string, number][] = [
    [
      'frobenius_error',
      'Frobenius error',
      'The size of K − K̃, the error of the covariance matrix.',
      sill * frobenius,
    ],
    [
      'kl_pointwise',
      'KL divergence at a row',
      'The mean divergence between the exact and the approximate distribution of a new measurement.',
      pointwiseKl,
    ],
    [
      'kl_joint',
      'KL divergence at all rows',
      'The divergence from exact kriging of new measurements at all the rows together.',
      bounds.jointKl,
    ],
    [
      'trace_bound',
      'Bound on the trace error',
      'Under the k-DPP the expected trace error is at most this (Lemma 1).',
      sill * bounds.trace,
    ],
    [
      'mean_error',
      'Distance from the exact mean',
      'The root of the summed squared differences at the rows.',
      Math.sqrt(sill) * bounds.meanError,
    ],
    [
      'mean_bound',
      'Bound on the mean’s error',
      'It holds for any landmarks, and is loose (Lemma 3).',
      Math.sqrt(sill) * bounds.mean,
    ],
    [
      'covariance_bound',
      'Bound on the covariance’s error',
      'Of the posterior at the rows, in the spectral norm (Lemma 3).',
      sill * bounds.covariance,
    ],
  ];
  return entries.map(([name, label, help, value]) => ({ name, label, help, value }));
}

async function tryScheme(exact: Exact, scheme: Scheme, context: Context): Promise<Outcome[]> {
  const { size } = exact.regression.kernel;
  const maxCount = Math.min(TRIAL.maxLandmarks, Math.ceil(size / 2));
  const outcomes: Outcome[] = [];
  for (const count of new Set(
    geometricSequence(Math.ceil(maxCount / 10), maxCount, TRIAL.counts).map(Math.round),
  )) {
    await context.checkpoint();
    const plan = { scheme, count, proposals: getDefaultProposalCount(size) };
    const started = performance.now();
    const landmarkRows = selectLandmarks(exact.regression, plan, context.random(TRIAL.stream));
    const seconds = (performance.now() - started) / 1000;
    outcomes.push({ count: landmarkRows.length, seconds, ...computeLosses(exact, landmarkRows) });
  }
  return outcomes;
}

async function createSchemeCharts(exact: Exact, sill: number, context: Context): Promise<Chart[]> {
  const outcomes: Outcome[][] = [];
  for (const { value } of SCHEMES) outcomes.push(await tryScheme(exact, value, context));
  const createChart = (
    name: string,
    title: string,
    label: string,
    getValue: (outcome: Outcome) => number,
  ): Chart => ({
    name,
    title: `${title}, on ${formatNumber(exact.regression.kernel.size)} rows`,
    x: { label: 'Landmarks' },
    y: { label, log: true },
    series: SCHEMES.map((scheme, tone) => ({
      label: scheme.label,
      mark: 'line',
      tone,
      x: outcomes[tone].map(({ count }) => count),
      y: outcomes[tone].map(getValue),
    })),
  });
  return [
    createChart(
      'scheme_error',
      'Error of each scheme',
      'Frobenius error',
      ({ frobenius }) => sill * Math.max(frobenius, MIN_LOSS),
    ),
    createChart('scheme_kl', 'Divergence of each scheme', 'Held-out KL divergence', ({ pointwiseKl }) =>
      Math.max(pointwiseKl, MIN_LOSS),
    ),
    createChart('scheme_time', 'Time of each scheme', 'Milliseconds', ({ seconds }) =>
      Math.max(1000 * seconds, 0.1),
    ),
  ];
}

export async function compareWithExact(
  regression: MapRegression,
  surface: Surface,
  landmarkRows: Int32Array,
  context: Context,
): Promise<Comparison> {
  const [{ size }, { sill }] = [regression.kernel, regression.covariance];
  const createReference = (rows: number, start: number, end: number): Exact =>
    fitExactProcess(detrendRegression(regression, surface, rows), listIndices({ start, end }));
  const sampled = Math.min(size, TRIAL.rows);
  const training = Math.floor((1 - TRIAL.testFraction) * sampled);
  context.progress('Comparing with exact kriging');
  try {
    const charts = context.needsCharts
      ? await createSchemeCharts(createReference(training, training, sampled), sill, context)
      : [];
    if (size <= MAX_EXACT_ROWS)
      return {
        charts,
        metrics: await computeExactMetrics(createReference(size, 0, size), landmarkRows, sill, context),
        notices: [],
      };
    const notice = `The metrics against exact kriging take up to ${formatNumber(MAX_EXACT_ROWS)} rows, so they are left out. The charts of the schemes use a sample.`;
    return { charts, metrics: [], notices: [createInfoNotice(notice)] };
  } catch (error) {
    if (!isError(error, NotPositiveDefinite)) throw error;
    throw new InputError(
      'Exact kriging is singular with so small a nugget. Increase nugget, or turn compare off.',
    );
  }
}

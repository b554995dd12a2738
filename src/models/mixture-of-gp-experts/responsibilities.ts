// Q(t, z): each row's responsibilities over the experts and their clusters. Only the sufficient statistics are kept.
import { concatenate, pickColumns, getRowViews, transposeMatrix, type Matrix } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { listIndices, splitIntoSpans, type Span } from '../shared/chunks';
import { computeExpectedLogs } from './dirichlet';
import type { Expert, Problem } from './expert';
import { addPoint, computeExpectedLogPeak, joinMoments, createEmptyMoments, type Moments } from './gate';

/** The function logPeak − ½ (x − centre)ᵀ precision (x − centre), for one cluster of one expert. */
export interface GateComponent {
  expert: number;
  logPeak: number;
  centre: Float64Array;
  precision: Float64Array;
}

interface Batch {
  span: Span;
  components: GateComponent[];
  /** For each expert, at the rows of the span. */
  logLikelihoods: Float64Array[];
}

interface EStepResult {
  responsibilities: Float64Array[];
  /** The sufficient statistics of each component. */
  moments: Moments[];
  entropy: number;
}

const ROWS_PER_BATCH = 1000;
/** A responsibility whose logarithm is this far below the row's largest is taken as 0. */
const NEGLIGIBLE = -30;

export function evaluateComponent(
  { logPeak, centre, precision }: GateComponent,
  point: Float64Array,
): number {
  const size = point.length;
  let square = 0;
  for (let i = 0; i < size; i++) {
    const offset = point[i] - centre[i];
    let rowProduct = 0.5 * precision[i * size + i] * offset;
    for (let j = 0; j < i; j++) rowProduct += precision[i * size + j] * (point[j] - centre[j]);
    square += offset * rowProduct;
  }
  return logPeak - square;
}

export function listPoints(inputs: Matrix): Float64Array[] {
  return getRowViews(transposeMatrix(inputs));
}

export const responsibilityTask: Task<Problem, Batch, EStepResult> = {
  name: 'responsibilities',
  run({ inputs }, { span, components, logLikelihoods }) {
    const responsibilities = logLikelihoods.map(({ length }) => new Float64Array(length));
    const moments = components.map(() => createEmptyMoments(inputs.rows));
    const [logs, odds] = [new Float64Array(components.length), new Float64Array(components.length)];
    let entropy = 0;
    listPoints(pickColumns(inputs, listIndices(span))).forEach((point, row) => {
      let [highest, total] = [-Infinity, 0];
      for (let b = 0; b < components.length; b++) {
        logs[b] = evaluateComponent(components[b], point) + logLikelihoods[components[b].expert][row];
        if (logs[b] > highest) highest = logs[b];
      }
      for (let b = 0; b < components.length; b++)
        total += odds[b] = logs[b] - highest > NEGLIGIBLE ? Math.exp(logs[b] - highest) : 0;
      const logTotal = highest + Math.log(total);
      for (let b = 0; b < components.length; b++) {
        if (odds[b] === 0) continue;
        const responsibility = odds[b] / total;
        responsibilities[components[b].expert][row] += responsibility;
        addPoint(moments[b], responsibility, point);
        entropy += responsibility * (logTotal - logs[b]);
      }
    });
    return { responsibilities, moments, entropy };
  },
};

/** The E-step: updates the experts' responsibilities and their clusters' moments. */
export async function updateResponsibilities(
  problem: Problem,
  experts: Expert[],
  context: Context,
): Promise<{ experts: Expert[]; entropy: number }> {
  const expertLogWeights = computeExpectedLogs(experts);
  const components = experts.flatMap(({ clusters }, expert) =>
    computeExpectedLogs(clusters).map((clusterLogWeight, c) => ({
      expert,
      logPeak: expertLogWeights[expert] + clusterLogWeight + computeExpectedLogPeak(clusters[c]),
      centre: clusters[c].centre.mean,
      precision: clusters[c].precision.mean.data,
    })),
  );
  const { rows: size, columns: count } = problem.inputs;
  const batches = splitIntoSpans(count, ROWS_PER_BATCH).map((span) => ({
    span,
    components,
    logLikelihoods: experts.map(({ logLikelihoods }) => logLikelihoods.slice(span.start, span.end)),
  }));
  const work = 30 * count * components.length * (size ** 2 + 10);
  const parts = await context.map(responsibilityTask, problem, batches, { work, isCpuOnly: true });
  const moments = components.map((_, b) => parts.map((part) => part.moments[b]).reduce(joinMoments));
  return {
    experts: experts.map((expert, l) => ({
      ...expert,
      responsibilities: concatenate(parts.map((part) => part.responsibilities[l])),
      clusters: expert.clusters.map((cluster) => ({ ...cluster, moments: moments.shift()! })),
    })),
    entropy: parts.reduce((total, part) => total + part.entropy, 0),
  };
}

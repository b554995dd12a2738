// The back-fit is linear in the response: βⱼ = Cⱼ y and Rⱼ = diag(xⱼ) Cⱼ (Yu et al., 2020). Back-fitting the columns of
// the identity gives Cⱼ a few columns at a time. Back-fitting Rademacher probes z instead gives Monte Carlo estimates,
// since E (Cⱼ z)ᵢ² is the required variance and E zᵀRⱼz is the trace.
import type { KdTree } from '../../geo/kd-tree';
import { findFixedPoint } from '../../numeric/fixed-point';
import { addScaled } from '../../numeric/matrix';
import { mean, rootMeanSquare, sum, variance } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import type { Smoother } from '../shared/local/weighting';
import { splitByTerm, runSweep, getSweepOrder } from './sweep';
import { canStoreWeights, countNeighbours, TermOperator } from './term-operator';

export interface Smoothing {
  tree: KdTree;
  design: Float64Array[];
  smoothers: Smoother[];
}

/** One array for each term: the variance of its coefficient in units of σ², and the diagonal of Rⱼ. */
export interface Moments {
  variances: Float64Array[];
  leverages: Float64Array[];
}

export interface BackfitInference extends Moments {
  converged: boolean;
  /** Monte Carlo standard errors: absolute for tr S, and relative for the coefficients' standard errors. */
  probeErrors?: { probes: number; trace: number; relativeError: number };
}

/** Columns of the identity, or as many probes. */
interface Columns extends Span {
  signs?: Int8Array;
}

/** Sums over the columns. `alone` is for each term fitted separately, whose exact moments are known. */
interface ColumnSums {
  joint: Moments;
  alone?: Moments;
  /** zᵀ S z for each probe, less the same for the terms alone. */
  traces: number[];
  converged: boolean;
}

const EXACT = { tolerance: 1e-4, maxSteps: 300, memory: 3 };
/** A loose tolerance suffices, because the Monte Carlo error of the probes is larger. */
const PROBED = { tolerance: 4e-3, maxSteps: 40, memory: 2 };
const EXACT_WIDTH = 32;
/** Multiplications in one sweep over all the columns of the identity. */
const MAX_EXACT_FLOPS = 8e9;
/** Terms × rows × probes in one worker: about 30 MB for each of the few copies that the iteration keeps. */
const MAX_ENTRIES = 3.6e6;

const operatorsBySmoothing = new WeakMap<Smoothing, TermOperator[]>();

function getOperators(smoothing: Smoothing): TermOperator[] {
  if (!operatorsBySmoothing.has(smoothing)) {
    const { tree, design, smoothers } = smoothing;
    const keepsWeights = canStoreWeights(tree.x.length, smoothers);
    operatorsBySmoothing.set(
      smoothing,
      design.map((term, j) => new TermOperator(tree, term, smoothers[j], keepsWeights)),
    );
  }
  return operatorsBySmoothing.get(smoothing)!;
}

/** Also adds `sign` times each column's zᵀ S z to `traces`. */
function computeMoments(
  design: Float64Array[],
  responses: Float64Array,
  coefficients: Float64Array,
  traces: number[],
  sign: number,
): Moments {
  const width = traces.length;
  const moments = {
    variances: design.map((term) => term.map(() => 0)),
    leverages: design.map((term) => term.map(() => 0)),
  };
  splitByTerm(coefficients, design.length).forEach((values, j) => {
    const [term, variances, leverages] = [design[j], moments.variances[j], moments.leverages[j]];
    for (let i = 0; i < term.length; i++) {
      for (let column = 0, entry = i * width; column < width; column++, entry++) {
        const leverage = responses[entry] * term[i] * values[entry];
        variances[i] += values[entry] * values[entry];
        leverages[i] += leverage;
        traces[column] += sign * leverage;
      }
    }
  });
  return moments;
}

export const columnsTask: Task<Smoothing, Columns, ColumnSums> = {
  name: 'backfit-columns',
  async run(smoothing, { start, end, signs }) {
    const { design } = smoothing;
    const [width, operators] = [end - start, getOperators(smoothing)];
    const responses = signs ? Float64Array.from(signs) : new Float64Array(design[0].length * width);
    if (!signs)
      for (let column = 0; column < width; column++) responses[(start + column) * width + column] = 1;

    const order = getSweepOrder(smoothing.smoothers.map(({ bandwidth }) => bandwidth));
    const first = new Float64Array(design.length * responses.length);
    const traces = new Array<number>(width).fill(0);
    if (signs)
      splitByTerm(first, design.length).forEach((out, j) => operators[j].apply(responses, width, out));
    const alone = signs && computeMoments(design, responses, first, traces, -1);
    const step = (point: Float64Array): Promise<Float64Array> =>
      runSweep(design, order, responses, point, (j, partials, out) =>
        operators[j].apply(partials, width, out),
      );
    const { point, converged } = await findFixedPoint(step, first.fill(0), signs ? PROBED : EXACT);
    return { joint: computeMoments(design, responses, point, traces, 1), alone, traces, converged };
  },
};

function sumMoments(parts: Moments[]): Moments {
  const sumByKey = (key: keyof Moments): Float64Array[] =>
    parts[0][key].map((first, j) =>
      parts.reduce<Float64Array>(
        (running, part) => addScaled(running, 1, part[key][j]),
        first.map(() => 0),
      ),
    );
  return { variances: sumByKey('variances'), leverages: sumByKey('leverages') };
}

function estimateSweepFlops({ tree, smoothers }: Smoothing, columns: number): number {
  const rowCount = tree.x.length;
  return (
    columns *
    rowCount *
    smoothers.reduce(
      (work, smoother) => work + (smoother.bandwidth === Infinity ? 1 : countNeighbours(rowCount, smoother)),
      0,
    )
  );
}

export function isExactAffordable(smoothing: Smoothing): boolean {
  return (
    estimateSweepFlops(smoothing, smoothing.tree.x.length) <= MAX_EXACT_FLOPS &&
    smoothing.tree.x.length <= 3000
  );
}

export async function inferExactly(smoothing: Smoothing, context: Context): Promise<BackfitInference> {
  const rowCount = smoothing.tree.x.length;
  const options = { work: 20 * estimateSweepFlops(smoothing, rowCount), label: 'Computing standard errors' };
  const parts = await context.map(columnsTask, smoothing, splitIntoSpans(rowCount, EXACT_WIDTH), options);
  return {
    ...sumMoments(parts.map(({ joint }) => joint)),
    converged: parts.every(({ converged }) => converged),
  };
}

/**
 * Control variate: the probes have nearly the same error on each term fitted alone, whose exact moments are `known`.
 */
function applyControlVariate(parts: ColumnSums[], controlMoments: Moments): Moments {
  const [joint, alone] = [
    sumMoments(parts.map((part) => part.joint)),
    sumMoments(parts.map((part) => part.alone!)),
  ];
  const probes = parts.flatMap(({ traces }) => traces).length;
  return {
    variances: controlMoments.variances.map((values, j) =>
      values.map((value, i) => (value * joint.variances[j][i]) / alone.variances[j][i]),
    ),
    leverages: controlMoments.leverages.map((values, j) =>
      values.map((value, i) => value + (joint.leverages[j][i] - alone.leverages[j][i]) / probes),
    ),
  };
}

/**
 * Shrinks the log ratios of `values` to `known` towards their mean, by the fraction of their variance that is `noise`².
 */
function shrinkRatios(values: Float64Array, controlMoments: Float64Array, noise: number): Float64Array {
  const ratios = values.map((value, i) => Math.log(value / controlMoments[i]));
  const [centre, shrinkage] = [mean(ratios), Math.max(0, 1 - noise ** 2 / variance(ratios)) || 0];
  return controlMoments.map((value, i) => value * Math.exp(centre + shrinkage * (ratios[i] - centre)));
}

/** `known` holds the exact moments of each term fitted alone. */
export async function inferByProbes(
  smoothing: Smoothing,
  controlMoments: Moments,
  context: Context,
): Promise<BackfitInference> {
  const rowCount = smoothing.tree.x.length;
  const width =
    [32, 16, 8].find((columns) => columns * rowCount * smoothing.design.length <= MAX_ENTRIES) ?? 4;
  const probes = rowCount <= 3000 ? 256 : width === 32 ? 64 : 32;
  const items = splitIntoSpans(probes, width).map((span, stream) => {
    const random = context.random(stream);
    return { ...span, signs: new Int8Array(rowCount * width).map(() => (random.uniform() < 0.5 ? -1 : 1)) };
  });
  context.progress('Estimating standard errors');
  const parts = await context.map(columnsTask, smoothing, items, {
    work: 20 * estimateSweepFlops(smoothing, probes),
    label: 'Estimating standard errors',
  });

  // Each half's estimate has twice the variance of the whole's, and their difference four times.
  const [left, right] = [parts.slice(0, parts.length / 2), parts.slice(parts.length / 2)].map(
    (half) => applyControlVariate(half, controlMoments).variances,
  );
  const noises = Float64Array.from(left, (values, j) =>
    rootMeanSquare(values.map((value, i) => Math.log(value / right[j][i]) / 2)),
  );
  const { variances, leverages } = applyControlVariate(parts, controlMoments);
  const trace = Math.sqrt(variance(Float64Array.from(parts.flatMap(({ traces }) => traces))) / (probes - 1));
  return {
    variances: variances.map((values, j) => shrinkRatios(values, controlMoments.variances[j], noises[j])),
    leverages,
    converged: parts.every(({ converged }) => converged),
    probeErrors: { probes, trace, relativeError: mean(noises) / 2 },
  };
}

export function computeEffectiveParameters({ leverages }: Moments): number[] {
  return leverages.map(sum);
}

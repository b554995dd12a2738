// Evaluates the objective f(θ) = −ln p(θ | y) + constant, (2.2.5), across the pool. Each evaluation is split into the
// factorisation of Qc and one for each field's prior, which run in parallel (section 4.2.1).
import { isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { getFactorLength, isArrowhead, getSolver } from '../../numeric/solver';
import { computeRowVariances } from '../../numeric/sparse/rows';
import type { Context, Task } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { approximateConditional, type Conditional } from './conditional';
import { correctMean, selectCorrectionVectors } from './correction';
import { computeDerivatives, SMALL_STEP, type Derivatives } from './derivatives';
import { computeLogPrior, decodeTheta, type HyperName, type HyperSpace, type Theta } from './hyperparameters';
import type { Latent } from './latent';
import { computeOperatorLogDeterminant, computePriorLogDeterminant, getOperatorKey } from './prior';

/** What to compute besides the value and the mode. "moments" are the mean and Qc⁻¹ on its pattern. */
export type RequestedOutput = 'value' | 'gradient' | 'information' | 'moments' | 'corrected moments';

/** Where the matrices cannot be factored the value is Infinity, and there is nothing else. */
export interface Evaluation extends Partial<Conditional>, Partial<Derivatives> {
  value: number;
  mean?: Float64Array;
}

type Request =
  | { theta: Theta; field: number }
  | { theta: Theta; requested: RequestedOutput; names: HyperName[]; start?: Float64Array };

/** Assembling and scattering one entry of the factor costs about as much as this many operations in a product. */
const FLOPS_PER_FACTOR_ENTRY = 150;
/** An arrowhead's blocks are not scattered, so there the cost is in the pattern's entries. */
const FLOPS_PER_PATTERN_ENTRY = 500;
/**
 * Each worker holds a factor. Over time, the points evaluated concurrently have at most this many factor entries in
 * all.
 */
const MAX_CONCURRENT_ENTRIES = 4e8;

function computeMoments(
  latent: Latent,
  theta: Theta,
  mode: Float64Array,
  isCorrected: boolean,
): Pick<Evaluation, 'mean' | 'covariance'> {
  const solver = getSolver(latent.symbolic);
  if (!isCorrected) return { mean: mode, covariance: solver.selectedInverse() };
  const rightHandSides = selectCorrectionVectors(latent);
  const columns = solver.solve(rightHandSides);
  const covariance = solver.selectedInverse();
  return {
    mean: correctMean(
      latent,
      theta,
      mode,
      rightHandSides,
      columns,
      computeRowVariances(latent.design, latent.pattern, covariance),
    ),
    covariance,
  };
}

function handleRequest(latent: Latent, request: Request): Evaluation {
  if ('field' in request)
    return { value: computeOperatorLogDeterminant(latent.fields[request.field], request.theta) };
  const { theta, requested, names, start } = request;
  const conditional = approximateConditional(latent, theta, start);
  if (requested === 'value') return conditional;
  if (requested === 'gradient' || requested === 'information')
    return {
      ...conditional,
      ...computeDerivatives(latent, theta, names, conditional.mode, requested === 'information'),
    };
  return {
    ...conditional,
    ...computeMoments(latent, theta, conditional.mode, requested === 'corrected moments'),
  };
}

export const evaluateTask: Task<Latent, Request, Evaluation> = {
  name: 'evaluate',
  run(latent, request) {
    try {
      return handleRequest(latent, request);
    } catch (error) {
      if (isError(error, NotPositiveDefinite)) return { value: Infinity };
      throw error;
    }
  },
};

/** The approximate operation count of one evaluation of the value. */
export function estimateFlops({ symbolic, pattern, gram, design }: Latent): number {
  const flopsPerFactor =
    symbolic.operations +
    (isArrowhead(symbolic)
      ? FLOPS_PER_PATTERN_ENTRY * pattern.rows.length
      : FLOPS_PER_FACTOR_ENTRY * getFactorLength(symbolic));
  return gram ? flopsPerFactor : 4 * (flopsPerFactor + 1000 * design.values.length);
}

export function shiftPoint(point: Float64Array, axis: number, by: number): Float64Array {
  return point.map((value, i) => (i === axis ? value + by : value));
}

export class Evaluator {
  /** The evaluation with the lowest value so far. Newton's method starts from its mode, whichever worker runs it. */
  best: Evaluation & { at?: Float64Array } = { value: Infinity };
  private readonly operators = new Map<string, number>();

  constructor(
    readonly latent: Latent,
    readonly space: HyperSpace,
    private readonly context: Context,
  ) {}

  async values(points: Float64Array[]): Promise<number[]> {
    return (await this.evaluate(points, 'value')).map(({ value }) => value);
  }

  async evaluate(points: Float64Array[], requested: RequestedOutput): Promise<Evaluation[]> {
    const { latent, best } = this;
    if (!latent.dynamic) return this.evaluateBatch(points, requested);
    if (requested === 'moments' && points.length === 1 && points[0] === best.at && best.covariance)
      return [{ ...best, mean: best.mode }];
    const evaluations: Evaluation[] = [];
    const batchSize = Math.floor(MAX_CONCURRENT_ENTRIES / getFactorLength(latent.symbolic));
    for (const { start, end } of splitIntoSpans(points.length, batchSize))
      evaluations.push(...(await this.evaluateBatch(points.slice(start, end), requested)));
    return evaluations;
  }

  private async evaluateBatch(points: Float64Array[], requested: RequestedOutput): Promise<Evaluation[]> {
    const { latent, space } = this;
    const [names, start] = [space.free.map(({ name }) => name), latent.gram ? undefined : this.best.mode];
    const listNeighbourPoints = (point: Float64Array): Float64Array[] =>
      requested === 'gradient' || requested === 'information'
        ? names.flatMap((_, i) => [shiftPoint(point, i, SMALL_STEP), shiftPoint(point, i, -SMALL_STEP)])
        : [];
    const operators = new Map<string, Request>();
    for (const theta of points
      .flatMap((point) => [point, ...listNeighbourPoints(point)])
      .map((point) => decodeTheta(space, point)))
      latent.fields.forEach(
        (block, field) =>
          this.operators.has(getOperatorKey(block, theta)) ||
          operators.set(getOperatorKey(block, theta), { theta, field }),
      );

    const requests = [
      ...points.map((point) => ({ theta: decodeTheta(space, point), requested, names, start })),
      ...operators.values(),
    ];
    const work = points.length * estimateFlops(latent) * (requested === 'value' ? 1 : 3);
    const outputs = await this.context.map(evaluateTask, latent, requests, { work, isCpuOnly: true });
    [...operators.keys()].forEach((key, i) => this.operators.set(key, outputs[points.length + i].value));

    return points.map((point, k) => {
      const value = outputs[k].value + this.computePriorTerms(point);
      if (!Number.isFinite(value)) return { value: Infinity };
      const neighbourTerms = listNeighbourPoints(point).map((other) => this.computePriorTerms(other));
      const gradient = outputs[k].gradient?.map(
        (derivative, i) =>
          derivative + (neighbourTerms[2 * i] - neighbourTerms[2 * i + 1]) / (2 * SMALL_STEP),
      );
      if (value < this.best.value)
        this.best = {
          value,
          at: point,
          mode: outputs[k].mode,
          covariance: latent.dynamic && outputs[k].covariance,
        };
      return { ...outputs[k], value, gradient };
    });
  }

  /** −ln p(θ) − ½ ln |Qx| */
  private computePriorTerms(point: Float64Array): number {
    const { latent, space } = this;
    const theta = decodeTheta(space, point);
    const operatorLogDeterminants = latent.fields.map((field) =>
      this.operators.get(getOperatorKey(field, theta))!,
    );
    return (
      -computeLogPrior(space, point) - computePriorLogDeterminant(latent, theta, operatorLogDeterminants) / 2
    );
  }
}

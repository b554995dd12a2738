// Runs the descent, shows its progress, and tracks its error.
import { InputError, isError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { buildCorrelationMatrix, factorCorrelation } from '../../numeric/dense-correlation';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { multiplyTransposed, solveLower, solveUpper } from '../../numeric/dense';
import { concatenate, fromRows, type Points } from '../../numeric/matrix';
import type { Context, Targets } from '../contract';
import type { Field } from '../result';
import { slicePoints } from '../shared/chunks';
import { computeMeanSquaredError, Descent, type Plan, type Rows } from './descent';
import { IncrementalMean, type Expansion } from './expansion';
import { MAX_EXACT_ROWS } from './plan';

/** The mean squared error of the standardised response, by step. */
export interface ErrorTrace {
  steps: number[];
  errors: number[];
}

export interface DescentResult {
  expansion: Expansion;
  fitted: Float64Array;
  fittedError: number;
  /** The error of each batch before the step that learnt from it. */
  online: ErrorTrace;
  heldOut?: ErrorTrace;
  /** The error relative to the exact process's mean. */
  fromExact?: ErrorTrace;
}

/** Converts the current surface to a field for display. */
export interface View {
  locate(locations: Targets): Points;
  createField(locations: Targets, mean: Float64Array): Field;
}

const EXACT_PROBES = 250;
/** Mean squared errors that show divergence, for a response of variance 1. One batch may just hold an outlier. */
const DIVERGED = { inBatch: 1e7, overall: 10 };

/** Tracks the error against the response of a set of rows. */
class ErrorTracker {
  readonly track: ErrorTrace = { steps: [], errors: [] };
  private readonly mean: IncrementalMean;

  constructor(private readonly truth: Rows) {
    this.mean = new IncrementalMean(truth.sites);
  }

  async record(expansion: Expansion, context: Context): Promise<void> {
    this.track.steps.push(expansion.seeds.length);
    this.track.errors.push(
      computeMeanSquaredError(await this.mean.update(expansion, context), this.truth.response),
    );
  }
}

/** The exact mean (Eq. 4) at some rows, and at as many midpoints between pairs of them. */
function computeExactMean({ sites, response }: Rows, { spectrum, ridge, rows }: Plan): Rows {
  const probes = slicePoints(sites, { start: 0, end: EXACT_PROBES });
  const appendMidpoints = (values: Float64Array): Float64Array =>
    concatenate([values, values.map((value, i) => (value + values.at(i - 1)!) / 2)]);
  const locations = { x: appendMidpoints(probes.x), y: appendMidpoints(probes.y) };
  const factor = factorCorrelation(spectrum, sites, Math.max(1e-10, (ridge * rows) / spectrum.sill));
  const weights = solveUpper(factor, solveLower(factor, fromRows([response])));
  return {
    sites: locations,
    response: multiplyTransposed(buildCorrelationMatrix(spectrum, locations, sites), weights).data,
  };
}

async function advanceSafely(descent: Descent): Promise<void> {
  try {
    await descent.advance();
  } catch (error) {
    if (!isError(error, NotPositiveDefinite)) throw error;
    throw new InputError(
      'The damping is too small relative to the partial sill. Increase damping, or decrease sill.',
    );
  }
}

function checkDivergence(error: number, limit: number, step: number): void {
  if (error < limit) return;
  throw new InputError(
    `The descent diverged by step ${formatNumber(step)}. Decrease step_size, increase damping, or set batch above block.`,
  );
}

export async function runDescent(
  training: Rows,
  heldOut: Rows,
  plan: Plan,
  view: View,
  context: Context,
): Promise<DescentResult> {
  const descent = new Descent(training, plan, context);
  const { expansion, batchErrors } = descent;
  const heldOutTracker = heldOut.response.length > 0 ? new ErrorTracker(heldOut) : undefined;
  const exactTracker =
    plan.rows <= MAX_EXACT_ROWS ? new ErrorTracker(computeExactMean(training, plan)) : undefined;
  let raster: IncrementalMean | undefined;
  do {
    await advanceSafely(descent);
    checkDivergence(batchErrors.at(-1)!, DIVERGED.inBatch, descent.stepsDone);
    for (const tracker of [heldOutTracker, exactTracker]) await tracker?.record(expansion, context);
    context.progress('Sharpening the surface', descent.stepsDone / plan.steps);
    await context.showInterim(async (locations) => {
      raster ??= new IncrementalMean(view.locate(locations));
      return {
        fields: [view.createField(locations, await raster.update(expansion, context))],
        canStop: true,
      };
    });
  } while (descent.stepsDone < plan.steps && !context.isStopping());

  const fitted = await descent.predictAllRows();
  const fittedError = computeMeanSquaredError(fitted, training.response);
  checkDivergence(fittedError, DIVERGED.overall, descent.stepsDone);
  const online = { steps: batchErrors.map((_, step) => step), errors: batchErrors };
  return {
    expansion,
    fitted,
    fittedError,
    online,
    heldOut: heldOutTracker?.track,
    fromExact: exactTracker?.track,
  };
}

// The papers' estimates: a Matérn covariance with a nugget, fitted to each step alone by Vecchia's likelihood.
import { isError } from '../../../../base/errors';
import { computePointBounds, measureBoundsDiagonal } from '../../../../geo/bounds';
import { NotPositiveDefinite } from '../../../../numeric/dense-workspace';
import { dot, pick, pickPoints, type Points } from '../../../../numeric/matrix';
import { minimiseBfgs, createFiniteDifferenceObjective } from '../../../../numeric/minimise';
import { argmin, mean, sum, variance } from '../../../../numeric/statistics';
import type { Context, Task } from '../../../contract';
import { createKnotCovariance, computeKnotCorrelations, createMatern } from '../tree/covariance';
import { buildTree } from '../tree/tree';
import { buildHierarchyForRowLength } from '../tree/vecchia-pattern';
import { computeVecchiaFactor, whitenVector } from '../tree/vecchia';

/** The observed cells of one step, with their residuals from the step's mean. */
export interface Snapshot {
  cells: Int32Array;
  residuals: Float64Array;
}

export interface StepFit {
  smoothness: number;
  /** In cells. */
  range: number;
  variance: number;
  nugget: number;
  /** Defined up to an additive constant. */
  negativeLogLikelihood: number;
}

const ROW_LENGTH = 80;
const SMOOTHNESSES = [0.5, 1.5, 2.5];
const MIN_CELLS = 10;

/** The variance is profiled out, so the search is over the range and the nugget's ratio to the variance. */
export const stepFitTask: Task<{ points: Points }, Snapshot & { smoothness: number }, StepFit> = {
  name: 'step-fit',
  async run({ points }, { cells, residuals, smoothness }) {
    const observedPoints = pickPoints(points, cells);
    const tree = buildTree(buildHierarchyForRowLength(observedPoints, ROW_LENGTH));
    const scale = variance(residuals);
    const values = pick(residuals, tree.cellOfRow).map((value) => value / Math.sqrt(scale));

    function evaluateFit([logRange, logRatio]: Float64Array): StepFit {
      const [range, nugget] = [Math.exp(logRange), Math.exp(logRatio)];
      const correlations = computeKnotCorrelations(tree, observedPoints, createMatern(smoothness), range);
      const factor = computeVecchiaFactor(
        tree,
        createKnotCovariance(tree, correlations, { field: 1, nugget }),
      );
      const { whitened, logDeterminant } = whitenVector(tree, factor, values);
      const sill = dot(whitened, whitened) / values.length;
      const negativeLogLikelihood = (values.length * Math.log(sill) + logDeterminant) / 2;
      return {
        smoothness,
        range,
        variance: scale * sill,
        nugget: scale * sill * nugget,
        negativeLogLikelihood,
      };
    }

    function computeObjective(logParameters: Float64Array): number {
      try {
        return evaluateFit(logParameters).negativeLogLikelihood;
      } catch (error) {
        if (isError(error, NotPositiveDefinite)) return Infinity;
        throw error;
      }
    }

    const extent = measureBoundsDiagonal(computePointBounds(observedPoints));
    const { at } = await minimiseBfgs(
      createFiniteDifferenceObjective(async (trials) => trials.map(computeObjective)),
      Float64Array.of(extent / (15 * smoothness), 0.2).map(Math.log),
      {
        lower: Float64Array.of(Math.min(0.3, extent / 40), 1e-4).map(Math.log),
        upper: Float64Array.of(extent, 10).map(Math.log),
        tolerance: 0.05,
      },
    );
    return evaluateFit(at);
  },
};

/**
 * The geometric means of the fits to at most `maxSteps` steps, at the best smoothness unless one is given. Undefined if
 * no step has enough cells.
 */
export async function fitSteps(
  points: Points,
  snapshots: Snapshot[],
  { smoothness, maxSteps }: { smoothness?: number; maxSteps: number },
  context: Context,
): Promise<StepFit | undefined> {
  const usable = snapshots.filter(
    ({ cells, residuals }) => cells.length >= MIN_CELLS && variance(residuals) > 0,
  );
  const stepCount = Math.min(maxSteps, usable.length);
  if (stepCount === 0) return undefined;
  const chosen = Array.from(
    { length: stepCount },
    (_, i) => usable[Math.floor(((i + 0.5) * usable.length) / stepCount)],
  );
  const smoothnesses = smoothness === undefined ? SMOOTHNESSES : [smoothness];
  const items = smoothnesses.flatMap((candidate) =>
    chosen.map((snapshot) => ({ ...snapshot, smoothness: candidate })),
  );
  const work = 100 * items.length * chosen[0].cells.length * ROW_LENGTH ** 2;
  const fits = await context.map(stepFitTask, { points }, items, {
    work,
    label: 'Fitting single steps',
    isCpuOnly: true,
  });
  const listEstimates = (group: number, name: keyof StepFit): Float64Array =>
    Float64Array.from(fits.slice(group * stepCount, (group + 1) * stepCount), (fit) => fit[name]);
  const objectives = smoothnesses.map((_, group) => sum(listEstimates(group, 'negativeLogLikelihood')));
  const best = argmin(objectives);
  const computeGeometricMean = (name: keyof StepFit): number =>
    Math.exp(mean(listEstimates(best, name).map(Math.log)));
  return {
    smoothness: smoothnesses[best],
    range: computeGeometricMean('range'),
    variance: computeGeometricMean('variance'),
    nugget: computeGeometricMean('nugget'),
    negativeLogLikelihood: objectives[best],
  };
}

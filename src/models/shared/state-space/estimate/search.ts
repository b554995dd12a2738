// Refines the parameters by the filter's likelihood, on the hierarchical Vecchia pattern.
import { InputError, isError } from '../../../../base/errors';
import { NotPositiveDefinite } from '../../../../numeric/dense-workspace';
import { dot, fromRows, type Matrix } from '../../../../numeric/matrix';
import { clamp, argmin, mean, sum } from '../../../../numeric/statistics';
import type { ValueAndGradient } from '../../../../numeric/minimise';
import { minimiseInTrustRegion } from '../../../../numeric/trust-region';
import type { Context, Task } from '../../../contract';
import { createVecchiaAlgebra } from '../algebra';
import { computeLogLikelihoods } from '../filter';
import type { CellObservations } from '../observations';
import {
  computeFlow,
  isStable,
  indexObservationsByRow,
  createSystem,
  type CellLayout,
  type ModelStructure,
  type ProcessParameterName,
  type ProcessParameters,
} from '../system';
import { buildTreeWithLevel, type Tree } from '../tree/tree';
import { buildHierarchyForRowLength } from '../tree/vecchia-pattern';
import { countObservations, type EstimationSample } from './sample';
import { createSearchScales } from './scales';

export interface LikelihoodInputs {
  tree: Tree;
  observations: CellObservations[];
  cells: CellLayout;
  structure: ModelStructure;
}

export interface Search {
  sample: EstimationSample;
  structure: ModelStructure;
  free: ProcessParameterName[];
  /** Fills in the values that are derived from others. */
  complete(values: ProcessParameters): ProcessParameters;
}

const ROW_LENGTH = 40;
const DIFFERENCE_STEP = 1e-3;
/** The search ends when a step's predicted gain in log likelihood is less than this. */
const TOLERANCE = { min: 0.1, perObservation: 1e-4 };
/** The sd of a weak Gaussian prior about the start, which identifies the parameters when there are few steps. */
const PRIOR_SD = 2;
/** In cells per step. The likelihood has a kink at zero advection, so the search starts from the best of these. */
const ADVECTION_STARTS = [-3, -1, -0.3, 0.3, 1, 3];

/** Returns the log likelihood of each step; −∞ if the parameters are unstable or singular. */
export const likelihoodTask: Task<LikelihoodInputs, ProcessParameters, Float64Array> = {
  name: 'filter-likelihood',
  async run({ tree, observations, cells, structure }, values) {
    const impossible = new Float64Array(observations.length).fill(-Infinity);
    if (!isStable(computeFlow(values, cells.cellSize), structure)) return impossible;
    try {
      const system = createSystem(
        { tree, algebra: createVecchiaAlgebra(tree), observations },
        cells,
        structure,
        values,
      );
      const logLikelihoods = await computeLogLikelihoods(system);
      return logLikelihoods.every(Number.isFinite) ? logLikelihoods : impossible;
    } catch (error) {
      if (isError(error, NotPositiveDefinite) || isError(error, InputError)) return impossible;
      throw error;
    }
  },
};

/** What a worker needs to filter the sample, and the operations that one pass takes. */
export function prepareLikelihood(
  { observations, ...cells }: EstimationSample,
  structure: ModelStructure,
): { shared: LikelihoodInputs; work: number } {
  const cellCount = cells.points.x.length;
  const tree = buildTreeWithLevel(buildHierarchyForRowLength(cells.points, ROW_LENGTH), cellCount);
  return {
    shared: { tree, observations: indexObservationsByRow(tree, observations), cells, structure },
    work: 5 * cellCount * observations.length * ROW_LENGTH ** 2,
  };
}

/** Returns a function that evaluates the per-step log likelihoods of several parameter sets in parallel. */
function createLikelihoodEvaluator(
  { sample, structure, complete }: Search,
  context: Context,
): (trials: ProcessParameters[]) => Promise<Float64Array[]> {
  const { shared, work } = prepareLikelihood(sample, structure);
  return (trials) =>
    context.map(likelihoodTask, shared, trials.map(complete), {
      work: work * trials.length,
      isCpuOnly: true,
    });
}

/**
 * An initial Hessian: the outer product of the steps' centred scores (Berndt, Hall, Hall and Hausman, 1974). With two
 * or three steps that is nearly singular, so a rough estimate of one step's information is added to the diagonal.
 */
function approximateInformation(
  scores: Float64Array[],
  free: ProcessParameterName[],
  { observations }: EstimationSample,
): Matrix {
  const means = scores.map(mean);
  const centred = scores.map((stepScores, i) => stepScores.map((score) => score - means[i]));
  const information = fromRows(centred.map((a) => Float64Array.from(centred, (b) => dot(a, b))));
  const informationPerStep = countObservations(observations) / observations.length / 15;
  free.forEach(
    (name, i) =>
      (information.data[i * (free.length + 1)] += 1 + (name.startsWith('level') ? 0 : informationPerStep)),
  );
  return information;
}

export async function maximiseLikelihood(
  search: Search,
  guess: ProcessParameters,
  context: Context,
): Promise<{ values: ProcessParameters; isConverged: boolean }> {
  const { sample, free, structure } = search;
  const [evaluateLikelihoods, scales] = [
    createLikelihoodEvaluator(search, context),
    createSearchScales(sample, guess),
  ];
  const label = 'Estimating the parameters';
  context.progress(label);
  let start = guess;
  if (structure.isCentred && free.includes('diffusion'))
    start = { ...start, diffusion: 0.2 * sample.cellSize ** 2 };
  for (const name of free.filter((candidate) => candidate.startsWith('drift'))) {
    const trials = [
      start,
      ...ADVECTION_STARTS.map((cells) => ({ ...start, [name]: cells * sample.cellSize })),
    ];
    start = trials[argmin((await evaluateLikelihoods(trials)).map((logLikelihoods) => -sum(logLikelihoods)))];
  }

  const toCoordinates = (getValue: (name: ProcessParameterName) => number): Float64Array =>
    Float64Array.from(free, (name) => scales[name].toCoordinate(getValue(name)));
  const origin = toCoordinates((name) => clamp(start[name], ...scales[name].bounds));
  const toValues = (at: Float64Array): ProcessParameters => ({
    ...start,
    ...Object.fromEntries(
      free.map((name, i) => [name, clamp(scales[name].toValue(at[i]), ...scales[name].bounds)]),
    ),
  });
  const [lower, upper] = [0, 1].map((end) => toCoordinates((name) => scales[name].bounds[end]));

  async function evaluateObjective(at: Float64Array): Promise<ValueAndGradient & { scores: Float64Array[] }> {
    context.progress(label);
    const steps = at.map((coordinate, i) =>
      coordinate + DIFFERENCE_STEP > upper[i] ? -DIFFERENCE_STEP : DIFFERENCE_STEP,
    );
    const moved = Array.from(steps, (step, i) => at.with(i, at[i] + step));
    const [central, ...perturbed] = await evaluateLikelihoods([at, ...moved].map(toValues));
    const scores = perturbed.map((logLikelihoods, i) =>
      logLikelihoods.map((value, t) =>
        Number.isFinite(value - central[t]) ? (value - central[t]) / steps[i] : 0,
      ),
    );
    const priorOffsets = at.map((coordinate, i) => (coordinate - origin[i]) / PRIOR_SD);
    return {
      value: dot(priorOffsets, priorOffsets) / 2 - sum(central),
      gradient: priorOffsets.map((offset, i) => offset / PRIOR_SD - sum(scores[i])),
      scores,
    };
  }

  const first = await evaluateObjective(origin);
  const curvature = approximateInformation(first.scores, free, sample);
  const tolerance = Math.max(
    TOLERANCE.min,
    TOLERANCE.perObservation * countObservations(sample.observations),
  );
  const options = { lower, upper, curvature, tolerance, shouldStop: () => context.isStopping() };
  const {
    at,
    converged,
    evaluation: result,
  } = await minimiseInTrustRegion(
    async (at) => (at === origin ? first : evaluateObjective(at)),
    origin,
    options,
  );
  return { values: search.complete(toValues(at)), isConverged: converged && Number.isFinite(result.value) };
}

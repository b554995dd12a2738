// The joint posterior at several locations. Each query takes solves with Qc, never its inverse.
import { dot, fromRows, getRowView, zeros, type Matrix } from '../../numeric/matrix';
import { getFactorLength, isArrowhead, getFactoredSolver, type Solver } from '../../numeric/solver';
import type { Context, Targets } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { approximateConditional } from './conditional';
import type { Theta } from './hyperparameters';
import { buildLatentDesign } from './latent';
import type { Component, Fitted } from './posterior';
import { createResponseFunction, getDistribution } from './response';
import { createPlacement } from './setup';
import { createMapsOverTime, createPlainMap, type PredictorMap } from './time/paths';

const SOLVE_BATCH_SIZE = 32;
/**
 * Factors are cached between queries if they hold at most this many entries in all, or there is only one sparse one.
 */
const MAX_CACHED_ENTRIES = 3e7;
const DRAW_STREAM = 2;

const factors = new WeakMap<Component, Float64Array>();

/** Returns the solver, which holds this component's factor until the next await. */
function loadSolver({ latent, posterior }: Fitted, component: Component): Solver {
  return getFactoredSolver(latent.symbolic, component, (solver) => {
    const cached = factors.get(component);
    if (cached) return solver.restore(cached);
    approximateConditional(latent, component.theta, component.mode);
    const count = posterior.components.length;
    if (
      (count === 1 && !isArrowhead(latent.symbolic)) ||
      count * getFactorLength(latent.symbolic) <= MAX_CACHED_ENTRIES
    )
      factors.set(component, solver.save());
  });
}

function createTargetMaps(fitted: Fitted, targets: Targets): (theta: Theta) => PredictorMap {
  const { setup, parts } = fitted;
  const placement = createPlacement(setup, parts.fine.mesh, targets);
  const rows = buildLatentDesign(parts, placement);
  return parts.time ? createMapsOverTime(fitted, targets, placement, rows) : () => createPlainMap(rows);
}

/** aᵀ Qc⁻¹ a for a = Aᵀ w, over the mixture. Counts are not linear in η on either scale, so they are left to draws. */
export async function computeSumVariance(
  fitted: Fitted,
  targets: Targets,
  weights: Float64Array,
  context: Context,
): Promise<number | undefined> {
  const { setup, posterior } = fitted;
  if (getDistribution(setup) === 'count' || getDistribution(setup) === 'binary') return undefined;
  const getMap = createTargetMaps(fitted, targets);
  const sums: { weight: number; mean: number; variance: number }[] = [];
  for (const component of posterior.components) {
    const { rightHandSide, innovations } = getMap(component.theta).applyTranspose(weights);
    const [solution] = loadSolver(fitted, component).solve([rightHandSide]);
    sums.push({
      weight: component.weight,
      mean: dot(rightHandSide, component.mean),
      variance: dot(rightHandSide, solution) + dot(innovations, innovations),
    });
    await context.checkpoint();
  }
  const centre = sums.reduce((total, { weight, mean }) => total + weight * mean, 0);
  const variance = sums.reduce(
    (total, component) => total + component.weight * (component.variance + (component.mean - centre) ** 2),
    0,
  );
  return variance * setup.scale.sd ** 2;
}

/** A Qc⁻¹ Aᵀ at the mode of θ; for counts, converted to the response's scale by the delta method. */
export async function computeSurfaceCovariance(
  fitted: Fitted,
  targets: Targets,
  context: Context,
): Promise<Matrix> {
  const { setup, posterior } = fitted;
  const [count, response] = [targets.x.length, createResponseFunction(fitted, targets)];
  const { applyDesign, applyTranspose } = createTargetMaps(fitted, targets)(posterior.components[0].theta);
  const isCount = getDistribution(setup) === 'count' || getDistribution(setup) === 'binary';
  const derivatives = applyDesign(posterior.mean).map((eta, i) =>
    isCount ? (response(eta + 1e-4, i) - response(eta - 1e-4, i)) / 2e-4 : setup.scale.sd,
  );
  const covariance = zeros(count, count);
  for (const { start, end } of splitIntoSpans(count, SOLVE_BATCH_SIZE)) {
    const transposed = Array.from({ length: end - start }, (_, k) =>
      applyTranspose(new Float64Array(count).fill(derivatives[start + k], start + k, start + k + 1)),
    );
    const solutions = loadSolver(fitted, posterior.components[0]).solve(
      transposed.map(({ rightHandSide }) => rightHandSide),
    );
    solutions.forEach((solution, k) =>
      getRowView(covariance, start + k).set(
        applyDesign(solution, transposed[k].innovations).map((value, i) => value * derivatives[i]),
      ),
    );
    await context.checkpoint();
  }
  return covariance;
}

/** Each draw is a component's mean plus L⁻ᵀ z (3.1.1). The draws are allocated to the components by weight. */
export async function drawSurfaces(
  fitted: Fitted,
  targets: Targets,
  count: number,
  context: Context,
): Promise<Matrix> {
  const {
    setup: { scale },
    posterior,
  } = fitted;
  const [getMap, response, random] = [
    createTargetMaps(fitted, targets),
    createResponseFunction(fitted, targets),
    context.random(DRAW_STREAM),
  ];
  const draws: Float64Array[] = [];
  let cumulativeWeight = 0;
  for (const component of posterior.components) {
    const { applyDesign, innovationCount } = getMap(component.theta);
    const centre = applyDesign(component.mean);
    cumulativeWeight += component.weight;
    while (draws.length < Math.round(cumulativeWeight * count)) {
      const length = Math.min(SOLVE_BATCH_SIZE, Math.round(cumulativeWeight * count) - draws.length);
      const normals = Array.from({ length }, () => component.mean.map(() => random.normal()));
      for (const deviation of loadSolver(fitted, component).colour(normals))
        draws.push(
          applyDesign(
            deviation,
            new Float64Array(innovationCount).map(() => random.normal()),
          ).map((value, i) => response(scale.centre + scale.sd * (centre[i] + value), i)),
        );
      await context.checkpoint();
    }
  }
  return fromRows(Array.from(random.permutation(count), (i) => draws[i]));
}

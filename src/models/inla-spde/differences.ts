// Finite-difference gradients, Hessians and a line search, which request all their objective values at once (section
// 4.1).
import { addScaled, dot, fromRows, type Matrix } from '../../numeric/matrix';
import { MAX_BFGS_STEP, type Bounds, type Minimum, type Objective } from '../../numeric/minimise';
import { clamp, argmin, quantile } from '../../numeric/statistics';
import { createUnitVectors } from '../shared/design';
import { solveLeastSquares } from '../shared/least-squares';

type BatchObjective = (points: Float64Array[]) => Promise<number[]>;

const GRADIENT_STEP = 0.005;
const HESSIAN_STEP = 0.05;
/** Fractions of the proposed step. The two backward ones stabilise the fitted parabola. */
const STEP_LENGTHS = [-0.02, -0.01, 0.2, 0.4, 0.6, 0.8, 1, 1.3];
const REWEIGHTINGS = 5;

function moveAlong(point: Float64Array, length: number, direction: Float64Array): Float64Array {
  return addScaled(point.slice(), length, direction);
}

/** Gram–Schmidt on the steps, latest first, and then on the axes to fill what they do not span. */
function createBasis(steps: Float64Array[], size: number): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of [...steps, ...createUnitVectors(size)]) {
    const remainder = basis.reduce(
      (left, earlier) => addScaled(left, -dot(left, earlier), earlier),
      vector.slice(),
    );
    const length = Math.sqrt(dot(remainder, remainder));
    if (basis.length < size && length > 1e-3 * Math.sqrt(dot(vector, vector)))
      basis.push(remainder.map((entry) => entry / length));
  }
  return basis;
}

/** Central differences (4.1.2): along the axes, or for the smart gradient of Fattah et al. (2022), along recent steps. */
export function createDifferenceObjective(values: BatchObjective, isSmart: boolean): Objective {
  const steps: Float64Array[] = [];
  let last: Float64Array | undefined;
  return {
    value: async (at) => (await values([at]))[0],
    async gradient(at) {
      if (isSmart && last) steps.unshift(moveAlong(at, -1, last));
      last = at;
      const basis = createBasis(steps, at.length);
      const objectiveValues = await values(
        basis.flatMap((direction) =>
          [GRADIENT_STEP, -GRADIENT_STEP].map((step) => moveAlong(at, step, direction)),
        ),
      );
      const derivatives = basis.map(
        (_, k) => (objectiveValues[2 * k] - objectiveValues[2 * k + 1]) / (2 * GRADIENT_STEP),
      );
      return basis.reduce(
        (gradient, direction, k) =>
          addScaled(gradient, Number.isFinite(derivatives[k]) ? derivatives[k] : 0, direction),
        at.map(() => 0),
      );
    },
  };
}

/** Second differences; a mixed one takes only the two points along its diagonal. */
export async function estimateHessian(
  values: BatchObjective,
  at: Float64Array,
  value: number,
): Promise<Matrix> {
  const axes = createUnitVectors(at.length);
  const directions = axes.flatMap((axis, i) => [
    ...axes.slice(0, i).map((other) => moveAlong(axis, 1, other)),
    axis,
  ]);
  const objectiveValues = await values(
    directions.flatMap((direction) =>
      [HESSIAN_STEP, -HESSIAN_STEP].map((step) => moveAlong(at, step, direction)),
    ),
  );
  function getCurvature(i: number, j: number): number {
    const index = (Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j);
    return (objectiveValues[2 * index] + objectiveValues[2 * index + 1] - 2 * value) / HESSIAN_STEP ** 2;
  }
  return fromRows(
    axes.map((_, i) =>
      at.map((__, j) =>
        i === j ? getCurvature(i, i) : (getCurvature(i, j) - getCurvature(i, i) - getCurvature(j, j)) / 2,
      ),
    ),
  );
}

/** The vertex of a parabola fitted with Tukey's bisquare weights; NaN if it has no minimum. */
export function findRobustVertex(lengths: Float64Array, heights: Float64Array): number {
  let roots = lengths.map(() => 1);
  let vertex = NaN;
  for (let round = 0; round < REWEIGHTINGS; round++) {
    const powers = [0, 1, 2].map((power) => lengths.map((length, i) => roots[i] * length ** power));
    const fit = solveLeastSquares(
      fromRows(powers),
      heights.map((height, i) => roots[i] * height),
    );
    if (!fit) break;
    const [constant, linear, quadratic] = fit.coefficients;
    vertex = quadratic > 0 ? -linear / (2 * quadratic) : NaN;
    const residuals = heights.map((height, i) =>
      Math.abs(height - constant - linear * lengths[i] - quadratic * lengths[i] ** 2),
    );
    const cutoff = 6 * quantile(residuals.toSorted(), 0.5) || 1;
    roots = residuals.map((residual) => Math.max(0, 1 - (residual / cutoff) ** 2));
  }
  return vertex;
}

/** The parallel line search of section 4.1.2. */
export async function searchInParallel(
  values: BatchObjective,
  { lower, upper }: Bounds,
  from: Minimum,
  direction: Float64Array,
): Promise<Minimum | undefined> {
  const scale = Math.min(1, MAX_BFGS_STEP / Math.max(...direction.map(Math.abs)));
  const getPoint = (length: number): Float64Array =>
    moveAlong(from.at, scale * length, direction).map((entry, i) => clamp(entry, lower[i], upper[i]));
  const heights = await values(STEP_LENGTHS.map(getPoint));
  const samples = [[0, from.value], ...STEP_LENGTHS.map((length, i) => [length, heights[i]])].filter(
    ([, height]) => height < Infinity,
  );
  const vertex = findRobustVertex(
    Float64Array.from(samples, ([length]) => length),
    Float64Array.from(samples, ([, height]) => height - from.value),
  );
  if (vertex > 0 && vertex < STEP_LENGTHS.at(-1)!)
    samples.push([vertex, (await values([getPoint(vertex)]))[0]]);
  const [length, value] = samples[argmin(samples.map(([, height]) => height))];
  return length > 0 ? { at: getPoint(length), value, converged: false } : undefined;
}

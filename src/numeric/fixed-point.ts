// Fixed-point iteration with Anderson (1965) acceleration: each iterate is the affine combination of the last few
// images that minimises the same combination of their residuals.
import { addScaled, dot } from './matrix';
import { FACTORED, factorPacked, getPackedIndex, getPackedLength, solvePacked } from './packed';

export interface FixedPointOptions {
  /** The iteration converges when the residual's norm is at most this fraction of the iterate's. */
  tolerance: number;
  maxSteps: number;
  /** The number of past steps to combine. */
  memory: number;
}

interface Step {
  image: Float64Array;
  residual: Float64Array;
  /** The residual's dot products with the previous stored residuals, and then with itself. */
  products: number[];
}

/**
 * The weights, summing to 1, that minimise the combined residual; undefined if the residuals are linearly dependent.
 */
function computeMixingWeights(steps: Step[]): Float64Array | undefined {
  const gram = new Float64Array(getPackedLength(steps.length));
  steps.forEach(({ products }, i) => gram.set(products.slice(-(i + 1)), getPackedIndex(i, 0)));
  if (factorPacked(gram, steps.length, 1e-12, 0) !== FACTORED) return undefined;
  const weights = new Float64Array(steps.length).fill(1);
  solvePacked(gram, steps.length, weights);
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** Solves x = map(x). `map` must return a new array and must not modify its argument. */
export async function findFixedPoint(
  map: (point: Float64Array) => Float64Array | Promise<Float64Array>,
  start: Float64Array,
  { tolerance, maxSteps, memory }: FixedPointOptions,
): Promise<{ point: Float64Array; converged: boolean }> {
  let steps: Step[] = [];
  let point: Float64Array = start.slice();
  for (let iteration = 1; ; iteration++) {
    const image = await map(point);
    const residual = addScaled(point, -1, image);
    steps = steps.slice(-memory);
    const products = [...steps.map((step) => dot(step.residual, residual)), dot(residual, residual)];
    const converged = products.at(-1)! <= tolerance ** 2 * dot(image, image);
    if (converged || iteration >= maxSteps) return { point: image, converged };

    steps.push({ image, residual, products });
    const weights = computeMixingWeights(steps) ?? Float64Array.of(1);
    steps = steps.slice(-weights.length);
    point = steps.reduce<Float64Array>(
      (combination, step, i) => addScaled(combination, weights[i], step.image),
      new Float64Array(image.length),
    );
  }
}

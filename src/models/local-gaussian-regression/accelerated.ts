// A mean-field step gives each model only v / s of the residual, so it takes thousands of steps to converge. These
// updates solve for its fixed points directly.
import { addScaled, dot } from '../../numeric/matrix';
import { multiplyPacked, traceOfProductPacked } from '../../numeric/packed';
import type { Batch } from './batch';
import { fillCovariance, MIN_VARIANCE } from './local-model';
import { computeTotalNoise } from './network';

/** One vector for each model. */
type Stack = Float64Array[];

/** v_y as a fraction of s. Maximising the bound would take it to 0. */
export const OUTPUT_NOISE_FRACTION = 1e-3;
const MIN_DEGREES_OF_FREEDOM = 1e-3;

function dotStacks(a: Stack, b: Stack): number {
  return a.reduce((total, part, m) => total + dot(part, b[m]), 0);
}

/** Conjugate gradients on (Φᵀ Φ / s + A) μ = Φᵀ y / s, preconditioned by its diagonal blocks, from the present μ. */
export function solveWeights({ network, blocks, residuals }: Batch, steps: number): void {
  const { models } = network;
  const noise = computeTotalNoise(network);
  const inverses = models.map((model) => {
    const inverse = new Float64Array(model.products.length);
    fillCovariance(model, noise, inverse);
    return inverse;
  });
  const [gradients, conditioned, direction] = [0, 1, 2].map(() =>
    models.map(({ weights }) => new Float64Array(weights.length)),
  );
  const image = new Float64Array(residuals.length);

  for (let step = 0, lastSize = Infinity; step < steps; step++) {
    models.forEach(({ weights, precisions }, m) => {
      const gradient = blocks[m].multiplyTransposed(residuals, gradients[m]);
      for (let k = 0; k < gradient.length; k++)
        gradient[k] = gradient[k] / noise - precisions[k] * weights[k];
      multiplyPacked(inverses[m], gradient.length, gradient, conditioned[m]);
    });
    const size = dotStacks(gradients, conditioned);
    if (!(size > 1e-24)) return;
    let curvature = 0;
    image.fill(0);
    direction.forEach((part, m) => {
      for (let k = 0; k < part.length; k++) {
        part[k] = conditioned[m][k] + (size / lastSize) * part[k];
        curvature += models[m].precisions[k] * part[k] * part[k];
      }
      blocks[m].addProduct(part, 1, image);
    });
    const stepLength = dotStacks(gradients, direction) / (curvature + dot(image, image) / noise);
    models.forEach(({ weights }, m) => addScaled(weights, stepLength, direction[m]));
    addScaled(residuals, -stepLength, image);
    lastSize = size;
  }
}

/**
 * Solves for the fixed point of Eq. 19 and 20. With γ = tr(Φᵀ Φ Σ) / v, a model's effective degrees of freedom, s = rᵀ
 * r / (N − Σ γ), and each v is a fraction of s in proportion to its γ.
 */
export function solveVariances({ network, residuals }: Batch): void {
  const { models } = network;
  const degreesOfFreedom = Float64Array.from(models, (model) => {
    const { products, covariance, weights, variance } = model;
    fillCovariance(model, variance, covariance);
    return Math.max(
      MIN_DEGREES_OF_FREEDOM,
      traceOfProductPacked(products, covariance, weights.length) / variance,
    );
  });
  const totalDegrees = degreesOfFreedom.reduce((total, degrees) => total + degrees, 0);
  // The mean field counts overlapping models in full, so on few rows their weights can outnumber the rows.
  const residualDegrees = Math.max(residuals.length - totalDegrees, residuals.length / 4);
  const noise = dot(residuals, residuals) / residualDegrees;
  network.outputNoise = Math.max(MIN_VARIANCE, (models.length > 0 ? OUTPUT_NOISE_FRACTION : 1) * noise);
  models.forEach((model, m) => {
    model.variance = Math.max(
      MIN_VARIANCE,
      ((1 - OUTPUT_NOISE_FRACTION) * noise * degreesOfFreedom[m]) / totalDegrees,
    );
    fillCovariance(model, model.variance, model.covariance);
  });
}

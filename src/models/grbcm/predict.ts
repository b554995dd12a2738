// Converts the fused prediction to the surface. Every rule's mean is linear in the data, so it can be applied to the
// terms X of an estimated trend too. With u = x − (the fused mean of X), as in universal kriging:
// mean = least-squares trend + (the fused mean of the residuals) + uᵀδ, where δ is the GLS correction
// variance / sill = fused variance + uᵀ (Σ Xᵀ K⁻¹ X)⁻¹ u
import { addScaled, dot, getRowViews, type Matrix } from '../../numeric/matrix';
import { inverseQuadraticFormPacked } from '../../numeric/packed';
import type { Context, Targets } from '../contract';
import type { Gaussians } from '../shared/gp/distribution';
import { buildTargetDesign, type Problem } from '../shared/gp/problem';
import { checkGpuAccuracy } from './accuracy';
import { fuseExperts, type Committee } from './committee';
import { subtractNoise, type Fused, type RuleName } from './fusion';
import { createInputs } from './layout';
import type { Likelihood } from './likelihood';

export interface Predictor extends Pick<Likelihood, 'sill' | 'coefficients' | 'trendFactor'> {
  problem: Problem;
  committee: Committee;
  rule: RuleName;
}

/** On the transformed scale. */
export interface Surface extends Gaussians {
  /** The variance of a new measurement: `variance` plus the nugget, unless the rule gave less than the nugget. */
  observedVariance: Float64Array;
  fused: Fused;
}

/** `design` is terms × locations. */
export function createSurface(predictor: Predictor, design: Matrix, fused: Fused): Surface {
  const { problem, committee, sill, coefficients, trendFactor } = predictor;
  const terms = getRowViews(design);
  const mean = terms.reduce(
    (sum, term, j) => addScaled(sum, problem.ordinaryCoefficients[j], term),
    fused.means[0].slice(),
  );
  const [variance, observedVariance] = [new Float64Array(mean.length), new Float64Array(mean.length)];
  const trendResidual = new Float64Array(coefficients.length);
  for (let i = 0; i < mean.length; i++) {
    for (let j = 0; j < trendResidual.length; j++) trendResidual[j] = terms[j][i] - fused.means[1 + j][i];
    mean[i] += dot(trendResidual, coefficients);
    const trendVariance = inverseQuadraticFormPacked(trendFactor, trendResidual.length, trendResidual);
    variance[i] = sill * (subtractNoise(fused.variance[i], committee.kernel.noise) + trendVariance);
    observedVariance[i] = sill * (fused.variance[i] + trendVariance);
  }
  return { mean, variance, observedVariance, fused };
}

export async function predictSurface(
  predictor: Predictor,
  targets: Targets,
  context: Context,
  label?: string,
): Promise<Surface> {
  const { problem, committee, rule } = predictor;
  const locations = createInputs(problem, targets);
  const [fused] = await fuseExperts(committee, locations, [rule], context, label);
  if (context.backend.kind === 'gpu' && !committee.isCpuOnly)
    await checkGpuAccuracy(predictor, locations, fused, context);
  return createSurface(predictor, buildTargetDesign(problem, targets), fused);
}

// One expert's densities and predictions at an observation or an input.
import { quadraticFormPacked } from '../../numeric/packed';
import { logGamma } from '../../numeric/special';
import { LOG_TWO_PI, computeOffset, type Expert, type Strengths, type InputDensity } from './expert';

/** (z − ν)ᵀ Σ⁻¹ (z − ν) */
export function computeSquaredDistance({ centre, precision }: Expert, z: Float64Array): number {
  if (z.length !== 2) return quadraticFormPacked(precision, z.length, computeOffset(z, centre));
  const east = z[0] - centre[0];
  const north = z[1] - centre[1];
  return east * (precision[0] * east + 2 * precision[1] * north) + precision[2] * north * north;
}

/** Output k of (A.3). */
export function predictOutput({ centre, level, slopes }: Expert, z: Float64Array, k: number): number {
  let value = level[k];
  for (let i = 0; i < z.length; i++) value += slopes[k * z.length + i] * (z[i] - centre[i]);
  return value;
}

/** (x − x̂)ᵀ Ψ⁻¹ (x − x̂) */
export function computeScaledError(expert: Expert, z: Float64Array, x: Float64Array): number {
  let total = 0;
  for (let k = 0; k < x.length; k++) {
    const error = x[k] - predictOutput(expert, z, k);
    total += (error * error) / expert.noise[k];
  }
  return total;
}

/** γ of (A.4): the variance of the expert's plane at z, as a multiple of Ψ. */
export function computeLeverage(
  { levelVariance, inputMean, slopeCovariance }: Expert,
  z: Float64Array,
): number {
  return levelVariance + quadraticFormPacked(slopeCovariance, z.length, computeOffset(z, inputMean));
}

export function getInputDensity(expert: Expert, strengths: Strengths): InputDensity {
  const { sums, centre, precisionDeterminant, inputDensity } = expert;
  if (!Number.isNaN(inputDensity.logPeak)) return inputDensity;
  const [d, count] = [centre.length, sums.h + strengths.centre];
  const degreesOfFreedom = sums.h + strengths.patch - d + 1;
  // Σ* is Σ̂ times the divisor of (3.7b).
  inputDensity.rate = count / ((count + 1) * (sums.h + strengths.patch + d + 2));
  inputDensity.power = (degreesOfFreedom + d) / 2;
  const logVolume = d * Math.log(inputDensity.rate / Math.PI) + Math.log(precisionDeterminant);
  inputDensity.logPeak = logGamma(inputDensity.power) - logGamma(degreesOfFreedom / 2) + logVolume / 2;
  return inputDensity;
}

export function computeInputLogDensity({ logPeak, power, rate }: InputDensity, distance: number): number {
  return logPeak - power * Math.log(1 + rate * distance);
}

/** Returns ln p(x, z) by (A.1) and (A.5), which include the parameter uncertainty of an expert with few rows. */
export function computeLogPredictive(
  expert: Expert,
  z: Float64Array,
  x: Float64Array,
  strengths: Strengths,
): number {
  const varianceFactor = 1 + computeLeverage(expert, z);
  let total = computeScaledError(expert, z, x) / varianceFactor;
  for (let k = 0; k < x.length; k++) total += LOG_TWO_PI + Math.log(varianceFactor * expert.noise[k]);
  return (
    computeInputLogDensity(getInputDensity(expert, strengths), computeSquaredDistance(expert, z)) - total / 2
  );
}

// The product of the experts (Eq. 10 and 12), forwards and in reverse:
//   α_j = softmax(−T_j λ_j^c),  λ = 1 / Σ (α_j / λ_j),  w_j = λ α_j / λ_j,  μ = Σ w_j μ_j,  V = Σ w_j² V_j
import type { Matrix } from '../../numeric/matrix';
import { getEntryAddress, getStagingKernels } from '../../numeric/staging';
import type { ExpertPredictions, ForwardPass } from './experts';
import type { Blocks } from './product';

/** Rounding can take λ_j to 0 or below at an inducing point. */
export const MIN_RESIDUAL = 1e-12;

/** Each is experts × locations, and staged. */
export interface Gate {
  /** log λ_j, then o_j = T_j λ_j^c, α_j and w_j. */
  logResiduals: Matrix;
  penalties: Matrix;
  gateWeights: Matrix;
  weights: Matrix;
}

/** One value for each location. */
export interface Fused {
  mean: Float64Array;
  /** λ */
  residual: Float64Array;
  /** V */
  meanVariance: Float64Array;
}

export interface Surface extends Fused {
  /** The expert with the largest w_j, from 0. */
  dominantExpert: Float64Array;
  /** Σ w_j log ℓ_j, for each input. */
  logLengths: Float64Array[];
}

export function createGate([logResiduals, penalties, gateWeights, weights]: Matrix[]): Gate {
  return { logResiduals, penalties, gateWeights, weights };
}

/** Writes the unnormalised α_j, scaled so that the largest at each location is 1. */
function fillGateWeights({ blocks, predictions }: ForwardPass, gate: Gate): void {
  const { rows: count, columns: width, data: residuals } = predictions.residuals;
  const [logs, penalties, gateWeights] = [gate.logResiduals.data, gate.penalties.data, gate.gateWeights.data];
  const power = Math.exp(blocks.logPower.data[0]);
  for (let j = 0; j < count; j++) {
    const logTemperature = blocks.logTemperatures.data[j];
    for (let at = j * width; at < (j + 1) * width; at++) {
      if (residuals[at] < MIN_RESIDUAL) residuals[at] = MIN_RESIDUAL;
      logs[at] = Math.log(residuals[at]);
      penalties[at] = -(logTemperature + power * logs[at]);
    }
  }
  getStagingKernels().decay(getEntryAddress(gate.penalties), penalties.length);
  const minPenalty = new Float64Array(width).fill(Infinity);
  for (let row = 0; row < gateWeights.length; row += width)
    for (let i = 0; i < width; i++)
      if (penalties[row + i] < minPenalty[i]) minPenalty[i] = penalties[row + i];
  for (let row = 0; row < gateWeights.length; row += width)
    for (let i = 0; i < width; i++) gateWeights[row + i] = penalties[row + i] - minPenalty[i];
  getStagingKernels().decay(getEntryAddress(gate.gateWeights), gateWeights.length);
}

export function fuseExperts(pass: ForwardPass, gate: Gate): Fused {
  fillGateWeights(pass, gate);
  const { predictions } = pass;
  const [means, residuals, meanVariances] = [
    predictions.means.data,
    predictions.residuals.data,
    predictions.meanVariances.data,
  ];
  const [gateWeights, weights, width] = [gate.gateWeights.data, gate.weights.data, gate.gateWeights.columns];
  const [mean, meanVariance, totals, precisions] = [0, 1, 2, 3].map(() => new Float64Array(width));
  // Expert by expert, so that memory is read in its order.
  for (let row = 0; row < gateWeights.length; row += width) {
    for (let i = 0, at = row; i < width; i++, at++) {
      totals[i] += gateWeights[at];
      precisions[i] += weights[at] = gateWeights[at] / residuals[at];
    }
  }
  for (let row = 0; row < gateWeights.length; row += width) {
    for (let i = 0, at = row; i < width; i++, at++) {
      gateWeights[at] /= totals[i];
      const weight = (weights[at] /= precisions[i]);
      mean[i] += weight * means[at];
      meanVariance[i] += weight * weight * meanVariances[at];
    }
  }
  const residual = totals.map((total, i) => total / precisions[i]);
  return { mean, residual, meanVariance };
}

/**
 * Given the gradient in μ, λ and V, adds those in T and c to `gradients`, and writes those in the experts' predictions.
 * h_j is the derivative in log(α_j / λ_j).
 */
export function backpropagateGate(
  { blocks, predictions }: ForwardPass,
  gate: Gate,
  fused: Fused,
  upstream: Fused,
  gradients: Blocks,
  byPredictions: ExpertPredictions,
): void {
  const { rows: count, columns: width } = gate.weights;
  const [means, residuals, meanVariances] = [
    predictions.means.data,
    predictions.residuals.data,
    predictions.meanVariances.data,
  ];
  const [logs, penalties] = [gate.logResiduals.data, gate.penalties.data];
  const [gateWeights, weights] = [gate.gateWeights.data, gate.weights.data];
  const power = Math.exp(blocks.logPower.data[0]);
  for (let j = 0; j < count; j++) {
    let [byTemperature, byPower] = [0, 0];
    for (let i = 0, at = j * width; i < width; i++, at++) {
      const weight = weights[at];
      const byWeight =
        upstream.mean[i] * means[at] + 2 * upstream.meanVariance[i] * weight * meanVariances[at];
      const meanByWeight =
        upstream.mean[i] * fused.mean[i] + 2 * upstream.meanVariance[i] * fused.meanVariance[i];
      const sumOfH = -upstream.residual[i] * fused.residual[i];
      const h = weight * (byWeight - meanByWeight + sumOfH);
      const byLogPenalty = penalties[at] * (gateWeights[at] * sumOfH - h);
      byTemperature += byLogPenalty;
      byPower += byLogPenalty * logs[at];
      byPredictions.means.data[at] = upstream.mean[i] * weight;
      byPredictions.meanVariances.data[at] = upstream.meanVariance[i] * weight * weight;
      byPredictions.residuals.data[at] =
        residuals[at] > MIN_RESIDUAL ? (power * byLogPenalty - h) / residuals[at] : 0;
    }
    gradients.logTemperatures.data[j] += byTemperature;
    gradients.logPower.data[0] += power * byPower;
  }
}

// The fusion rules. Each corrects a reference r, which is M_c for GRBCM (Eq. 14) and the prior for the baselines (Eq.
// 4):
// precision P = copies / σ_r² + Σ βᵢ (1/σᵢ² − 1/σ_r²)
// mean = [copies · μ_r/σ_r² + Σ βᵢ (μᵢ/σᵢ² − μ_r/σ_r²)] / P
// In this form an expert with no information at a location adds nothing, and so can be skipped.
import { getRowViews, zeros, type Matrix } from '../../numeric/matrix';

export type RuleName = 'grbcm-rescaled' | 'grbcm-noise-free' | 'grbcm' | 'rbcm' | 'bcm' | 'gpoe' | 'poe';

export interface Rule {
  /** Its experts are M_+i, not the plain ones. */
  usesCommunicationSet: boolean;
  /** The variances that it fuses include the noise, as in the paper. */
  fusesNoise: boolean;
  /**
   * Each location's ½ ln(σ_r² / σᵢ²) are divided by their root sum of squares, so a single informative expert counts
   * once.
   */
  rescales?: boolean;
  /** β of an expert, counted from 0 with D_c first, given ½ ln(σ_r² / σᵢ²) and M. */
  weight(information: number, expert: number, experts: number): number;
  /** How often the reference counts, given M. */
  copies(experts: number): number;
}

const PLAIN = { usesCommunicationSet: false, fusesNoise: true, copies: (): number => 1 };

/** Eq. 15 */
const GRBCM: Rule = {
  ...PLAIN,
  usesCommunicationSet: true,
  weight: (information, expert) => (expert === 1 ? 1 : information),
};

export const RULES: Record<RuleName, Rule> = {
  'grbcm-rescaled': { ...GRBCM, fusesNoise: false, rescales: true },
  'grbcm-noise-free': { ...GRBCM, fusesNoise: false },
  grbcm: GRBCM,
  rbcm: { ...PLAIN, weight: (information) => information },
  bcm: { ...PLAIN, weight: () => 1 },
  gpoe: { ...PLAIN, weight: (_information, _expert, experts) => 1 / experts },
  poe: { ...PLAIN, weight: () => 1, copies: (experts) => experts },
};

/** A rule's prediction at a set of locations. Variances are in units of the partial sill. */
export interface Fused {
  /** One for each right-hand side. */
  means: Float64Array[];
  /** The variance of a new measurement. */
  variance: Float64Array;
  /** M_c's mean for the first right-hand side, and its variance of a new measurement. */
  communicationMean: Float64Array;
  communicationVariance: Float64Array;
  /** Σβ */
  weightSum: Float64Array;
  /** The expert with the largest β. */
  leadingExpert: Float64Array;
}

/** Below this a variance is rounding error, and its inverse must stay finite. */
const MIN_VARIANCE = 1e-13;
/** Below this total information, rescaling would only magnify rounding error. */
const MIN_INFORMATION = 1e-4;

/** One expert's output from `predictExpert`: a row of inner products, and a taper of its β, for each location index. */
export interface ExpertPrediction {
  /** Counted from 0, with D_c first. */
  expert: number;
  locations: number[];
  tapers: number[];
  products: Matrix;
}

export interface FusionInput {
  /** M, including the experts that were skipped. */
  experts: number;
  noise: number;
  locations: number;
  /** The first, from expert 2 or the plain M_c, covers every location and supplies the reference. */
  predictions: ExpertPrediction[];
}

/** The variance of the reference, from the head of v · v; or with `isExpert` that of the expert, from head and tail. */
function getVariance({ data, columns }: Matrix, row: number, isExpert: boolean, noise: number): number {
  const explained = data[row * columns] + (isExpert ? data[row * columns + columns / 2] : 0);
  return Math.max(1 - explained, MIN_VARIANCE) + noise;
}

/** Each prediction's ½ ln(σ_r² / σᵢ²) at its locations. */
function computeInformations({ predictions }: FusionInput, noise: number): Float64Array[] {
  return predictions.map(({ locations, products }) =>
    new Float64Array(locations.length).map(
      (_, i) => Math.log(getVariance(products, i, false, noise) / getVariance(products, i, true, noise)) / 2,
    ),
  );
}

/** Divides by the root sum of squares. Dividing by the maximum would leave a kink wherever two experts tie. */
function rescaleInformations(
  { locations: locationCount, predictions }: FusionInput,
  informations: Float64Array[],
): Float64Array[] {
  const squares = new Float64Array(locationCount);
  predictions.forEach(({ locations, tapers: fractions }, t) =>
    locations.forEach((index, i) => (squares[index] += (fractions[i] * informations[t][i]) ** 2)),
  );
  const norms = squares.map((square) => Math.max(Math.sqrt(square), MIN_INFORMATION));
  return predictions.map(({ locations }, t) =>
    informations[t].map((value, i) => value / norms[locations[i]]),
  );
}

function computeDiagnostics(
  rule: Rule,
  { locations: locationCount, noise, predictions }: FusionInput,
  weights: Float64Array[],
  informations: Float64Array[],
): Omit<Fused, 'means' | 'variance'> {
  const [communicationMean, communicationVariance, weightSum, leadingExpert, bestScores] = getRowViews(
    zeros(5, locationCount),
  );
  predictions.forEach(({ expert, locations, products }, t) =>
    locations.forEach((index, i) => {
      weightSum[index] += weights[t][i];
      // No rescaled β exceeds expert 2's fixed 1, so expert 2 is ranked by its information instead.
      const score = rule.rescales && expert === 1 ? informations[t][i] : weights[t][i];
      if (score >= bestScores[index]) [bestScores[index], leadingExpert[index]] = [score, expert];
      if (expert !== Number(rule.usesCommunicationSet)) return;
      communicationMean[index] =
        products.data[i * products.columns + (rule.usesCommunicationSet ? 0 : products.columns / 2) + 1];
      communicationVariance[index] = getVariance(products, i, !rule.usesCommunicationSet, noise);
    }),
  );
  return { communicationMean, communicationVariance, weightSum, leadingExpert };
}

export function applyRule(rule: Rule, input: FusionInput): Fused {
  const fusedNoise = rule.fusesNoise ? input.noise : 0;
  const raw = computeInformations(input, fusedNoise);
  const informations = rule.rescales ? rescaleInformations(input, raw) : raw;
  const weights = input.predictions.map(({ expert, tapers: fractions }, t) =>
    informations[t].map((information, i) => fractions[i] * rule.weight(information, expert, input.experts)),
  );
  const half = input.predictions[0].products.columns / 2;
  const [precision, ...weighted] = getRowViews(zeros(half, input.locations));
  input.predictions.forEach(({ expert, locations, products }, t) => {
    const copies = expert === Number(rule.usesCommunicationSet) ? rule.copies(input.experts) : 0;
    locations.forEach((index, i) => {
      const expertPrecision = weights[t][i] / getVariance(products, i, true, fusedNoise);
      const referencePrecision = (copies - weights[t][i]) / getVariance(products, i, false, fusedNoise);
      precision[index] += expertPrecision + referencePrecision;
      for (let k = 0, head = i * products.columns + 1; k < weighted.length; k++, head++) {
        const referenceMean = products.data[head];
        weighted[k][index] +=
          expertPrecision * (referenceMean + products.data[head + half]) + referencePrecision * referenceMean;
      }
    });
  });
  return {
    means: weighted.map((sums) => sums.map((sum, index) => sum / precision[index])),
    variance: precision.map((value) => 1 / value + (input.noise - fusedNoise)),
    ...computeDiagnostics(rule, input, weights, informations),
  };
}

/** A fused variance minus the noise, clamped at 0 because a rule that fuses the noise can fall below it. */
export function subtractNoise(variance: number, noise: number): number {
  return Math.max(0, variance - noise);
}

// Online EM, with growth and outliers: section 3 of Damas and Santos-Victor (2013).
import { chiSquaredUpperQuantile } from '../../numeric/chi-squared';
import { getPackedIndex } from '../../numeric/packed';
import { computeSquaredDistance, computeLogPredictive, computeScaledError } from './densities';
import {
  accumulateRow,
  LOG_TWO_PI,
  applyMStep,
  createExpert,
  type Expert,
  type SharedVariances,
  type Strengths,
} from './expert';

export interface Priors {
  /** Σ₀ and Ψ₀, with n_σ and n_ψ. */
  initial: SharedVariances;
  hyperpriorStrengths: { patch: number; noise: number };
  strengths: Strengths;
  /** p₀ */
  growth: number;
  /** α of the step sizes; 1 forgets nothing. */
  exponent: number;
  maxExperts: number;
  /** An expert with a smaller responsibility is not updated. */
  minResponsibility: number;
  /** For the mixture's moments only. Learning and the solutions always weigh the experts alike, as the paper does. */
  isWeightedByRows: boolean;
}

export interface Mixture {
  priors: Priors;
  experts: Expert[];
  shared: SharedVariances;
  /** The last row was poorly explained. */
  wasPoorlyExplained: boolean;
  /** The number of rows that would have started an expert but for `maxExperts`. */
  refusedCount: number;
}

export type UpdateOutcome = 'learned' | 'set aside' | 'started';

/**
 * The lower bound of Σ̄ and Ψ̄, as a fraction of their initial values. Tied or coincident rows would otherwise drive
 * them to 0.
 */
const MIN_SHARED = 1e-4;
/** A responsibility of e to the minus this is lost in rounding. */
const NEGLIGIBLE = 36;

export function createMixture(priors: Priors): Mixture {
  return {
    priors,
    experts: [],
    shared: structuredClone(priors.initial),
    wasPoorlyExplained: false,
    refusedCount: 0,
  };
}

/** (3.7f) and (3.7g), derived afresh. `total` is the sum of the experts' precisions. */
export function computeSharedVariance(
  total: number,
  experts: number,
  priorStrength: number,
  hyperpriorStrength: number,
  initialVariance: number,
): number {
  const half = (experts * priorStrength - hyperpriorStrength) / 2 - 1;
  return (
    (half + Math.sqrt(half * half + priorStrength * hyperpriorStrength * initialVariance * total)) /
    (priorStrength * total)
  );
}

function updateShared({
  experts,
  shared: { patch, noise },
  priors: { initial, hyperpriorStrengths, strengths },
}: Mixture): void {
  for (let i = 0; i < patch.length; i++) {
    const at = getPackedIndex(i, i);
    let total = 0;
    for (let j = 0; j < experts.length; j++) total += experts[j].precision[at];
    const best = computeSharedVariance(
      total,
      experts.length,
      strengths.patch,
      hyperpriorStrengths.patch,
      initial.patch[i],
    );
    patch[i] = Math.max(best, MIN_SHARED * initial.patch[i]);
  }
  for (let k = 0; k < noise.length; k++) {
    let total = 0;
    for (let j = 0; j < experts.length; j++) total += 1 / experts[j].noise[k];
    const best = computeSharedVariance(
      total,
      experts.length,
      strengths.noise,
      hyperpriorStrengths.noise,
      initial.noise[k],
    );
    noise[k] = Math.max(best, MIN_SHARED * initial.noise[k]);
  }
}

export class OnlineLearner {
  /** Each expert's responsibility for the last row. */
  readonly responsibilities: Float64Array;

  private readonly criticalValue: number;

  /** The learner modifies `mixture` in place. */
  constructor(readonly mixture: Mixture) {
    const { growth, initial, maxExperts } = mixture.priors;
    this.criticalValue = chiSquaredUpperQuantile(growth, initial.patch.length + initial.noise.length);
    this.responsibilities = new Float64Array(maxExperts);
  }

  update(z: Float64Array, x: Float64Array): UpdateOutcome {
    const { mixture } = this;
    const { experts, priors } = mixture;
    if (experts.length === 0) return this.addExpert(z, x);

    const bestExpert = this.computeResponsibilities(z, x);
    const isSecondInSequence = mixture.wasPoorlyExplained;
    mixture.wasPoorlyExplained = this.isPoorlyExplained(z, x, experts[bestExpert]);
    if (mixture.wasPoorlyExplained && !isSecondInSequence) return 'set aside';
    if (mixture.wasPoorlyExplained && experts.length < priors.maxExperts) return this.addExpert(z, x);
    if (mixture.wasPoorlyExplained) mixture.refusedCount++;
    for (let j = 0; j < experts.length; j++)
      if (this.responsibilities[j] > priors.minResponsibility)
        this.updateExpert(experts[j], z, x, this.responsibilities[j]);
    updateShared(mixture);
    return 'learned';
  }

  /**
   * The M-step applies only to experts that receive the row. Otherwise idle new experts and Σ̄ and Ψ̄ would shrink each
   * other.
   */
  private updateExpert(expert: Expert, z: Float64Array, x: Float64Array, responsibility: number): void {
    const { shared, priors } = this.mixture;
    accumulateRow(expert, z, x, responsibility, priors.exponent);
    applyMStep(expert, shared, priors.strengths);
  }

  private addExpert(z: Float64Array, x: Float64Array): UpdateOutcome {
    const expert = createExpert(z, x);
    this.mixture.experts.push(expert);
    this.mixture.wasPoorlyExplained = false;
    this.updateExpert(expert, z, x, 1);
    updateShared(this.mixture);
    return 'started';
  }

  /** The E-step (3.2). Returns the index of the expert with the largest responsibility. */
  private computeResponsibilities(z: Float64Array, x: Float64Array): number {
    const { responsibilities, mixture } = this;
    const { experts } = mixture;
    let bestExpert = 0;
    let highest = -Infinity;
    for (let j = 0; j < experts.length; j++) {
      let logDensity = experts[j].logPeak - computeSquaredDistance(experts[j], z) / 2;
      if (logDensity > highest - NEGLIGIBLE) logDensity -= computeScaledError(experts[j], z, x) / 2;
      responsibilities[j] = logDensity;
      if (logDensity <= highest) continue;
      highest = logDensity;
      bestExpert = j;
    }
    let total = 0;
    for (let j = 0; j < experts.length; j++)
      total += responsibilities[j] =
        responsibilities[j] > highest - NEGLIGIBLE ? Math.exp(responsibilities[j] - highest) : 0;
    for (let j = 0; j < experts.length; j++) responsibilities[j] /= total;
    return bestExpert;
  }

  /** The test that follows (3.9). Most rows pass it on their likeliest expert alone. */
  private isPoorlyExplained(z: Float64Array, x: Float64Array, bestExpert: Expert): boolean {
    const { experts, shared, priors } = this.mixture;
    let volume = (experts.length + 2) ** 2;
    for (let i = 0; i < z.length; i++) volume *= shared.patch[i];
    for (let k = 0; k < x.length; k++) volume *= shared.noise[k];
    const logThreshold = -(this.criticalValue + (z.length + x.length) * LOG_TWO_PI + Math.log(volume)) / 2;
    if (computeLogPredictive(bestExpert, z, x, priors.strengths) > logThreshold) return false;
    let total = 0;
    for (let j = 0; j < experts.length && total <= 1; j++)
      total += Math.exp(computeLogPredictive(experts[j], z, x, priors.strengths) - logThreshold);
    return total <= 1;
  }
}

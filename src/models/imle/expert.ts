// One linear expert of Damas and Santos-Victor (2013). Their letters are kept: z is the input, of size d, and x the
// output, of size D.
import { InputError } from '../../base/errors';
import { addOuterPacked, invertDefinitePacked, getPackedIndex, getPackedLength } from '../../numeric/packed';

/** The strengths of the priors (2.2), each as an equivalent number of rows. */
export interface Strengths {
  /** n_Σ and n_Ψ tie an expert to the shared Σ̄ and Ψ̄. */
  patch: number;
  noise: number;
  /** n_Λ */
  slope: number;
  /** n_ν and n_μ hold it at the row that started it. */
  centre: number;
  level: number;
  /** No Ψ falls below this. */
  minNoise: number;
}

/** The diagonals of Σ̄ and Ψ̄. */
export interface SharedVariances {
  patch: Float64Array;
  noise: Float64Array;
}

/** The sufficient statistics (3.4) of z − ν₀ and x − μ₀. Centring on the expert's first row avoids cancellation. */
interface Sums {
  h: number;
  z: Float64Array;
  x: Float64Array;
  /** Packed. */
  zz: Float64Array;
  /** D × d */
  xz: Float64Array;
  /** The diagonal. */
  xx: Float64Array;
}

export const LOG_TWO_PI = Math.log(2 * Math.PI);
/** Keeps the noise variance positive when all of an expert's rows tie. */
const MIN_VARIANCE = 1e-10;

/** The Student's t of (A.1). Its log density is logPeak − power · ln(1 + rate · (z − ν)ᵀ Σ⁻¹ (z − ν)). */
export interface InputDensity {
  logPeak: number;
  power: number;
  rate: number;
}

export interface Expert {
  /** ν₀ and μ₀ */
  firstInput: Float64Array;
  firstOutput: Float64Array;
  sums: Sums;
  /** The sum of its responsibilities so far, without forgetting. */
  totalResponsibility: number;
  /** ν, and Σ⁻¹ packed. */
  centre: Float64Array;
  precision: Float64Array;
  /** μ, Λ (D × d) and the diagonal of Ψ. */
  level: Float64Array;
  slopes: Float64Array;
  noise: Float64Array;
  /** For γ of (A.4): 1 / (S_h + n_μ), the mean of the inputs, and G packed. */
  levelVariance: number;
  inputMean: Float64Array;
  slopeCovariance: Float64Array;
  /** |Σ⁻¹|, and the logarithm of the joint density's peak. */
  precisionDeterminant: number;
  logPeak: number;
  /** Computed on demand: until then, its `logPeak` is NaN. */
  inputDensity: InputDensity;
}

/** The expert's parameters are undefined until `accumulateRow` and `applyMStep` have run once. */
export function createExpert(z: Float64Array, x: Float64Array): Expert {
  const [d, D] = [z.length, x.length];
  const createArray = (length: number): Float64Array => new Float64Array(length);
  return {
    firstInput: z.slice(),
    firstOutput: x.slice(),
    sums: {
      h: 0,
      z: createArray(d),
      x: createArray(D),
      zz: createArray(getPackedLength(d)),
      xz: createArray(D * d),
      xx: createArray(D),
    },
    totalResponsibility: 0,
    centre: createArray(d),
    precision: createArray(getPackedLength(d)),
    level: createArray(D),
    slopes: createArray(D * d),
    noise: createArray(D),
    levelVariance: NaN,
    inputMean: createArray(d),
    slopeCovariance: createArray(getPackedLength(d)),
    precisionDeterminant: NaN,
    logPeak: NaN,
    inputDensity: { logPeak: NaN, power: NaN, rate: NaN },
  };
}

let scratch = new Float64Array();

/** z − origin, in a vector that the next call overwrites. */
export function computeOffset(z: Float64Array, origin: Float64Array): Float64Array {
  if (scratch.length < z.length) scratch = new Float64Array(z.length);
  for (let i = 0; i < z.length; i++) scratch[i] = z[i] - origin[i];
  return scratch;
}

/** Adds a row with responsibility h. The step sizes of (3.6) follow the expert's own history, so idle ones forget nothing. */
export function accumulateRow(
  expert: Expert,
  z: Float64Array,
  x: Float64Array,
  h: number,
  exponent: number,
): void {
  const { sums, totalResponsibility, firstOutput } = expert;
  const decay =
    totalResponsibility > 0 && exponent < 1
      ? ((totalResponsibility + h) ** exponent - h) / totalResponsibility ** exponent
      : 1;
  const [d, offset] = [z.length, computeOffset(z, expert.firstInput)];
  expert.totalResponsibility += h;
  sums.h = decay * sums.h + h;
  for (let i = 0; i < d; i++) sums.z[i] = decay * sums.z[i] + h * offset[i];
  addOuterPacked(sums.zz, d, offset, h, decay);
  for (let k = 0; k < x.length; k++) {
    const outputOffset = x[k] - firstOutput[k];
    sums.x[k] = decay * sums.x[k] + h * outputOffset;
    sums.xx[k] = decay * sums.xx[k] + h * outputOffset * outputOffset;
    for (let i = 0; i < d; i++)
      sums.xz[k * d + i] = decay * sums.xz[k * d + i] + h * outputOffset * offset[i];
  }
}

/** Writes S_zz − S_z S_zᵀ / count. */
function fillScatter({ z, zz }: Sums, count: number, out: Float64Array): void {
  for (let i = 0, at = 0; i < z.length; i++)
    for (let j = 0; j <= i; j++, at++) out[at] = zz[at] - (z[i] * z[j]) / count;
}

function invertInPlace(matrix: Float64Array, size: number): number {
  const determinant = invertDefinitePacked(matrix, size);
  if (determinant > 0) return determinant;
  throw new InputError('An expert’s input covariance is singular. Increase patch or patch_tie.');
}

/** (3.7a) and (3.7b) */
function updateInputCovariance(expert: Expert, shared: SharedVariances, strengths: Strengths): void {
  const { sums, centre, precision, firstInput } = expert;
  const [d, count] = [centre.length, sums.h + strengths.centre];
  const normaliser = 1 / (sums.h + strengths.patch + d + 2);
  fillScatter(sums, count, precision);
  for (let i = 0; i < d; i++) {
    centre[i] = firstInput[i] + sums.z[i] / count;
    precision[getPackedIndex(i, i)] += strengths.patch * shared.patch[i];
  }
  for (let at = 0; at < precision.length; at++) precision[at] *= normaliser;
  expert.precisionDeterminant = 1 / invertInPlace(precision, d);
}

/** (3.7c) to (3.7e) */
function updatePlane(expert: Expert, shared: SharedVariances, strengths: Strengths): void {
  const { sums, centre, inputMean, slopeCovariance, slopes, level, noise } = expert;
  const [d, count] = [centre.length, sums.h + strengths.level];
  expert.levelVariance = 1 / count;
  fillScatter(sums, count, slopeCovariance);
  for (let i = 0; i < d; i++) {
    inputMean[i] = expert.firstInput[i] + sums.z[i] / count;
    slopeCovariance[getPackedIndex(i, i)] += strengths.slope;
  }
  invertInPlace(slopeCovariance, d);
  for (let k = 0; k < level.length; k++) {
    const meanOffset = sums.x[k] / count;
    let unexplained = sums.xx[k] - meanOffset * sums.x[k];
    level[k] = expert.firstOutput[k] + meanOffset;
    for (let i = 0; i < d; i++) {
      let slope = 0;
      for (let j = 0; j < d; j++)
        slope +=
          (sums.xz[k * d + j] - meanOffset * sums.z[j]) *
          slopeCovariance[j < i ? getPackedIndex(i, j) : getPackedIndex(j, i)];
      slopes[k * d + i] = slope;
      level[k] += slope * (centre[i] - inputMean[i]);
      unexplained -= slope * (sums.xz[k * d + i] - meanOffset * sums.z[i]);
    }
    const total = strengths.noise * shared.noise[k] + unexplained;
    noise[k] = Math.max(MIN_VARIANCE, strengths.minNoise, total / (sums.h + strengths.noise + 2));
  }
}

/** The M-step. */
export function applyMStep(expert: Expert, shared: SharedVariances, strengths: Strengths): void {
  updateInputCovariance(expert, shared, strengths);
  updatePlane(expert, shared, strengths);
  expert.inputDensity.logPeak = NaN;
  let precisionDeterminant = expert.precisionDeterminant;
  for (let k = 0; k < expert.noise.length; k++) precisionDeterminant /= expert.noise[k];
  expert.logPeak =
    (Math.log(precisionDeterminant) - (expert.centre.length + expert.noise.length) * LOG_TWO_PI) / 2;
}

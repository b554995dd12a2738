// The Matérn correlation f(r) = 2^(1−ν) r^ν K_ν(r) / Γ(ν) of any smoothness ν, and a table of it for the
// WebAssembly and WGSL kernels, which have no Bessel function.
import { logGamma } from './special';

// The table covers r from 2^-18 to 2^8 with eight polynomials per octave.
const FIRST_OCTAVE = -18;
const PIECES_PER_OCTAVE = 8;
const PIECES = 208;
const TERMS = 10;

const NEGLIGIBLE = 1e-18;
const MAX_CACHED_TABLES = 8;

/**
 * Returns f(r) and r·f′(r) for r > 0, from f(r) = ∫ exp(ν s − u − r²/4u) ds / Γ(ν) with u = e^s. The integrand is
 * smooth and decays in both directions, so the trapezoid rule is exact to rounding.
 */
function integrateMatern(r: number, smoothness: number): [number, number] {
  const curvature = Math.hypot(smoothness, r);
  const peak = Math.log((smoothness + curvature) / 2);
  const step = Math.min(0.22, 0.5 / Math.sqrt(curvature));
  const logNormaliser = logGamma(smoothness);
  let value = 0;
  let derivative = 0;
  for (const signedStep of [step, -step]) {
    const growth = Math.exp(signedStep);
    let s = signedStep > 0 ? peak : peak + signedStep;
    for (let u = Math.exp(s); ; s += signedStep, u *= growth) {
      const barrier = (r * r) / (4 * u);
      const term = Math.exp(smoothness * s - u - barrier - logNormaliser);
      value += term;
      derivative -= 2 * barrier * term;
      if (term * (1 + barrier) <= NEGLIGIBLE * value) break;
    }
  }
  return [value * step, derivative * step];
}

/** The Matérn correlation at r ≥ 0, the distance divided by the range. */
export function matern(r: number, smoothness: number): number {
  return r === 0 ? 1 : integrateMatern(r, smoothness)[0];
}

/** Taylor coefficients of t ↦ f(centre + t·halfWidth), from the equation r f″ + (1 − 2ν) f′ − r f = 0. */
function fillPiece(terms: Float64Array, centre: number, halfWidth: number, smoothness: number): void {
  const ratio = halfWidth / centre;
  const [value, derivative] = integrateMatern(centre, smoothness);
  terms[0] = value;
  terms[1] = derivative * ratio;
  for (let k = 0; k + 2 < TERMS; k++) {
    const fromValue = halfWidth ** 2 * (terms[k] + (k > 0 ? ratio * terms[k - 1] : 0));
    const fromDerivative = ratio * (k + 1) * (k + 1 - 2 * smoothness) * terms[k + 1];
    terms[k + 2] = (fromValue - fromDerivative) / ((k + 1) * (k + 2));
  }
}

function buildTable(smoothness: number): Float64Array {
  const table = new Float64Array(PIECES * TERMS + 2);
  for (let piece = 0; piece < PIECES; piece++) {
    const octave = 2 ** (FIRST_OCTAVE + Math.floor(piece / PIECES_PER_OCTAVE));
    const halfWidth = octave / (2 * PIECES_PER_OCTAVE);
    const centre = octave + (2 * (piece % PIECES_PER_OCTAVE) + 1) * halfWidth;
    fillPiece(table.subarray(piece * TERMS), centre, halfWidth, smoothness);
  }
  const minRadius = 2 ** FIRST_OCTAVE;
  const power = 2 * Math.min(smoothness, 1);
  table.set([(1 - matern(minRadius, smoothness)) / minRadius ** power, power], PIECES * TERMS);
  return table;
}

const tableCache = new Map<number, Float64Array>();

/**
 * Returns a cached table, which must not be modified: TERMS coefficients in t ∈ [−1, 1] for each piece, then c and p of
 * f(r) = 1 − c·r^p, which applies below the first piece.
 */
export function getMaternTable(smoothness: number): Float64Array {
  let table = tableCache.get(smoothness);
  if (!table) {
    if (tableCache.size >= MAX_CACHED_TABLES) tableCache.clear();
    tableCache.set(smoothness, (table = buildTable(smoothness)));
  }
  return table;
}

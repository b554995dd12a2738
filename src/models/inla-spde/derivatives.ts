// The derivatives in θ of the conditional's value, from one selected inversion.
import { dot, fromRows, getRowViews, type Matrix } from '../../numeric/matrix';
import { getSolver } from '../../numeric/solver';
import { addOuterProduct, multiplySymmetric, traceOfProduct } from '../../numeric/sparse/pattern';
import { combineRows, multiplyRows, computeRowVariances } from '../../numeric/sparse/rows';
import { sum } from '../../numeric/statistics';
import { FAMILIES } from '../shared/families';
import { getDispersion } from './conditional';
import type { HyperName, Theta } from './hyperparameters';
import type { Latent } from './latent';
import { addPrecision, solvePrior } from './prior';

export interface Derivatives {
  gradient: Float64Array;
  information?: Matrix;
  /** Qc⁻¹ on its pattern. Over time it is passed on, to save the last evaluation. */
  covariance?: Float64Array;
}

/** The likelihood's contribution to the derivatives. */
interface RowTerms {
  /** Multiplies by D. */
  weigh(values: Float64Array): Float64Array;
  /** The information on the dispersion: as its z in `computeAverageInformation`, or else directly. */
  dispersionZ?: Float64Array;
  dispersionInformation?: number;
  computeGradient(covariance: Float64Array): number[];
}

/** The step of the finite differences of smooth closed forms. */
export const SMALL_STEP = 1e-4;

/** ∂Qx / ∂θ */
function differentiatePrior(latent: Latent, theta: Theta, name: HyperName): Float64Array {
  const values = new Float64Array(latent.pattern.rows.length);
  if (name.endsWith('sd')) return addPrecision(values, -2, latent, theta, name);
  for (const sign of [1, -1])
    addPrecision(
      values,
      sign / (2 * SMALL_STEP),
      latent,
      { ...theta, [name]: theta[name]! + sign * SMALL_STEP },
      name,
    );
  return values;
}

function createGaussianTerms(
  { pattern, y, gram }: Latent,
  theta: Theta,
  names: HyperName[],
  eta: Float64Array,
): RowTerms {
  const [residuals, noise] = [eta.map((value, i) => y[i] - value), getDispersion(theta) ** 2];
  return {
    weigh: (values) => values.map((value) => value / noise),
    dispersionZ: residuals.map((value) => 2 * value),
    computeGradient(covariance) {
      const expectedSquares = dot(residuals, residuals) + traceOfProduct(pattern, covariance, gram!);
      return names.map((name) => (name === 'dispersion' ? y.length - expectedSquares / noise : 0));
    },
  };
}

/**
 * For other families D depends on the mode, which adds ½ Σ var(ηᵢ) dDᵢ / dθ. The mode's derivative is −Qc⁻¹ times (∂Qx
 * / ∂θ) x, which `priorProducts` holds, or for the shape −Qc⁻¹ times −Aᵀ ∂g / ∂θ.
 */
function createLaplaceTerms(
  latent: Latent,
  theta: Theta,
  names: HyperName[],
  eta: Float64Array,
  priorProducts: Float64Array[],
): RowTerms {
  const { family, y, sizes, design, pattern, symbolic } = latent;
  const [{ logKernel, logConstant, gradient, curvature }, shape] = [FAMILIES[family], getDispersion(theta)];
  function differentiate(of: typeof logKernel, inEta: number, inShape: number): Float64Array {
    const evaluateRow = (i: number, step: number): number =>
      of(y[i], eta[i] + inEta * step, sizes[i], shape * Math.exp(inShape * step));
    return eta.map((_, i) => (evaluateRow(i, SMALL_STEP) - evaluateRow(i, -SMALL_STEP)) / (2 * SMALL_STEP));
  }
  const weights = eta.map((value, i) => curvature(y[i], value, sizes[i], shape));
  const scores = differentiate(
    (count, value, size, k) => logKernel(count, value, size, k) + logConstant(count, size, k),
    0,
    1,
  );
  const rightHandSides = names.map((name, i) =>
    name === 'dispersion'
      ? combineRows(design, differentiate(gradient, 0, 1))
      : priorProducts[i].map((value) => -value),
  );
  const modeDerivatives = getSolver(symbolic).solve(rightHandSides);
  return {
    weigh: (values) => values.map((value, i) => value * weights[i]),
    dispersionInformation: dot(scores, scores),
    computeGradient(covariance) {
      const variances = computeRowVariances(design, pattern, covariance);
      const modeSensitivity = combineRows(
        design,
        differentiate(curvature, 1, 0).map((third, i) => (third * variances[i]) / 2),
      );
      const getShapeTerm = (): number => dot(variances, differentiate(curvature, 0, 1)) / 2 - sum(scores);
      return names.map(
        (name, i) => dot(modeSensitivity, modeDerivatives[i]) + (name === 'dispersion' ? getShapeTerm() : 0),
      );
    },
  };
}

/**
 * The average information ½ zᵢᵀ V⁻¹ zⱼ of Gilmour, Thompson and Cullis (1995), for the (working) data's covariance V
 * and zᵢ = (∂V / ∂θᵢ) V⁻¹ y. That is −A Qx⁻¹ (∂Qx / ∂θᵢ) x, or for the noise twice the residuals. It overwrites
 * `priorProducts`, which are the (∂Qx / ∂θᵢ) x.
 */
function computeAverageInformation(
  latent: Latent,
  theta: Theta,
  names: HyperName[],
  priorProducts: Float64Array[],
  { weigh, dispersionZ, dispersionInformation = 0 }: RowTerms,
): Matrix {
  const { design, symbolic } = latent;
  solvePrior(latent, theta, priorProducts);
  const z = names.map((name, i) =>
    name === 'dispersion' && dispersionZ
      ? dispersionZ
      : multiplyRows(design, priorProducts[i]).map((value) => -value),
  );
  const explained = getSolver(symbolic)
    .solve(z.map((zi) => combineRows(design, weigh(zi))))
    .map((x) => multiplyRows(design, x));
  const whitened = z.map((zi, i) => weigh(zi.map((value, row) => value - explained[i][row])));
  const information = fromRows(z.map((zi) => Float64Array.from(whitened, (other) => dot(zi, other) / 2)));
  getRowViews(information).forEach(
    (row, i) => (row[i] += names[i] === 'dispersion' ? dispersionInformation : 0),
  );
  return information;
}

/**
 * The prior's contribution to the derivative in θᵢ is ½ tr((Qc⁻¹ + x xᵀ) ∂Qx / ∂θᵢ). The solver must hold Qc's factor,
 * which this overwrites.
 */
export function computeDerivatives(
  latent: Latent,
  theta: Theta,
  names: HyperName[],
  mode: Float64Array,
  needsInformation: boolean,
): Derivatives {
  const { pattern, design, symbolic, gram } = latent;
  const eta = multiplyRows(design, mode);
  const derivatives = names.map((name) => differentiatePrior(latent, theta, name));
  const priorProducts =
    needsInformation || !gram ? derivatives.map((values) => multiplySymmetric(pattern, values, mode)) : [];
  const terms = gram
    ? createGaussianTerms(latent, theta, names, eta)
    : createLaplaceTerms(latent, theta, names, eta, priorProducts);
  const information = needsInformation
    ? computeAverageInformation(latent, theta, names, priorProducts, terms)
    : undefined;
  const moments = getSolver(symbolic).selectedInverse();
  const [likelihoodGradient, covariance] = [
    terms.computeGradient(moments),
    latent.dynamic && moments.slice(),
  ];
  addOuterProduct(pattern, moments, 1, mode);
  const gradient = Float64Array.from(
    derivatives,
    (values, i) => likelihoodGradient[i] + traceOfProduct(pattern, moments, values) / 2,
  );
  return { gradient, information, covariance };
}

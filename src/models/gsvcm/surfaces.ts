// The fitted coefficients and their covariance σ̂²(ZᵀWZ + D)⁻¹, kept triangle by triangle and evaluated at locations.
import { multiplyTransposed } from '../../numeric/dense';
import {
  dot,
  fromRows,
  findIndicesWhere,
  createNaNArray,
  pick,
  getRowView,
  getRowViews,
  transposeMatrix,
} from '../../numeric/matrix';
import { getPackedIndex, getPackedLength, quadraticFormPacked } from '../../numeric/packed';
import type { Context, Targets } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { createUnstandardisingRows, type Scale } from '../shared/design';
import { OUTSIDE, type Locator } from './locator';
import type { Solution } from './pirls';
import { computePieces, type Problem } from './problem';
import type { Setup } from './setup';
import { computeInverseRows, type System } from './system';

/** For the scaled predictors and response. */
export interface Surfaces {
  locator: Locator;
  /** m */
  size: number;
  /** For each term, its Bernstein coefficients (triangles × m). */
  pieces: Float64Array[];
  /** For each pair of terms, in packed order: each triangle's m × m covariance, made symmetric and packed. */
  covariances: Float64Array[];
  hasIntercept: boolean;
  scales: Scale[];
  responseScale: Scale;
}

/** In the file's own units, and NaN outside the domain. */
export interface Values {
  estimates: Float64Array[];
  errors: Float64Array[];
  /** The linear predictor, where the predictors are known. */
  eta: Float64Array;
  etaErrors: Float64Array;
  outside: number;
}

const LOCATIONS_PER_CHECKPOINT = 10_000;

function computeCovariances(
  { space, design, unknowns }: Problem,
  system: System,
  scale: number,
): Float64Array[] {
  const { size, indices } = space;
  const members = design.map((_, term) =>
    findIndicesWhere(unknowns.terms.length, (i) => unknowns.terms[i] === term),
  );
  // For each term: N × its unknowns.
  const bases = members.map((termUnknowns) =>
    transposeMatrix(fromRows(termUnknowns.map((i) => getRowView(space.functions, unknowns.functions[i])))),
  );
  return members.flatMap((termUnknowns, k) => {
    const inverse = getRowViews(transposeMatrix(computeInverseRows(system, termUnknowns)));
    return members.slice(0, k + 1).map((others, l) => {
      const left = getRowViews(multiplyTransposed(bases[k], fromRows(others.map((i) => inverse[i]))));
      const right = getRowViews(bases[l]);
      const packed: number[] = [];
      for (let slot = 0; slot < indices.length; slot += size) {
        const local = indices.subarray(slot, slot + size);
        local.forEach((a, i) => {
          for (const b of local.subarray(0, i + 1))
            packed.push((scale * (dot(left[a], right[b]) + dot(left[b], right[a]))) / 2);
        });
      }
      return Float64Array.from(packed);
    });
  });
}

/** `scale` is σ̂² for the scaled response. */
export function createSurfaces(
  setup: Setup,
  locator: Locator,
  { gamma, system }: Solution,
  scale: number,
): Surfaces {
  const { problem, hasIntercept, scales, responseScale } = setup;
  return {
    locator,
    size: problem.space.size,
    pieces: computePieces(problem, gamma),
    covariances: computeCovariances(problem, system, scale),
    hasIntercept,
    scales,
    responseScale,
  };
}

export async function evaluateSurfaces(
  surfaces: Surfaces,
  targets: Targets,
  context: Context,
): Promise<Values> {
  const { locator, size, pieces, covariances, hasIntercept, scales, responseScale } = surfaces;
  const { x, y, predictors } = targets;
  const [terms, lead, { centre, sd }] = [pieces.length, Number(hasIntercept), responseScale];
  const termIndices = findIndicesWhere(scales.length + 1, (j) => j > 0 || hasIntercept);
  const combinations = createUnstandardisingRows(scales)
    .map((row) => pick(row, termIndices))
    .slice(1 - lead);
  const [estimates, errors] = [0, 1].map(() => pieces.map(() => createNaNArray(x.length)));
  const values = {
    estimates,
    errors,
    eta: createNaNArray(x.length),
    etaErrors: createNaNArray(x.length),
    outside: 0,
  };
  const [basis, local, covariance] = [size, terms, getPackedLength(terms)].map(
    (length) => new Float64Array(length),
  );
  const [design, block] = [new Float64Array(terms).fill(1), getPackedLength(size)];
  const computeError = (weights: Float64Array): number =>
    sd * Math.sqrt(Math.max(0, quadraticFormPacked(covariance, terms, weights)));

  function evaluate(index: number, triangle: number): void {
    for (let k = 0; k < terms; k++) {
      local[k] = dot(basis, pieces[k].subarray(triangle * size));
      for (let pair = getPackedIndex(k, 0); pair <= getPackedIndex(k, k); pair++)
        covariance[pair] = quadraticFormPacked(covariances[pair].subarray(triangle * block), size, basis);
    }
    for (let k = 0; k < terms; k++) {
      estimates[k][index] = (k < lead ? centre : 0) + sd * dot(combinations[k], local);
      errors[k][index] = computeError(combinations[k]);
    }
    if (scales.length > (predictors?.length ?? 0)) return;
    scales.forEach(
      (scale, j) => (design[lead + j] = (predictors![j].values[index] - scale.centre) / scale.sd),
    );
    values.eta[index] = centre + sd * dot(design, local);
    values.etaErrors[index] = computeError(design);
  }

  for (const { start, end } of splitIntoSpans(x.length, LOCATIONS_PER_CHECKPOINT)) {
    await context.checkpoint();
    for (let index = start; index < end; index++) {
      const triangle = locator.locate(x[index], y[index], basis);
      if (triangle === OUTSIDE) values.outside++;
      else evaluate(index, triangle);
    }
  }
  return values;
}

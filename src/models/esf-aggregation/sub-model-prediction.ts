// One sub-model's prediction at some locations: its coefficients (Eq. 20) and their standard errors.
import { multiplyTransposed } from '../../numeric/dense';
import {
  addScaled,
  getRowView,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import type { Task } from '../contract';
import { joinSpans, slicePoints, splitIntoSpans } from '../shared/chunks';
import { evaluateEigenvectors, LOCATION_BATCH_SIZE, type Basis } from './basis';
import { conditionOnConstants, type Constants, type Posterior } from './constants';
import { buildRegressors, type SubModel } from './sub-model';

export interface PredictionOptions {
  constants: Constants;
  /** The combinations of the terms whose standard errors are required. */
  combinations: Float64Array[];
}

export interface PredictionRequest {
  basis: Basis;
  subModel: SubModel;
  locations: Points;
  /** Every term's values at the locations, if the standard error of the response is required. */
  design?: Float64Array[];
}

export interface SubModelPrediction {
  /** For each kept term. */
  coefficients: Float64Array[];
  /** For each combination, and then for the response if `design` was given. Dropped terms do not contribute. */
  errors: Float64Array[];
}

/** The covariance of the weights that a combination of the terms gives to the eigenvectors: (1 + L) × (1 + L). */
function computeCombinedCovariance(
  { kept, slots, centres }: SubModel,
  { covariance }: Posterior,
  combination: Float64Array,
  basisSize: number,
): Matrix {
  const weights = kept.map((term) => combination[term] - centres[term] * combination[0]);
  const combined = zeros(basisSize, basisSize);
  for (const [j, rows] of slots.entries()) {
    for (const [k, columns] of slots.entries()) {
      const product = weights[j] * weights[k];
      if (product === 0) continue;
      rows.forEach((slot, l) => {
        const [source, target] = [getRowView(covariance, slot), getRowView(combined, l)];
        for (let m = 0; m < columns.length; m++) target[m] += product * source[columns[m]];
      });
    }
  }
  return combined;
}

/** √(zᵀ Σ z) for each row z. */
function computeErrors(vectors: Matrix, covariance: Matrix): Float64Array {
  const { data: images } = multiplyTransposed(vectors, covariance);
  const { rows, columns, data } = vectors;
  return new Float64Array(rows).map((_, i) => {
    let variance = 0;
    for (let j = i * columns; j < (i + 1) * columns; j++) variance += data[j] * images[j];
    return Math.sqrt(Math.max(0, variance));
  });
}

function computeCoefficients(
  { kept, slots, centres }: SubModel,
  { estimates }: Posterior,
  eigenvectors: Matrix,
): Float64Array[] {
  const rows = getRowViews(eigenvectors);
  const [level, ...slopes] = slots.map((termSlots) =>
    termSlots.reduce<Float64Array>(
      (total, slot, l) => addScaled(total, estimates[slot], rows[l]),
      new Float64Array(eigenvectors.columns),
    ),
  );
  // From the sub-model's own medians back to the means of the whole map.
  slopes.forEach((slope, j) => addScaled(level, -centres[kept[j + 1]], slope));
  return [level, ...slopes];
}

function predictSubModel(
  { constants, combinations }: PredictionOptions,
  { basis, subModel, locations, design }: PredictionRequest,
): SubModelPrediction {
  const posterior = conditionOnConstants(subModel, constants);
  const combined = combinations.map((combination) =>
    computeCombinedCovariance(subModel, posterior, combination, 1 + basis.values.length),
  );
  const parts = splitIntoSpans(locations.x.length, LOCATION_BATCH_SIZE).map((span) => {
    const eigenvectors = evaluateEigenvectors(basis, slicePoints(locations, span));
    const byLocation = transposeMatrix(eigenvectors);
    const errors = combined.map((covariance) => computeErrors(byLocation, covariance));
    if (design) {
      const columns = subModel.kept.map((term) =>
        design[term].subarray(span.start, span.end).map((value) => value - subModel.centres[term]),
      );
      errors.push(
        computeErrors(
          transposeMatrix(buildRegressors(subModel.slots, columns, eigenvectors)),
          posterior.covariance,
        ),
      );
    }
    return { coefficients: computeCoefficients(subModel, posterior, eigenvectors), errors };
  });
  return joinSpans(parts);
}

export const subModelPredictionTask: Task<PredictionOptions, PredictionRequest, SubModelPrediction> = {
  name: 'sub-model-prediction',
  run: predictSubModel,
};

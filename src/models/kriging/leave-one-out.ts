// Fitted values and leave-one-out errors in closed form (Dubrule, 1983). With
// P = K⁻¹ − K⁻¹ X (Xᵀ K⁻¹ X)⁻¹ Xᵀ K⁻¹, leaving out row i gives the error (P y)ᵢ / Pᵢᵢ and the variance sill / Pᵢᵢ.
import { factorCorrelation } from '../../numeric/dense-correlation';
import { computeInverseDiagonalRange } from '../../numeric/dense';
import { concatenate, getRowView } from '../../numeric/matrix';
import { inverseQuadraticFormPacked } from '../../numeric/packed';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import type { Covariance } from '../shared/covariance';
import type { Gaussians } from '../shared/gp/distribution';
import type { System } from './system';

/** Below this relative precision, a row alone determines a trend term and has no leave-one-out prediction. */
const MIN_RELATIVE_PRECISION = 1e-9;

const BLOCK_SIZE = 256;

export const inverseDiagonalTask: Task<System, Span, Float64Array> = {
  name: 'inverse-diagonal',
  run: ({ factor }, { start, end }) => computeInverseDiagonalRange(factor, start, end),
};

/** Always in f64: the errors are small differences of these entries. */
async function computeInverseDiagonal(
  system: System,
  covariance: Covariance,
  context: Context,
): Promise<Float64Array> {
  const rowCount = system.factor.rows;
  const exact =
    context.backend.kind === 'cpu'
      ? system
      : {
          ...system,
          factor: factorCorrelation(covariance, system.sites, covariance.nugget / covariance.sill),
        };
  const options = { work: rowCount ** 3 / 3, label: 'Leave-one-out cross-validation' };
  return concatenate(
    await context.map(inverseDiagonalTask, exact, splitIntoSpans(rowCount, BLOCK_SIZE), options),
  );
}

/** Both results describe the surface, without the nugget. */
export async function predictRows(
  response: Float64Array,
  system: System,
  covariance: Covariance,
  context: Context,
): Promise<{ fitted: Gaussians; heldOut: Gaussians }> {
  const { weights, trendFactor } = system;
  const { sill, nugget } = covariance;
  const termCount = weights.rows - 1;
  const column = new Float64Array(termCount);
  const precision = (await computeInverseDiagonal(system, covariance, context)).map((diagonal, i) => {
    for (let j = 0; j < termCount; j++) column[j] = weights.data[j * weights.columns + i];
    const remainder = diagonal - inverseQuadraticFormPacked(trendFactor, termCount, column);
    return remainder > MIN_RELATIVE_PRECISION * diagonal ? remainder : 0;
  });
  const scores = getRowView(weights, termCount);
  const noise = nugget / sill;
  return {
    fitted: {
      mean: response.map((value, i) => value - noise * scores[i]),
      variance: precision.map((entry) => Math.max(0, nugget * (1 - noise * entry))),
    },
    heldOut: {
      mean: response.map((value, i) => (precision[i] > 0 ? value - scores[i] / precision[i] : NaN)),
      variance: precision.map((entry) => (entry > 0 ? Math.max(0, sill / entry - nugget) : NaN)),
    },
  };
}

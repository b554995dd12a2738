// Draws of the response's signal given the data. Replicates are independent, so each step is drawn alone.
import { cholesky, multiplyTransposed } from '../../numeric/dense';
import {
  addScaled,
  createNaNArray,
  pickColumns,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import type { Context } from '../contract';
import { NO_SITE } from '../shared/sites';
import { computeCentreVariance, getEntryIndices, type LassoState } from './fields';
import { multiplyByBlocks, computeWeightPosterior, selectVariableWeights } from './smoothing';
import { getReplicate } from './stages';

const DRAW_STREAM = 1;

export async function drawResponse(
  { panelBasis, estimate }: LassoState,
  columns: Int32Array,
  steps: Float64Array,
  count: number,
  context: Context,
): Promise<Matrix> {
  const { smoother } = estimate;
  const [p, random] = [panelBasis.names.length, context.random(DRAW_STREAM)];
  const drawNormals = (width: number): Matrix => ({
    rows: count,
    columns: width,
    data: new Float64Array(count * width).map(() => random.normal()),
  });
  const choleskyFactors = smoother.posteriors.map(cholesky);
  const draws = { rows: count, columns: columns.length, data: createNaNArray(count * columns.length) };
  const byStep = Array.from(panelBasis.groupOfStep, (): number[] => []);
  columns.forEach((column, target) => column !== NO_SITE && byStep[steps[target]]?.push(target));

  for (const [step, targets] of byStep.entries()) {
    if (targets.length === 0) continue;
    const { mean, factor, addsToBlocks } = computeWeightPosterior(smoother, getReplicate(panelBasis, step));
    const weights = addsToBlocks
      ? multiplyByBlocks(drawNormals(mean.length), choleskyFactors)
      : zeros(count, mean.length);
    if (factor)
      addScaled(weights.data, 1, multiplyTransposed(drawNormals(factor.rows), transposeMatrix(factor)).data);
    for (const row of getRowViews(weights)) addScaled(row, 1, mean);
    const bySite = transposeMatrix(
      pickColumns(
        panelBasis.functions,
        targets.map((target) => columns[target]),
      ),
    );
    const signals = getRowViews(multiplyTransposed(bySite, selectVariableWeights(weights, 0, p)));
    const centreErrors = new Map<number, Float64Array>();
    targets.forEach((target, i) => {
      const [entry, cell] = getEntryIndices(panelBasis, 0, columns[target], step);
      const centreSd = Math.sqrt(computeCentreVariance(panelBasis, entry, cell));
      if (centreSd > 0)
        addScaled(
          signals[i],
          centreSd,
          centreErrors.get(entry) ?? centreErrors.set(entry, drawNormals(1).data).get(entry)!,
        );
      signals[i].forEach((signal, draw) => {
        draws.data[draw * columns.length + target] =
          panelBasis.centres.data[cell] + panelBasis.sds.data[cell] * signal;
      });
    });
    await context.checkpoint();
  }
  return draws;
}

// Joint draws. The model fits each series separately, which would understate the uncertainty of a mean over stations.
// So each series keeps its own posterior, and the underlying normal numbers are correlated as the series' residuals
// are.
import { choleskyWithJitter, multiplyTransposed } from '../../numeric/dense';
import {
  dot,
  fromRows,
  createNaNArray,
  pickColumns,
  getRowView,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { computeTriangularFactor } from '../../numeric/qr';
import type { Random } from '../../numeric/random';
import { range } from '../../numeric/statistics';
import type { Context } from '../contract';
import { NO_SITE } from '../shared/sites';
import { getWidening, type SpectralState } from './fields';
import type { SeriesFit } from './stages';
import { predictJoint } from './posterior';

const DRAW_STREAM = 3;

/** Rows of unit length whose dot products are the correlations of the residuals (series × dimensions). */
function computeLoadings(seriesFits: SeriesFit[], count: number, random: Random): Matrix {
  const residuals = seriesFits.map(({ steps, values, mean, kernelFit }) => {
    const seriesResiduals = new Float64Array(count);
    // A series with no fitted spectrum has too few residuals to estimate its correlations.
    if (kernelFit.objectives.length > 0)
      steps.forEach((step, i) => (seriesResiduals[step] = values[i] - mean[step]));
    const filled =
      dot(seriesResiduals, seriesResiduals) > 0
        ? seriesResiduals
        : seriesResiduals.map(() => random.normal());
    const length = Math.sqrt(dot(filled, filled));
    return filled.map((value) => value / length);
  });
  return transposeMatrix(computeTriangularFactor(fromRows(residuals)));
}

function groupBy(length: number, getKey: (i: number) => number | undefined): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (let i = 0; i < length; i++) {
    const key = getKey(i);
    if (key !== undefined) (groups.get(key) ?? groups.set(key, []).get(key)!).push(i);
  }
  return groups;
}

export async function drawSeries(
  state: SpectralState,
  sites: Int32Array,
  steps: Float64Array,
  count: number,
  context: Context,
): Promise<Matrix> {
  const { seriesFits, seriesOfSite, offsets, timeline } = state.fitted;
  const draws = { rows: count, columns: sites.length, data: createNaNArray(count * sites.length) };
  const bySeries = groupBy(sites.length, (i) => (sites[i] === NO_SITE ? undefined : seriesOfSite[sites[i]]));
  if (bySeries.size === 0) return draws;
  const random = context.random(DRAW_STREAM);
  const used = [...bySeries.keys()];
  const loadings = computeLoadings(
    used.map((series) => seriesFits[series]),
    timeline.count,
    random,
  );
  const indexOfSeries = new Map(used.map((series, index) => [series, index]));

  // The normal numbers are stored in `draws` for now. Targets with the same series and step get the same ones.
  for (const targets of groupBy(sites.length, (i) =>
    sites[i] === NO_SITE ? undefined : steps[i],
  ).values()) {
    const normals = zeros(count, loadings.columns);
    normals.data = normals.data.map(() => random.normal());
    const targetLoadings = fromRows(
      targets.map((i) => getRowView(loadings, indexOfSeries.get(seriesOfSite[sites[i]])!)),
    );
    multiplyTransposed(normals, targetLoadings).data.forEach((normal, entry) => {
      draws.data[Math.floor(entry / targets.length) * sites.length + targets[entry % targets.length]] =
        normal;
    });
    await context.checkpoint();
  }

  for (const [series, targets] of bySeries) {
    const seriesFit = seriesFits[series];
    const byStep = [...groupBy(targets.length, (i) => steps[targets[i]])].sort(([a], [b]) => a - b);
    const { mean, covariance } = predictJoint(
      seriesFit,
      seriesFit.kernelFit,
      Int32Array.from(byStep, ([step]) => step),
    );
    const largest = range(mean.map((_, i) => covariance.data[i * (mean.length + 1)]))[1];
    const lower = choleskyWithJitter(covariance, largest > 0 ? largest : seriesFit.noise);
    const deviations = multiplyTransposed(
      pickColumns(
        draws,
        byStep.map(([, [i]]) => targets[i]),
      ),
      lower,
    );
    byStep.forEach(([step, stepTargets], index) => {
      const widening = getWidening(state, seriesFit, step);
      for (const target of stepTargets.map((i) => targets[i]))
        for (let draw = 0; draw < count; draw++)
          draws.data[draw * sites.length + target] =
            mean[index] + offsets[sites[target]] + widening * deviations.data[draw * mean.length + index];
    });
    await context.checkpoint();
  }
  return draws;
}

// The posterior at locations on the map, in the units of the transformed response.
import { buildCorrelationMatrix } from '../../numeric/dense-correlation';
import { multiplyTransposed, solveLower, solveUpper } from '../../numeric/dense';
import {
  addScaled,
  dot,
  fromRows,
  pickColumns,
  getRowViews,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import type { Context, Targets, Task } from '../contract';
import { joinSpans, listIndices, slicePoints, splitIntoSpans } from '../shared/chunks';
import { convertToRangeUnits, type Covariance } from '../shared/covariance';
import { buildTargetDesign, type Problem } from '../shared/gp/problem';
import type { Surface } from './map-regression';
import { appendColumns, predictGaussians, type LowRankGaussians } from './nystrom';

export interface Fitted {
  problem: Problem;
  covariance: Covariance;
  surface: Surface;
}

/** Locations in units of the range, with their design matrix (terms × locations). */
interface Tile {
  locations: Points;
  design: Matrix;
}

const TILE_SIZE = 1024;

export const predictTask: Task<Surface, Tile, LowRankGaussians> = {
  name: 'predict',
  run({ shape, landmarks, factor, posterior }, { locations, design }) {
    const features = solveLower(factor, buildCorrelationMatrix(shape, locations, landmarks));
    return predictGaussians(posterior, features, new Float64Array(features.rows).fill(1), design);
  },
};

/** The mean alone takes O(k) at each location, with weights on the kernel values and not on ψ. */
export const meanTask: Task<Surface & { weights: Float64Array }, Tile, { mean: Float64Array }> = {
  name: 'mean',
  run({ shape, landmarks, weights }, { locations, design }) {
    const z = appendColumns(buildCorrelationMatrix(shape, locations, landmarks), design);
    return { mean: Float64Array.from(getRowViews(z), (row) => dot(row, weights)) };
  },
};

function createTile({ problem, covariance }: Fitted, targets: Targets): Tile {
  return {
    locations: convertToRangeUnits(targets, problem.origin, covariance),
    design: buildTargetDesign(problem, targets),
  };
}

function splitTile({ locations, design }: Tile): Tile[] {
  return splitIntoSpans(design.columns, TILE_SIZE).map((span) => ({
    locations: slicePoints(locations, span),
    design: pickColumns(design, listIndices(span)),
  }));
}

function addOrdinaryTrend(
  { problem, covariance }: Fitted,
  { design }: Tile,
  mean: Float64Array,
): Float64Array {
  return getRowViews(design).reduce(
    (total, term, j) => addScaled(total, problem.ordinaryCoefficients[j], term),
    mean.map((value) => value * Math.sqrt(covariance.sill)),
  );
}

export async function predictSurface(
  fitted: Fitted,
  targets: Targets,
  context: Context,
): Promise<LowRankGaussians> {
  const allTargets = createTile(fitted, targets);
  const work = 2 * targets.x.length * fitted.surface.factor.data.length;
  const predicted = joinSpans(
    await context.map(predictTask, fitted.surface, splitTile(allTargets), {
      work,
      label: 'Kriging the surface',
    }),
  );
  return {
    mean: addOrdinaryTrend(fitted, allTargets, predicted.mean),
    variance: predicted.variance.map((fraction) => fraction * fitted.covariance.sill),
    unexplained: predicted.unexplained,
  };
}

export async function predictMean(fitted: Fitted, targets: Targets, context: Context): Promise<Float64Array> {
  const { surface } = fitted;
  const [allTargets, count] = [createTile(fitted, targets), surface.factor.rows];
  const weights = surface.posterior.weights.slice();
  weights.set(solveUpper(surface.factor, fromRows([weights.subarray(0, count)])).data);
  const parts = await context.map(meanTask, { ...surface, weights }, splitTile(allTargets), {
    work: 50 * targets.x.length * count,
  });
  return addOrdinaryTrend(fitted, allTargets, joinSpans(parts).mean);
}

/** The reduction of the prior covariance in Eq. 13, for rows of kernel values and columns of trend terms. */
function computeReduction({ factor, posterior }: Surface, cross: Matrix, design: Matrix): Float64Array {
  const features = solveLower(factor, cross);
  const whitened = solveLower(posterior.factor, appendColumns(features, design));
  const explained = multiplyTransposed(features, features).data;
  return addScaled(explained, -posterior.noise, multiplyTransposed(whitened, whitened).data);
}

/** Eq. 13, whose prior term keeps the true kernel. */
export function computeSurfaceCovariance(fitted: Fitted, targets: Targets): Matrix {
  const { shape, landmarks } = fitted.surface;
  const { locations, design } = createTile(fitted, targets);
  const joint = buildCorrelationMatrix(shape, locations, locations);
  addScaled(
    joint.data,
    -1,
    computeReduction(fitted.surface, buildCorrelationMatrix(shape, locations, landmarks), design),
  );
  return { ...joint, data: joint.data.map((fraction) => fraction * fitted.covariance.sill) };
}

/** wᵀ C w: the variance formula applied to the weighted sums of the targets' kernel values and trend terms. */
export async function computeSumVariance(
  fitted: Fitted,
  targets: Targets,
  weights: Float64Array,
  context: Context,
): Promise<number> {
  const { shape, landmarks } = fitted.surface;
  const { locations, design } = createTile(fitted, targets);
  const row = fromRows([weights]);
  const computeWeightedSums = async (from: Points): Promise<Float64Array> => {
    const sums = new Float64Array(from.x.length);
    for (const span of splitIntoSpans(sums.length, TILE_SIZE / 16)) {
      sums.set(
        multiplyTransposed(buildCorrelationMatrix(shape, slicePoints(from, span), locations), row).data,
        span.start,
      );
      await context.checkpoint();
    }
    return sums;
  };
  const prior = dot(weights, await computeWeightedSums(locations));
  const [reduction] = computeReduction(
    fitted.surface,
    fromRows([await computeWeightedSums(landmarks)]),
    multiplyTransposed(design, row),
  );
  return fitted.covariance.sill * (prior - reduction);
}

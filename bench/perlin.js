// The synthetic benchmark of Zhou et al. (2023).
import { computeScale, standardise } from '../src/models/shared/design';
import { Random } from '../src/numeric/random';

export const PREDICTORS = [...Array(10).keys()].map((j) => `X${j}`);

export function standardiseField(values) {
  const column = Float64Array.from(values);
  return standardise(column, computeScale(column));
}

/** The table as the plain baselines take it. */
export function createBaselineProblem(table) {
  const columns = PREDICTORS.map((name) => standardiseField(table[name]));
  return {
    x: Float64Array.from(table.x_coord_earth),
    y: Float64Array.from(table.y_coord_earth),
    design: Float64Array.from(table.Y_new.flatMap((_, i) => [1, ...columns.map((column) => column[i])])),
    terms: columns.length + 1,
    response: standardiseField(table.Y_new),
  };
}

const FEATURE_COUNT = 24;

/** A table like the paper's: ten normal predictors whose coefficients vary from slowly to quickly, and noise. */
export function simulateLikePerlin(rows) {
  const random = new Random(1);
  const surfaces = PREDICTORS.map((_, j) =>
    Array.from({ length: FEATURE_COUNT }, () => ({
      east: (3 + 1.6 * j) * random.normal(),
      north: (3 + 1.6 * j) * random.normal(),
      phase: 2 * Math.PI * random.uniform(),
    })),
  );
  const evaluateSurface = (features, x, y) =>
    0.3 *
    Math.sqrt(2 / FEATURE_COUNT) *
    features.reduce((sum, { east, north, phase }) => sum + Math.cos(east * x + north * y + phase), 0);
  const draw = (make) => Array.from({ length: rows }, make);
  const [x, y] = [draw(() => random.uniform()), draw(() => random.uniform())];
  const columns = PREDICTORS.map(() => draw(() => random.normal()));
  const response = draw((_, i) =>
    columns.reduce(
      (sum, column, j) => sum + column[i] * evaluateSurface(surfaces[j], x[i], y[i]),
      0.6 * random.normal(),
    ),
  );
  return { x, y, Y_new: response, ...Object.fromEntries(PREDICTORS.map((name, j) => [name, columns[j]])) };
}

// The cross function of Vijayakumar, D'Souza and Schaal (2005), on which both streaming models are tried.
import { fromRows } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';

export const evaluateCross = (x, y) =>
  Math.max(Math.exp(-10 * x * x), Math.exp(-50 * y * y), 1.25 * Math.exp(-5 * (x * x + y * y)));

/** Uniform on [−1, 1]². */
export function simulateCross(count, seed, noise = 0.2) {
  const random = new Random(seed);
  const [x, y] = [0, 1].map(() => new Float64Array(count).map(() => 2 * random.uniform() - 1));
  return {
    inputs: fromRows([x, y]),
    response: x.map((_, i) => evaluateCross(x[i], y[i]) + noise * random.normal()),
  };
}

/** Returns the coordinates (2 × resolution²) of a regular grid over a square. */
export function createSquareGrid(resolution, low, high) {
  const getCoordinate = (step) => low + ((high - low) * step) / (resolution - 1);
  const cells = new Float64Array(resolution ** 2);
  return fromRows([
    cells.map((_, i) => getCoordinate(i % resolution)),
    cells.map((_, i) => getCoordinate(Math.floor(i / resolution))),
  ]);
}

/** `predict` gives the means at inputs. */
export function computeCrossErrors(predict) {
  const grid = createSquareGrid(41, -1, 1);
  const truth = Array.from({ length: grid.columns }, (_, i) =>
    evaluateCross(grid.data[i], grid.data[grid.columns + i]),
  );
  const computeMean = (values) => values.reduce((total, value) => total + value) / values.length;
  const [means, centre] = [predict(grid), computeMean(truth)];
  const squared = computeMean(truth.map((value, i) => (value - means[i]) ** 2));
  return {
    rmse: Math.sqrt(squared),
    nmse: squared / computeMean(truth.map((value) => (value - centre) ** 2)),
  };
}

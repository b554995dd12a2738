// The baseline: back-fitting as the textbook has it, with a golden-section search for each term in each sweep.
// It starts from zero and computes no standard errors, so it does less than the product.
import { runGoldenSectionSearch, fitBaselineGwr } from './plain-gwr.js';

const TOLERANCE = 1e-5;
/** As PySAL does, the search stops once the bandwidths have repeated this many times. */
const REPEATS = 5;

export function runBaselineBackfit({ x, y, design, terms, response }) {
  const columns = Array.from({ length: terms }, (_, j) => response.map((_, i) => design[i * terms + j]));
  const parts = columns.map(() => new Float64Array(response.length));
  const residuals = response.slice();
  const bandwidths = [];
  for (let change = Infinity, repeats = 0; change > TOLERANCE;) {
    const before = bandwidths.join();
    let [moved, size] = [0, 0];
    columns.forEach((column, j) => {
      const problem = {
        x,
        y,
        design: column,
        terms: 1,
        response: residuals.map((value, i) => value + parts[j][i]),
      };
      if (repeats < REPEATS) bandwidths[j] = runGoldenSectionSearch(problem).bandwidth;
      fitBaselineGwr(problem, bandwidths[j], (i, fitted) => {
        moved += (fitted - parts[j][i]) ** 2;
        parts[j][i] = fitted;
        residuals[i] = problem.response[i] - fitted;
      });
    });
    residuals.forEach((residual, i) => (size += (response[i] - residual) ** 2));
    repeats = bandwidths.join() === before ? repeats + 1 : 0;
    change = Math.sqrt(moved / response.length / size);
  }
  return bandwidths;
}

// The baseline: GWR as textbooks and PySAL do it, on typed arrays and one thread. Each trial bandwidth
// computes all distances again, selects the neighbours, and solves one weighted regression for each row.
import { FACTORED, factorPacked, getPackedLength, solvePacked } from '../src/numeric/packed';
import { quickselect } from '../src/numeric/statistics';

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** `design` holds `terms` values for each row. Calls `visit` with each row's coefficients and leverage. */
export function fitBaselineGwr({ x, y, design, terms, response }, bandwidth, visit) {
  const n = x.length;
  const [squares, ranked] = [new Float64Array(n), new Float64Array(n)];
  const [gram, beta, solvedRow] = [getPackedLength(terms), terms, terms].map(
    (length) => new Float64Array(length),
  );
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) squares[j] = (x[j] - x[i]) * (x[j] - x[i]) + (y[j] - y[i]) * (y[j] - y[i]);
    ranked.set(squares);
    quickselect(ranked, 0, n, bandwidth - 1);
    const squaredRadius = ranked[bandwidth - 1];
    gram.fill(0);
    beta.fill(0);
    for (let j = 0; j < n; j++) {
      if (squares[j] >= squaredRadius) continue;
      const weight = (1 - squares[j] / squaredRadius) * (1 - squares[j] / squaredRadius);
      for (let a = 0, entry = 0; a < terms; a++) {
        const weighted = weight * design[j * terms + a];
        beta[a] += weighted * response[j];
        for (let b = 0; b <= a; b++) gram[entry++] += weighted * design[j * terms + b];
      }
    }
    if (factorPacked(gram, terms, 0, 0) !== FACTORED) throw new Error('The baseline met a singular fit.');
    const row = design.subarray(i * terms, (i + 1) * terms);
    solvedRow.set(row);
    solvePacked(gram, terms, beta);
    solvePacked(gram, terms, solvedRow);
    const columnCount = (vector) => vector.reduce((sum, value, a) => sum + value * row[a], 0);
    visit(i, columnCount(beta), columnCount(solvedRow), beta);
  }
}

function computeBaselineAicc(problem, bandwidth) {
  const n = problem.x.length;
  let [rss, trace] = [0, 0];
  fitBaselineGwr(problem, bandwidth, (i, fitted, leverage) => {
    rss += (problem.response[i] - fitted) ** 2;
    trace += leverage;
  });
  return n * Math.log((2 * Math.PI * rss) / n) + (n * (n + trace)) / (n - 2 - trace);
}

/** Golden section from 40 + 2k neighbours to n. No bandwidth is fitted twice. */
export function runGoldenSectionSearch(problem) {
  const tried = new Map();
  const score = (at) => {
    const bandwidth = Math.round(at);
    if (!tried.has(bandwidth)) tried.set(bandwidth, computeBaselineAicc(problem, bandwidth));
    return tried.get(bandwidth);
  };
  let [low, high] = [40 + 2 * problem.terms, problem.x.length];
  while (high - low > 1) {
    const [left, right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)];
    if (score(left) <= score(right)) high = right;
    else low = left;
  }
  const [bandwidth, aicc] = [...tried].reduce((best, trial) => (trial[1] < best[1] ? trial : best));
  return { bandwidth, aicc };
}

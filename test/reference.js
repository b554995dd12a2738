// Plain, slow forms of the fast operations, on nested arrays. They share no code with what they check.

export const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
export function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
export const multiply = (a, b) =>
  ((columns) => a.map((row) => columns.map((column) => dot(row, column))))(transpose(b));

/** By Gauss–Jordan elimination with partial pivoting. */
export function invert(a) {
  const n = a.length;
  const rows = a.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let j = 0; j < n; j++) {
    const pivot = rows.reduce(
      (best, row, i) => (i > j && Math.abs(row[j]) > Math.abs(rows[best][j]) ? i : best),
      j,
    );
    [rows[j], rows[pivot]] = [rows[pivot], rows[j]];
    rows[j] = rows[j].map((value) => value / rows[j][j]);
    for (const row of rows) {
      const factor = row[j];
      if (row !== rows[j]) for (let k = j; k < 2 * n; k++) row[k] -= factor * rows[j][k];
    }
  }
  return rows.map((row) => row.slice(n));
}

/** Of a positive definite matrix, by Gaussian elimination. */
export function computeLogDeterminant(a) {
  const rows = a.map((row) => [...row]);
  return rows.reduce((total, pivot, j) => {
    for (const row of rows.slice(j + 1)) {
      const factor = row[j] / pivot[j];
      for (let k = j; k < row.length; k++) row[k] -= factor * pivot[k];
    }
    return total + Math.log(pivot[j]);
  }, 0);
}

export const CORRELATIONS = [
  [{ family: 'exponential' }, (r) => Math.exp(-r)],
  [{ family: 'gaussian' }, (r) => Math.exp(-r * r)],
  [{ family: 'spherical' }, (r) => (r < 1 ? 1 - 1.5 * r + 0.5 * r ** 3 : 0)],
  [{ family: 'matern', smoothness: 0.5 }, (r) => Math.exp(-r)],
  [{ family: 'matern', smoothness: 2.5 }, (r) => (1 + r + (r * r) / 3) * Math.exp(-r)],
];

export const KERNELS = {
  bisquare: (z) => (z < 1 ? (1 - z * z) ** 2 : 0),
  gaussian: (z) => Math.exp((-z * z) / 2),
  exponential: (z) => Math.exp(-z),
};

export function computeWeights(
  { x, y },
  [targetX, targetY],
  { bandwidth, kernel = 'bisquare', adaptive = true },
) {
  const distances = x.map((_, j) => Math.hypot(x[j] - targetX, y[j] - targetY));
  const radius = adaptive ? distances.toSorted((a, b) => a - b)[bandwidth - 1] : bandwidth;
  return distances.map((distance) => KERNELS[kernel](distance / radius));
}

/** (XᵀWX)⁻¹ XᵀW, which turns the responses into the local coefficients. */
export function localOperator(design, weights) {
  const weighted = transpose(design.map((row, j) => row.map((value) => value * weights[j])));
  return multiply(invert(multiply(weighted, design)), weighted);
}

export function aicc(n, rss, trace) {
  return n * Math.log(rss / n) + n * Math.log(2 * Math.PI) + (n * (n + trace)) / (n - 2 - trace);
}

export function gwr(table, predictors, settings) {
  const design = table.x.map((_, i) => [1, ...predictors.map((name) => table[name][i])]);
  const operators = table.x.map((x, i) =>
    localOperator(design, computeWeights(table, [x, table.y[i]], settings)),
  );
  const hat = operators.map((operator, i) => multiply([design[i]], operator)[0]);
  const residuals = hat.map((row, i) => table.value[i] - dot(row, table.value));
  const trace = hat.reduce((sum, row, i) => sum + row[i], 0);
  const coefficients = transpose(operators.map((operator) => operator.map((row) => dot(row, table.value))));
  return {
    design,
    hat,
    residuals,
    trace,
    coefficients,
    aicc: aicc(residuals.length, dot(residuals, residuals), trace),
  };
}

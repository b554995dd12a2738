// The space-time INLA model as a dense Gaussian process, with its precision written out as in (B.0.4).
import { createPlacement } from '../src/models/inla-spde/setup';
import { logDeterminant } from '../src/numeric/dense-workspace';
import { cholesky, multiplyTransposed, solveLower } from '../src/numeric/dense';
import { fromRows, getRowViews } from '../src/numeric/matrix';
import { dot, invert } from './reference.js';

const createMatrix = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (__, j) => entry(i, j)));

/** K1, K2 and K3. */
function buildOperators({ pattern: { starts, rows }, mass, stiffness }, kappa2) {
  const n = mass.length;
  const first = createMatrix(n, n, (i, j) => (i === j ? kappa2 * mass[i] : 0));
  for (let j = 0; j < n; j++)
    for (let slot = starts[j]; slot < starts[j + 1]; slot++)
      first[j][rows[slot]] = first[rows[slot]][j] += stiffness[0][slot];
  const raise = (K) =>
    createMatrix(n, n, (i, j) => mass.reduce((sum, area, k) => sum + (first[i][k] * K[k][j]) / area, 0));
  return [first, raise(first), raise(raise(first))];
}

function buildDiffusionPrecision(elements, { range, time_range: duration, sd }, blocks) {
  const [n, kappa2] = [elements.mass.length, 8 / range ** 2];
  const [[K1, K2, K3], gt] = [buildOperators(elements, kappa2), (duration * kappa2) / 2];
  const isEnd = (t) => t === 0 || t === blocks - 1;
  return createMatrix(blocks * n, blocks * n, (a, b) => {
    const [s, t, i, j] = [Math.floor(a / n), Math.floor(b / n), a % n, b % n];
    const J0 = s === t ? (isEnd(t) ? 0.5 : 1) : 0;
    const Jb = Number(s === t && isEnd(t));
    const J1 = s === t ? (isEnd(t) ? 1 : 2) : -Number(Math.abs(s - t) === 1);
    return (
      (J0 * K3[i][j] + gt * Jb * K2[i][j] + gt ** 2 * J1 * K1[i][j]) / (8 * Math.PI * gt * kappa2 * sd ** 2)
    );
  });
}

/**
 * With one empty step before the observations, and `after` after them. Only the mesh and the rows come from the fit.
 */
export function createDenseSpaceTime({ setup, parts }, logs, after) {
  const theta = Object.fromEntries(Object.entries(logs).map(([name, value]) => [name, Math.exp(value)]));
  const [{ mesh, elements }, { data, scale, observations }] = [parts.fine, setup];
  const [n, blocks, kappa2] = [mesh.x.length, 1 + data.timeline.count + after, 8 / theta.lasting_range ** 2];
  const factor = cholesky(fromRows(buildDiffusionPrecision(elements, theta, blocks)));
  const invariantCovariance = invert(buildOperators(elements, kappa2)[1]);

  function createPoints(locations) {
    const { located, terms } = createPlacement(setup, mesh, locations);
    return Array.from(locations.steps, (step, i) => {
      const weights = new Array(n).fill(0);
      for (let k = 3 * i; k < 3 * i + 3; k++) weights[located.nodes[k]] += located.weights[k];
      const rightHandSide = new Float64Array(blocks * n);
      rightHandSide.set(weights, (step + 1) * n);
      return {
        ...{
          step,
          weights,
          site: `${locations.x[i]} ${locations.y[i]}`,
          terms: getRowViews(terms).map((term) => term[i]),
        },
        whitened: solveLower(factor, fromRows([rightHandSide])).data,
        invariantProduct: invariantCovariance.map((row) => dot(row, weights)),
      };
    });
  }
  const kernel = (a, b) =>
    dot(a.whitened, b.whitened) +
    theta.level_sd ** 2 * Math.exp((-2 * Math.abs(a.step - b.step)) / theta.level_range) +
    4 * Math.PI * kappa2 * theta.lasting_sd ** 2 * dot(a.weights, b.invariantProduct) +
    (a.site === b.site ? theta.offset_sd ** 2 : 0) +
    1000 * dot(a.terms, b.terms);

  const rows = createPoints(data);
  const root = cholesky(
    fromRows(rows.map((a) => rows.map((b) => kernel(a, b) + (a === b ? theta.dispersion ** 2 : 0)))),
  );
  const y = solveLower(root, fromRows([observations.y])).data;
  return {
    logLikelihood: -(y.length * Math.log(2 * Math.PI) + logDeterminant(root) + dot(y, y)) / 2,
    at(targets) {
      const points = createPoints(targets);
      const cross = solveLower(root, fromRows(points.map((a) => rows.map((b) => kernel(a, b)))));
      const explained = getRowViews(multiplyTransposed(cross, cross));
      const covariance = points.map((a, i) =>
        points.map((b, j) => scale.sd ** 2 * (kernel(a, b) - explained[i][j])),
      );
      return {
        mean: getRowViews(cross).map((row) => scale.centre + scale.sd * dot(row, y)),
        sd: covariance.map((row, i) => Math.sqrt(row[i])),
        covariance: covariance.flat(),
      };
    },
  };
}

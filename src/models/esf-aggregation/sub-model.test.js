// One sub-model against the same model written as a dense Gaussian process.
import { beforeAll, expect, test } from 'vitest';
import { simulate } from '../../../test/analyse.js';
import { dot, invert, computeLogDeterminant, multiply, transpose } from '../../../test/reference.js';
import { fromRows, getRowViews } from '../../numeric/matrix';
import { computeMoranBasis, evaluateEigenvectors } from './basis';
import { subModelPredictionTask } from './sub-model-prediction';
import { createObjective } from './reml';
import { fitSubModel } from './sub-model';

const ROWS = 70;
const table = simulate(ROWS, 4);
const columns = [table.x.map(() => 1), table.a, table.b];
const observations = {
  x: Float64Array.from(table.x),
  y: Float64Array.from(table.y),
  design: fromRows(columns),
  response: Float64Array.from(table.value),
};
const uneven = table.x.map((x) => 0.1 + x / 2000);
const even = table.x.map(() => 1);
const FIXED_PROCESSES = [
  { tau: 2, exponent: 1.5 },
  { tau: 0.8, exponent: 0.3 },
  { tau: 0, exponent: 0 },
];

let basis;
let vectors;
beforeAll(async () => {
  basis = await computeMoranBasis({ sites: observations, maxKnots: ROWS, skipsGaps: false });
  vectors = getRowViews(evaluateEigenvectors(basis, observations))
    .slice(1)
    .map((row) => [...row]);
});

function fit(weights, terms) {
  const support = { indices: Int32Array.from(weights.keys()), weights: Float64Array.from(weights) };
  return fitSubModel(observations, { basis, support, terms });
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[ROWS / 2 - 1] + sorted[ROWS / 2]) / 2;
}

/** Of a coefficient between the rows, over σ². Its mean variance is τ². */
function computePrior({ tau, exponent }) {
  const powers = [...basis.values].map((value) => value ** exponent);
  const scale = (tau * tau * ROWS) / powers.reduce((sum, power) => sum + power);
  return multiply(
    transpose(vectors),
    vectors.map((e, l) => e.map((value) => scale * powers[l] * value)),
  );
}

/** Generalised least squares and universal kriging under V = Ẅ⁻¹ + Σ_k diag(x_k) G_k diag(x_k). */
function fitDense(weights, processes, design = columns, response = table.value) {
  const meanWeight = dot(weights, even) / ROWS;
  const priors = processes.map(computePrior);
  // A coefficient's pattern multiplies the predictor's distance from its median.
  const centres = design.map((column, k) => (k === 0 ? 0 : median(column)));
  const carriers = design.map((column, k) => column.map((value) => value - centres[k]));
  const getWeights = (k) =>
    k === 0 ? centres.map((centre, j) => (j === 0 ? 1 : -centre)) : centres.map((_, j) => Number(j === k));
  const v = even.map((_, i) =>
    even.map((__, j) =>
      priors.reduce(
        (sum, g, k) => sum + carriers[k][i] * g[i][j] * carriers[k][j],
        i === j ? meanWeight / weights[i] : 0,
      ),
    ),
  );
  const precision = invert(v);
  const whitened = multiply(design, precision);
  const information = multiply(whitened, transpose(design));
  const unitCovariance = invert(information);
  const b = multiply(unitCovariance, whitened).map((row) => dot(row, response));
  const residuals = response.map(
    (value, i) =>
      value -
      dot(
        design.map((column) => column[i]),
        b,
      ),
  );
  const dual = precision.map((row) => dot(row, residuals));
  const degreesOfFreedom = ROWS - design.length;
  const noise = dot(residuals, dual) / degreesOfFreedom;
  const computeCrossCovariance = (k, i) =>
    even.map((_, j) =>
      dot(
        getWeights(k),
        priors.map((g, m) => g[i][j] * carriers[m][j]),
      ),
    );
  const computePriorVariance = (k, i) =>
    dot(
      getWeights(k),
      priors.map((g, m) => g[i][i] * getWeights(k)[m]),
    );
  const quadratic = (matrix, z) =>
    dot(
      z,
      matrix.map((row) => dot(row, z)),
    );
  return {
    noise,
    reml:
      -(
        degreesOfFreedom * (Math.log(2 * Math.PI * noise) + 1) +
        computeLogDeterminant(v) +
        computeLogDeterminant(information)
      ) / 2,
    coefficients: design.map((_, k) => even.map((__, i) => b[k] + dot(computeCrossCovariance(k, i), dual))),
    errors: (k) =>
      even.map((_, i) => {
        const rest = whitened.map((row, j) => Number(j === k) - dot(row, computeCrossCovariance(k, i)));
        return Math.sqrt(
          noise *
            (computePriorVariance(k, i) -
              quadratic(precision, computeCrossCovariance(k, i)) +
              quadratic(unitCovariance, rest)),
        );
      }),
  };
}

function predictSubModel(subModel, constants = []) {
  const combinations = columns.map((_, k) => Float64Array.from(columns, (__, j) => Number(j === k)));
  return subModelPredictionTask.run(
    { constants, combinations },
    { basis, subModel, locations: observations },
  );
}

test('coefficients, errors and noise are those of universal kriging with weights', async () => {
  const [subModel, expected] = [await fit(uneven, FIXED_PROCESSES), fitDense(uneven, FIXED_PROCESSES)];
  const { coefficients, errors } = predictSubModel(subModel);
  expect(subModel.noise).toBeNear(expected.noise, 1e-8);
  columns.forEach((_, k) => {
    expect(coefficients[k]).toBeNear(expected.coefficients[k], 1e-8);
    expect(errors[k]).toBeNear(expected.errors(k), 1e-7);
  });
});

test('with every weight 1, Eq. 22 is the dense restricted likelihood less K / 2', async () => {
  for (const processes of [FIXED_PROCESSES, FIXED_PROCESSES.toReversed()])
    expect((await fit(even, processes)).likelihood).toBeNear(fitDense(even, processes).reml - 3 / 2, 1e-6);
});

test('halving every weight changes only the W of Eq. 22', async () => {
  const [whole, half] = [
    await fit(even, [{}, {}, {}]),
    await fit(
      even.map(() => 0.5),
      [{}, {}, {}],
    ),
  ];
  expect(half.estimates).toBeNear(whole.estimates, 1e-9);
  expect(half.likelihood - whole.likelihood).toBeNear(
    (ROWS / 4) * (Math.log(2 * Math.PI * whole.noise) + 1),
    1e-7,
  );
});

test('with every τ at 0 it is weighted least squares', async () => {
  const weighted = columns.map((column) => column.map((value, i) => value * uneven[i]));
  const operator = multiply(invert(multiply(weighted, transpose(columns))), weighted);
  const subModel = await fit(
    uneven,
    columns.map(() => ({ tau: 0 })),
  );
  expect(predictSubModel(subModel).coefficients.map(([first]) => first)).toBeNear(
    operator.map((row) => dot(row, table.value)),
    1e-10,
  );
});

test('no nearby τ and α have a higher dense restricted likelihood', async () => {
  const { processes, converged } = await fit(uneven, [{}, {}, { tau: 0 }]);
  const result = processes.with(2, FIXED_PROCESSES[2]);
  const best = fitDense(uneven, result).reml;
  expect(converged).toBe(true);
  for (const k of [0, 1]) {
    const { tau, exponent } = result[k];
    const moves = [0.8, 1.25].map((factor) => ({ tau: factor * tau, exponent }));
    const turns = [-0.3, 0.3].map((step) => ({ tau, exponent: Math.min(8, Math.max(0, exponent + step)) }));
    for (const moved of [...moves, ...turns])
      expect(fitDense(uneven, result.with(k, moved)).reml).toBeLessThan(best + 2e-3);
  }
  expect(best).toBeGreaterThan(fitDense(uneven, FIXED_PROCESSES).reml);
});

test('the gradient matches central differences', async () => {
  const varying = [0, 1].flatMap((k) => vectors.map((e) => e.map((value, i) => value * columns[k][i])));
  const all = [...columns, ...varying, table.value];
  const products = fromRows(multiply(all, transpose(all)));
  const objective = createObjective({
    products,
    rows: ROWS,
    constants: 3,
    values: basis.values,
    knots: ROWS,
  });
  const at = Float64Array.of(0.4, 1.2, -1, 2.5);
  const differences = [];
  for (const j of at.keys()) {
    const [up, down] = [at.with(j, at[j] + 1e-5), at.with(j, at[j] - 1e-5)];
    differences.push(((await objective.value(up)) - (await objective.value(down))) / 2e-5);
  }
  expect(await objective.gradient(at)).toBeNear(differences, 1e-5);
});

test('holding a pooled coefficient is refitting the others with its effect taken out', async () => {
  const { coefficients, errors } = predictSubModel(await fit(uneven, FIXED_PROCESSES), [
    undefined,
    undefined,
    { estimate: 3, error: 0.2 },
  ]);
  const rest = table.value.map((value, i) => value - 3 * columns[2][i]);
  const expected = fitDense(uneven, FIXED_PROCESSES.slice(0, 2), columns.slice(0, 2), rest);
  for (const k of [0, 1]) expect(coefficients[k]).toBeNear(expected.coefficients[k], 1e-8);
  expect([...coefficients[2], ...errors[2]]).toBeNear([...even.map(() => 3), ...even.map(() => 0.2)], 1e-9);
});

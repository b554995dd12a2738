import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  computeMean,
  createChainPrecision,
  DESIGN_A,
  createList,
  toMatrix,
  toNestedArray,
  runDesignA,
  sampleMoments,
  createSquare,
} from '../../../test/graphical-lasso-study.js';
import { dot, invert, multiply, transpose } from '../../../test/reference.js';
import { fromRows, pickColumns, getRowView } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { computeWendlandBasis, computeEofBasis } from './basis';
import { computeCrossCovariance, computeLocalCovariance } from './covariance';
import { FusedLasso } from './fused';
import { solveGraphicalLasso } from './lasso';
import { fitPrecisions, linearise, computePenalty, computeDeviance } from './precisions';
import { estimateNoiseWithConstantSignal, estimateNoiseWithDecayingSignal } from './noise';
import { computeMoments, projectOntoBasis } from './projection';
import {
  getEntry,
  createIdentity,
  invertDefinite,
  computeLogDeterminant,
  listPairs,
  addMatrices,
} from './block-algebra';
import { smoothTask } from './smoothing';

const random = new Random(3);
const drawNormals = (rows, columns) => createList(rows, () => createList(columns, () => random.normal()));
const NONE = { sparsity: 0, fusion: 0 };
const sampleChainMoments = (p, levels, seed = 1) =>
  sampleMoments(new Array(levels).fill(invert(createChainPrecision(p))), 200, seed);

describe.each([
  ['a graph for each level', false],
  ['the full form on bumps', true],
])('%s, against dense algebra', (_, isFull) => {
  const [p, n, m, levels, noises] = [2, 7, 9, 3, Float64Array.of(0.3, 0.7)];
  const maps = toMatrix(drawNormals(m * p, n));
  const [x, y] = drawNormals(2, n).map((values) => Float64Array.from(values));
  const { functions } = isFull
    ? computeWendlandBasis(maps, { x, y }, { levels }, true)
    : computeEofBasis(maps, { levels });
  const size = isFull ? p * levels : p;
  const precisions = createList((p * levels) / size, (b) =>
    toMatrix(createChainPrecision(size).map((row) => row.map((entry) => entry * (1 + b)))),
  );
  const q = createSquare(p * levels, (a, b) =>
    Math.floor(a / size) === Math.floor(b / size)
      ? getEntry(precisions[Math.floor(a / size)], a % size, b % size)
      : 0,
  );
  // Observations are numbered variable · n + site.
  const phi = createList(p * n, (row) =>
    createList(p * levels, (a) =>
      a % p === Math.floor(row / n) ? getEntry(functions, Math.floor(a / p), row % n) : 0,
    ),
  );
  const signal = multiply(multiply(phi, invert(q)), transpose(phi));
  const getNoise = (row) => noises[Math.floor(row / n)];
  const sigma = createSquare(p * n, (a, b) => signal[a][b] + (a === b ? getNoise(a) : 0));
  const ys = createList(m, (r) => [...maps.data.subarray(r * p * n, (r + 1) * p * n)]);
  const s = createSquare(p * n, (a, b) => computeMean(ys.map((replicate) => replicate[a] * replicate[b])));
  const moments = computeMoments(projectOntoBasis(maps, functions, noises, isFull));

  test('Eq. 21 is the likelihood of Eq. 5, less its constant', () => {
    const constant = s.reduce((total, row, a) => total + Math.log(getNoise(a)) + row[a] / getNoise(a), 0);
    expect(computeDeviance(precisions, moments) + constant).toBeNear(
      computeLogDeterminant(toMatrix(sigma)) + dot(s.flat(), invert(sigma).flat()),
      1e-9,
    );
  });

  test('Ψ is that of Eq. 9', () => {
    const scaled = transpose(phi.map((row, a) => row.map((entry) => entry / getNoise(a))));
    const posterior = invert(multiply(scaled, phi).map((row, a) => row.map((entry, b) => entry + q[a][b])));
    const gain = multiply(posterior, scaled);
    const projected = multiply(multiply(gain, s), transpose(gain));
    precisions.forEach((precision, b) => {
      const expected = createSquare(
        size,
        (i, j) => posterior[b * size + i][b * size + j] + projected[b * size + i][b * size + j],
      );
      expect(linearise(precision, moments.information, moments.scatters[b]).data).toBeNear(
        expected.flat(),
        1e-10,
      );
    });
  });

  test('the covariances are those of Φ Q⁻¹ Φᵀ', () => {
    const prior = { functions, blocks: precisions.map(invertDefinite), variables: p };
    expect(computeCrossCovariance(prior, 2, 0, 1)).toBeNear(signal[2].slice(n), 1e-10);
    expect(computeLocalCovariance(prior, 0, 1)).toBeNear(
      createList(n, (site) => signal[site][n + site]),
      1e-10,
    );
  });

  test.each([0, 3, 9, 13])('smoothing with %i gaps is conditioning on the rest', (gaps) => {
    const posteriors = precisions.map((precision) =>
      invertDefinite(addMatrices(precision, moments.information)),
    );
    const variances = fromRows(
      [0, 1].map((i) => computeLocalCovariance({ functions, blocks: posteriors, variables: p }, i, i)),
    );
    const observed = [...random.permutation(p * n).subarray(gaps)];
    const data = Float64Array.from(ys[0], (value, a) => (observed.includes(a) ? value : NaN));
    const actual = smoothTask.run(
      { functions, noises, precisions, posteriors, variances },
      { rows: p, columns: n, data },
    );
    const cross = toNestedArray(pickColumns(toMatrix(signal), observed));
    const gain = multiply(cross, invert(observed.map((a) => observed.map((b) => sigma[a][b]))));
    expect(actual.mean).toBeNear(
      gain.map((row) =>
        dot(
          row,
          observed.map((a) => data[a]),
        ),
      ),
      1e-9,
    );
    expect(actual.variance).toBeNear(
      gain.map((row, a) => signal[a][a] - dot(row, cross[a])),
      1e-9,
    );
  });
});

test.each([
  [30, 8],
  [8, 30],
])('EOFs of %i maps at %i sites are orthonormal eigenvectors', (count, sites) => {
  const maps = drawNormals(count, sites);
  const { functions, explained } = computeEofBasis(toMatrix(maps), { levels: 3 });
  expect(multiply(toNestedArray(functions), transpose(toNestedArray(functions))).flat()).toBeNear(
    createIdentity(3).data,
    1e-10,
  );
  const [first, value] = [getRowView(functions, 0), explained[0] * dot(maps.flat(), maps.flat())];
  expect(multiply(transpose(maps), maps).map((row) => dot(row, first))).toBeNear(
    first.map((entry) => value * entry),
    1e-9,
  );
});

test('the graphical lasso meets its conditions of optimality, with the diagonal unpenalised', () =>
  fc.assert(
    fc.property(
      fc.integer({ min: 2, max: 12 }),
      fc.integer({ min: 1, max: 100 }),
      fc.nat(),
      (p, hundredths, seed) => {
        const [[psi], sparsity] = [sampleChainMoments(p, 1, seed).scatters, hundredths / 100];
        const precision = toNestedArray(solveGraphicalLasso(psi, sparsity, createIdentity(p), 1e-10));
        invert(precision).forEach((row, i) =>
          row.forEach((entry, j) => {
            const difference = entry - getEntry(psi, i, j);
            if (precision[i][j] === 0) expect(Math.abs(difference)).toBeLessThan(sparsity + 1e-8);
            else expect(difference).toBeNear(i === j ? 0 : sparsity * Math.sign(precision[i][j]), 1e-8);
          }),
        );
      },
    ),
    { numRuns: 15 },
  ));

describe('the fused solver', () => {
  // Scales as far apart as those of real levels.
  const psis = sampleChainMoments(3, 5).scatters.map((psi, l) => ({
    ...psi,
    data: psi.data.map((entry) => (10 * entry) / (1 + l) ** 2),
  }));
  async function solve(sparsity, fusion) {
    const actual = await new FusedLasso(psis.map(invertDefinite), psis, { sparsity, fusion }).solve(
      psis,
      1e-9,
      async () => {},
    );
    expect(actual.isSolved).toBe(true);
    return actual.precisions;
  }

  test('is the unfused one at ρ = 0', async () => {
    (await solve(0.2, 0)).forEach(({ data }, l) =>
      expect(data).toBeNear(solveGraphicalLasso(psis[l], 0.2, createIdentity(3), 1e-12).data, 1e-6),
    );
  });

  test('ends where no move of a link, over any run of levels, lowers the objective', async () => {
    const penalties = { sparsity: 0.1, fusion: 0.15 };
    const best = await solve(0.1, 0.15);
    const computeObjective = (all) =>
      all.reduce(
        (total, q, l) => total - computeLogDeterminant(q) + dot(q.data, psis[l].data),
        computePenalty(all, penalties),
      );
    for (const [i, j] of [...listPairs(3), [1, 1]])
      for (const [first, end] of listPairs(6))
        for (const delta of [-1e-4, 1e-4]) {
          const perturbation = toMatrix(
            createSquare(3, (a, b) => Number((a === i && b === j) || (a === j && b === i))),
          );
          expect(
            computeObjective(
              best.map((q, l) => (l >= first && l < end ? addMatrices(q, perturbation, delta) : q)),
            ),
          ).toBeGreaterThan(computeObjective(best));
        }
  });

  test('makes the links equal but not the diagonals at a huge ρ, and drops them at a huge λ', async () => {
    const [fused, empty] = [await solve(0, 1e3), await solve(1e3, 1)];
    expect(new Set(fused.map((q) => getEntry(q, 0, 1))).size).toBe(1);
    expect(getEntry(fused[0], 0, 1)).toBeGreaterThan(0);
    expect(getEntry(fused[4], 0, 0)).toBeGreaterThan(5 * getEntry(fused[0], 0, 0));
    expect(empty.flatMap((q) => listPairs(3).map(([i, j]) => getEntry(q, i, j)))).toEqual(
      new Array(15).fill(0),
    );
  });
});

describe('the difference-of-convex iteration', () => {
  test('gives Q₀, zeros included, from the exact S = Q₀⁻¹ + I', async () => {
    const scatter = addMatrices(toMatrix(invert(createChainPrecision(10))), createIdentity(10));
    const { precisions, iterationCount } = await fitPrecisions(
      { information: createIdentity(10), scatters: [scatter] },
      NONE,
      { tolerance: 1e-8 },
    );
    expect(precisions[0].data).toBeNear(createChainPrecision(10).flat(), 1e-6);
    expect(iterationCount).toBeNear(106, 1);
  });

  test.each([NONE, { sparsity: 0.05, fusion: 0 }, { sparsity: 0.05, fusion: 0.2 }])(
    'never raises the objective with %o',
    async (penalties) => {
      const [moments, path] = [sampleChainMoments(4, 5), []];
      const { iterationCount } = await fitPrecisions(
        moments,
        { ...penalties, fusion: 0 },
        { tolerance: 1e-5 },
      );
      await fitPrecisions(moments, penalties, {
        tolerance: 1e-5,
        onIteration: (all) => path.push(computeDeviance(all, moments) + computePenalty(all, penalties)),
      });
      const objectives = penalties.fusion > 0 ? path.slice(iterationCount - 1) : path;
      expect(objectives.length).toBeGreaterThan(10);
      objectives.slice(1).forEach((objective, i) => expect(objective).toBeLessThan(objectives[i] + 1e-6));
    },
  );

  test('caps and flags a level that varies less than its noise', async () => {
    const scatters = [
      toMatrix([
        [3, 1],
        [1, 3],
      ]),
      toMatrix([
        [3, 2.5],
        [2.5, 3],
      ]),
    ];
    const { precisions, capped } = await fitPrecisions({ information: createIdentity(2), scatters }, NONE, {
      tolerance: 1e-8,
    });
    expect(capped).toEqual([1]);
    expect(precisions[0].data).toBeNear(
      invert([
        [2, 1],
        [1, 2],
      ]).flat(),
      1e-6,
    );
    expect(Math.max(...precisions[1].data)).toBeLessThan(100);
  });

  test('recovers the chain of design (a), and fusion helps', async () => {
    const runs = [];
    for (const reference of DESIGN_A) {
      runs.push(await runDesignA(reference, 1));
      expect(runs.at(-1).error, reference.label).toBeNear(reference.error, 0.03);
      expect([runs.at(-1).detectionRate, runs.at(-1).falseRate], reference.label).toBeNear(
        [reference.detectionRate, reference.falseRate],
        0.08,
      );
    }
    expect(runs[2].error).toBeLessThan(runs[1].error);
    expect(runs[2].falseRate).toBeLessThan(runs[1].falseRate);
  });

  test('recovers the slopes of ln Q in design (b)', async () => {
    const [slopes, base, levels] = [
      [0.03, 0.06, 0.1],
      invert(createChainPrecision(3)),
      createList(40, (l) => l - 19.5),
    ];
    const covariances = levels.map((l) =>
      createSquare(3, (i, j) => 20 * base[i][j] * Math.exp((-(slopes[i] + slopes[j]) * l) / 2)),
    );
    const { precisions } = await fitPrecisions(
      sampleMoments(covariances, 100, 1),
      { sparsity: 0.05, fusion: 0 },
      { tolerance: 1e-3 },
    );
    const actual = slopes.map(
      (_, i) =>
        dot(
          levels,
          precisions.map((q) => Math.log(getEntry(q, i, i))),
        ) / dot(levels, levels),
    );
    expect(actual).toBeNear(slopes, 0.01);
  });
});

describe('the noise', () => {
  test.each([
    [0.1285, 0.2049],
    [0.0625, 0.2035],
    [0.2491, 0.2098],
  ])('τ = %f goes with ψ = %f, as in Table 2', (tau, psi) => {
    const [sites, total] = [48_602, (48_602 * 342) / 343];
    const { signal, variance } = estimateNoiseWithConstantSignal({
      levels: new Float64Array(2000).fill((total - 46_602 * tau ** 2) / 2000),
      total,
      sites,
    });
    expect([Math.sqrt(variance), signal ** -0.5]).toBeNear([tau, psi], 1e-4);
  });

  test('finds an exponential fall from its exact moments', async () => {
    const levels = new Float64Array(30).map((_, l) => 0.2 + 50 * Math.exp(-0.25 * (l + 1)));
    const { variance, signal, decay } = await estimateNoiseWithDecayingSignal({
      levels,
      total: levels.reduce((a, b) => a + b) + 70 * 0.2,
      sites: 100,
    });
    expect([variance / 0.2, signal / 50, decay / 0.25]).toBeNear([1, 1, 1], 1e-3);
  });
});

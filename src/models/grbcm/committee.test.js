// The core, against dense algebra that shares no code with it.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createBlocks, createGrbcmContext, runRipples, runToy } from '../../../test/committee.js';
import { findMaxDifference } from '../../../test/numbers.js';
import { CORRELATIONS, dot, invert } from '../../../test/reference.js';
import { fromRows, getRowViews } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import { joinBlocks } from './blocks';
import { fuseExperts } from './committee';
import { predictExpert } from './expert';
import { applyRule, RULES } from './fusion';
import { computeLikelihood } from './likelihood';
import { partitionPoints } from './partition';
import { RULE_NAMES, scorePredictions } from './scores';
import { createSearchSpace } from './search-space';
import { createObjective } from './train';

const context = createGrbcmContext();
const FAMILIES = CORRELATIONS.filter(([{ family }]) => family !== 'spherical');
const GRBCMS = RULE_NAMES.filter((name) => RULES[name].usesCommunicationSet);
const listColumns = (matrix) =>
  Array.from({ length: matrix.columns }, (_, i) => getRowViews(matrix).map((row) => row[i]));
const drawUniform = (dimensions, count, random) =>
  Array.from({ length: dimensions }, () => Float64Array.from({ length: count }, () => random.uniform()));

async function createCommittee({
  dimensions = 2,
  count = 60,
  size = 12,
  seed = 1,
  range = 0.3,
  shape = { family: 'gaussian' },
  kind,
}) {
  const random = new Random(seed);
  const inputs = drawUniform(dimensions, count, random);
  const values = inputs[0].map((x, i) => Math.sin(6 * x + 3 * inputs.at(-1)[i]) + 0.2 * random.normal());
  const kernel = { ...shape, noise: 0.05, ranges: Float64Array.from(inputs, (_, k) => range * (1 + k / 2)) };
  const blocks = await createBlocks({ inputs, values }, size, createGrbcmContext(seed), kind);
  return [{ kernel, blocks, neighbours: Infinity }, fromRows(drawUniform(dimensions, 9, random))];
}

function buildDenseSystem({ ranges, noise }, correlation, { sites, rightHandSides }) {
  const points = listColumns(sites);
  const between = (a, b) => correlation(Math.hypot(...a.map((value, k) => (value - b[k]) / ranges[k])));
  const matrix = points.map((a, i) => points.map((b, j) => between(a, b) + (i === j ? noise : 0)));
  return {
    matrix,
    inverse: invert(matrix),
    values: [...getRowViews(rightHandSides)[0]],
    to: (location) => points.map((a) => between(a, location)),
  };
}

/** Eq. 3: [mean, variance with the noise] at each location. */
function predictExactly(kernel, correlation, block, locations) {
  const { inverse, values, to } = buildDenseSystem(kernel, correlation, block);
  return listColumns(locations).map((location) => {
    const weights = inverse.map((row) => dot(row, to(location)));
    return [dot(weights, values), 1 + kernel.noise - dot(weights, to(location))];
  });
}

/** Eq. 4 and 14 as printed. With no `reference` there is no correction. */
function aggregate(experts, betas, reference) {
  const rest = reference ? (1 - betas.reduce((a, b) => a + b)) / reference[1] : 0;
  const precision =
    dot(
      betas,
      experts.map(([, variance]) => 1 / variance),
    ) + rest;
  const weighted =
    dot(
      betas,
      experts.map(([mean, variance]) => mean / variance),
    ) +
    rest * (reference?.[0] ?? 0);
  return [weighted / precision, 1 / precision];
}

function applyPublishedRules(plain, augmented, noise) {
  const computeEntropies = (experts, reference) =>
    experts.map(([, variance]) => Math.log(reference[1] / variance) / 2);
  const grbcm = (removed, isRescaled) => {
    const [shared, ...experts] = [plain[0], ...augmented].map(([mean, variance]) => [
      mean,
      variance - removed,
    ]);
    const betas = computeEntropies(experts, shared);
    const scale = isRescaled ? Math.hypot(...betas) : 1;
    const [mean, variance] = aggregate(experts, [1, ...betas.slice(1).map((beta) => beta / scale)], shared);
    return [mean, variance + removed];
  };
  const [prior, ones] = [[0, 1 + noise], plain.map(() => 1)];
  return {
    'grbcm-rescaled': grbcm(noise, true),
    'grbcm-noise-free': grbcm(noise),
    grbcm: grbcm(0),
    rbcm: aggregate(plain, computeEntropies(plain, prior), prior),
    bcm: aggregate(plain, ones, prior),
    gpoe: aggregate(
      plain,
      ones.map(() => 1 / plain.length),
    ),
    poe: aggregate(plain, ones),
  };
}

describe('fusion', () => {
  test('matches a case worked by hand', () => {
    const createPrediction = (expert, mean, variance) => ({
      expert,
      locations: [0],
      tapers: [1],
      products: fromRows([Float64Array.of(0, 0.5, 1 - variance, mean - 0.5)]),
    });
    const predictions = [createPrediction(1, 1, 0.5), createPrediction(2, 2, 0.25)];
    const { weightSum, variance, means, leadingExpert } = applyRule(RULES.grbcm, {
      experts: 3,
      noise: 0,
      locations: 1,
      predictions,
    });
    expect([weightSum[0] - 1, variance[0], means[0][0], leadingExpert[0]]).toBeNear(
      [0.693147, 0.245132, 1.764605, 1],
      1e-6,
    );
  });

  test.each(
    FAMILIES.flatMap((family, i) =>
      [1, 2, 8].map((dimensions) => [dimensions, ...family, i % 2 ? 'disjoint' : 'random']),
    ),
  )(
    'every rule equals its printed form on freshly inverted experts: %i dimensions, %o',
    async (dimensions, shape, correlation, kind) => {
      const [committee, locations] = await createCommittee({ dimensions, shape, kind, count: 95, size: 19 });
      const { kernel, blocks } = committee;
      const process = (block) => predictExactly(kernel, correlation, block, locations);
      const [plain, augmented] = [
        blocks.map(process),
        blocks.slice(1).map((block) => process(joinBlocks([blocks[0], block]))),
      ];
      const result = await fuseExperts(committee, locations, RULE_NAMES, context);
      plain[0].forEach((shared, i) => {
        const expected = applyPublishedRules(
          ...[plain, augmented].map((experts) => experts.map((expert) => expert[i])),
          kernel.noise,
        );
        result.forEach(({ means, variance, communicationMean, communicationVariance }, rule) => {
          expect([means[0][i], variance[i]], RULE_NAMES[rule]).toBeNear(expected[RULE_NAMES[rule]], 1e-9);
          expect([communicationMean[i], communicationVariance[i]]).toBeNear(shared, 1e-9);
        });
      });
    },
  );

  test('two experts are the exact process, while RBCM is not even with one', async () => {
    const [committee, locations] = await createCommittee({ size: 30 });
    const fullBlock = joinBlocks(committee.blocks);
    const exact = predictExactly(committee.kernel, FAMILIES[1][1], fullBlock, locations).flat();
    const listMoments = ({ means, variance }) => [...variance].flatMap((value, i) => [means[0][i], value]);
    expect(committee.blocks).toHaveLength(2);
    for (const fused of await fuseExperts(committee, locations, GRBCMS, context))
      expect(listMoments(fused)).toBeNear(exact, 1e-9);

    const indices = [...Array(9).keys()];
    const products = predictExpert(committee, { block: fullBlock, locations });
    const singleExpert = {
      experts: 1,
      noise: 0.05,
      locations: 9,
      predictions: [{ expert: 0, locations: indices, tapers: indices.map(() => 1), products }],
    };
    expect(listMoments(applyRule(RULES.bcm, singleExpert))).toBeNear(exact, 1e-9);
    expect(findMaxDifference(listMoments(applyRule(RULES.rbcm, singleExpert)), exact)).toBeGreaterThan(0.01);
  });

  test('no expert adds variance, and the order of experts 3 to M does not matter', () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(),
        fc.integer({ min: 1, max: 4 }),
        fc.constantFrom(2, Infinity),
        async (seed, dimensions, neighbours) => {
          const [{ kernel, blocks }, locations] = await createCommittee({ seed, dimensions });
          const [all, second, reordered] = await Promise.all(
            [blocks, blocks.slice(0, 2), [...blocks.slice(0, 2), ...blocks.slice(2).reverse()]].map(
              (subset) => fuseExperts({ kernel, blocks: subset, neighbours }, locations, GRBCMS, context),
            ),
          );
          all.forEach(({ variance, means, weightSum, communicationVariance }, rule) => {
            const bound = second[rule].variance;
            expect(
              variance.every(
                (value, i) => value <= bound[i] + 1e-12 && bound[i] <= communicationVariance[i] + 1e-12,
              ),
            ).toBe(true);
            expect(Math.min(...weightSum)).toBeGreaterThanOrEqual(1);
            expect([...reordered[rule].means[0], ...reordered[rule].variance]).toBeNear(
              [...means[0], ...variance],
              1e-9,
            );
          });
        },
      ),
    ));

  test('far from the data each rule gives the prior, but PoE divides its variance by M', async () => {
    const [committee] = await createCommittee({});
    const result = await fuseExperts(
      committee,
      fromRows([Float64Array.of(50), Float64Array.of(50)]),
      RULE_NAMES,
      context,
    );
    result.forEach(({ means, variance }, rule) =>
      expect([means[0][0], variance[0]]).toBeNear(
        [0, RULE_NAMES[rule] === 'poe' ? 1.05 / committee.blocks.length : 1.05],
        1e-9,
      ),
    );
  });
});

describe('skipping experts', () => {
  test('those beyond the correlation radius change nothing', async () => {
    const [committee, locations] = await createCommittee({ count: 600, size: 20, range: 0.03 });
    const { kernel, blocks } = committee;
    const process = (block) => predictExactly(kernel, FAMILIES[1][1], block, locations);
    const [plain, augmented] = [
      blocks.map(process),
      blocks.slice(1).map((block) => process(joinBlocks([blocks[0], block]))),
    ];
    const [{ means, variance }, { weightSum: indices }] = await fuseExperts(
      committee,
      locations,
      ['grbcm', 'bcm'],
      context,
    );
    expect(Math.max(...indices)).toBeLessThan(blocks.length / 2);
    variance.forEach((value, i) => {
      const { grbcm } = applyPublishedRules(
        ...[plain, augmented].map((experts) => experts.map((expert) => expert[i])),
        kernel.noise,
      );
      expect([means[0][i], value]).toBeNear(grbcm, 1e-9);
    });
  });

  test('the nearest six stay close to the full sum, and leave no seam', async () => {
    const [committee] = await createCommittee({
      count: 1200,
      size: 30,
      range: 0.15,
      shape: { family: 'matern', smoothness: 1.5 },
    });
    const along = Float64Array.from({ length: 2000 }, (_, i) => i / 2000);
    const line = fromRows([along, along.map((x) => 0.2 + x / 2)]);
    const [[all], [nearest]] = await Promise.all(
      [Infinity, 6].map((neighbours) =>
        fuseExperts({ ...committee, neighbours }, line, ['grbcm-rescaled'], context),
      ),
    );
    const differences = all.means[0].map((value, i) => value - nearest.means[0][i]);
    const maxDifference = Math.max(...differences.map(Math.abs));
    expect(maxDifference).toBeGreaterThan(0);
    expect(maxDifference).toBeLessThan(0.01);
    expect(differences.subarray(1)).toBeNear(differences.subarray(0, -1), maxDifference / 10);
  });
});

describe('training', () => {
  test('the deviance is the sum of the blocks’ deviances', async () => {
    const [{ kernel, blocks }] = await createCommittee({ dimensions: 3, count: 21, size: 7 });
    const determinant = ([[pivot, ...head], ...rows]) =>
      rows.length === 0
        ? pivot
        : pivot *
          determinant(rows.map(([lead, ...row]) => row.map((value, j) => value - (lead * head[j]) / pivot)));
    const deviances = blocks.map((block) => {
      const { matrix, inverse, values } = buildDenseSystem(kernel, FAMILIES[1][1], block);
      return (
        values.length * Math.log(2) +
        Math.log(determinant(matrix)) +
        dot(
          values,
          inverse.map((row) => dot(row, values)),
        ) /
          2
      );
    });
    expect((await computeLikelihood(blocks, kernel, 2, context)).deviance).toBeNear(
      deviances.reduce((a, b) => a + b),
      1e-9,
    );
  });

  const FIXED_CASES = [{}, { sill: 0.7 }, { nugget: 0.1 }, { range: 0.3, sill: 1, nugget: 0.1 }];
  test.each(
    ['gaussian', 'exponential', 'matern'].flatMap((family) =>
      FIXED_CASES.map((fixed) => ({ family, ...fixed })),
    ),
  )('gradients match central differences, with and without a trend: %o', async (fixed) => {
    const [{ blocks }] = await createCommittee({ dimensions: 3, count: 135, size: 45 });
    const trended = blocks.map(({ sites, rightHandSides }) => ({
      sites,
      rightHandSides: fromRows([
        rightHandSides.data,
        rightHandSides.data.map(() => 1),
        getRowViews(sites)[1],
      ]),
    }));
    for (const subset of [blocks, trended]) {
      const space = createSearchSpace(subset, {
        ...fixed,
        smoothness: fixed.family === 'matern' ? undefined : 1,
        aspects: [undefined, undefined],
      });
      const objective = createObjective(subset, space, context);
      const at = Float64Array.from(space.free, ({ starts }, i) => starts[0] + 0.1 * i);
      const gradient = await objective.gradient(at, await objective.value(at));
      for (const [i, derivative] of gradient.entries()) {
        const evaluateShifted = (step) => objective.value(at.map((value, j) => value + (i === j ? step : 0)));
        expect(derivative, `${space.free[i].name}`).toBeNear(
          ((await evaluateShifted(1e-5)) - (await evaluateShifted(-1e-5))) / 2e-5,
          1e-5,
        );
      }
    }
  });
});

test.each(['disjoint', 'random'])(
  'a %s partition of clustered points uses each once, in no oversize cell',
  async (kind) => {
    const sites = fromRows(drawUniform(2, 2000, new Random(2)).map((row) => row.map((value) => value ** 6)));
    const partitioning = { size: 100, communication: 150, partition: kind };
    const groups = await partitionPoints(sites, partitioning, context);
    expect(groups.flatMap((group) => [...group]).sort((a, b) => a - b)).toEqual([...Array(2000).keys()]);
    expect(groups[0]).toHaveLength(150);
    expect(Math.max(...groups.map(({ length }) => length))).toBeLessThanOrEqual(150);
    expect(await partitionPoints(sites, partitioning, createGrbcmContext(2))).not.toEqual(groups);
  },
);

test('forecasting the training mean and variance scores an SMSE of 1 and an MSLL of 0', () => {
  const observed = Float64Array.of(1, 2, 6);
  const { smse, msll } = scorePredictions(
    { observed, mean: observed.map(() => 3), variance: observed.map(() => 14 / 3) },
    observed,
  );
  expect([smse, msll]).toBeNear([1, 0], 1e-12);
});

describe('experiments', () => {
  test('on a small form of the paper’s toy, GRBCM finds the noise and the baselines do not', async () => {
    const { grbcm, poe, bcm, rbcm, gpoe } = await runToy(4000, 200, 1);
    expect(grbcm.variance).toBeNear(0.25, 0.02);
    expect(grbcm.coverage).toBeNear(0.945, 0.025);
    expect(grbcm.msll).toBeLessThan(-1.3);
    for (const { coverage } of [poe, bcm, rbcm]) expect(coverage).toBeLessThan(0.75);
    expect(gpoe.variance).toBeGreaterThan(0.6);
  });

  test('in heavy noise the published rule falls back towards the communication set, and the remedies do not', async () => {
    const { published, noiseFree, rescaled, communicationOnly: alone } = await runRipples(0.5, 1);
    expect([published.rmse, alone.rmse]).toBeNear([0.35, 0.46], 0.04);
    for (const { rmse, coverage } of [noiseFree, rescaled]) {
      expect(rmse).toBeLessThan(0.15);
      expect(coverage).toBeNear(0.95, 0.02);
    }
  });
});

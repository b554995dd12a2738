// GRBCM's core on inputs of any dimension, for its tests and experiments.
import { createContext } from '../src/analysis/pipeline/context';
import { selectBlock } from '../src/models/grbcm/blocks';
import { fuseExperts } from '../src/models/grbcm/committee';
import { partitionPoints } from '../src/models/grbcm/partition';
import { RULE_NAMES, scorePredictions } from '../src/models/grbcm/scores';
import { trainCommittee } from '../src/models/grbcm/train';
import { computeScale, standardise } from '../src/models/shared/design';
import { cpuBackend } from '../src/numeric/backend';
import { fromRows } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';

export const createGrbcmContext = (seed = 1, executor = undefined) =>
  createContext({ model: 'grbcm', seed, backend: cpuBackend, executor, needsCharts: false });

export async function createBlocks({ inputs, values }, size, context, kind = 'disjoint') {
  const fullBlock = { sites: fromRows(inputs), rightHandSides: fromRows([values]) };
  const groups = await partitionPoints(
    fullBlock.sites,
    { size, communication: size, partition: kind },
    context,
  );
  return groups.map((group) => selectBlock(fullBlock, group));
}

/**
 * As in the paper: everything standardised, a squared exponential with a length for each input, and every expert used.
 * Returns each rule's predictions and scores, and those of the communication expert as `communicationOnly`.
 */
export async function runAsPublished(training, test, size, context) {
  const [scales, { centre, sd }] = [training.inputs.map(computeScale), computeScale(training.values)];
  const scaleInputs = ({ inputs }) => inputs.map((input, k) => standardise(input, scales[k]));
  const values = standardise(training.values, { centre, sd });
  const blocks = await createBlocks({ inputs: scaleInputs(training), values }, size, context);
  const fixed = { family: 'gaussian', smoothness: 1, aspects: scales.slice(1).map(() => undefined) };
  const { kernel, likelihood } = await trainCommittee(blocks, fixed, context);
  const fused = await fuseExperts(
    { kernel, blocks, neighbours: Infinity },
    fromRows(scaleInputs(test)),
    RULE_NAMES,
    context,
  );
  const score = (mean, variance) => {
    const predictions = {
      observed: test.values,
      mean: mean.map((value) => centre + sd * value),
      variance: variance.map((value) => sd ** 2 * likelihood.sill * value),
    };
    return { ...predictions, ...scorePredictions(predictions, training.values) };
  };
  return {
    ...Object.fromEntries(RULE_NAMES.map((name, i) => [name, score(fused[i].means[0], fused[i].variance)])),
    communicationOnly: score(fused[0].communicationMean, fused[0].communicationVariance),
  };
}

function simulateSample(count, random, dimensions, [low, high], evaluateTruth, noise) {
  const inputs = Array.from({ length: dimensions }, () =>
    Float64Array.from({ length: count }, () => low + (high - low) * random.uniform()),
  );
  const truth = inputs[0].map((x, i) => evaluateTruth(x, inputs[1]?.[i]));
  return { inputs, truth, values: truth.map((value) => value + noise * random.normal()) };
}

/** The toy of Eq. 17, with each rule's mean variance and coverage inside [0, 1], and its MSLL over all. */
export async function runToy(count, size, seed, executor) {
  const random = new Random(seed, 99);
  const evaluateTruth = (x) =>
    5 * x ** 2 * Math.sin(12 * x) + (x ** 3 - 0.5) * Math.sin(3 * x - 0.5) + 4 * Math.cos(2 * x);
  const [training, test] = [
    simulateSample(count, random, 1, [0, 1], evaluateTruth, 0.5),
    simulateSample(1000, random, 1, [-0.2, 1.2], evaluateTruth, 0.5),
  ];
  const rules = await runAsPublished(training, test, size, createGrbcmContext(seed, executor));
  const meanInside = (values) => {
    const inside = values.filter((_, i) => test.inputs[0][i] >= 0 && test.inputs[0][i] <= 1);
    return inside.reduce((total, value) => total + value) / inside.length;
  };
  const summarise = ({ variance, absoluteZScores, msll }) => ({
    variance: meanInside(variance),
    coverage: meanInside(absoluteZScores.map((z) => Number(z <= 1.96))),
    msll,
  });
  return Object.fromEntries(Object.entries(rules).map(([name, rule]) => [name, summarise(rule)]));
}

/** sin 20x₁ cos 20x₂ at 3,000 noisy points, with a fixed kernel of length 0.08 and variance 0.25. */
export async function runRipples(noise, seed, size = 150) {
  const [random, context] = [new Random(seed, 99), createGrbcmContext(seed)];
  const evaluateTruth = (x, y) => Math.sin(20 * x) * Math.cos(20 * y);
  const [training, test] = [3000, 1000].map((count) =>
    simulateSample(count, random, 2, [0, 1], evaluateTruth, noise),
  );
  const kernel = {
    family: 'gaussian',
    ranges: new Float64Array(2).fill(0.08 * Math.SQRT2),
    noise: noise ** 2 / 0.25,
  };
  const committee = { kernel, blocks: await createBlocks(training, size, context), neighbours: Infinity };
  const rules = ['grbcm', 'grbcm-noise-free', 'grbcm-rescaled'];
  const [published, noiseFree, rescaled] = await fuseExperts(
    committee,
    fromRows(test.inputs),
    rules,
    context,
  );
  const score = (mean, fractions) => {
    const variance = fractions.map((fraction) => 0.25 * fraction);
    return {
      rmse: scorePredictions({ observed: test.truth, mean, variance }, training.values).rmse,
      coverage: scorePredictions({ observed: test.values, mean, variance }, training.values).coverage,
    };
  };
  return {
    published: score(published.means[0], published.variance),
    noiseFree: score(noiseFree.means[0], noiseFree.variance),
    rescaled: score(rescaled.means[0], rescaled.variance),
    communicationOnly: score(published.communicationMean, published.communicationVariance),
  };
}

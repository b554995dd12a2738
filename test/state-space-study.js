// The simulations of Jurek and Katzfuss (2023, §5) and of Hirano and Ishihara (§6.1), and the filters that run on them.
import { partitionCells } from '../src/models/multi-resolution-filter/partition';
import {
  createDecomposition,
  projectOntoEigenvectors,
  projectOntoKnots,
} from '../src/models/multi-resolution-filter/projection';
import { createTreeAlgebra, createVecchiaAlgebra } from '../src/models/shared/state-space/algebra';
import { createDenseAlgebra } from '../src/models/shared/state-space/dense-algebra';
import {
  createCentredStencil,
  createLinearDynamics,
  createUpwindStencil,
} from '../src/models/shared/state-space/dynamics';
import {
  createGammaLikelihood,
  createGaussianLikelihood,
  createPoissonLikelihood,
} from '../src/models/shared/state-space/likelihood';
import {
  advanceFilter,
  createInitialState,
  computeStateVariances,
} from '../src/models/shared/state-space/filter';
import { createLattice } from '../src/models/shared/state-space/grid';
import { poolObservationsByStep } from '../src/models/shared/state-space/observations';
import { indexObservationsByRow } from '../src/models/shared/state-space/system';
import {
  createKnotCovariance,
  computeKnotCorrelations,
  createMatern,
} from '../src/models/shared/state-space/tree/covariance';
import { createFullTree, buildTree } from '../src/models/shared/state-space/tree/tree';
import {
  buildHierarchy,
  buildLowRankPattern,
  computeMaxminOrder,
} from '../src/models/shared/state-space/tree/vecchia-pattern';
import { buildCorrelationMatrix } from '../src/numeric/dense-correlation';
import { cholesky } from '../src/numeric/dense';
import { addToDiagonal, dot, getRowViews } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';

/** The weights of a cell, its neighbours at higher coordinates and those at lower, with the flow that should give them. */
export const STENCILS = {
  upwind: ((d) => ({
    weights: [1 - 4 * d - 0.02, d + 0.01, d],
    stencil: createUpwindStencil({ diffusion: d, east: -0.01, north: -0.01 }),
  }))(4e-5 * 34 ** 2),
  centred: {
    weights: [0.02, 0.42, 0.07],
    stencil: createCentredStencil({ diffusion: 0.245, east: -0.35, north: -0.35 }),
  },
};

/** One step on a square grid, whose cells run row by row from the north-west. */
export function applyStencil(state, side, [centre, higher, lower]) {
  const getCell = (row, column) =>
    row >= 0 && row < side && column >= 0 && column < side ? state[row * side + column] : 0;
  return state.map((value, cell) => {
    const [row, column] = [Math.floor(cell / side), cell % side];
    return (
      centre * value +
      higher * (getCell(row - 1, column) + getCell(row, column + 1)) +
      lower * (getCell(row + 1, column) + getCell(row, column - 1))
    );
  });
}

export function drawPoisson(mean, random) {
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < mean; time -= Math.log(random.uniform())) count++;
  return count;
}

const FAMILIES = {
  gaussian: {
    createLikelihood: (noise) => createGaussianLikelihood(0, noise),
    simulateObservation: (x, random, noise) => x + Math.sqrt(noise) * random.normal(),
  },
  poisson: {
    createLikelihood: () => createPoissonLikelihood(0, 0),
    simulateObservation: (x, random) => drawPoisson(Math.exp(x), random),
  },
  gamma: {
    createLikelihood: () => createGammaLikelihood(0, 3),
    simulateObservation: (x, random) => (Math.exp(x) * random.gamma(3)) / 3,
  },
};

/** Returns a function that draws Matérn fields of variance 1 at the points. */
export function createFieldSampler(points, smoothness, range) {
  const scaled = { x: points.x.map((x) => x / range), y: points.y.map((y) => y / range) };
  const rows = getRowViews(
    cholesky(addToDiagonal(buildCorrelationMatrix(createMatern(smoothness), scaled, scaled), 1e-10)),
  );
  return (random) => {
    const z = points.x.map(() => random.normal());
    return Float64Array.from(rows, (row) => dot(row, z));
  };
}

/** Returns a function from a seed to a simulated study: the papers' baseline, overridden by `changes`. */
export function createStudySimulator(changes = {}) {
  const { side = 34, flow = 'upwind' } = changes;
  const recipe = {
    points: createLattice({ columns: side, rows: side }),
    range: 0.15 * (side + 1),
    move: (state) => applyStencil(state, side, STENCILS[flow].weights),
    createDynamics: (tree) => createLinearDynamics(tree, { columns: side }, STENCILS[flow].stencil, 1),
    ...{
      side,
      flow,
      steps: 20,
      smoothness: 0.5,
      fraction: 0.3,
      noise: 0.05,
      variance: 0.1,
      family: 'gaussian',
    },
    ...changes,
  };
  const { points, steps, fraction, noise, variance, family } = recipe;
  const drawField = createFieldSampler(points, recipe.smoothness, recipe.range);
  return (seed) => {
    const random = new Random(seed);
    const [truth, rows] = [[], { cells: [], steps: [], values: [] }];
    for (let step = 0, state = drawField(random); step < steps; step++) {
      const innovation = drawField(random);
      truth.push((state = recipe.move(state).map((x, cell) => x + Math.sqrt(variance) * innovation[cell])));
      for (const cell of random.permutation(state.length).subarray(0, Math.round(fraction * state.length))) {
        rows.cells.push(cell);
        rows.steps.push(step);
        rows.values.push(FAMILIES[family].simulateObservation(state[cell], random, noise));
      }
    }
    return { ...recipe, seed, truth, rows, observations: poolObservationsByStep(rows, steps) };
  };
}

const createVecchiaMethod = (tree) => ({ tree, algebra: createVecchiaAlgebra(tree) });

function createProjectionMethod({ points, seed }, design, project) {
  const tree = buildTree(partitionCells(points, new Random(seed, 1).permutation(points.x.length), design));
  return { tree, algebra: createTreeAlgebra(tree, createDecomposition(project)) };
}

/** Each takes a study to a tree and an algebra. */
export const METHODS = {
  exact: ({ points }) => ({
    tree: createFullTree(points.x.length),
    algebra: createDenseAlgebra(points.x.length),
  }),
  fullPattern: ({ points }) => createVecchiaMethod(createFullTree(points.x.length)),
  hierarchical:
    (knots, splitDepth) =>
    ({ points }) =>
      createVecchiaMethod(buildTree(buildHierarchy(points, computeMaxminOrder(points), knots, splitDepth))),
  lowRank:
    (rowLength) =>
    ({ points }) =>
      createVecchiaMethod(buildTree(buildLowRankPattern(computeMaxminOrder(points), rowLength - 1))),
  projected:
    (knots, ranks, parts = 2, project = projectOntoEigenvectors) =>
    (study) =>
      createProjectionMethod(study, { parts, knots, ranks }, project),
  plain:
    (ranks, parts = 2) =>
    (study) =>
      createProjectionMethod(study, { parts, knots: ranks, ranks }, projectOntoKnots),
};

export function createStudySystem(study, method) {
  const { tree, algebra } = method(study);
  const correlations = computeKnotCorrelations(
    tree,
    study.points,
    createMatern(study.smoothness),
    study.range,
  );
  return {
    tree,
    algebra,
    initial: createKnotCovariance(tree, correlations, { field: study.initial ?? 1 }),
    innovation: createKnotCovariance(tree, correlations, { field: study.variance }),
    dynamics: study.createDynamics(tree),
    likelihood: FAMILIES[study.family].createLikelihood(study.noise),
    observations: indexObservationsByRow(tree, study.observations),
  };
}

/** From the rows of a tree back to the cells. */
export const reorderByCell = ({ rowOfCell }, values) => Float64Array.from(rowOfCell, (row) => values[row]);

/** Means and variances are by step and cell. */
export async function runFilter(system, gpu) {
  const result = { means: [], variances: [], steps: [], logLikelihood: 0 };
  for (let step = 0, distribution = createInitialState(system); step < system.observations.length; step++) {
    const { filtered, update } = await advanceFilter(system, distribution, step, gpu);
    distribution = filtered;
    result.means.push(reorderByCell(system.tree, distribution.mean));
    result.variances.push(reorderByCell(system.tree, computeStateVariances(system, distribution)));
    result.steps.push({
      iterations: update?.iterations,
      omittedVariance:
        distribution.omittedVariance && reorderByCell(system.tree, distribution.omittedVariance),
    });
    result.logLikelihood += update?.logLikelihood ?? 0;
  }
  return result;
}

/** The mean of `computeLoss(error, step, cell)` over the errors of `means`, which is indexed by step and cell. */
export function averageErrors({ truth }, means, computeLoss = (error) => error ** 2) {
  let total = 0;
  truth.forEach((state, step) =>
    state.forEach((x, cell) => (total += computeLoss(means[step][cell] - x, step, cell))),
  );
  return total / (truth.length * truth[0].length);
}

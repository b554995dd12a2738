// Builds the state-space system that a filter runs from the parameters' values.
import { InputError, isError } from '../../../base/errors';
import { formatLength, formatNumber } from '../../../base/format';
import { NotPositiveDefinite } from '../../../numeric/dense-workspace';
import type { Points } from '../../../numeric/matrix';
import type { CovarianceAlgebra } from './algebra';
import {
  createCentredStencil,
  isCentredStable,
  createLinearDynamics,
  computeCflNumber,
  MAX_SUB_STEPS,
  createQuadraticDynamics,
  createUpwindStencil,
  type Dynamics,
  type Flow,
} from './dynamics';
import {
  createGammaLikelihood,
  createGaussianLikelihood,
  createPoissonLikelihood,
  type CellLikelihood,
  type StateSpaceFamily,
} from './likelihood';
import type { StateSpaceSystem } from './filter';
import { reindexObservations, type CellObservations } from './observations';
import { createKnotCovariance, computeKnotCorrelations, createMatern } from './tree/covariance';
import type { Tree } from './tree/tree';

export const FLOW_PARAMETER_NAMES = ['drift_east', 'drift_north', 'diffusion'] as const;
export const PROCESS_PARAMETER_NAMES = [
  ...([
    'persistence',
    'range',
    'variance',
    'noise',
    'smoothness',
    'initial_variance',
    'within_cell',
  ] as const),
  ...(['level', 'level_persistence', 'level_variance', 'shape'] as const),
  ...FLOW_PARAMETER_NAMES,
];

export type ProcessParameterName = (typeof PROCESS_PARAMETER_NAMES)[number];
/** The estimable parameters, by their `--set` names and in their declared units. */
export type ProcessParameters = Record<ProcessParameterName, number>;

/** The structural choices, which are never estimated. */
export interface ModelStructure {
  family: StateSpaceFamily;
  isCentred?: boolean;
  continuesEdges?: boolean;
  /** Replaces the AR(1) coefficient, advection and diffusion. */
  quadratic?: { linear: number; square: number };
}

/**
 * Cell centres, in units of `cellSize`. With advection or diffusion they must be a full grid with `columns` columns.
 */
export interface CellLayout {
  points: Points;
  columns: number;
  cellSize: number;
}

/** A nugget for each cell, as fractions of the variances, which keeps the pivots of a smooth field positive. */
const JITTER = { innovation: 1e-8, initial: 1e-11 };

export function computeFlow(
  { diffusion, drift_east, drift_north }: Pick<ProcessParameters, (typeof FLOW_PARAMETER_NAMES)[number]>,
  cellSize: number,
): Flow {
  return { diffusion: diffusion / cellSize ** 2, east: drift_east / cellSize, north: drift_north / cellSize };
}

export function isStable(flow: Flow, { isCentred }: ModelStructure): boolean {
  return isCentred ? isCentredStable(flow) : computeCflNumber(flow) <= MAX_SUB_STEPS;
}

export function checkStability(flow: Flow, structure: ModelStructure, cellSize: number, unit: string): void {
  if (isStable(flow, structure)) return;
  if (structure.isCentred)
    throw new InputError(
      `Centred differences are unstable here: diffusion (now ${formatNumber(flow.diffusion * cellSize ** 2)}) must be at most ${formatNumber(cellSize ** 2 / 4)}, ` +
        'and at least half the squared speed of advection. Choose the upwind stencil.',
    );
  const speed = Math.abs(flow.east) + Math.abs(flow.north);
  const cellSizeFactor =
    (speed + Math.sqrt(speed ** 2 + 16 * flow.diffusion * MAX_SUB_STEPS)) / (2 * MAX_SUB_STEPS);
  throw new InputError(
    `To be stable, this advection and diffusion would need ${formatNumber(Math.ceil(computeCflNumber(flow)))} sub-steps in each step, ` +
      `and the limit is ${MAX_SUB_STEPS}. Decrease drift_east, drift_north or diffusion, take a shorter time step, or give a cell size of ` +
      `${formatLength(Number((1.06 * cellSizeFactor * cellSize).toPrecision(2)), unit)} or more.`,
  );
}

function computeInitialLevelVariance({ level_variance, level_persistence }: ProcessParameters): number {
  return level_variance / (1 - level_persistence ** 2);
}

function computeJitter(values: ProcessParameters): number {
  return (
    JITTER.innovation * values.variance +
    JITTER.initial * (values.initial_variance + computeInitialLevelVariance(values))
  );
}

/** The variance of a Gaussian observation about the state of its cell. */
export function computeObservationVariance(values: ProcessParameters): number {
  return Math.max(values.noise, computeJitter(values));
}

/**
 * What a new observation adds to the variance of the surface. The within-cell variance is part of the surface, and also
 * of the noise when sites move between steps, so it is counted once.
 */
export function computeMeasurementVariance({ noise, within_cell }: ProcessParameters): number {
  return Math.max(0, noise - within_cell);
}

export function createLikelihood({ family }: ModelStructure, values: ProcessParameters): CellLikelihood {
  const { level, noise, shape } = values;
  if (family === 'gaussian') return createGaussianLikelihood(level, computeObservationVariance(values));
  return family === 'poisson' ? createPoissonLikelihood(level, noise) : createGammaLikelihood(level, shape);
}

function createDynamics(
  tree: Tree,
  { columns, cellSize }: CellLayout,
  structure: ModelStructure,
  values: ProcessParameters,
): Dynamics {
  if (structure.quadratic)
    return createQuadraticDynamics(tree, structure.quadratic, values.level_persistence);
  const stencil = (structure.isCentred ? createCentredStencil : createUpwindStencil)(
    computeFlow(values, cellSize),
  );
  return createLinearDynamics(
    tree,
    { ...structure, columns },
    stencil,
    values.persistence,
    values.level_persistence,
  );
}

export function indexObservationsByRow(tree: Tree, observations: CellObservations[]): CellObservations[] {
  return observations.map((stepObservations) => reindexObservations(stepObservations, tree.rowOfCell));
}

/** `observations` must be indexed by the rows of `tree`, which must include the level. */
export function createSystem(
  {
    tree,
    algebra,
    observations,
  }: { tree: Tree; algebra: CovarianceAlgebra; observations: CellObservations[] },
  cells: CellLayout,
  structure: ModelStructure,
  values: ProcessParameters,
): StateSpaceSystem {
  const correlations = computeKnotCorrelations(
    tree,
    cells.points,
    createMatern(values.smoothness),
    values.range / cells.cellSize,
  );
  const assembleCovariance = (field: number, level: number): StateSpaceSystem['initial'] =>
    createKnotCovariance(tree, correlations, { field, level, nugget: computeJitter(values) });
  return {
    tree,
    algebra,
    observations,
    initial: assembleCovariance(values.initial_variance, computeInitialLevelVariance(values)),
    innovation: assembleCovariance(values.variance, values.level_variance),
    dynamics: createDynamics(tree, cells, structure, values),
    likelihood: createLikelihood(structure, values),
  };
}

/** Replaces a NotPositiveDefinite thrown by `compute` with an InputError that says which parameters to change. */
export async function runWithSingularityCheck<Output>(compute: () => Promise<Output>): Promise<Output> {
  try {
    return await compute();
  } catch (error) {
    if (!isError(error, NotPositiveDefinite)) throw error;
    throw new InputError(
      'With these parameters the covariance is singular. Decrease range or smoothness, or set them to auto.',
    );
  }
}

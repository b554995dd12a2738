// Predicts the surface and its bootstrap errors at any locations.
import { formatCount } from '../../base/format';
import { createWarningNotice } from '../../base/notice';
import { addScaled, findIndicesWhere, pickPoints, type Matrix, type Points } from '../../numeric/matrix';
import { NORMAL_95 } from '../../numeric/special';
import { clamp } from '../../numeric/statistics';
import type { Prediction, Targets } from '../contract';
import { createQuantity, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import type { Covariance } from '../shared/covariance';
import type { Gaussians } from '../shared/gp/distribution';
import { createGpPrediction } from '../shared/gp/fields';
import { buildTargetDesign, type Problem } from '../shared/gp/problem';
import type { Replicate } from './bootstrap';
import { computeGridCorrelation } from './embedding';
import { locateOnLattice, type Lattice } from './lattice';
import { createInterpolation, gather, type Mapping } from './mapping';
import { computeSubcellVariances } from './subcell';
import { combineRows } from './trend';

/** The part of a fit that determines the mean. */
export interface Surface {
  problem: Problem;
  lattice: Lattice;
  covariance: Covariance;
  coefficients: Float64Array;
  /** x̂ at the nodes. */
  latent: Float64Array;
}

export interface Bootstrapped extends Surface {
  replicates: Replicate[];
  countsSubcell: boolean;
  /** Multiplies every replicate's error. */
  inflation: number;
  /** For a raster: 1 at each node whose cell has a row. */
  isObserved?: Uint8Array;
}

/** The map from the grid to a set of targets. */
export interface TargetMapping {
  positions: Points;
  mapping: Mapping;
  design: Matrix;
  /** The indices of the targets outside the grid, and each one's correlation with the nearest point of its edge. */
  outsideIndices: number[];
  edgeCorrelations: Float64Array;
}

const ORIGIN: Points = { x: Float64Array.of(0), y: Float64Array.of(0) };

/** Beyond the grid, the latent surface is the edge's value times its correlation with the edge. */
export function mapTargets({ problem, lattice, covariance }: Surface, targets: Targets): TargetMapping {
  const positions = locateOnLattice(lattice, targets, problem.data.toDegrees);
  const overhang = {
    x: positions.x.map((x) => x - clamp(x, -0.5, lattice.columns - 0.5)),
    y: positions.y.map((y) => y - clamp(y, -0.5, lattice.rows - 0.5)),
  };
  const outsideIndices = findIndicesWhere(
    targets.x.length,
    (i) => overhang.x[i] !== 0 || overhang.y[i] !== 0,
  );
  const edgeCorrelations =
    outsideIndices.length > 0
      ? computeGridCorrelation(covariance, lattice.spacing, ORIGIN, pickPoints(overhang, outsideIndices)).data
      : new Float64Array();
  const mapping = createInterpolation(lattice, positions);
  outsideIndices.forEach((index, i) => {
    for (let corner = 0; corner < 4; corner++) mapping.weights![4 * index + corner] *= edgeCorrelations[i];
  });
  return {
    positions,
    mapping,
    design: buildTargetDesign(problem, targets),
    outsideIndices,
    edgeCorrelations,
  };
}

export function predictMean(
  { latent, coefficients }: Surface,
  { mapping, design }: TargetMapping,
): Float64Array {
  return addScaled(gather(mapping, latent), 1, combineRows(design, coefficients));
}

/** A replicate's true surface minus its estimate, in units of the sill's square root. */
export function computeReplicateError(
  { surface, trend }: Replicate,
  { mapping, design }: TargetMapping,
): Float64Array {
  return addScaled(gather(mapping, surface), -1, combineRows(design, trend));
}

/** The fraction of the sill that the replicates miss, between the nodes or outside the grid. */
export function computeUnresolvedVariances(
  fit: Bootstrapped,
  { positions, outsideIndices, edgeCorrelations }: TargetMapping,
): Float64Array {
  const fractions = fit.countsSubcell
    ? computeSubcellVariances(fit.covariance, fit.lattice, positions)
    : new Float64Array(positions.x.length);
  outsideIndices.forEach(
    (index, i) => (fractions[index] = 1 - edgeCorrelations[i] ** 2 * (1 - fractions[index])),
  );
  return fractions;
}

/** Equation (14), but over B − 2: an error divided by the root mean square of B others follows Student’s t. */
export function predictGaussians(fit: Bootstrapped, targetMapping: TargetMapping): Gaussians {
  const { replicates, covariance } = fit;
  const fractions = computeUnresolvedVariances(fit, targetMapping);
  for (const replicate of replicates) {
    const errors = computeReplicateError(replicate, targetMapping);
    for (let i = 0; i < errors.length; i++)
      fractions[i] += (fit.inflation * errors[i]) ** 2 / (replicates.length - 2);
  }
  return {
    mean: predictMean(fit, targetMapping),
    variance: fractions.map((fraction) => fraction * covariance.sill),
  };
}

function createHoleField(
  { lattice: { rows, columns } }: Surface,
  isObserved: Uint8Array,
  { x, y }: Points,
): Field {
  return {
    name: 'filled',
    label: 'Holes in the raster',
    description: 'Which cells were observed, and which the model filled in.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [{ label: 'Observed' }, { label: 'Filled in' }],
    values: x.map((_, i) => {
      const [column, row] = [Math.round(x[i]), Math.round(y[i])];
      return column >= 0 && column < columns && row >= 0 && row < rows
        ? 1 - isObserved[row * columns + column]
        : 1;
    }),
  };
}

function createKrygingFields(
  fit: Bootstrapped,
  targetMapping: TargetMapping,
  { mean, variance }: Gaussians,
): Field[] {
  const { isLog, data } = fit.problem;
  const createBoundField = (name: string, label: string, sign: number): Field => ({
    name,
    label: `${label} 95% bound of ${data.response.name}`,
    description: 'A new measurement lies between the two bounds 19 times in 20.',
    kind: 'estimate',
    quantity: createQuantity(data.response.name),
    logScale: isLog,
    values: mean.map((centre, i) => {
      const value = centre + sign * NORMAL_95 * Math.sqrt(variance[i] + fit.covariance.nugget);
      return isLog ? Math.exp(value) : value;
    }),
  });
  const scale = isLog ? ', on the log scale' : '';
  return [
    createBoundField('lower95', 'Lower', -1),
    createBoundField('upper95', 'Upper', 1),
    {
      name: 'trend',
      label: 'Trend',
      description: `The part of the estimate that the predictors and the trend give${scale}.`,
      kind: 'estimate',
      quantity: createQuantity(data.response.name, isLog),
      values: combineRows(targetMapping.design, fit.coefficients),
    },
    {
      name: 'latent',
      label: 'Latent surface',
      description: `The estimate less the trend, as the grid holds it${scale}.`,
      kind: 'residual',
      quantity: createQuantity(data.response.name, isLog),
      values: gather(targetMapping.mapping, fit.latent),
    },
    ...(fit.isObserved ? [createHoleField(fit, fit.isObserved, targetMapping.positions)] : []),
  ];
}

export function predictTargets(fit: Bootstrapped, targets: Targets): Prediction {
  const targetMapping = mapTargets(fit, targets);
  const gaussians = predictGaussians(fit, targetMapping);
  const prediction = createGpPrediction(fit.problem, gaussians, fit.covariance.nugget);
  const outsideNotice = createWarningNotice(
    `The grid does not reach ${formatCount(targetMapping.outsideIndices.length, 'location')}. There the estimate decays from the ` +
      'grid’s edge to the trend. Widen the grid margin for full estimates.',
  );
  return {
    ...prediction,
    fields: [...prediction.fields, ...createKrygingFields(fit, targetMapping, gaussians)],
    notices: [...prediction.notices, ...(targetMapping.outsideIndices.length > 0 ? [outsideNotice] : [])],
  };
}

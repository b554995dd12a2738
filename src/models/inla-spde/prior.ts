// The prior precision Qx of the latent vector, block by block.
import { multiplyTransposed } from '../../numeric/dense';
import { fromRows, type Matrix } from '../../numeric/matrix';
import { getSparseSolver } from '../../numeric/sparse/cholesky';
import { findSlot, type Pattern } from '../../numeric/sparse/pattern';
import { computeUnitVariance, type Elements } from './elements';
import type { HyperName, Theta } from './hyperparameters';
import {
  addDynamicPrecision,
  computeDynamicLogDeterminant,
  solveDynamicPrior,
  type DynamicPrior,
} from './time/diffusion';

/** A Matérn field of smoothness 1, whose precision is γ² K C⁻¹ K with K = κ² C + G. */
export interface FieldBlock {
  first: number;
  elements: Elements;
  /** For each node in turn, the slots in Qx of every pair of its neighbours. */
  pairSlots: Int32Array;
  range: HyperName;
  sd: HyperName;
}

/** A few effects whose precision is a fixed matrix over their variance, which is 1 if it has no name. */
export interface EffectBlock {
  first: number;
  precision: Matrix;
  covariance: Matrix;
  logDeterminant: number;
  sd?: HyperName;
}

export interface LatentPrior {
  /** The pattern of the posterior precision, which contains the prior's. */
  pattern: Pattern;
  /** Only over time, where it comes first. */
  dynamic?: DynamicPrior;
  fields: FieldBlock[];
  effects: EffectBlock[];
}

export function findPairSlots(
  { neighbours: { size, starts, rows } }: Elements,
  first: number,
  pattern: Pattern,
): Int32Array {
  let count = 0;
  for (let node = 0; node < size; node++)
    count += ((starts[node + 1] - starts[node]) * (starts[node + 1] - starts[node] + 1)) / 2;
  const slots = new Int32Array(count);
  for (let node = 0, next = 0; node < size; node++)
    for (let a = starts[node]; a < starts[node + 1]; a++)
      for (let b = starts[node]; b <= a; b++)
        slots[next++] = findSlot(pattern, first + rows[a], first + rows[b]);
  return slots;
}

function computeKappaSquared(field: FieldBlock, theta: Theta): number {
  return 8 * Math.exp(-2 * theta[field.range]!);
}

function computeGammaSquared(field: FieldBlock, theta: Theta): number {
  return (
    computeUnitVariance(computeKappaSquared(field, theta), field.elements.radius) *
    Math.exp(-2 * theta[field.sd]!)
  );
}

/** K, with G that of the diffusion H = exp([[a, b], [b, −a]]) for the stretches a and b. As |H| = 1, it keeps the variance. */
function buildOperator(field: FieldBlock, theta: Theta): Float64Array {
  const { pattern, mass, stiffness } = field.elements;
  const { stretch_axes: a = 0, stretch_diagonals: b = 0 } = theta;
  const size = Math.hypot(a, b);
  const [even, odd] = [Math.cosh(size), size > 0 ? Math.sinh(size) / size : 0];
  const [isotropic, axial, diagonal] = stiffness;
  const operator = new Float64Array(isotropic.length);
  for (let slot = 0; slot < isotropic.length; slot++)
    operator[slot] = even * isotropic[slot] + odd * (a * axial[slot] + b * diagonal[slot]);
  const kappa2 = computeKappaSquared(field, theta);
  for (let node = 0; node < mass.length; node++) operator[pattern.starts[node]] += kappa2 * mass[node];
  return operator;
}

function addField(values: Float64Array, weight: number, field: FieldBlock, theta: Theta): void {
  const {
    mass,
    neighbours: { starts, slots },
  } = field.elements;
  const { pairSlots } = field;
  const operator = buildOperator(field, theta);
  const scale = weight * computeGammaSquared(field, theta);
  for (let node = 0, next = 0; node < mass.length; node++) {
    for (let a = starts[node]; a < starts[node + 1]; a++) {
      const left = (scale * operator[slots[a]]) / mass[node];
      for (let b = starts[node]; b <= a; b++) values[pairSlots[next++]] += left * operator[slots[b]];
    }
  }
}

function getBlockVariance({ sd }: EffectBlock, theta: Theta): number {
  return sd ? Math.exp(2 * theta[sd]!) : 1;
}

/** values += weight · Qx; with `only`, just the blocks that depend on that hyperparameter. */
export function addPrecision(
  values: Float64Array,
  weight: number,
  prior: LatentPrior,
  theta: Theta,
  only?: HyperName,
): Float64Array {
  if (prior.dynamic) addDynamicPrecision(values, weight, prior.pattern, prior.dynamic, theta, only);
  for (const field of prior.fields)
    if (!only || only === field.range || only === field.sd || only.startsWith('stretch'))
      addField(values, weight, field, theta);
  for (const block of prior.effects.filter(({ sd }) => !only || only === sd)) {
    const {
      first,
      precision: { rows, data },
    } = block;
    for (let i = 0; i < rows; i++)
      for (let j = 0; j <= i; j++)
        values[findSlot(prior.pattern, first + i, first + j)] +=
          (weight * data[i * rows + j]) / getBlockVariance(block, theta);
  }
  return values;
}

export function buildPriorPrecision(prior: LatentPrior, theta: Theta): Float64Array {
  return addPrecision(new Float64Array(prior.pattern.rows.length), 1, prior, theta);
}

/** Identifies the hyperparameter values that K depends on. */
export function getOperatorKey(field: FieldBlock, theta: Theta): string {
  return [field.range, theta[field.range], theta.stretch_axes, theta.stretch_diagonals].join();
}

/** ln |K C⁻¹ K|, from the factor of K, which is far sparser than the product's. */
export function computeOperatorLogDeterminant(field: FieldBlock, theta: Theta): number {
  const { symbolic, mass } = field.elements;
  return (
    2 * getSparseSolver(symbolic, 'spare').factor(buildOperator(field, theta)) -
    mass.reduce((total, area) => total + Math.log(area), 0)
  );
}

/** ln |Qx|, given `computeOperatorLogDeterminant` of each field. */
export function computePriorLogDeterminant(
  { dynamic, fields, effects }: LatentPrior,
  theta: Theta,
  operatorLogDeterminants: number[],
): number {
  const parts = [
    dynamic ? computeDynamicLogDeterminant(dynamic, theta) : 0,
    ...fields.map(
      (field, i) =>
        field.elements.mass.length * Math.log(computeGammaSquared(field, theta)) + operatorLogDeterminants[i],
    ),
    ...effects.map(
      (block) => block.logDeterminant - block.precision.rows * Math.log(getBlockVariance(block, theta)),
    ),
  ];
  return parts.reduce((total, part) => total + part);
}

/** Overwrites each right-hand side b with Qx⁻¹ b. */
export function solvePrior(
  { dynamic, fields, effects }: LatentPrior,
  theta: Theta,
  rightHandSides: Float64Array[],
): void {
  if (dynamic) solveDynamicPrior(dynamic, theta, rightHandSides);
  for (const field of fields) {
    const {
      first,
      elements: { symbolic, mass },
    } = field;
    const solver = getSparseSolver(symbolic, 'spare');
    solver.factor(buildOperator(field, theta));
    const scale = computeGammaSquared(field, theta);
    const halfway = solver.solve(
      rightHandSides.map((rightHandSide) => rightHandSide.subarray(first, first + mass.length)),
    );
    solver
      .solve(halfway.map((rightHandSide) => rightHandSide.map((value, node) => (value * mass[node]) / scale)))
      .forEach((solution, k) => rightHandSides[k].set(solution, first));
  }
  for (const block of effects) {
    const [{ first, covariance }, variance] = [block, getBlockVariance(block, theta)];
    for (const rightHandSide of rightHandSides) {
      const segment = rightHandSide.subarray(first, first + covariance.rows);
      segment.set(multiplyTransposed(fromRows([segment]), covariance).data.map((value) => value * variance));
    }
  }
}

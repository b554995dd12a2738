// Steps 2 and 3: the shape of p(θ | y) around its mode, and the points at which to evaluate the latent field.
import { symmetricEigen } from '../../numeric/eigen';
import { addScaled, dot, getRowViews, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { shiftPoint, type Evaluator } from './evaluate';
import type { Mode } from './search';

/** θ = mode + Σ zₖ axes[k], where z is about standard normal. */
export interface Standardised {
  mode: Mode;
  axes: Float64Array[];
  /** ln |H| */
  logDeterminant: number;
}

/** Its weight is the posterior density there, times e^logVolume. */
export interface EvaluationPoint {
  at: Float64Array;
  logVolume: number;
}

const CCD_RADIUS = 1.1;
/** No four or fewer of these masks cancel, so their fraction of the corners has the same moments as all, up to the fourth. */
const RESOLUTION_FIVE = [1, 2, 4, 8, 15, 16, 32, 51, 64, 85];
/** The grid goes out until the log density has fallen this much, and 1 more for each dimension. */
const GRID_DROP = 3;
const MAX_GRID_POINTS = 3000;
const MARGINAL_DRAWS = 20_000;

/** Undefined unless the Hessian is positive definite. */
export function standardise(mode: Mode, hessian: Matrix): Standardised | undefined {
  const { values, vectors } = symmetricEigen(hessian);
  if (!values.every((value) => value > 0 && value < Infinity)) return undefined;
  const axes = getRowViews(vectors).map((vector, k) => vector.map((entry) => entry / Math.sqrt(values[k])));
  return { mode, axes, logDeterminant: values.reduce((total, value) => total + Math.log(value), 0) };
}

function toThetaPoint({ mode, axes }: Standardised, z: Float64Array): Float64Array {
  return axes.reduce((point, axis, k) => addScaled(point, z[k], axis), mode.at.slice());
}

/** Axis k's sign at a corner is the parity of the bits that the corner's number shares with mask k. */
function createMasks(dimensions: number, isFractional: boolean): number[] {
  return Array.from({ length: dimensions }, (_, k) => (isFractional ? RESOLUTION_FIVE[k] : 2 ** k));
}

function computeParity(bits: number): number {
  return bits === 0 ? 0 : (bits & 1) ^ computeParity(bits >> 1);
}

function countCorners(dimensions: number, isFractional: boolean): number {
  return dimensions > 1 ? 2 ** (32 - Math.clz32(createMasks(dimensions, isFractional).at(-1)!)) : 0;
}

export function countCcdPoints(dimensions: number, isFractional: boolean): number {
  return 1 + 2 * dimensions + countCorners(dimensions, isFractional);
}

/** The central composite design of Rue, Martino and Chopin (2009): the centre, and the corners and axis points on one sphere. */
export function createCompositeDesign(frame: Standardised, isFractional: boolean): EvaluationPoint[] {
  const q = frame.axes.length;
  const [centre, masks] = [new Float64Array(q), createMasks(q, isFractional)];
  const corners = Array.from({ length: countCorners(q, isFractional) }, (_, bits) =>
    centre.map((__, k) => (computeParity(bits & masks[k]) ? CCD_RADIUS : -CCD_RADIUS)),
  );
  const stars = frame.axes.flatMap((_, k) =>
    [1, -1].map((sign) => shiftPoint(centre, k, sign * CCD_RADIUS * Math.sqrt(q))),
  );
  const logVolume =
    (q * CCD_RADIUS ** 2) / 2 - Math.log((countCcdPoints(q, isFractional) - 1) * (CCD_RADIUS ** 2 - 1));
  return [
    { at: frame.mode.at, logVolume: 0 },
    ...[...corners, ...stars].map((z) => ({ at: toThetaPoint(frame, z), logVolume })),
  ];
}

/** The points of the unit lattice in z that the mode connects to through high density. */
export async function createGridDesign(
  frame: Standardised,
  evaluator: Evaluator,
): Promise<EvaluationPoint[]> {
  const q = frame.axes.length;
  const accepted: Float64Array[] = [];
  let frontier: Float64Array[] = [new Float64Array(q)];
  const seen = new Set([frontier[0].join()]);
  while (frontier.length > 0 && accepted.length < MAX_GRID_POINTS) {
    const values = await evaluator.values(frontier.map((z) => toThetaPoint(frame, z)));
    const high = frontier.filter((_, i) => values[i] - frame.mode.value < GRID_DROP + q);
    accepted.push(...high);
    const next = high.flatMap((z) =>
      frame.axes.flatMap((_, k) => [shiftPoint(z, k, 1), shiftPoint(z, k, -1)]),
    );
    frontier = next.filter((z) => !seen.has(z.join()) && seen.add(z.join()));
  }
  return accepted.map((z) => ({ at: toThetaPoint(frame, z), logVolume: 0 }));
}

/** For each axis, the scales to its left and right of the normal whose log density falls as far by z = ±√2. */
export async function estimateSplitScales(frame: Standardised, evaluator: Evaluator): Promise<number[][]> {
  const centre = new Float64Array(frame.axes.length);
  const probes = frame.axes.flatMap((_, k) =>
    [-Math.SQRT2, Math.SQRT2].map((step) => shiftPoint(centre, k, step)),
  );
  const values = await evaluator.values(probes.map((z) => toThetaPoint(frame, z)));
  // A direction in which the density does not fall, or cannot be computed, keeps the Hessian's scale.
  const scales = values.map((value) =>
    value > frame.mode.value && value < Infinity ? Math.min(3, (value - frame.mode.value) ** -0.5) : 1,
  );
  return frame.axes.map((_, k) => scales.slice(2 * k, 2 * k + 2));
}

/** For each hyperparameter, sorted draws from the product of those split normals. */
export function drawMarginals(
  { mode, axes }: Standardised,
  scales: number[][],
  random: Random,
): Float64Array[] {
  const draws = axes.map(() => new Float64Array(MARGINAL_DRAWS));
  const loadings = axes.map((_, i) => Float64Array.from(axes, (axis) => axis[i]));
  const z = new Float64Array(axes.length);
  for (let draw = 0; draw < MARGINAL_DRAWS; draw++) {
    scales.forEach(
      ([left, right], k) =>
        (z[k] = Math.abs(random.normal()) * (random.uniform() * (left + right) < left ? -left : right)),
    );
    loadings.forEach((loading, i) => (draws[i][draw] = mode.at[i] + dot(loading, z)));
  }
  return draws.map((values) => values.sort());
}

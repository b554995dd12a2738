// The variance operator (Eq. 11, 16-22): A = Σ_{i≤j} φᵢ Θᵢⱼ φ′ⱼᵀ, with two independent blocks at each step.
// Eq. 20-21 print φ′ᵢ(x_t) where Eq. 16 gives φ′_t(x_t).
import { multiplyTransposed } from '../../numeric/dense';
import {
  concatenate,
  pickPoints,
  getRowViews,
  transposeMatrix,
  zeros,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { slicePoints, splitIntoSpans } from '../shared/chunks';
import { evaluateFeatures } from './cosines';
import { iterateBatches } from './descent';
import { createSeedSequence, drawFeatures, type FourierFeatures, type Spectrum } from './spectrum';
import { estimateMaxCurvature } from './step';

export interface Operator {
  spectrum: Spectrum;
  /** The seeds of φ and of φ′ at each step. */
  seeds: [number, number][];
  /** Block row i of Θ, from its diagonal block on: r × r(T − i). Steps to come are zero. */
  strips: Matrix[];
}

export interface OperatorStep {
  seeds: [number, number];
  batch: Points;
  /** ξ */
  size: number;
  /** σ_n² / n */
  ridge: number;
}

const [SEED_STREAM, BATCH_STREAM] = [3, 4];
const BATCH_SIZE = 256;
/** ξ starts at this fraction of 1 / λ_max(K / n), and has halved after STEPS_TO_HALVE steps. */
const FIRST_STEP = 0.5;
const STEPS_TO_HALVE = 200;
const TILE_SIZE = 256;

function regenerateFactor({ spectrum, seeds }: Operator, factorIndex: 0 | 1): FourierFeatures {
  return concatenate(seeds.map((pair) => drawFeatures(spectrum, pair[factorIndex])));
}

/** Columns `start` up to `end`, padded with zeros beyond the last. */
function sliceColumns(matrix: Matrix, start: number, end: number): Matrix {
  const part = zeros(matrix.rows, end - start);
  getRowViews(matrix).forEach((row, i) => part.data.set(row.subarray(start, end), i * part.columns));
  return part;
}

/** Sets the block of a strip that starts at `column` to scale · block. */
function setBlock(strip: Matrix, column: number, scale: number, block: Matrix): void {
  getRowViews(block).forEach((row, i) =>
    strip.data.set(
      row.map((value) => scale * value),
      i * strip.columns + column,
    ),
  );
}

/** One step of an operator that is to take `steps` in all. */
export function stepOperator(
  operator: Operator,
  steps: number,
  { seeds, batch, size, ridge }: OperatorStep,
): void {
  const { spectrum, strips } = operator;
  const [r, t, scale] = [spectrum.blockSize, strips.length, size / batch.x.length];
  const [left, right] = seeds.map((seed) => evaluateFeatures(drawFeatures(spectrum, seed), batch));
  // Φ′_tᵀ Φ′ⱼ for every earlier j, side by side (r × rt).
  const overlaps =
    t > 0 ? multiplyTransposed(right, evaluateFeatures(regenerateFactor(operator, 1), batch)) : zeros(r, 0);
  strips.forEach((strip, i) => {
    const filled = r * (t - i);
    const product = multiplyTransposed(sliceColumns(strip, 0, filled), sliceColumns(overlaps, r * i, r * t));
    for (const row of getRowViews(strip)) for (let j = 0; j < filled; j++) row[j] *= 1 - size * ridge;
    setBlock(strip, filled, -scale, product);
  });
  strips.push(zeros(r, r * (steps - t)));
  setBlock(strips[t], 0, scale, multiplyTransposed(left, right));
  operator.seeds.push(seeds);
}

export async function learnOperator(
  sites: Points,
  spectrum: Spectrum,
  steps: number,
  ridge: number,
  context: Context,
): Promise<Operator> {
  const rowCount = sites.x.length;
  const getSeed = createSeedSequence(context.random(SEED_STREAM));
  const batches = iterateBatches(rowCount, Math.min(BATCH_SIZE, rowCount), context.random(BATCH_STREAM));
  const drawBatch = (): Points => pickPoints(sites, batches.next().value);
  const curvature =
    estimateMaxCurvature(evaluateFeatures(drawFeatures(spectrum, getSeed(2 * steps)), drawBatch())) + ridge;
  const operator: Operator = { spectrum, seeds: [], strips: [] };
  for (let t = 0; t < steps; t++) {
    const size = FIRST_STEP / curvature / (1 + t / STEPS_TO_HALVE);
    stepOperator(operator, steps, {
      seeds: [getSeed(2 * t), getSeed(2 * t + 1)],
      batch: drawBatch(),
      size,
      ridge,
    });
    context.progress('Learning the variance operator', ((t + 1) / steps) ** 3);
    await context.checkpoint();
  }
  return operator;
}

/** k(x, x) − A(x, x) (Eq. 22), not yet clamped. */
export function computeOperatorVariance(operator: Operator, locations: Points): Float64Array {
  const { sill, blockSize: r } = operator.spectrum;
  const [left, right] = ([0, 1] as const).map((factorIndex) =>
    transposeMatrix(evaluateFeatures(regenerateFactor(operator, factorIndex), locations)),
  );
  const variance = new Float64Array(locations.x.length).fill(sill);
  operator.strips.forEach((strip, i) => {
    const { data } = multiplyTransposed(sliceColumns(right, r * i, r * i + strip.columns), strip);
    for (let index = 0; index < variance.length; index++)
      for (let j = 0; j < r; j++)
        variance[index] -= left.data[index * left.columns + r * i + j] * data[index * r + j];
  });
  return variance;
}

export const operatorTask: Task<Operator, Points, Float64Array> = {
  name: 'operator',
  run: computeOperatorVariance,
};

export async function mapOperatorVariance(
  operator: Operator,
  locations: Points,
  context: Context,
): Promise<Float64Array> {
  const tiles = splitIntoSpans(locations.x.length, TILE_SIZE).map((span) => slicePoints(locations, span));
  const work = locations.x.length * operator.strips[0].columns ** 2;
  return concatenate(
    await context.map(operatorTask, operator, tiles, {
      work,
      label: 'Applying the variance operator',
      isCpuOnly: true,
    }),
  );
}

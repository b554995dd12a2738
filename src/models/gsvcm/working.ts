// The weighted least-squares problem of one iteration. A row touches one triangle's basis, so the rows are summed
// into a small block for each triangle, and the blocks are projected by Q₂ once.
import { multiplyTransposed } from '../../numeric/dense';
import {
  addScaled,
  concatenate,
  findIndicesWhere,
  createSharedArray,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import { computeTriangularFactor } from '../../numeric/qr';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import { QUASI_FAMILIES } from './quasi-families';
import { projectToUnknowns, type Problem } from './problem';
import { sliceLeadingRows, multiplySandwich } from './space';

/** W^½ and W^½z, for some consecutive rows. */
export interface Weighted {
  roots: Float64Array;
  targets: Float64Array;
}

export interface WorkingProblem {
  /** ZᵀWZ, which is RᵀR (q × q). */
  gram: Matrix;
  /** ZᵀWz, which is Rᵀf. */
  rightHandSide: Float64Array;
  /** Σwz², which is ‖f‖² + ‖v‖². */
  squares: number;
}

/** Algorithm 1 sums products. Algorithm 2 updates a QR factorisation. */
export type Algorithm = 'pirls' | 'qr';

interface Batch extends Weighted {
  triangles: Span;
  algorithm: Algorithm;
  /** Rows at a time. */
  blockRows: number;
}

const BLOCK_ROWS = 512;
const TRIANGLES_PER_BATCH = 10;

/** w = 1/(V g′²) and z = η + g′(y − μ). Without `eta`, at the family's start. */
export function computeWorkingWeights(
  problem: Problem,
  eta: Float64Array | undefined,
  theta: number,
): Weighted {
  const { response, sizes } = problem;
  const family = QUASI_FAMILIES[problem.family];
  const [roots, targets] = [new Float64Array(response.length), new Float64Array(response.length)];
  for (let row = 0; row < response.length; row++) {
    const size = sizes[row];
    const linear = eta ? eta[row] : family.link(family.initialMean(response[row], size), size);
    const mean = family.mean(linear, size);
    const sd = Math.sqrt(family.variance(mean, size, theta));
    roots[row] = family.meanDerivative(mean, size) / sd;
    targets[row] = roots[row] * linear + (response[row] - mean) / sd;
  }
  return { roots, targets };
}

/** A triangle's columns: m for each term, and the working response. */
function getBlockWidth({ design, space }: Problem): number {
  return design.length * space.size + 1;
}

/** The columns of W^½[Z z] for some rows of one triangle, one to a row, after `above`'s. */
function buildColumns(problem: Problem, batch: Batch, { start, end }: Span, above?: Matrix): Matrix {
  const { basis, design, starts } = problem;
  const { size } = problem.space;
  const [width, lead, first] = [getBlockWidth(problem), above?.rows ?? 0, starts[batch.triangles.start]];
  const length = lead + end - start;
  const columns = zeros(width, length);
  const { data } = columns;
  for (let i = 0; above && i < lead; i++)
    for (let j = i; j < width; j++) data[j * length + i] = above.data[i * width + j];
  for (let row = start, at = lead; row < end; row++, at++) {
    for (let term = 0; term < design.length; term++) {
      const weight = batch.roots[row - first] * design[term][row];
      for (let j = 0; j < size; j++) data[(term * size + j) * length + at] = weight * basis[row * size + j];
    }
    data[(width - 1) * length + at] = batch.targets[row - first];
  }
  return columns;
}

/** The products of a triangle's columns (width × width). */
function computeBlock(problem: Problem, batch: Batch, triangle: number): Float64Array {
  const [first, last] = [problem.starts[triangle], problem.starts[triangle + 1]];
  const sum = new Float64Array(getBlockWidth(problem) ** 2);
  const accumulate = (columns: Matrix): Float64Array =>
    addScaled(sum, 1, multiplyTransposed(columns, columns).data);
  // With z as the last column, the factor holds R, then f, and ‖v‖ in its corner.
  let factor: Matrix | undefined;
  for (const { start, end } of splitIntoSpans(last - first, batch.blockRows)) {
    const columns = buildColumns(problem, batch, { start: first + start, end: first + end }, factor);
    if (batch.algorithm === 'qr') factor = computeTriangularFactor(columns);
    else accumulate(columns);
  }
  return factor ? accumulate(transposeMatrix(factor)) : sum;
}

function computeBlocks(problem: Problem, batch: Batch): Float64Array {
  const { start, end } = batch.triangles;
  return concatenate(Array.from({ length: end - start }, (_, i) => computeBlock(problem, batch, start + i)));
}

export const blocksTask: Task<Problem, Batch, Float64Array> = { name: 'blocks', run: computeBlocks };

function computeGramFromBlocks(problem: Problem, blocks: Float64Array): Matrix {
  const { space, design, unknowns } = problem;
  const [width, count] = [getBlockWidth(problem), unknowns.terms.length];
  const data = createSharedArray(count * count);
  const members = design.map((_, term) => findIndicesWhere(count, (i) => unknowns.terms[i] === term));
  const used = members.map((termUnknowns) =>
    sliceLeadingRows(space.functions, unknowns.functions[termUnknowns.at(-1)!] + 1),
  );
  for (let k = 0; k < design.length; k++) {
    for (let l = 0; l <= k; l++) {
      const start = space.size * (k * width + l);
      const pair = multiplySandwich(
        space,
        used[k],
        { data: blocks, start, step: width ** 2, stride: width },
        used[l],
      );
      for (const i of members[k]) {
        const row = unknowns.functions[i] * pair.columns;
        for (const j of members[l])
          data[i * count + j] = data[j * count + i] = pair.data[row + unknowns.functions[j]];
      }
    }
  }
  return { rows: count, columns: count, data };
}

function projectBlocks(problem: Problem, blocks: Float64Array): WorkingProblem {
  const { size, indices } = problem.space;
  const width = getBlockWidth(problem);
  const lastRow = (triangle: number): number => (triangle + 1) * width ** 2 - width;
  const sums = problem.design.map((_, term) =>
    Float64Array.from(
      indices,
      (_, slot) => blocks[lastRow(Math.floor(slot / size)) + term * size + (slot % size)],
    ),
  );
  let squares = 0;
  for (let triangle = 0; triangle < indices.length / size; triangle++)
    squares += blocks[lastRow(triangle) + width - 1];
  return {
    gram: computeGramFromBlocks(problem, blocks),
    rightHandSide: projectToUnknowns(problem, sums),
    squares,
  };
}

export function buildWorkingProblem(
  problem: Problem,
  rows: Weighted,
  algorithm: Algorithm = 'pirls',
  blockRows = BLOCK_ROWS,
): WorkingProblem {
  const triangles = { start: 0, end: problem.starts.length - 1 };
  return projectBlocks(problem, computeBlocks(problem, { ...rows, triangles, algorithm, blockRows }));
}

export async function buildWorkingProblemInPool(
  problem: Problem,
  { roots, targets }: Weighted,
  algorithm: Algorithm,
  context: Context,
): Promise<WorkingProblem> {
  const { starts } = problem;
  const batches = splitIntoSpans(starts.length - 1, TRIANGLES_PER_BATCH).map((triangles) => {
    const sliceRows = (values: Float64Array): Float64Array =>
      values.slice(starts[triangles.start], starts[triangles.end]);
    return {
      roots: sliceRows(roots),
      targets: sliceRows(targets),
      triangles,
      algorithm,
      blockRows: BLOCK_ROWS,
    };
  });
  const work = 2 * roots.length * getBlockWidth(problem) ** 2;
  return projectBlocks(problem, concatenate(await context.map(blocksTask, problem, batches, { work })));
}

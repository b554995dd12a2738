// The filters' operations on the GPU. A sample of each result is checked against the CPU; if a check fails, the whole
// fit is repeated in f64.
import { GpuFailure } from '../../../base/errors';
import type { Backend } from '../../../numeric/backend';
import { solveLower } from '../../../numeric/dense';
import { dot, fromRows, pick, getRowView, getRowViews, type Matrix } from '../../../numeric/matrix';
import type { SparseRows } from '../../../numeric/sparse/rows';
import { assertGpuAccuracy } from '../gpu-check';
import type { GpuStateSpace } from './shaders/operations';
import { toColumnMatrix, multiplyCovariance, multiplyFactor } from './tree/kernels';
import type { Tree } from './tree/tree';
import type { Gain } from './tree/update';

const PROBE_COUNT = 12;
/** The maximum error, as a fraction of the Euclidean norm of the f64 result. */
const RELATIVE_TOLERANCE = 1e-3;

export async function loadGpuOperations(backend: Backend): Promise<GpuStateSpace | undefined> {
  return backend.load?.(() => import('./shaders/operations'));
}

function selectProbeRows(rows: ArrayLike<number>): number[] {
  const count = Math.min(PROBE_COUNT, rows.length);
  return Array.from({ length: count }, (_, i) => rows[Math.floor(((i + 0.5) * rows.length) / count)]);
}

function assertRelativeError(actual: Float64Array, expected: Float64Array, subject: string): void {
  const errors = actual.map((value, i) => value - expected[i]);
  const [errorNorm, expectedNorm] = [errors, expected].map((values) => Math.sqrt(dot(values, values)));
  assertGpuAccuracy(subject, [
    { actual: [errorNorm], expected: [0], tolerance: RELATIVE_TOLERANCE * expectedNorm },
  ]);
}

function requireFinite(values: Float64Array): Float64Array {
  if (values.every(Number.isFinite)) return values;
  throw new GpuFailure('the values are too large for 32-bit numbers');
}

export async function predictOnGpu(
  gpu: GpuStateSpace,
  covariance: Matrix,
  jacobian: SparseRows,
  innovation: Float64Array,
): Promise<Float64Array> {
  const [n, { starts, columns, values }] = [covariance.rows, jacobian];
  const actual = requireFinite(await gpu.predict(covariance, jacobian, innovation));
  for (const i of selectProbeRows(starts.subarray(1).map((_, row) => row))) {
    let variance = innovation[i * (n + 1)];
    for (let a = starts[i]; a < starts[i + 1]; a++)
      for (let b = starts[i]; b < starts[i + 1]; b++)
        variance += values[a] * values[b] * covariance.data[columns[a] * n + columns[b]];
    assertRelativeError(actual.subarray(i * (n + 1), i * (n + 1) + 1), Float64Array.of(variance), 'forecast');
  }
  return actual;
}

/** The probes are the variances at observations, where the subtraction loses the most digits. */
export async function updateOnGpu(
  gpu: GpuStateSpace,
  covariance: Matrix,
  observed: Int32Array,
  lower: Matrix,
): Promise<Float64Array> {
  const actual = requireFinite(await gpu.update(covariance, observed, lower));
  const probes = selectProbeRows(observed);
  const explained = solveLower(lower, fromRows(probes.map((i) => pick(getRowView(covariance, i), observed))));
  getRowViews(explained).forEach((row, k) => {
    const entry = probes[k] * (covariance.rows + 1);
    assertRelativeError(
      actual.subarray(entry, entry + 1),
      Float64Array.of(covariance.data[entry] - dot(row, row)),
      'update',
    );
  });
  return actual;
}

/** The columns are summed with unequal weights, so that one product on the CPU checks every vector of the block. */
export async function multiplyOnGpu(
  gpu: GpuStateSpace,
  name: 'multiplyFactor' | 'multiplyCovariance',
  tree: Tree,
  factor: Float64Array,
  block: Matrix,
): Promise<Matrix> {
  const actual = await gpu[name](tree, factor, block);
  const weights = new Float64Array(block.columns).map((_, j) => 1 + j / block.columns);
  const combineColumns = (matrix: Matrix): Float64Array =>
    Float64Array.from(getRowViews(matrix), (row) => dot(row, weights));
  assertRelativeError(
    combineColumns(actual),
    { multiplyFactor, multiplyCovariance }[name](tree, factor, toColumnMatrix(combineColumns(block))).data,
    'draws',
  );
  return actual;
}

/** Row i of B M⁻¹, by back substitution along its path. */
function computeUpdatedRow(
  { nodes, nodeOfRow, width }: Tree,
  factor: Float64Array,
  gain: Gain,
  i: number,
): Float64Array {
  let node = nodes[nodeOfRow[i]];
  const row = factor.slice(i * width, i * width + node.offset + node.rank);
  for (; node; node = nodes[node.parent]) {
    for (let j = node.offset + node.rank - 1; j >= node.offset; j--) {
      const gainOffset = (node.first + j - node.offset) * width;
      row[j] /= gain.rows[gainOffset + j];
      for (let k = 0; k < j; k++) row[k] -= row[j] * gain.rows[gainOffset + k];
    }
  }
  return row;
}

export async function updateFactorOnGpu(
  gpu: GpuStateSpace,
  tree: Tree,
  factor: Float64Array,
  gain: Gain,
  observed: Int32Array,
): Promise<Float64Array> {
  const actual = requireFinite(await gpu.updateFactor(tree, factor, gain));
  for (const i of selectProbeRows(observed)) {
    const expected = computeUpdatedRow(tree, factor, gain, i);
    assertRelativeError(
      actual.subarray(i * tree.width, i * tree.width + expected.length),
      expected,
      'update',
    );
  }
  return actual;
}

// The dense Kalman predict and update, and the tall products with factors on a tree.
import type { Matrix } from '../../../../numeric/matrix';
import type { SparseRows } from '../../../../numeric/sparse/rows';
import type { Tree } from '../tree/tree';
import { planForwardSubstitution, planProduct } from '../../../../../shaders/gpu-backend';
import type { Gain } from '../tree/update';
import predictKernel from './kalman-predict.wgsl?raw';
import updateKernel from './kalman-update.wgsl?raw';
import type { Launch, Runner } from '../../../../numeric/kernel-runner';
import multiplyTransposedKernel from './tree-multiply-transposed.wgsl?raw';
import nodeKernel from './tree-node.wgsl?raw';
import updateFactorKernel from './tree-update.wgsl?raw';
import multiplyKernel from './tree-multiply.wgsl?raw';

/** Each operation has an f64 counterpart in dense-algebra.ts, tree/kernels.ts or tree/update.ts. */
export interface GpuStateSpace {
  predict(covariance: Matrix, jacobian: SparseRows, innovation: Float64Array): Promise<Float64Array>;
  update(covariance: Matrix, observed: Int32Array, lower: Matrix): Promise<Float64Array>;
  multiplyFactor(tree: Tree, factor: Float64Array, block: Matrix): Promise<Matrix>;
  multiplyCovariance(tree: Tree, factor: Float64Array, block: Matrix): Promise<Matrix>;
  updateFactor(tree: Tree, factor: Float64Array, gain: Gain): Promise<Float64Array>;
}

/** The table of nodes, the last node of each row, and the node of each column. */
function serialiseTree({ nodes, nodeOfRow }: Tree): Float64Array[] {
  return [
    nodes.flatMap(({ start, end, offset, rank, first, parent }) => [start, end, offset, rank, first, parent]),
    nodeOfRow,
    nodes.flatMap(({ rank }, index) => Array<number>(rank).fill(index)),
  ].map((values) => new Float64Array(values));
}

function createProductLaunch(kernel: string, args: number[], rows: number, width: number): Launch {
  return { kernel: nodeKernel + kernel, args, workgroups: [Math.ceil(width / 16), Math.ceil(rows / 4)] };
}

export default function createOperations(runner: Runner): GpuStateSpace {
  return {
    predict({ rows: n, data }, { starts, columns, values }, innovation) {
      const arrays = [new Float64Array(starts), new Float64Array(columns), values, data, n * n, innovation];
      return runner.run(arrays, ([startsOffset, columnsOffset, weights, covariance, half, out]) =>
        [
          [covariance, half],
          [half, out],
        ].map((ends) => ({
          kernel: predictKernel,
          args: [n, startsOffset, columnsOffset, weights, ...ends],
          workgroups: [Math.ceil(n / 8), Math.ceil(n / 8)],
        })),
      );
    },

    // P − W Wᵀ for W = P Hᵀ L⁻ᵀ.
    update({ rows: n, data }, observed, lower) {
      const m = observed.length;
      return runner.run([lower.data, new Float64Array(observed), n * m, data], ([, list, w, covariance]) => [
        {
          kernel: updateKernel,
          args: [n, m, covariance, list, w],
          workgroups: [Math.ceil(m / 8), Math.ceil(n / 8)],
        },
        ...planForwardSubstitution(m, n, w),
        ...planProduct([n, n, m], -1, [w, m], [w, 1, m], [covariance, n]),
      ]);
    },

    async multiplyFactor(tree, factor, block) {
      const [rows, { columns: width }] = [tree.nodeOfRow.length, block];
      const data = await runner.run(
        [...serialiseTree(tree), factor, block.data, rows * width],
        ([nodes, nodeOfRow, , b, z, out]) => [
          createProductLaunch(
            multiplyKernel,
            [nodes, nodeOfRow, rows, b, tree.width, z, width, out],
            rows,
            width,
          ),
        ],
      );
      return { rows, columns: width, data };
    },

    async multiplyCovariance(tree, factor, block) {
      const [{ rows, columns: width }, { columns }] = [block, tree];
      const arrays = [...serialiseTree(tree), factor, columns * width, block.data];
      const data = await runner.run(arrays, ([nodes, nodeOfRow, nodeOfColumn, b, z, x]) => [
        createProductLaunch(
          multiplyTransposedKernel,
          [nodes, nodeOfColumn, columns, b, tree.width, x, width, z],
          columns,
          width,
        ),
        createProductLaunch(
          multiplyKernel,
          [nodes, nodeOfRow, rows, b, tree.width, z, width, x],
          rows,
          width,
        ),
      ]);
      return { ...block, data };
    },

    updateFactor(tree, factor, gain) {
      const rows = tree.nodeOfRow.length;
      return runner.run([...serialiseTree(tree), gain.rows, factor], ([nodes, nodeOfRow, , m, b]) => [
        {
          kernel: nodeKernel + updateFactorKernel,
          args: [nodes, nodeOfRow, rows, b, tree.width, m],
          workgroups: [Math.ceil(rows / 64), 1],
        },
      ]);
    },
  };
}

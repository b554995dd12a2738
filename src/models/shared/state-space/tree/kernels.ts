// The WebAssembly kernels for tree matrices, and the products of a tree matrix with a block of vectors.
import type { Matrix } from '../../../../numeric/matrix';
import { Stager } from '../../../../numeric/stager';
import type { Kernels } from '../../../../numeric/wasm';
import type { Tree } from './tree';

/** Each is described in wasm/tree.ts, propagated-factor.ts or sparse-block.ts. */
// prettier-ignore
interface TreeExports {
  multiplyTreeMatrix(
    nodes: number, count: number, b: number, stride: number, z: number, width: number, path: number, out: number,
  ): void;
  multiplyTreeMatrixTransposed(nodes: number, count: number, b: number, stride: number, x: number, width: number, out: number): void;
  eliminateRows(g: number, stride: number, offset: number, end: number): void;
  solveGain(nodes: number, touched: number, count: number, m: number, stride: number, v: number): void;
  scaleRows(count: number, rows: number, weights: number, b: number, stride: number, out: number): void;
  clearUpper(nodes: number, count: number, l: number, stride: number): void;
  addSparseProduct(
    rows: number, starts: number, columns: number, weights: number, isTransposed: boolean,
    x: number, width: number, out: number,
  ): void;
  setPropagatedFactor(nodes: number, starts: number, blocks: number, rows: number, f: number, slots: number): void;
  propagateFactorRows(
    rows: number, nodeOfRow: number, b: number, stride: number, starts: number, columns: number, weights: number,
  ): void;
  addPropagatedProducts(
    rows: number, rowCount: number, knots: number, knotCount: number,
    mix: number, columns: number, scratch: number, out: number, stride: number,
  ): void;
}

export type TreeKernels = Kernels & TreeExports;

export const { stage, keepResident } = new Stager<TreeExports>();

export function getAddress(array: Float64Array, index: number): number {
  return array.byteOffset + 8 * index;
}

/** B Z, for a tree matrix B and Z with a row for each of its columns. */
export function multiplyFactor(tree: Tree, factor: Float64Array, block: Matrix): Matrix {
  const [rows, { columns }] = [tree.cellOfRow.length, block];
  const [kernels, ...arrays] = stage(factor, tree.table, block.data, tree.width * columns, rows * columns);
  const [b, nodes, z, path, out] = arrays.map((array) => array.byteOffset);
  arrays[4].fill(0);
  kernels.multiplyTreeMatrix(nodes, tree.nodes.length, b, tree.width, z, columns, path, out);
  keepResident(factor);
  return { rows, columns, data: arrays[4].slice() };
}

/** Bᵀ X, for X with a row for each of B's. */
export function multiplyFactorTransposed(tree: Tree, factor: Float64Array, block: Matrix): Matrix {
  const { columns } = block;
  const [kernels, ...arrays] = stage(factor, tree.table, block.data, tree.columns * columns);
  const [b, nodes, x, out] = arrays.map((array) => array.byteOffset);
  arrays[3].fill(0);
  kernels.multiplyTreeMatrixTransposed(nodes, tree.nodes.length, b, tree.width, x, columns, out);
  keepResident(factor);
  return { rows: tree.columns, columns, data: arrays[3].slice() };
}

/** B Bᵀ X. The intermediate Bᵀ X stays in WASM memory. */
export function multiplyCovariance(tree: Tree, factor: Float64Array, block: Matrix): Matrix {
  const [
    { columns },
    {
      width,
      nodes: { length: nodeCount },
    },
  ] = [block, tree];
  const [kernels, ...arrays] = stage(factor, tree.table, block.data, tree.columns * columns, width * columns);
  const [b, nodes, x, z, path] = arrays.map((array) => array.byteOffset);
  arrays[3].fill(0);
  kernels.multiplyTreeMatrixTransposed(nodes, nodeCount, b, width, x, columns, z);
  arrays[2].fill(0);
  kernels.multiplyTreeMatrix(nodes, nodeCount, b, width, z, columns, path, x);
  keepResident(factor);
  return { ...block, data: arrays[2].slice() };
}

export function toColumnMatrix(data: Float64Array): Matrix {
  return { rows: data.length, columns: 1, data };
}

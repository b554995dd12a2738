// Matrices whose sparsity pattern follows a tree. src/models/shared/state-space/tree/tree.ts describes the layout and
// the node table.
import { addMultiple, addLinearCombination, dot } from './combine';
import { getAddress } from './simd';

export const START = 0;
export const DIRECT_END = 1;
export const OFFSET = 2;
export const RANK = 3;
export const FIRST = 4;
export const PARENT = 5;
const ENTRIES_PER_NODE = 6;

export function loadInteger(base: usize, index: i32): i32 {
  return load<i32>(base + ((<usize>index) << 2));
}

export function getNodeField(nodes: usize, node: i32, field: i32): i32 {
  return loadInteger(nodes, node * ENTRIES_PER_NODE + field);
}

/** out (rows × width) += B Z. `path` is scratch space of stride × width, for Z's rows along the current path. */
// prettier-ignore
export function multiplyTreeMatrix(
  nodes: usize, count: i32, b: usize, stride: i32, z: usize, width: i32, path: usize, out: usize,
): void {
  for (let node = 0; node < count; node++) {
    const offset = getNodeField(nodes, node, OFFSET);
    const rank = getNodeField(nodes, node, RANK);
    memory.copy(getAddress(path, offset * width), getAddress(z, getNodeField(nodes, node, FIRST) * width), (rank * width) << 3);
    for (let i = getNodeField(nodes, node, START); i < getNodeField(nodes, node, DIRECT_END); i++)
      addLinearCombination(offset + rank, getAddress(b, i * stride), 1, path, width, getAddress(out, i * width));
  }
}

function isAllZero(values: usize, count: i32): bool {
  for (let i = 0; i < count; i++) if (load<f64>(getAddress(values, i)) != 0) return false;
  return true;
}

/**
 * out (columns × width) += Bᵀ X. Often only the observed rows are nonzero, so nodes whose rows are all zero are
 * skipped.
 */
// prettier-ignore
export function multiplyTreeMatrixTransposed(nodes: usize, count: i32, b: usize, stride: i32, x: usize, width: i32, out: usize): void {
  for (let node = 0; node < count; node++) {
    const start = getNodeField(nodes, node, START);
    const rows = getNodeField(nodes, node, DIRECT_END) - start;
    if (isAllZero(getAddress(x, start * width), rows * width)) continue;
    for (let ancestor = node; ancestor >= 0; ancestor = getNodeField(nodes, ancestor, PARENT)) {
      const block = getAddress(b, start * stride + getNodeField(nodes, ancestor, OFFSET));
      const target = getAddress(out, getNodeField(nodes, ancestor, FIRST) * width);
      const rank = getNodeField(nodes, ancestor, RANK);
      if (width == 1) {
        for (let i = 0; i < rows; i++) addMultiple(rank, load<f64>(getAddress(x, start + i)), getAddress(block, i * stride), target);
      } else {
        for (let j = 0; j < rank; j++) addLinearCombination(rows, getAddress(block, j), stride, getAddress(x, start * width), width, getAddress(target, j * width));
      }
    }
  }
}

/**
 * Overwrites rows [offset, end) of the symmetric G with those of the lower triangular M with I + G = Mᵀ M, in reverse
 * order. The caller must apply the resulting update to the rows before `offset`.
 */
export function eliminateRows(g: usize, stride: i32, offset: i32, end: i32): void {
  for (let j = end - 1; j >= offset; j--) {
    const row = getAddress(g, j * stride);
    const pivot = sqrt(1 + max(0, load<f64>(getAddress(row, j))));
    const inverse = 1 / pivot;
    for (let k = 0; k < j; k++) store<f64>(getAddress(row, k), inverse * load<f64>(getAddress(row, k)));
    store<f64>(getAddress(row, j), pivot);
    for (let i = offset; i < j; i++)
      addMultiple(i + 1, -load<f64>(getAddress(row, i)), row, getAddress(g, i * stride));
  }
}

/**
 * Overwrites v with (Mᵀ M)⁻¹ v. `touched` lists, in postorder, the nodes whose rows of M differ from the identity's.
 */
export function solveGain(nodes: usize, touched: usize, count: i32, m: usize, stride: i32, v: usize): void {
  for (let i = 0; i < count; i++) {
    const node = loadInteger(touched, i);
    const first = getNodeField(nodes, node, FIRST);
    const offset = getNodeField(nodes, node, OFFSET);
    for (let k = getNodeField(nodes, node, RANK) - 1; k >= 0; k--) {
      const row = getAddress(m, (first + k) * stride);
      const solved = load<f64>(getAddress(v, first + k)) / load<f64>(getAddress(row, offset + k));
      store<f64>(getAddress(v, first + k), solved);
      for (let ancestor = node; ancestor >= 0; ancestor = getNodeField(nodes, ancestor, PARENT)) {
        const length = ancestor == node ? k : getNodeField(nodes, ancestor, RANK);
        addMultiple(
          length,
          -solved,
          getAddress(row, getNodeField(nodes, ancestor, OFFSET)),
          getAddress(v, getNodeField(nodes, ancestor, FIRST)),
        );
      }
    }
  }
  for (let i = count - 1; i >= 0; i--) {
    const node = loadInteger(touched, i);
    const first = getNodeField(nodes, node, FIRST);
    const offset = getNodeField(nodes, node, OFFSET);
    for (let k = 0; k < getNodeField(nodes, node, RANK); k++) {
      const row = getAddress(m, (first + k) * stride);
      let remainder = load<f64>(getAddress(v, first + k));
      for (let ancestor = node; ancestor >= 0; ancestor = getNodeField(nodes, ancestor, PARENT)) {
        const length = ancestor == node ? k : getNodeField(nodes, ancestor, RANK);
        remainder -= dot(
          length,
          getAddress(row, getNodeField(nodes, ancestor, OFFSET)),
          getAddress(v, getNodeField(nodes, ancestor, FIRST)),
        );
      }
      store<f64>(getAddress(v, first + k), remainder / load<f64>(getAddress(row, offset + k)));
    }
  }
}

/** out (count × stride) = the rows of B that `rows` lists, each times the square root of its weight. */
export function scaleRows(count: i32, rows: usize, weights: usize, b: usize, stride: i32, out: usize): void {
  memory.fill(out, 0, (count * stride) << 3);
  for (let k = 0; k < count; k++)
    addMultiple(
      stride,
      sqrt(load<f64>(getAddress(weights, k))),
      getAddress(b, loadInteger(rows, k) * stride),
      getAddress(out, k * stride),
    );
}

/** Zeroes the entries right of the diagonal. Every node's columns must correspond to its direct rows. */
export function clearUpper(nodes: usize, count: i32, l: usize, stride: i32): void {
  for (let node = 0; node < count; node++) {
    const start = getNodeField(nodes, node, START);
    for (let k = 0; k < getNodeField(nodes, node, RANK); k++) {
      const next = getNodeField(nodes, node, OFFSET) + k + 1;
      memory.fill(getAddress(l, (start + k) * stride + next), 0, (stride - next) << 3);
    }
  }
}

// The propagated factor F = E B for a sparse E and a tree matrix B, and blocks of F Fᵀ. Row i of F is a sequence of
// whole blocks: `blockNodes` lists their nodes from blockStarts[i], and their values are contiguous from
// valueStarts[i].
import { addMultiple, addLinearCombination } from './combine';
import { getAddress } from './simd';
import { getNodeField, loadInteger, OFFSET, PARENT, RANK } from './tree';

const ABSENT = -1;

let nodes: usize = 0;
let blockStarts: usize = 0;
let blockNodes: usize = 0;
let valueStarts: usize = 0;
let values: usize = 0;
/** For each node, the offset of its block in the row or the matrix that is being built. */
let slots: usize = 0;

function setSlot(node: i32, slot: i32): void {
  store<i32>(slots + ((<usize>node) << 2), slot);
}

/** Sets the F that the other functions operate on. `scratch` holds one i32 slot for each node. */
export function setPropagatedFactor(
  table: usize,
  starts: usize,
  blocks: usize,
  rows: usize,
  f: usize,
  scratch: usize,
): void {
  nodes = table;
  blockStarts = starts;
  blockNodes = blocks;
  valueStarts = rows;
  values = f;
  slots = scratch;
}

/** Assigns a slot, starting at `next`, to each block of the row that has none, and returns the next free slot. */
function claimSlots(row: i32, next: i32): i32 {
  for (let block = loadInteger(blockStarts, row); block < loadInteger(blockStarts, row + 1); block++) {
    const node = loadInteger(blockNodes, block);
    if (loadInteger(slots, node) != ABSENT) continue;
    setSlot(node, next);
    next += getNodeField(nodes, node, RANK);
  }
  return next;
}

function releaseSlots(row: i32): void {
  for (let block = loadInteger(blockStarts, row); block < loadInteger(blockStarts, row + 1); block++)
    setSlot(loadInteger(blockNodes, block), ABSENT);
}

/** F += E B. Every slot must be ABSENT on entry, and is ABSENT on return. */
// prettier-ignore
export function propagateFactorRows(
  rows: i32, nodeOfRow: usize, b: usize, stride: i32, starts: usize, columns: usize, weights: usize,
): void {
  for (let i = 0; i < rows; i++) {
    claimSlots(i, loadInteger(valueStarts, i));
    for (let entry = loadInteger(starts, i); entry < loadInteger(starts, i + 1); entry++) {
      const j = loadInteger(columns, entry);
      const weight = load<f64>(getAddress(weights, entry));
      for (let node = loadInteger(nodeOfRow, j); node >= 0; node = getNodeField(nodes, node, PARENT)) {
        const block = getAddress(b, j * stride + getNodeField(nodes, node, OFFSET));
        addMultiple(getNodeField(nodes, node, RANK), weight, block, getAddress(values, loadInteger(slots, node)));
      }
    }
    releaseSlots(i);
  }
}

/** Writes row `knot` of F to column k of Z or, if `mix` is given, adds its outer product with row k of `mix` to Z. */
function scatterKnot(knot: i32, k: i32, mix: usize, columns: i32, z: usize, width: i32): void {
  let value = getAddress(values, loadInteger(valueStarts, knot));
  for (let block = loadInteger(blockStarts, knot); block < loadInteger(blockStarts, knot + 1); block++) {
    const node = loadInteger(blockNodes, block);
    let target = getAddress(z, loadInteger(slots, node) * width);
    for (
      let j = getNodeField(nodes, node, RANK);
      j > 0;
      j--, value += 8, target = getAddress(target, width)
    ) {
      if (mix) addMultiple(columns, load<f64>(value), getAddress(mix, k * columns), target);
      else store<f64>(getAddress(target, k), load<f64>(value));
    }
  }
}

/** sums (width) += F[row, :] Z. Blocks that are also consecutive in Z are multiplied in one call. */
function multiplyRow(row: i32, z: usize, width: i32, sums: usize): void {
  let value = loadInteger(valueStarts, row);
  let runSlot = 0;
  let runLength = 0;
  for (let block = loadInteger(blockStarts, row); block < loadInteger(blockStarts, row + 1); block++) {
    const node = loadInteger(blockNodes, block);
    const slot = loadInteger(slots, node);
    if (runLength > 0 && slot != runSlot + runLength) {
      addLinearCombination(
        runLength,
        getAddress(values, value - runLength),
        1,
        getAddress(z, runSlot * width),
        width,
        sums,
      );
      runLength = 0;
    }
    const rank = getNodeField(nodes, node, RANK);
    if (runLength == 0) runSlot = slot;
    if (slot != ABSENT) runLength += rank;
    value += rank;
  }
  if (runLength > 0)
    addLinearCombination(
      runLength,
      getAddress(values, value - runLength),
      1,
      getAddress(z, runSlot * width),
      width,
      sums,
    );
}

/**
 * out (rowCount × columns) += F[rows, :] F[knots, :]ᵀ · mix (knotCount × columns), or without `mix` if that pointer is
 * 0. `scratch` needs one row more than B has columns, each of length `columns` rounded up to a multiple of 8.
 */
// prettier-ignore
export function addPropagatedProducts(
  rows: usize, rowCount: i32, knots: usize, knotCount: i32, mix: usize, columns: i32, scratch: usize, out: usize, stride: i32,
): void {
  const width = (columns + 7) & ~7;
  const z = getAddress(scratch, width);
  let slotCount = 0;
  for (let k = 0; k < knotCount; k++) slotCount = claimSlots(loadInteger(knots, k), slotCount);
  memory.fill(z, 0, (slotCount * width) << 3);
  for (let k = 0; k < knotCount; k++) scatterKnot(loadInteger(knots, k), k, mix, columns, z, width);
  for (let i = 0; i < rowCount; i++) {
    for (let j = 0; j < width; j += 2) v128.store(getAddress(scratch, j), f64x2.splat(0));
    multiplyRow(loadInteger(rows, i), z, width, scratch);
    addMultiple(columns, 1, scratch, getAddress(out, i * stride));
  }
  for (let k = 0; k < knotCount; k++) releaseSlots(loadInteger(knots, k));
}

// The real 2-D DFT, as a row pass and a column pass. Four real rows form the two complex lines of one transform.
// Between the passes the half spectrum is stored in panels: each holds two adjacent columns as `height` elements of
// fft-line.ts, so that the column pass reads memory sequentially.
// `height` must be a multiple of 4; `line` and `scratch` are buffers for transformLine.
import { ELEMENT_BYTES, getPlanLength, storeComplex, swapParts, transformLine } from './fft-line';

function interleaveLow(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

function interleaveHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

function countPanels(length: usize): usize {
  return length / 4 + 1;
}

/** Transforms `height` rows of `width` values, each padded with zeros to the plan's length. */
// prettier-ignore
export function transformRows(
  plan: usize, values: usize, height: usize, width: usize, panels: usize, line: usize, scratch: usize,
): void {
  const n = getPlanLength(plan), stride = width * 8, half = f64x2.splat(0.5);
  for (let row: usize = 0; row < height; row += 4) {
    for (let j: usize = 0, from = values + row * stride; j < width; j++, from += 8) {
      const re = v128.load64_lane(from + stride, v128.load64_zero(from), 1);
      const im = v128.load64_lane(from + 3 * stride, v128.load64_zero(from + 2 * stride), 1);
      storeComplex(line + j * ELEMENT_BYTES, f64x2.mul(half, re), f64x2.mul(half, im));
    }
    memory.fill(line + width * ELEMENT_BYTES, 0, (n - width) * ELEMENT_BYTES);
    const z = transformLine(plan, line, scratch);
    // With Z the DFT of (a + ib) / 2: A(k) = Z(k) + conj Z(n − k), and iB(k) = Z(k) − conj Z(n − k).
    memory.copy(z + n * ELEMENT_BYTES, z, ELEMENT_BYTES);
    for (let panel: usize = 0; panel < countPanels(n); panel++) {
      const element = z + 2 * panel * ELEMENT_BYTES, mirror = z + (n - 2 * panel) * ELEMENT_BYTES;
      const to = panels + (panel * height + row) * ELEMENT_BYTES;
      const re0 = v128.load(element), im0 = v128.load(element, 16), re1 = v128.load(element, 32), im1 = v128.load(element, 48);
      const mirrorRe0 = v128.load(mirror), mirrorIm0 = v128.load(mirror, 16);
      const mirrorRe1 = v128.load(mirror - 32), mirrorIm1 = v128.load(mirror - 16);
      inline.always(storeColumnPair(to, f64x2.add(re0, mirrorRe0), f64x2.add(re1, mirrorRe1)));
      inline.always(storeColumnPair(to + 16, f64x2.sub(im0, mirrorIm0), f64x2.sub(im1, mirrorIm1)));
      inline.always(storeColumnPair(to + 64, f64x2.add(im0, mirrorIm0), f64x2.add(im1, mirrorIm1)));
      inline.always(storeColumnPair(to + 80, f64x2.sub(mirrorRe0, re0), f64x2.sub(mirrorRe1, re1)));
    }
  }
}

/** Transposes two columns' values in two rows, and stores them in the same part of two consecutive elements. */
function storeColumnPair(to: usize, column: v128, next: v128): void {
  v128.store(to, interleaveLow(column, next));
  v128.store(to, interleaveHigh(column, next), 32);
}

/** The inverse of transformRows, times the plan's length. It keeps the first `width` values of each row. */
// prettier-ignore
export function inverseTransformRows(
  plan: usize, values: usize, height: usize, width: usize, panels: usize, line: usize, scratch: usize,
): void {
  const n = getPlanLength(plan), stride = width * 8;
  for (let row: usize = 0; row < height; row += 4) {
    for (let k: usize = 0; k <= n / 2; k++) {
      const from = panels + ((k >> 1) * height + row) * ELEMENT_BYTES + 8 * (k & 1);
      const aRe = loadRowPair(from), aIm = loadRowPair(from + 16);
      const bRe = loadRowPair(from + 64), bIm = loadRowPair(from + 80);
      // Z(n − k) = conj A + i conj B and Z(k) = A + iB, with their parts swapped.
      storeComplex(line + (n - k) * ELEMENT_BYTES, f64x2.sub(bRe, aIm), f64x2.add(aRe, bIm));
      storeComplex(line + k * ELEMENT_BYTES, f64x2.add(aIm, bRe), f64x2.sub(aRe, bIm));
    }
    const z = transformLine(plan, line, scratch);
    for (let j: usize = 0, to = values + row * stride; j < width; j++, to += 8) {
      const element = z + j * ELEMENT_BYTES;
      store<f64>(to, load<f64>(element, 16));
      store<f64>(to + stride, load<f64>(element, 24));
      store<f64>(to + 2 * stride, load<f64>(element));
      store<f64>(to + 3 * stride, load<f64>(element, 8));
    }
  }
}

function loadRowPair(from: usize): v128 {
  return v128.load64_lane(from + ELEMENT_BYTES, v128.load64_zero(from), 1);
}

/** Transforms every panel in place. The inverse is not divided by the plan's length. */
// prettier-ignore
export function transformColumns(
  plan: usize, panels: usize, count: usize, height: usize, isInverse: bool, line: usize, scratch: usize,
): void {
  const n = getPlanLength(plan);
  for (let panel = panels; panel < panels + count * height * ELEMENT_BYTES; panel += height * ELEMENT_BYTES) {
    memory.copy(line, panel, n * ELEMENT_BYTES);
    if (isInverse) swapParts(line, n);
    memory.copy(panel, transformLine(plan, line, scratch), n * ELEMENT_BYTES);
    if (isInverse) swapParts(panel, n);
  }
}

/**
 * Pads each panel's first `rows` elements with zeros, transforms, multiplies by real `gains` (two for each
 * element of each whole panel), transforms back and crops, all while the panel is in the cache.
 */
// prettier-ignore
export function filterColumns(
  plan: usize, panels: usize, count: usize, height: usize, rows: usize, gains: usize, line: usize, scratch: usize,
): void {
  const n = getPlanLength(plan);
  for (let panel = panels; panel < panels + count * height * ELEMENT_BYTES; panel += height * ELEMENT_BYTES) {
    memory.copy(line, panel, rows * ELEMENT_BYTES);
    memory.fill(line + rows * ELEMENT_BYTES, 0, (n - rows) * ELEMENT_BYTES);
    const spectrum = transformLine(plan, line, scratch);
    for (let element = spectrum; element < spectrum + n * ELEMENT_BYTES; element += ELEMENT_BYTES, gains += 16) {
      const gain = v128.load(gains);
      storeComplex(element, f64x2.mul(gain, v128.load(element, 16)), f64x2.mul(gain, v128.load(element)));
    }
    const result = transformLine(plan, spectrum, line + scratch - spectrum);
    for (let offset: usize = 0; offset < rows * ELEMENT_BYTES; offset += ELEMENT_BYTES)
      storeComplex(panel + offset, v128.load(result + offset, 16), v128.load(result + offset));
  }
}

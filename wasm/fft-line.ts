// The complex DFT of two lines at once, one in each SIMD lane. An element is 32 bytes: both real parts, then
// both imaginary parts. Lengths made of 2, 3 and 5 use Stockham's passes; others use Bluestein's (1970) chirp.
//
// A plan is an f64 array: the length n; the length m of the passes (n, or at least 2n − 1); e^(−2πik/m) for
// k < m; and if m > n, the chirp e^(−πik²/n) for k < n, then the DFT of its wrapped conjugate, divided by m.
import { getAddress, multiplyAdd } from './simd';

export const ELEMENT_BYTES: usize = 32;

const SIN_60: f64 = 0.8660254037844386;
const COS_72: f64 = 0.30901699437494745;
const SIN_72: f64 = 0.9510565162951535;
const COS_144: f64 = -0.8090169943749475;
const SIN_144: f64 = 0.5877852522924731;

function real(element: usize): v128 {
  return v128.load(element);
}

function imaginary(element: usize): v128 {
  return v128.load(element, 16);
}

function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

function subtract(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

function scaleBy(scale: f64, a: v128): v128 {
  return f64x2.mul(f64x2.splat(scale), a);
}

export function storeComplex(element: usize, re: v128, im: v128): void {
  v128.store(element, re);
  v128.store(element, im, 16);
}

/** Stores re + i·im times the complex number at `factor`. */
function storeTwiddled(element: usize, re: v128, im: v128, factor: usize): void {
  const cos = v128.load64_splat(factor);
  const sin = v128.load64_splat(factor, 8);
  v128.store(element, subtract(f64x2.mul(re, cos), f64x2.mul(im, sin)));
  v128.store(element, multiplyAdd(re, sin, f64x2.mul(im, cos)), 16);
}

// Each butterfly reads elements `inStride` bytes apart from `x`, and writes their DFT `outStride` bytes apart from `y`.
// Output j is multiplied by the twiddle factor at byte `j · twiddleStep` of the table.

// prettier-ignore
function butterfly2(x: usize, inStride: usize, y: usize, outStride: usize, table: usize, twiddleStep: usize): void {
  const ar = real(x), ai = imaginary(x), br = real(x + inStride), bi = imaginary(x + inStride);
  storeComplex(y, add(ar, br), add(ai, bi));
  inline.always(storeTwiddled(y + outStride, subtract(ar, br), subtract(ai, bi), table + twiddleStep));
}

// prettier-ignore
function butterfly3(x: usize, inStride: usize, y: usize, outStride: usize, table: usize, twiddleStep: usize): void {
  const b = x + inStride, c = b + inStride;
  const sumR = add(real(b), real(c)), sumI = add(imaginary(b), imaginary(c));
  const oddR = scaleBy(SIN_60, subtract(real(b), real(c))), oddI = scaleBy(SIN_60, subtract(imaginary(b), imaginary(c)));
  const evenR = subtract(real(x), scaleBy(0.5, sumR)), evenI = subtract(imaginary(x), scaleBy(0.5, sumI));
  storeComplex(y, add(real(x), sumR), add(imaginary(x), sumI));
  inline.always(storeTwiddled(y + outStride, add(evenR, oddI), subtract(evenI, oddR), table + twiddleStep));
  inline.always(storeTwiddled(y + 2 * outStride, subtract(evenR, oddI), add(evenI, oddR), table + 2 * twiddleStep));
}

// prettier-ignore
function butterfly4(x: usize, inStride: usize, y: usize, outStride: usize, table: usize, twiddleStep: usize): void {
  const b = x + inStride, c = b + inStride, d = c + inStride;
  const ar = real(x), cr = real(c), sumR = add(ar, cr), evenR = subtract(ar, cr);
  const ai = imaginary(x), ci = imaginary(c), sumI = add(ai, ci), evenI = subtract(ai, ci);
  const br = real(b), dr = real(d), otherR = add(br, dr), oddR = subtract(br, dr);
  const bi = imaginary(b), di = imaginary(d), otherI = add(bi, di), oddI = subtract(bi, di);
  storeComplex(y, add(sumR, otherR), add(sumI, otherI));
  inline.always(storeTwiddled(y + 2 * outStride, subtract(sumR, otherR), subtract(sumI, otherI), table + 2 * twiddleStep));
  inline.always(storeTwiddled(y + outStride, add(evenR, oddI), subtract(evenI, oddR), table + twiddleStep));
  inline.always(storeTwiddled(y + 3 * outStride, subtract(evenR, oddI), add(evenI, oddR), table + 3 * twiddleStep));
}

function combine(p: f64, a: v128, q: f64, b: v128): v128 {
  return multiplyAdd(f64x2.splat(p), a, scaleBy(q, b));
}

// prettier-ignore
function butterfly5(x: usize, inStride: usize, y: usize, outStride: usize, table: usize, twiddleStep: usize): void {
  const b = x + inStride, c = b + inStride, d = c + inStride, e = d + inStride;
  const ar = real(x), ai = imaginary(x);
  const outerR = add(real(b), real(e)), outerI = add(imaginary(b), imaginary(e));
  const innerR = add(real(c), real(d)), innerI = add(imaginary(c), imaginary(d));
  const wideR = subtract(real(b), real(e)), wideI = subtract(imaginary(b), imaginary(e));
  const narrowR = subtract(real(c), real(d)), narrowI = subtract(imaginary(c), imaginary(d));
  storeComplex(y, add(ar, add(outerR, innerR)), add(ai, add(outerI, innerI)));

  let evenR = add(ar, combine(COS_72, outerR, COS_144, innerR)), evenI = add(ai, combine(COS_72, outerI, COS_144, innerI));
  let oddR = combine(SIN_72, wideR, SIN_144, narrowR), oddI = combine(SIN_72, wideI, SIN_144, narrowI);
  inline.always(storeTwiddled(y + outStride, add(evenR, oddI), subtract(evenI, oddR), table + twiddleStep));
  inline.always(storeTwiddled(y + 4 * outStride, subtract(evenR, oddI), add(evenI, oddR), table + 4 * twiddleStep));

  evenR = add(ar, combine(COS_144, outerR, COS_72, innerR));
  evenI = add(ai, combine(COS_144, outerI, COS_72, innerI));
  oddR = combine(SIN_144, wideR, -SIN_72, narrowR);
  oddI = combine(SIN_144, wideI, -SIN_72, narrowI);
  inline.always(storeTwiddled(y + 2 * outStride, add(evenR, oddI), subtract(evenI, oddR), table + 2 * twiddleStep));
  inline.always(storeTwiddled(y + 3 * outStride, subtract(evenR, oddI), add(evenI, oddR), table + 3 * twiddleStep));
}

/** One Stockham pass over `bytes` of elements, whose interleaved transforms so far occupy `outStride` bytes. */
function runPass(radix: usize, bytes: usize, outStride: usize, table: usize, from: usize, to: usize): void {
  const inStride = bytes / radix;
  for (let start: usize = 0; start < inStride; start += outStride) {
    // A twiddle takes half the bytes of an element.
    const twiddleStep = start >> 1;
    const end = from + start + outStride;
    for (let x = from + start, y = to + radix * start; x < end; x += ELEMENT_BYTES, y += ELEMENT_BYTES) {
      if (radix == 4) inline.always(butterfly4(x, inStride, y, outStride, table, twiddleStep));
      else if (radix == 5) inline.always(butterfly5(x, inStride, y, outStride, table, twiddleStep));
      else if (radix == 3) inline.always(butterfly3(x, inStride, y, outStride, table, twiddleStep));
      else inline.always(butterfly2(x, inStride, y, outStride, table, twiddleStep));
    }
  }
}

function stockham(length: usize, table: usize, line: usize, scratch: usize): usize {
  const bytes = length * ELEMENT_BYTES;
  for (let remaining = length, outStride = ELEMENT_BYTES; remaining > 1;) {
    const radix: usize = remaining % 4 == 0 ? 4 : remaining % 5 == 0 ? 5 : remaining % 3 == 0 ? 3 : 2;
    // A constant radix lets the compiler specialise each inlined loop.
    if (radix == 4) inline.always(runPass(4, bytes, outStride, table, line, scratch));
    else if (radix == 5) inline.always(runPass(5, bytes, outStride, table, line, scratch));
    else if (radix == 3) inline.always(runPass(3, bytes, outStride, table, line, scratch));
    else inline.always(runPass(2, bytes, outStride, table, line, scratch));
    const filled = scratch;
    scratch = line;
    line = filled;
    remaining /= radix;
    outStride *= radix;
  }
  return line;
}

function multiplyElements(line: usize, count: usize, factors: usize): void {
  for (let k: usize = 0; k < count; k++) {
    const element = line + k * ELEMENT_BYTES;
    inline.always(storeTwiddled(element, real(element), imaginary(element), factors + 16 * k));
  }
}

/** Swapping the real and imaginary parts before and after a DFT gives the inverse DFT, times its length. */
export function swapParts(line: usize, count: usize): void {
  for (let element = line; element < line + count * ELEMENT_BYTES; element += ELEMENT_BYTES)
    storeComplex(element, imaginary(element), real(element));
}

export function getPlanLength(plan: usize): usize {
  return <usize>load<f64>(plan);
}

/** Overwrites both buffers, of m elements each, and returns the one that holds the DFT of `line`. */
export function transformLine(plan: usize, line: usize, scratch: usize): usize {
  const n = getPlanLength(plan);
  const m = <usize>load<f64>(plan, 8);
  const table = getAddress(plan, 2);
  if (m == n) return stockham(n, table, line, scratch);

  const chirp = table + 16 * m;
  multiplyElements(line, n, chirp);
  memory.fill(line + n * ELEMENT_BYTES, 0, (m - n) * ELEMENT_BYTES);
  const spectrum = stockham(m, table, line, scratch);
  multiplyElements(spectrum, m, chirp + 16 * n);
  swapParts(spectrum, m);
  const result = stockham(m, table, spectrum, line + scratch - spectrum);
  swapParts(result, n);
  multiplyElements(result, n, chirp);
  return result;
}

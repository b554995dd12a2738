// The steps around the passes of fft-pass.wgsl that make a real 2-D convolution. Rows 2i and 2i + 1 of the
// block are packed as one complex line, and only `half` columns of the spectrum are kept. A thread makes entry
// (y, x) of an output that is `height` by `width`. Inverse transforms are forward ones of the conjugate.
struct Arguments {
  step: i32, height: i32, width: i32, source: i32, sink: i32,
  blockRows: i32, blockColumns: i32, columns: i32, half: i32, gains: i32,
}

const PACK = 0;
const SPLIT = 1;
const SCALE = 2;
const MERGE = 3;

fn readComplex(entry: i32) -> vec2f {
  return vec2f(memory[args.source + 2 * entry], memory[args.source + 2 * entry + 1]);
}

fn conjugate(z: vec2f) -> vec2f {
  return vec2f(z.x, -z.y);
}

fn readPadded(row: i32, column: i32) -> f32 {
  if (row >= args.blockRows || column >= args.blockColumns) {
    return 0.0;
  }
  return memory[args.source + row * args.blockColumns + column];
}

// With Z the DFT of a + ib: 2A(k) = Z(k) + conj Z(−k), and 2iB(k) = Z(k) − conj Z(−k).
fn split(row: i32, k: i32) -> vec2f {
  if (row >= args.blockRows) {
    return vec2f();
  }
  let direct = readComplex(row / 2 * args.columns + k);
  let mirror = conjugate(readComplex(row / 2 * args.columns + (args.columns - k) % args.columns));
  return 0.5 * select(conjugate((direct - mirror).yx), direct + mirror, row % 2 == 0);
}

// The source holds conjugates, which makes this the conjugate of the DFT of a − ib.
fn merge(pair: i32, k: i32) -> vec2f {
  let column = min(k, args.columns - k);
  let flip = vec2f(1.0, select(-1.0, 1.0, column == k));
  let a = flip * readComplex(2 * pair * args.half + column);
  let b = flip * readComplex(min(2 * pair + 1, args.blockRows - 1) * args.half + column);
  return vec2f(a.x - b.y, a.y + b.x);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let x = i32(id.x);
  let y = i32(id.y);
  if (x >= args.width || y >= args.height) {
    return;
  }
  let entry = y * args.width + x;
  var z: vec2f;
  switch (args.step) {
    case PACK: { z = vec2f(readPadded(2 * y, x), readPadded(2 * y + 1, x)); }
    case SPLIT: { z = split(y, x); }
    case SCALE: { z = memory[args.gains + entry] * conjugate(readComplex(entry)); }
    case MERGE: { z = merge(y, x); }
    default: {
      memory[args.sink + entry] = readComplex(y / 2 * args.columns + x)[y % 2];
      return;
    }
  }
  memory[args.sink + 2 * entry] = z.x;
  memory[args.sink + 2 * entry + 1] = z.y;
}

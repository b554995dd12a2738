// out (m × n) = correlation of each point of A with each point of B, in units of the range.
// The family codes and the layout of the Matérn table are those of src/numeric/correlation.ts and matern.ts.
struct Arguments {
  family: i32, table: i32,
  m: i32, ax: i32, ay: i32,
  n: i32, bx: i32, by: i32,
  out: i32,
}

const FIRST_OCTAVE = -18;
const PIECES = 208;
const TERMS = 10;

// The exponent and first three mantissa bits of r select a piece; the other bits give the position within it.
fn matern(r: f32) -> f32 {
  let bits = bitcast<u32>(r);
  let piece = i32(bits >> 20) - (127 + FIRST_OCTAVE) * 8;
  if (piece >= PIECES) {
    return 0.0;
  }
  if (piece < 0) {
    let tail = args.table + PIECES * TERMS;
    return select(1.0, 1.0 - memory[tail] * pow(max(r, 1e-30), memory[tail + 1]), r > 0.0);
  }
  let t = 2.0 * bitcast<f32>(((bits << 12) >> 9) | bitcast<u32>(1.0f)) - 3.0;
  var sum = 0.0;
  for (var term = TERMS - 1; term >= 0; term--) {
    sum = sum * t + memory[args.table + piece * TERMS + term];
  }
  return sum;
}

fn correlation(r: f32) -> f32 {
  switch (args.family) {
    case 0: { return exp(-r); }
    case 1: { return exp(-r * r); }
    case 2: { return select(0.0, (1.0 - r) * (1.0 - r) * (1.0 + 0.5 * r), r < 1.0); }
    default: { return matern(r); }
  }
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = i32(id.y);
  let j = i32(id.x);
  if (i < args.m && j < args.n) {
    let lag = vec2f(memory[args.ax + i] - memory[args.bx + j], memory[args.ay + i] - memory[args.by + j]);
    memory[args.out + i * args.n + j] = correlation(length(lag));
  }
}

// One Stockham pass of radix 2 to 5 over many complex lines, a thread for each output. Entry k of line l is the
// pair of numbers at `2 (l·lineStride + k·entryStride)`. `run` is the product of the radices of the passes before.
struct Arguments {
  length: i32, lines: i32, entryStride: i32, lineStride: i32,
  radix: i32, run: i32, twiddles: i32, source: i32, sink: i32,
}

fn readComplex(at: i32) -> vec2f {
  return vec2f(memory[at], memory[at + 1]);
}

// The twiddles come from a table, because WGSL promises only 11 bits of a sine.
fn applyTwiddle(z: vec2f, exponent: i32) -> vec2f {
  let w = readComplex(args.twiddles + 2 * (exponent % args.length));
  return vec2f(z.x * w.x - z.y * w.y, z.x * w.y + z.y * w.x);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let k = i32(id.x);
  let line = i32(id.y) * args.lineStride;
  if (k >= args.length || i32(id.y) >= args.lines) {
    return;
  }
  let gap = args.length / args.radix;
  let start = k / (args.run * args.radix) * args.run;
  let output = k / args.run % args.radix;
  var sum = vec2f();
  for (var j = 0; j < args.radix; j++) {
    let entry = start + k % args.run + j * gap;
    sum += applyTwiddle(readComplex(args.source + 2 * (line + entry * args.entryStride)), output * (start + j * gap));
  }
  let to = args.sink + 2 * (line + k * args.entryStride);
  memory[to] = sum.x;
  memory[to + 1] = sum.y;
}

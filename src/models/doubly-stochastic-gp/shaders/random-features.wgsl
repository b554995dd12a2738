// out (locations) += Σ amplitude · cos(2π (frequency · location + phase)), over the features from `first` up to `end`.
// A phase can run to millions of turns, which f32 cannot hold. So a coordinate in [0, 1] is a whole number of steps
// of 2⁻²⁴ and a remainder, and a frequency is a whole number of turns and a fraction. The product of the two whole numbers
// wraps round exactly, and the other terms are small.
struct Arguments {
  features: i32, first: i32, end: i32,
  locations: i32, count: i32,
  out: i32,
}

const STEP = 1.0 / 16777216.0;
// Whole turns (less multiples of 2²⁴), the fraction and the frequency itself, along x and then y; phase; amplitude.
const FEATURE_STRIDE = 8;

fn readPair(at: i32) -> vec2f {
  return vec2f(memory[at], memory[at + 1]);
}

// The built-in cosine is only promised to 2⁻¹¹. This is the polynomial of sin(2πv) on a quarter turn each way.
fn cosineOfTurns(turns: f32) -> f32 {
  let v = 0.25 - abs(turns - round(turns));
  let s = v * v;
  return v * (6.28318528 + s * (-41.3416806 + s * (81.6024764 + s * (-76.5811726 + s * 39.7598271))));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = i32(id.x);
  if (i >= args.count) {
    return;
  }
  let steps = readPair(args.locations + 4 * i);
  let remainder = readPair(args.locations + 4 * i + 2);
  var sum = 0.0;
  for (var j = args.first; j < args.end; j++) {
    let feature = args.features + FEATURE_STRIDE * j;
    let whole = vec2u(readPair(feature)) * vec2u(steps);
    let wrapped = f32((whole.x + whole.y) & 0xffffffu) * STEP;
    let turns = wrapped + dot(readPair(feature + 2), steps * STEP) + dot(readPair(feature + 4), remainder) + memory[feature + 6];
    sum += memory[feature + 7] * cosineOfTurns(turns);
  }
  memory[args.out + i] += sum;
}

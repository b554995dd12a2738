// One of the three stages of a step of conjugate gradients on a sparse matrix. A dot product is left as one partial
// sum for each workgroup, and the next stage adds those up.
struct Arguments {
  stage: i32,
  size: i32,
  starts: i32,
  rows: i32,
  values: i32,
  residual: i32,
  direction: i32,
  product: i32,
  solution: i32,
  // Partial sums of rᵀr before and after the step, and of pᵀAp.
  before: i32,
  after: i32,
  curvature: i32,
}

const THREADS = 64;
var<workgroup> sums: array<f32, THREADS>;

// Indices are kept as two floats each, since a small integer's bits are a subnormal number, which may be flushed.
fn readIndex(offset: i32, i: i32) -> i32 {
  return i32(memory[offset + 2 * i]) * 65536 + i32(memory[offset + 2 * i + 1]);
}

fn sumPartials(partials: i32, count: i32) -> f32 {
  var sum = 0.0;
  for (var i = 0; i < count; i++) {
    sum += memory[partials + i];
  }
  return sum;
}

fn divideSafely(numerator: f32, denominator: f32) -> f32 {
  return select(0.0, numerator / denominator, denominator > 1e-30);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let count = i32(groups.x);
  var factor = 0.0;
  if (args.stage == 1) {
    factor = divideSafely(sumPartials(args.before, count), sumPartials(args.curvature, count));
  } else if (args.stage == 2) {
    factor = divideSafely(sumPartials(args.after, count), sumPartials(args.before, count));
  }
  var sum = 0.0;
  for (var i = i32(group.x) * THREADS + i32(thread); i < args.size; i += count * THREADS) {
    if (args.stage == 0) {
      var product = 0.0;
      let end = readIndex(args.starts, i + 1);
      for (var entry = readIndex(args.starts, i); entry < end; entry++) {
        product += memory[args.values + entry] * memory[args.direction + readIndex(args.rows, entry)];
      }
      memory[args.product + i] = product;
      sum += product * memory[args.direction + i];
    } else if (args.stage == 1) {
      memory[args.solution + i] += factor * memory[args.direction + i];
      let residual = memory[args.residual + i] - factor * memory[args.product + i];
      memory[args.residual + i] = residual;
      sum += residual * residual;
    } else {
      memory[args.direction + i] = memory[args.residual + i] + factor * memory[args.direction + i];
    }
  }
  sums[thread] = sum;
  workgroupBarrier();
  if (thread == 0 && args.stage < 2) {
    var total = 0.0;
    for (var i = 0; i < THREADS; i++) {
      total += sums[i];
    }
    memory[select(args.after, args.curvature, args.stage == 0) + i32(group.x)] = total;
  }
}

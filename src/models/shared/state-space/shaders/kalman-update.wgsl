// The first stage of the Kalman update: out (n × m) = P Hᵀ, the columns of P that have an observation.
struct Arguments {
  n: i32, m: i32, covariance: i32, observed: i32, out: i32,
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = i32(id.y);
  let k = i32(id.x);
  if (i < args.n && k < args.m) {
    memory[args.out + i * args.m + k] = memory[args.covariance + i * args.n + i32(memory[args.observed + k])];
  }
}

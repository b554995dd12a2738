// out (n × n) += E Sᵀ for a sparse E, a thread for each entry. Twice over, that takes a covariance P to E P Eᵀ + Q.
// Row i of E has the entries from starts[i] up to starts[i + 1]. Indices are stored as numbers, which hold them exactly.
struct Arguments {
  n: i32, starts: i32, columns: i32, weights: i32, source: i32, out: i32,
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = i32(id.y);
  let j = i32(id.x);
  if (i >= args.n || j >= args.n) {
    return;
  }
  var sum = 0.0;
  for (var entry = i32(memory[args.starts + i]); entry < i32(memory[args.starts + i + 1]); entry++) {
    sum += memory[args.weights + entry] * memory[args.source + j * args.n + i32(memory[args.columns + entry])];
  }
  memory[args.out + i * args.n + j] += sum;
}

// Forward substitution in one diagonal block of at most 32 unknowns, with one thread per right-hand side (rhs). Entry
// (i, j) is at `triangle + i·rowStride + j·columnStride`; negative strides give back substitution.
struct Arguments {
  size: i32, triangle: i32, rowStride: i32, columnStride: i32,
  count: i32, rhsOffset: i32, rhsStride: i32, direction: i32,
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (i32(id.x) >= args.count) {
    return;
  }
  let rhs = args.rhsOffset + i32(id.x) * args.rhsStride;
  var solved: array<f32, 32>;
  for (var i = 0; i < args.size; i++) {
    let row = args.triangle + i * args.rowStride;
    var partialSum = 0.0;
    for (var j = 0; j < i; j++) {
      partialSum += memory[row + j * args.columnStride] * solved[j];
    }
    solved[i] = (memory[rhs + i * args.direction] - partialSum) / memory[row + i * args.columnStride];
    memory[rhs + i * args.direction] = solved[i];
  }
}

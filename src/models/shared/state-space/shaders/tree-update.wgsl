// B ← B M⁻¹ for a tree matrix B and the lower triangular M of its update. A thread substitutes back along one row's path.
// The rows of M that belong to the identity are stored as zeros.
struct Arguments {
  nodes: i32, nodeOf: i32, rows: i32, b: i32, stride: i32, m: i32,
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = i32(id.x);
  if (i >= args.rows) {
    return;
  }
  let row = args.b + i * args.stride;
  for (var index = readInteger(args.nodeOf + i); index >= 0; ) {
    let node = readNode(index);
    for (var j = node.offset + node.rank - 1; j >= node.offset; j--) {
      let gain = args.m + (node.first + j - node.offset) * args.stride;
      if (memory[gain + j] == 0.0) {
        break;
      }
      let solved = memory[row + j] / memory[gain + j];
      memory[row + j] = solved;
      for (var k = 0; k < j; k++) {
        memory[row + k] -= solved * memory[gain + k];
      }
    }
    index = node.parent;
  }
}

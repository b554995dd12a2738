// out (rows × width) = B Z for a tree matrix B. A thread computes one entry, from the nodes on its row's path.
struct Arguments {
  nodes: i32, nodeOf: i32, rows: i32, b: i32, stride: i32, z: i32, width: i32, out: i32,
}

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = i32(id.y);
  let j = i32(id.x);
  if (i >= args.rows || j >= args.width) {
    return;
  }
  var sum = 0.0;
  for (var index = readInteger(args.nodeOf + i); index >= 0; ) {
    let node = readNode(index);
    for (var k = 0; k < node.rank; k++) {
      sum += memory[args.b + i * args.stride + node.offset + k] * memory[args.z + (node.first + k) * args.width + j];
    }
    index = node.parent;
  }
  memory[args.out + i * args.width + j] = sum;
}

// out (columns × width) = Bᵀ X for a tree matrix B. A thread computes one entry, from the rows below its column's node.
struct Arguments {
  nodes: i32, nodeOfColumn: i32, columns: i32, b: i32, stride: i32, x: i32, width: i32, out: i32,
}

const CHUNK_SIZE = 64;

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let column = i32(id.y);
  let j = i32(id.x);
  if (column >= args.columns || j >= args.width) {
    return;
  }
  let node = readNode(readInteger(args.nodeOfColumn + column));
  let entries = args.b + node.offset + column - node.first;
  var sum = 0.0;
  // Summing each chunk separately keeps the rounding error from growing with the rows.
  for (var first = node.start; first < node.end; first += CHUNK_SIZE) {
    var partialSum = 0.0;
    for (var i = first; i < min(first + CHUNK_SIZE, node.end); i++) {
      partialSum += memory[entries + i * args.stride] * memory[args.x + i * args.width + j];
    }
    sum += partialSum;
  }
  memory[args.out + column * args.width + j] = sum;
}

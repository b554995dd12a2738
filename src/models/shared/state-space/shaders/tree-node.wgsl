// A node of a tree matrix, as src/models/shared/state-space/tree/tree.ts has it. Every kernel that follows this has the
// argument `nodes`, a table of six integers for each node.
struct Node {
  start: i32, end: i32, offset: i32, rank: i32, first: i32, parent: i32,
}

fn readInteger(index: i32) -> i32 {
  return i32(memory[index]);
}

fn readNode(index: i32) -> Node {
  let row = args.nodes + 6 * index;
  return Node(readInteger(row), readInteger(row + 1), readInteger(row + 2), readInteger(row + 3), readInteger(row + 4), readInteger(row + 5));
}

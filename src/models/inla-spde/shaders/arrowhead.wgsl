// Lines 6 to 8 of the arrowhead factorisation (Gaedke-Merzhäuser, 2024, Algorithm 3) in one pass. With B for the
// factored column's E and F together, the lower triangle of B Bᵀ is taken from the next column's D and F and from the
// tip. A workgroup computes a 16 × 16 tile from copies in its own memory, a thread for each entry.
struct Arguments {
  width: i32, tipSize: i32,
  // Offsets: of B, of the next column, and of the tip.
  below: i32, next: i32, tip: i32,
}

const TILE = 16;

var<workgroup> left: array<array<f32, TILE>, TILE>;
var<workgroup> right: array<array<f32, TILE>, TILE>;

fn readB(row: i32, column: i32) -> f32 {
  if (row >= args.width + args.tipSize || column >= args.width) {
    return 0.0;
  }
  return memory[args.below + row * args.width + column];
}

fn getDestination(i: i32, j: i32) -> i32 {
  let width = args.width;
  if (j >= width) {
    return args.tip + (i - width) * args.tipSize + j - width;
  }
  // The next column's own E lies between its D and its F.
  return args.next + select(i, i + width, i >= width) * width + j;
}

@compute @workgroup_size(TILE, TILE)
fn main(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_id) localId: vec3u) {
  if (tile.x > tile.y) {
    return;
  }
  let localColumn = i32(localId.x);
  let localRow = i32(localId.y);
  let i = TILE * i32(tile.y) + localRow;
  let j = TILE * i32(tile.x) + localColumn;
  var sum = 0.0;
  for (var first = 0; first < args.width; first += TILE) {
    left[localRow][localColumn] = readB(i, first + localColumn);
    right[localRow][localColumn] = readB(TILE * i32(tile.x) + localRow, first + localColumn);
    workgroupBarrier();
    // Summing each slab apart keeps the rounding error from growing with the width.
    var slab = 0.0;
    for (var p = 0; p < TILE; p++) {
      slab += left[localRow][p] * right[localColumn][p];
    }
    sum += slab;
    workgroupBarrier();
  }
  if (j <= i && i < args.width + args.tipSize) {
    memory[getDestination(i, j)] -= sum;
  }
}

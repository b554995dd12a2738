// C (m × n) += sign · A (m × k) · B (k × n). A workgroup computes a 32 × 32 tile from copies in workgroup memory, and
// each of its threads computes a 4 × 4 block of that tile.
struct Arguments {
  m: i32, n: i32, k: i32, sign: i32,
  a: i32, aRowStride: i32,
  b: i32, bRowStride: i32, bColumnStride: i32,
  c: i32, cRowStride: i32,
}

const DEPTH = 32;

var<workgroup> tileA: array<array<vec4f, 8>, DEPTH>;
var<workgroup> tileB: array<array<vec4f, 8>, DEPTH>;

// Loads four entries, `stride` apart. Those after the first `validCount` are zero.
fn loadFour(start: i32, stride: i32, validCount: i32) -> vec4f {
  var entries = vec4f();
  for (var i = 0; i < min(4, validCount); i++) {
    entries[i] = memory[start + i * stride];
  }
  return entries;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_id) localId: vec3u) {
  let localColumn = i32(localId.x);
  let localRow = i32(localId.y);
  let column = 32 * i32(tile.x) + 4 * localColumn;
  let row = 32 * i32(tile.y) + 4 * localRow;
  var sums = mat4x4f();

  for (var first = 0; first < args.k; first += DEPTH) {
    for (var p = localColumn; p < DEPTH; p += 8) {
      let validCount = select(0, args.m - row, first + p < args.k);
      tileA[p][localRow] = loadFour(args.a + row * args.aRowStride + first + p, args.aRowStride, validCount);
    }
    for (var p = localRow; p < DEPTH; p += 8) {
      let validCount = select(0, args.n - column, first + p < args.k);
      let start = args.b + (first + p) * args.bRowStride + column * args.bColumnStride;
      tileB[p][localColumn] = loadFour(start, args.bColumnStride, validCount);
    }
    workgroupBarrier();
    // Summing each slab separately limits the growth of the rounding error with k.
    var slab = mat4x4f();
    for (var p = 0; p < DEPTH; p++) {
      let a = tileA[p][localRow];
      let b = tileB[p][localColumn];
      slab += mat4x4f(a.x * b, a.y * b, a.z * b, a.w * b);
    }
    sums += slab;
    workgroupBarrier();
  }

  for (var i = 0; i < min(4, args.m - row); i++) {
    for (var j = 0; j < min(4, args.n - column); j++) {
      memory[args.c + (row + i) * args.cRowStride + column + j] += f32(args.sign) * sums[i][j];
    }
  }
}

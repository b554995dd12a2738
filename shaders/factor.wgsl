// The in-place Cholesky factorisation of one diagonal block of at most 32 rows, with one thread per row. A pivot that
// is lost to rounding is stored as −1 for the host to detect, since WGSL does not guarantee NaN.
struct Arguments {
  size: i32, block: i32, stride: i32,
}

const MIN_RELATIVE_PIVOT = 1e-6;

var<workgroup> lower: array<array<f32, 32>, 32>;

@compute @workgroup_size(32)
fn main(@builtin(local_invocation_index) index: u32) {
  let i = i32(index);
  let row = args.block + i * args.stride;
  for (var j = 0; j < args.size; j++) {
    let isActive = i >= j && i < args.size;
    var remainder = 0.0;
    if (isActive) {
      var partialSum = 0.0;
      for (var p = 0; p < j; p++) {
        partialSum += lower[i][p] * lower[j][p];
      }
      remainder = memory[row + j] - partialSum;
    }
    if (i == j) {
      lower[j][j] = select(-1.0, sqrt(abs(remainder)), remainder > MIN_RELATIVE_PIVOT * abs(memory[row + j]));
    }
    workgroupBarrier();
    if (isActive) {
      if (i > j) {
        lower[i][j] = remainder / lower[j][j];
      }
      memory[row + j] = lower[i][j];
    }
    workgroupBarrier();
  }
}

// Many experts' predictions at once: a thread for each location of each expert. It turns the location's correlations k
// into v = L⁻¹ k, then gives v · v and v times each whitened right-hand side, summed separately over the rows of D_c (the head)
// and the expert's own (the tail). What an expert adds to M_c is thus never a difference of 32-bit numbers.
struct Arguments {
  experts: i32, head: i32, rightHandSideCount: i32,
}

// Its sizes, then offsets. The correlations are sites × locations, so that neighbouring threads read neighbouring entries.
struct Expert {
  size: i32, locations: i32, factor: i32, rightHandSides: i32, correlations: i32, products: i32,
}

// The table holds integers as floats, in two parts: a GPU may flush the bits of a small integer to zero.
fn readInteger(at: i32) -> i32 {
  return i32(memory[args.experts + 2 * at]) * 65536 + i32(memory[args.experts + 2 * at + 1]);
}

fn readExpert(index: i32) -> Expert {
  let at = 6 * index;
  return Expert(readInteger(at), readInteger(at + 1), readInteger(at + 2), readInteger(at + 3), readInteger(at + 4), readInteger(at + 5));
}

// Σ a[j] · b[j] from `start` up to `end`, for entries a stride apart. Four running sums halve the rounding error.
fn innerProduct(start: i32, end: i32, a: i32, aStride: i32, b: i32, bStride: i32) -> f32 {
  var sums = vec4f();
  var j = start;
  for (; j + 4 <= end; j += 4) {
    let p = a + j * aStride;
    let q = b + j * bStride;
    sums += vec4f(memory[p], memory[p + aStride], memory[p + 2 * aStride], memory[p + 3 * aStride])
      * vec4f(memory[q], memory[q + bStride], memory[q + 2 * bStride], memory[q + 3 * bStride]);
  }
  for (; j < end; j++) {
    sums.x += memory[a + j * aStride] * memory[b + j * bStride];
  }
  return (sums.x + sums.y) + (sums.z + sums.w);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let expert = readExpert(i32(id.y));
  let index = i32(id.x);
  if (index >= expert.locations) {
    return;
  }
  let v = expert.correlations + index;
  let stride = expert.locations;
  for (var i = 0; i < expert.size; i++) {
    let row = expert.factor + i * expert.size;
    memory[v + i * stride] = (memory[v + i * stride] - innerProduct(0, i, v, stride, row, 1)) / memory[row + i];
  }

  let head = expert.products + index * 2 * (1 + args.rightHandSideCount);
  let tail = head + 1 + args.rightHandSideCount;
  memory[head] = innerProduct(0, args.head, v, stride, v, stride);
  memory[tail] = innerProduct(args.head, expert.size, v, stride, v, stride);
  for (var j = 0; j < args.rightHandSideCount; j++) {
    let rightHandSide = expert.rightHandSides + j * expert.size;
    memory[head + 1 + j] = innerProduct(0, args.head, v, stride, rightHandSide, 1);
    memory[tail + 1 + j] = innerProduct(args.head, expert.size, v, stride, rightHandSide, 1);
  }
}

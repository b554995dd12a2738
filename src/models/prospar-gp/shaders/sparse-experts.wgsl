// ProSpar-GP's prediction: a thread for each location, which evaluates the experts in turn. The softmax of Eq. 12 is taken as
// they come, so the sums are scaled down whenever an expert has the smallest penalty so far.
struct Arguments {
  experts: i32, size: i32, dimensions: i32, count: i32, table: i32, stride: i32, locations: i32, scratch: i32, out: i32,
}

const MIN_RESIDUAL = 1e-12;

// Offsets into one expert's part of the table, which opens with its variance, log T and c.
struct Expert {
  start: i32, logLengths: i32, inverseLengths: i32, points: i32, v: i32, factor: i32, root: i32,
}

fn getExpert(j: i32) -> Expert {
  let start = args.table + j * args.stride;
  let points = start + 3 + 2 * args.dimensions;
  let v = points + args.dimensions * args.size;
  return Expert(start, start + 3, start + 3 + args.dimensions, points, v, v + args.size, v + args.size * (1 + args.size));
}

// Returns its mean a · v, λ_j = variance − a · a, and |Sᵀa|², where a = L⁻¹ k. Neighbouring threads keep a in neighbouring entries.
fn predictExpert(expert: Expert, index: i32) -> vec3f {
  let a = args.scratch + index;
  let variance = memory[expert.start];
  var prediction = vec3f(0.0, variance, 0.0);
  for (var l = 0; l < args.size; l++) {
    var square = 0.0;
    for (var k = 0; k < args.dimensions; k++) {
      let lag = memory[args.locations + k * args.count + index] - memory[expert.points + k * args.size + l];
      let scaled = lag * memory[expert.inverseLengths + k];
      square += scaled * scaled;
    }
    let row = expert.factor + l * args.size;
    var rest = variance * exp(-min(square, 160.0) / 2.0);
    for (var p = 0; p < l; p++) {
      rest -= memory[row + p] * memory[a + p * args.count];
    }
    let whitened = rest / memory[row + l];
    memory[a + l * args.count] = whitened;
    prediction.x += whitened * memory[expert.v + l];
    prediction.y -= whitened * whitened;
  }
  for (var l = 0; l < args.size; l++) {
    var projected = 0.0;
    for (var p = l; p < args.size; p++) {
      projected += memory[expert.root + p * args.size + l] * memory[a + p * args.count];
    }
    prediction.z += projected * projected;
  }
  prediction.y = max(prediction.y, MIN_RESIDUAL);
  return prediction;
}

// The rows of the output: μ, λ, V, the dominant expert, then Σ w log ℓ for each input.
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let index = i32(id.x);
  if (index >= args.count) {
    return;
  }
  let out = args.out + index;
  var minPenalty = 3e38;
  // Σ α, Σ α/λ, Σ (α/λ) μ and the largest α/λ, all up to one common factor; then Σ (α/λ)² V, up to its square.
  var sums = vec4f();
  var meanVariance = 0.0;
  for (var j = 0; j < args.experts; j++) {
    let expert = getExpert(j);
    let prediction = predictExpert(expert, index);
    let penalty = exp(min(memory[expert.start + 1] + memory[expert.start + 2] * log(prediction.y), 80.0));
    let shrink = exp(clamp(penalty - minPenalty, -80.0, 0.0));
    minPenalty = min(minPenalty, penalty);
    let gateWeight = exp(max(minPenalty - penalty, -80.0));
    let weight = gateWeight / prediction.y;
    sums = shrink * sums + vec4f(gateWeight, weight, weight * prediction.x, 0.0);
    meanVariance = shrink * shrink * meanVariance + weight * weight * prediction.z;
    if (weight > sums.w) {
      sums.w = weight;
      memory[out + 3 * args.count] = f32(j);
    }
    for (var k = 0; k < args.dimensions; k++) {
      let at = out + (4 + k) * args.count;
      memory[at] = shrink * memory[at] + weight * memory[expert.logLengths + k];
    }
  }
  memory[out] = sums.z / sums.y;
  memory[out + args.count] = sums.x / sums.y;
  memory[out + 2 * args.count] = meanVariance / (sums.y * sums.y);
  for (var k = 0; k < args.dimensions; k++) {
    memory[out + (4 + k) * args.count] /= sums.y;
  }
}

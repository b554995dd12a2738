// Kernel shaping's variational EM, as in src/models/kernel-shaping/shaper.ts: a workgroup for each location. Its threads
// partition the rows and reduce their sums; each then makes the same small updates, and so holds the same model.
struct Arguments {
  count: i32, dimensions: i32, localised: i32, isLinear: i32, power: i32, rounds: i32, firstAcceleratedRound: i32,
  constants: i32, inputs: i32, values: i32, locations: i32, scratch: i32, out: i32,
}

// In the order of the array at args.constants.
struct Constants {
  noise: f32, strength: f32, vaguePrior: f32, tolerance: f32, minFactor: f32, gain: f32, supportOffset: f32, maxIncrement: f32,
}

const THREADS = 64;
const MAX_INPUTS = 8;
const MIN_WEIGHT = 1e-10;
const MIN_ODDS = 1e-9;
const LOG_TWO_PI = 1.837877066;

var<workgroup> pool: array<vec4f, THREADS * (1 + MAX_INPUTS)>;
var<workgroup> hasConverged: bool;

var<private> constants: Constants;
var<private> thread: i32;
// Offsets of this location's data: its inputs, left-out row and initial plane; each input's parts of the weights; its weights.
var<private> locationOffset: i32;
var<private> parts: i32;
var<private> weights: i32;
var<private> sums: array<vec4f, 1 + MAX_INPUTS>;
// For each input: slope, intercept, ψ and h; the same before this round's regression; and Σ (1 − w_m).
var<private> model: array<vec4f, MAX_INPUTS>;
var<private> before: array<vec4f, MAX_INPUTS>;
var<private> excluded: array<f32, MAX_INPUTS>;

// Adds up the threads' first `count` `sums`, and gives every thread the totals.
fn reduceSums(count: i32) {
  for (var k = 0; k < count; k++) {
    pool[k * THREADS + thread] = sums[k];
  }
  workgroupBarrier();
  if (thread < count) {
    var total = vec4f();
    for (var other = 0; other < THREADS; other++) {
      total += pool[thread * THREADS + other];
    }
    pool[thread * THREADS] = total;
  }
  workgroupBarrier();
  for (var k = 0; k < count; k++) {
    sums[k] = pool[k * THREADS];
  }
  workgroupBarrier();
}

fn isPresent(row: i32) -> bool {
  return f32(row) != memory[locationOffset + args.dimensions];
}

fn getLag(m: i32, row: i32) -> f32 {
  return memory[args.inputs + m * args.count + row] - memory[locationOffset + m];
}

fn getLagPower(m: i32, row: i32) -> f32 {
  let lag = getLag(m, row);
  var product = 1.0;
  for (var factor = 0; factor < args.power; factor++) {
    product *= lag * lag;
  }
  return product;
}

// g e and g, for the model as it was before this round.
fn getScaledResidual(row: i32) -> vec2f {
  var residual = memory[args.values + row];
  var total = memory[weights + row] * constants.noise;
  for (var m = 0; m < args.dimensions; m++) {
    residual -= before[m].x * getLag(m, row) + before[m].y;
    total += before[m].z;
  }
  return vec2f(residual, 1.0) / total;
}

fn initialise() {
  for (var row = thread; row < args.count; row += THREADS) {
    var weight = 1.0;
    for (var m = 0; m < args.localised; m++) {
      let power = select(0.0, getLagPower(m, row), isPresent(row));
      memory[parts + m * args.count + row] = 1.0 / (1.0 + power);
      weight /= 1.0 + power;
      sums[m].x += power / (1.0 + power);
    }
    memory[weights + row] = select(0.0, max(weight, MIN_WEIGHT), isPresent(row));
  }
  reduceSums(args.localised);
  for (var m = 0; m < args.dimensions; m++) {
    excluded[m] = sums[m].x;
    let plane = locationOffset + args.dimensions + 1;
    model[m] = vec4f(memory[plane + 1 + m], memory[plane] / f32(args.dimensions), constants.noise, f32(m < args.localised));
  }
}

// Returns Σ w.
fn updateRegression() -> f32 {
  before = model;
  sums = array<vec4f, 1 + MAX_INPUTS>();
  for (var row = thread; row < args.count; row += THREADS) {
    let scaledResidual = getScaledResidual(row);
    let weight = memory[weights + row];
    sums[0] += weight * vec4f(1.0, scaledResidual.x, scaledResidual.x * scaledResidual.x, scaledResidual.y);
    for (var m = 0; m < args.dimensions * args.isLinear; m++) {
      let lag = getLag(m, row);
      sums[1 + m] += weight * lag * vec4f(1.0, lag, scaledResidual.x, 0.0);
    }
  }
  reduceSums(1 + args.dimensions);
  let total = sums[0].x;
  for (var m = 0; m < args.dimensions; m++) {
    let moments = sums[1 + m];
    let psi = model[m].z;
    let residualSums = vec2f(moments.z, sums[0].y);
    let rightHandSide = psi * residualSums - constants.vaguePrior * model[m].xy;
    let diagonal = vec2f(moments.y, total) + constants.vaguePrior;
    let step = (diagonal.yx * rightHandSide - moments.x * rightHandSide.yx) / (diagonal.x * diagonal.y - moments.x * moments.x);
    let b = model[m].xy + step;
    let stepTerm = step.x * step.x * moments.y + 2.0 * step.x * step.y * moments.x + step.y * step.y * total;
    let squaredError = psi * psi * sums[0].z - 2.0 * psi * dot(step, residualSums) + stepTerm;
    let prior = constants.vaguePrior * dot(b, b) + constants.strength * constants.noise;
    let latentVariance = (max(0.0, squaredError) + psi * (total - psi * sums[0].w) + prior) / (constants.strength + total);
    model[m] = vec4f(b, latentVariance, model[m].w);
  }
  return total;
}

// Eq. 1 for one row, from the odds, so that 1 − w_m is never a difference.
fn updateRow(row: i32, logPeak: f32, damping: f32) {
  let scaledResidual = getScaledResidual(row).x;
  let weighted = memory[weights + row] * scaledResidual;
  var logLikelihood = logPeak - constants.noise * weighted * weighted / 2.0;
  var last: array<f32, MAX_INPUTS>;
  for (var m = 0; m < args.dimensions; m++) {
    let gap = before[m].z * scaledResidual - dot(model[m].xy - before[m].xy, vec2f(getLag(m, row), 1.0));
    logLikelihood -= gap * gap / (2.0 * model[m].z);
  }
  for (var m = 0; m < args.localised; m++) {
    last[m] = memory[parts + m * args.count + row];
  }
  var weight = 1.0;
  for (var m = 0; m < args.localised; m++) {
    var exponent = logLikelihood;
    for (var other = 0; other < args.localised; other++) {
      exponent *= select(last[other], 1.0, other == m);
    }
    let likelihood = exp(max(exponent, -80.0));
    let power = getLagPower(m, row);
    let odds = power * model[m].w + MIN_ODDS;
    let part = mix(last[m], likelihood / (likelihood + odds), damping);
    memory[parts + m * args.count + row] = part;
    weight *= part;
    sums[m] += vec4f(odds / (likelihood + odds), power / (1.0 + odds), 0.0, 0.0);
  }
  memory[weights + row] = max(weight, MIN_WEIGHT);
}

// Returns the largest change in log h that the paper's update asks for.
fn updateKernel(stepFactor: f32) -> f32 {
  var logPeak = -(LOG_TWO_PI + log(constants.noise)) / 2.0;
  for (var m = 0; m < args.dimensions; m++) {
    logPeak -= (LOG_TWO_PI + log(model[m].z)) / 2.0;
  }
  let damping = select(1.0, 0.5, args.localised > 1);
  sums = array<vec4f, 1 + MAX_INPUTS>();
  for (var row = thread; row < args.count; row += THREADS) {
    if (isPresent(row)) {
      updateRow(row, logPeak, damping);
    }
  }
  reduceSums(args.localised);
  var change = 0.0;
  for (var m = 0; m < args.localised; m++) {
    excluded[m] = mix(excluded[m], sums[m].x, damping);
    let step = log((constants.vaguePrior + excluded[m]) / (constants.vaguePrior + sums[m].y) / model[m].w);
    change = max(change, abs(step));
    model[m].w *= exp(step + clamp((stepFactor - 1.0) * step, -constants.maxIncrement, constants.maxIncrement));
  }
  return change;
}

// A location's output is the four numbers of each input, then each row's weight.
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let at = args.constants;
  constants = Constants(
    memory[at], memory[at + 1], memory[at + 2], memory[at + 3], memory[at + 4], memory[at + 5], memory[at + 6], memory[at + 7],
  );
  let out = args.out + i32(group.x) * (4 * args.dimensions + args.count);
  thread = i32(index);
  locationOffset = args.locations + i32(group.x) * 2 * (args.dimensions + 1);
  parts = args.scratch + i32(group.x) * args.localised * args.count;
  weights = out + 4 * args.dimensions;

  initialise();
  let levelTolerance = constants.tolerance * sqrt(f32(args.dimensions + 1) * constants.noise);
  for (var round = 0; round < args.rounds; round++) {
    let acceleration = max(constants.minFactor, constants.gain * f32(args.count) / (updateRegression() + constants.supportOffset));
    let change = updateKernel(select(1.0, acceleration, round >= args.firstAcceleratedRound));
    var levelChange = 0.0;
    for (var m = 0; m < args.dimensions; m++) {
      levelChange += model[m].y - before[m].y;
    }
    if (thread == 0) {
      hasConverged = change < constants.tolerance && abs(levelChange) < levelTolerance;
    }
    if (workgroupUniformLoad(&hasConverged)) {
      break;
    }
  }
  if (thread < 4 * args.dimensions) {
    memory[out + thread] = model[thread / 4][thread % 4];
  }
}

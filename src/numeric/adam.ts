// The Adam optimiser of Kingma and Ba (2015). Its step length is nearly independent of the gradient's scale.

const [MEAN_DECAY, SQUARE_DECAY] = [0.9, 0.999];
const EPSILON = 1e-8;

/** The step count, and exponential moving averages of the gradient and of its square. */
export interface AdamState {
  steps: number;
  means: Float64Array;
  squares: Float64Array;
}

export function createAdamState(size: number): AdamState {
  return { steps: 0, means: new Float64Array(size), squares: new Float64Array(size) };
}

/**
 * Takes one gradient-ascent step, updating `point` and `state` in place. Entry i moves by about `learningRate`, times
 * `rateMultipliers[i]` if given. All arrays have the same length.
 */
export function applyAdamStep(
  state: AdamState,
  point: Float64Array,
  gradient: Float64Array,
  learningRate: number,
  rateMultipliers?: Float64Array,
): void {
  const { means, squares } = state;
  state.steps++;
  const [meanBias, squareBias] = [1 - MEAN_DECAY ** state.steps, 1 - SQUARE_DECAY ** state.steps];
  for (let i = 0; i < point.length; i++) {
    means[i] += (1 - MEAN_DECAY) * (gradient[i] - means[i]);
    squares[i] += (1 - SQUARE_DECAY) * (gradient[i] * gradient[i] - squares[i]);
    const direction = means[i] / meanBias / (Math.sqrt(squares[i] / squareBias) + EPSILON);
    point[i] += learningRate * (rateMultipliers ? rateMultipliers[i] : 1) * direction;
  }
}

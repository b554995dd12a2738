// Random-walk Metropolis on θ (§2.2): all axes at once, or one at a time with steps that adapt (Roberts and Rosenthal, 2009).
import { zeros, getRowView, type Matrix } from '../../numeric/matrix';
import { Random } from '../../numeric/random';
import type { Task } from '../contract';
import { Likelihood } from './likelihood';
import type { Problem } from './problem';
import { listAxes, computeLogPrior, decodeTheta } from './theta';

/** Serialisable MCMC state, sufficient to resume the chain in any worker. */
export interface Chain {
  point: Float64Array;
  /** The log sd of each axis's proposals. */
  logSteps: Float64Array;
  isAdaptive: boolean;
  /** The acceptance count of each axis in the current batch. */
  accepted: Float64Array;
  sampleCount: number;
  random: Uint32Array;
}

export interface ChainSegment {
  chain: Chain;
  /** samples × axes */
  trace: Matrix;
}

const TARGET_ACCEPTANCE = 0.43;
const BATCH_SIZE = 25;
/** The batches change a step too slowly to find its size in a short chain, so the first sweeps each correct it. */
const PILOT_SWEEPS = 150;

function adaptSteps(chain: Chain): void {
  const { logSteps, accepted, sampleCount } = chain;
  const isPilot = sampleCount <= PILOT_SWEEPS;
  if (!isPilot && sampleCount % BATCH_SIZE !== 0) return;
  const change = Math.min(0.01, 1 / Math.sqrt(sampleCount / BATCH_SIZE));
  accepted.forEach((count, i) => {
    if (isPilot) logSteps[i] += (2 * (count - TARGET_ACCEPTANCE)) / (sampleCount + 3) ** 0.7;
    else logSteps[i] += count / BATCH_SIZE > TARGET_ACCEPTANCE ? change : -change;
  });
  accepted.fill(0);
}

export function advanceChain(
  start: Chain,
  samples: number,
  logDensity: (point: Float64Array) => number,
): ChainSegment {
  const chain = structuredClone(start);
  const random = Random.resume(chain.random);
  const allAxes = [...chain.point.keys()];
  const blocks = chain.isAdaptive ? allAxes.map((axis) => [axis]) : [allAxes];
  const trace = zeros(samples, allAxes.length);
  let current = logDensity(chain.point);
  for (let sample = 0; sample < samples; sample++) {
    for (const block of blocks) {
      const proposal = chain.point.slice();
      for (const axis of block) proposal[axis] += Math.exp(chain.logSteps[axis]) * random.normal();
      const proposed = logDensity(proposal);
      if (!(Math.log(random.uniform()) < proposed - current)) continue;
      [chain.point, current] = [proposal, proposed];
      chain.accepted[block[0]]++;
    }
    chain.sampleCount++;
    if (chain.isAdaptive) adaptSteps(chain);
    getRowView(trace, sample).set(chain.point);
  }
  return { chain: { ...chain, random: random.save() }, trace };
}

export const chainTask: Task<Problem, { chain: Chain; samples: number }, ChainSegment> = {
  name: 'chain',
  run(problem, { chain, samples }) {
    const [axes, likelihood] = [listAxes(problem), new Likelihood(problem)];
    return advanceChain(chain, samples, (point) => {
      const theta = decodeTheta(problem, axes, point);
      return (
        (likelihood.evaluate(theta)?.logLikelihood ?? -Infinity) +
        computeLogPrior(problem, axes, point, theta)
      );
    });
  },
};

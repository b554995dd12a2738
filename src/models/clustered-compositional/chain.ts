// Serialisable MCMC state, so that any worker can resume a chain.
import { Random } from '../../numeric/random';
import type { Task } from '../contract';
import type { Prior } from './prior';
import { Sampler, type Draw, type Regression } from './sampler';

export interface ChainState {
  prior: Prior;
  burnIn: number;
  /** Sweeps so far. */
  sweepCount: number;
  draw: Draw;
  random: Uint32Array;
  /** For each row, Σ 1 / likelihood over the sweeps since the burn-in, as sums · e^shifts. */
  inverseSums: Float64Array;
  inverseShifts: Float64Array;
}

/** The draws stored from some consecutive sweeps, laid end to end, since thousands of small arrays travel slowly. */
export interface StoredDraws {
  /** Each draw's index among the sweeps since the burn-in. */
  sweepIndices: number[];
  counts: number[];
  logLikelihoods: number[];
  labels: Uint16Array;
  /** For each draw: η, then σ² and β for each cluster. */
  values: Float64Array;
}

export interface Chain {
  state: ChainState;
  stored: StoredDraws[];
}

export interface KeptDraw extends Draw {
  logLikelihood: number;
}

const STARTING_CLUSTERS = 5;

/**
 * The thinning interval, which bounds a long chain's memory. It only doubles, so a retained draw was retained before.
 */
function getThinningInterval(kept: number, rows: number): number {
  const maxDraws = rows > 1000 ? 256 : 512;
  return 2 ** Math.max(0, Math.ceil(Math.log2(Math.max(1, kept) / maxDraws)));
}

/** From random clusters, with parameters drawn to suit them. */
export function startChain(regression: Regression, prior: Prior, burnIn: number, random: Random): Chain {
  const { response, contrasts, others } = regression;
  const count = Math.min(STARTING_CLUSTERS, response.length);
  const sampler = new Sampler(regression, prior, random, {
    labels: Uint16Array.from(random.permutation(response.length), (index) => index % count),
    coefficients: Array.from({ length: count }, () => new Float64Array(contrasts.columns)),
    variances: new Array<number>(count).fill(1),
    shared: new Float64Array(others.columns),
  });
  sampler.drawShared();
  sampler.drawClusters();
  const [inverseSums, inverseShifts] = [0, -Infinity].map((start) => response.map(() => start));
  const draw = sampler.getDraw();
  return {
    state: { prior, burnIn, sweepCount: 0, draw, random: random.save(), inverseSums, inverseShifts },
    stored: [],
  };
}

/**
 * Strong smoothing would merge random clusters before the data had sorted them, so λ is ramped up during the burn-in.
 */
function getRampedSmoothing(sweep: number, { prior, burnIn }: ChainState): number {
  const ramp = sweep >= burnIn ? 1 : Math.min(1, Math.max(0, (2 * sweep) / burnIn - 0.5));
  return prior.smoothing * ramp * ramp;
}

/** Adds this sweep to the sums of 1 / likelihood, and gives its log likelihood. */
function accumulateLikelihoods(sampler: Sampler, sums: Float64Array, shifts: Float64Array): number {
  let total = 0;
  for (let row = 0; row < sums.length; row++) {
    const inverse = -sampler.logLikelihood(row);
    total -= inverse;
    if (inverse > shifts[row]) {
      sums[row] = 1 + sums[row] * Math.exp(shifts[row] - inverse);
      shifts[row] = inverse;
    } else sums[row] += Math.exp(inverse - shifts[row]);
  }
  return total;
}

export const segmentTask: Task<Regression, { state: ChainState; until: number }, Chain> = {
  name: 'chain-segment',
  run(regression, { state, until }) {
    const { sweepCount, burnIn, prior } = state;
    const rows = regression.response.length;
    const random = Random.resume(state.random);
    const sampler = new Sampler(regression, prior, random, state.draw);
    const [inverseSums, inverseShifts] = [state.inverseSums.slice(), state.inverseShifts.slice()];
    const interval = getThinningInterval(until - burnIn, rows);
    const labels = new Uint16Array(rows * Math.ceil((until - sweepCount) / interval));
    const [sweepIndices, counts, logLikelihoods, values]: number[][] = [[], [], [], []];
    for (let sweep = sweepCount; sweep < until; sweep++) {
      sampler.sweep(getRampedSmoothing(sweep, state));
      if (sweep < burnIn) continue;
      const logLikelihood = accumulateLikelihoods(sampler, inverseSums, inverseShifts);
      if ((sweep - burnIn) % interval !== 0) continue;
      labels.set(sampler.labels, rows * sweepIndices.length);
      sweepIndices.push(sweep - burnIn);
      counts.push(sampler.clusters.length);
      logLikelihoods.push(logLikelihood);
      for (const value of sampler.shared) values.push(value);
      for (const { variance, coefficients } of sampler.clusters) {
        values.push(variance);
        for (const value of coefficients) values.push(value);
      }
    }
    return {
      state: {
        ...state,
        sweepCount: until,
        draw: sampler.getDraw(),
        random: random.save(),
        inverseSums,
        inverseShifts,
      },
      stored: [
        {
          sweepIndices,
          counts,
          logLikelihoods,
          labels: labels.slice(0, rows * sweepIndices.length),
          values: Float64Array.from(values),
        },
      ],
    };
  },
};

/** The stored draws, which do not depend on how the chain was split into segments. */
export function unpackDraws({ state, stored }: Chain): KeptDraw[] {
  const {
    labels: { length: rows },
    shared: { length: others },
    coefficients: [{ length: contrasts }],
  } = state.draw;
  const interval = getThinningInterval(state.sweepCount - state.burnIn, rows);
  return stored.flatMap(({ sweepIndices, counts, logLikelihoods, labels, values }) => {
    let read = 0;
    const take = (length: number): Float64Array => values.subarray(read, (read += length));
    return sweepIndices.flatMap((sweepIndex, i) => {
      const shared = take(others);
      const clusters = Array.from({ length: counts[i] }, () => take(1 + contrasts));
      if (sweepIndex % interval !== 0) return [];
      return {
        labels: labels.subarray(i * rows, (i + 1) * rows),
        coefficients: clusters.map((cluster) => cluster.subarray(1)),
        variances: clusters.map(([variance]) => variance),
        shared,
        logLikelihood: logLikelihoods[i],
      };
    });
  });
}

/** Eq. 13 over all the chains, which have one length: Σ ln CPO, where CPO is the harmonic mean of a row's likelihood. */
export function computeLpml(chains: Chain[]): number {
  const states = chains.map(({ state }) => state);
  const draws = states.length * (states[0].sweepCount - states[0].burnIn);
  return states[0].inverseSums.reduce((total, _, row) => {
    const shift = Math.max(...states.map(({ inverseShifts }) => inverseShifts[row]));
    const sum = states.reduce(
      (part, state) => part + state.inverseSums[row] * Math.exp(state.inverseShifts[row] - shift),
      0,
    );
    return total - shift - Math.log(sum / draws);
  }, 0);
}

// Runs the chains of every λ in parallel, a segment at a time, so that they can be paused, stopped and extended.
import { argmin } from '../../numeric/statistics';
import type { Context, Interim, Targets } from '../contract';
import { computeLpml, startChain, segmentTask, type Chain } from './chain';
import type { Prior } from './prior';
import type { Regression } from './sampler';

/** The grid of λ: the paper's 0 to 5 in halves, with finer steps near 0, where λ has most effect. */
export const SMOOTHING_GRID = [0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5];
/** The minimum number of sweeps after the burn-in. */
export const MIN_RETAINED_SWEEPS = 20;

export interface Plan {
  prior: Omit<Prior, 'smoothing'>;
  smoothings: number[];
  chains: number;
  burnIn: number;
  sweeps: number;
}

/** The chains of one λ, which have equal lengths. */
export interface Run {
  smoothing: number;
  chains: Chain[];
}

const OPERATIONS_PER_ROUND = 1e9;
const MIN_SEGMENT_LENGTH = 20;

export const getRunLength = ({ chains }: Run): number => chains[0].state.sweepCount;

export function selectBestRun(runs: Run[]): Run {
  return runs[argmin(runs.map(({ chains }) => -computeLpml(chains)))];
}

/** A chain's random stream does not depend on λ, so a fixed λ reproduces the search's chains. */
function startRun(regression: Regression, plan: Plan, smoothing: number, context: Context): Run {
  const chains = Array.from({ length: plan.chains }, (_, chain) =>
    startChain(regression, { ...plan.prior, smoothing }, plan.burnIn, context.random(chain)),
  );
  return { smoothing, chains };
}

function estimateSweepFlops({ response, contrasts, others, graph }: Regression): number {
  return (
    response.length * (800 + 4 * (contrasts.columns ** 2 + others.columns ** 2)) + 4 * graph.targets.length
  );
}

async function advanceRuns(
  regression: Regression,
  runs: Run[],
  until: number,
  segmentLength: number,
  context: Context,
): Promise<Run[]> {
  const behind = runs.filter((run) => getRunLength(run) < until).flatMap(({ chains }) => chains);
  const items = behind.map(({ state }) => ({ state, until }));
  const work = items.length * segmentLength * estimateSweepFlops(regression);
  const outputs = await context.map(segmentTask, regression, items, { work, isCpuOnly: true });
  const extendChain = (chain: Chain): Chain => {
    const output = outputs[behind.indexOf(chain)];
    return output ? { state: output.state, stored: [...chain.stored, ...output.stored] } : chain;
  };
  return runs.map(({ smoothing, chains }) => ({ smoothing, chains: chains.map(extendChain) }));
}

/**
 * `earlier` holds runs of the same plan apart from λ and length; those no longer than the plan's are resumed.
 * `createInterimFields` maps a chain's current clusters.
 */
export async function runChains(
  regression: Regression,
  plan: Plan,
  context: Context,
  earlier: Run[] = [],
  createInterimFields?: (labels: Uint16Array, locations: Targets) => Interim['fields'],
): Promise<Run[]> {
  const { smoothings, chains, burnIn, sweeps } = plan;
  let runs = smoothings.map(
    (smoothing) =>
      earlier.find((run) => run.smoothing === smoothing && getRunLength(run) <= sweeps) ??
      startRun(regression, plan, smoothing, context),
  );
  const affordable = OPERATIONS_PER_ROUND / (smoothings.length * chains * estimateSweepFlops(regression));
  const segmentLength = Math.max(MIN_SEGMENT_LENGTH, Math.round(affordable));
  for (let done = Math.min(...runs.map(getRunLength)); done < sweeps;) {
    context.progress(done < burnIn ? 'Burning in' : 'Sampling clusters', done / sweeps);
    done = Math.min(sweeps, done + segmentLength);
    runs = await advanceRuns(regression, runs, done, segmentLength, context);
    const canStop = done >= burnIn + MIN_RETAINED_SWEEPS;
    if (done < sweeps)
      await context.showInterim((locations) => ({
        fields: createInterimFields?.(
          (canStop ? selectBestRun(runs) : runs[0]).chains[0].state.draw.labels,
          locations,
        ),
        canStop,
        stopResult: 'the draws',
      }));
    if (canStop && context.isStopping()) break;
  }
  return runs;
}

// Factorised training: one set of parameters for all the blocks.
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import { minimiseBfgs, type Objective } from '../../numeric/minimise';
import { argmin } from '../../numeric/statistics';
import type { Context } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { listStartingPoints } from '../shared/gp/search-space';
import { dropTrendTerms, type Block } from './blocks';
import type { Kernel } from './kernel';
import { computeGradient, computeLikelihood, type Likelihood } from './likelihood';
import {
  createSearchSpace,
  decodeKernel,
  getImpliedKernelSill,
  toSearchGradient,
  type FixedKernel,
  type SearchSpace,
} from './search-space';

interface Step {
  at: Float64Array;
  kernel: Kernel;
  likelihood: Likelihood;
}

export interface Trained extends Step {
  /** The log likelihood per point after each step on all the blocks. */
  trace: number[];
  outcome: 'converged' | 'not-converged' | 'stopped';
  isAtMaxRange: boolean;
}

export type OnStep = (kernel: Kernel, sill: number) => Promise<void>;

/** With more than twice this many blocks, a pilot search on this many finds the starting point. */
const PILOT_BLOCKS = 10;
/** The optimiser's convergence tolerance, in units of deviance per point. */
const TOLERANCE_PER_POINT = 2e-6;

class Stopped extends Error {}

export function getLogLikelihoodPerPoint({ deviance, points }: Likelihood): number {
  return -(deviance / points + Math.log(2 * Math.PI)) / 2;
}

/** `onStep` is called at each point whose gradient is requested, which are the points that the search accepts. */
export function createObjective(
  blocks: Block[],
  space: SearchSpace,
  context: Context,
  onStep?: (step: Step) => Promise<void>,
): Objective {
  const needsSmoothness = space.free.some(({ name }) => name === 'smoothness');
  const steps = new Map<Float64Array, Step>();
  return {
    async value(at) {
      const kernel = decodeKernel(space, at);
      const likelihood = await computeLikelihood(
        blocks,
        kernel,
        getImpliedKernelSill(space, kernel),
        context,
      );
      if (likelihood) steps.set(at, { at, kernel, likelihood });
      return likelihood?.deviance ?? Infinity;
    },
    async gradient(at) {
      const { kernel, likelihood } = steps.get(at)!;
      await onStep?.({ at, kernel, likelihood });
      if (at.length === 0) return at;
      return toSearchGradient(
        space,
        await computeGradient(blocks, kernel, likelihood, needsSmoothness, context),
        likelihood.sillDerivative,
      );
    },
  };
}

async function findBestStart(blocks: Block[], space: SearchSpace, context: Context): Promise<Float64Array> {
  const [starts, objective] = [listStartingPoints(space.free), createObjective(blocks, space, context)];
  const values: number[] = [];
  for (const start of starts) values.push(await objective.value(start));
  return starts[argmin(values)];
}

async function optimiseKernel(
  blocks: Block[],
  space: SearchSpace,
  start: Float64Array,
  context: Context,
  onStep?: OnStep,
): Promise<Trained | undefined> {
  const path: Step[] = [];
  const objective = createObjective(blocks, space, context, async (step) => {
    path.push(step);
    context.progress(`Training the experts, step ${path.length}`);
    await onStep?.(step.kernel, step.likelihood.sill);
    if (context.isStopping()) throw new Stopped();
  });
  let outcome: Trained['outcome'] = 'stopped';
  try {
    const { converged } = await minimiseBfgs(objective, start, {
      lower: Float64Array.from(space.free, ({ lower }) => lower),
      upper: Float64Array.from(space.free, ({ upper }) => upper),
      tolerance: TOLERANCE_PER_POINT * blocks.reduce((points, { sites }) => points + sites.columns, 0),
    });
    outcome = converged ? 'converged' : 'not-converged';
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
  }
  const last = path.at(-1);
  if (!last) return undefined;
  const isAtMaxRange = space.free.some(
    ({ name, upper }, i) => name === 'practicalRange' && last.at[i] >= upper,
  );
  const trace = path.map(({ likelihood }) => getLogLikelihoodPerPoint(likelihood));
  return { ...last, trace, outcome, isAtMaxRange };
}

/** Selects D_c and evenly spaced other blocks. The trend terms are dropped, since they may be singular on so few. */
function selectPilotBlocks([first, ...others]: Block[]): Block[] {
  const spans = splitIntoSpans(others.length, Math.ceil(others.length / (PILOT_BLOCKS - 1)));
  return [first, ...spans.map(({ start, end }) => others[(start + end) >> 1])].map(dropTrendTerms);
}

/** Throws NotPositiveDefinite if no kernel with the fixed parameters can be factored. */
export async function trainCommittee(
  blocks: Block[],
  fixed: FixedKernel,
  context: Context,
  onStep?: OnStep,
): Promise<Trained> {
  context.progress('Training the experts');
  const pilot = blocks.length > 2 * PILOT_BLOCKS ? selectPilotBlocks(blocks) : blocks;
  const space = createSearchSpace(pilot, fixed);
  const start = await findBestStart(pilot, space, context);
  const pilotFit = pilot === blocks ? undefined : await optimiseKernel(pilot, space, start, context, onStep);
  const trained =
    (pilotFit && (await optimiseKernel(blocks, space, pilotFit.at, context, onStep))) ??
    (await optimiseKernel(blocks, space, start, context, onStep));
  if (!trained) throw new NotPositiveDefinite();
  return trained;
}

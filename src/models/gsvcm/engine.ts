// The generalised spatially varying coefficient model of Kim and Wang (2020): g(μ) = Σ xₖ βₖ(s), where each βₖ is a
// penalised spline on a triangulation of the domain.
import { InputError, isError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import type { Context, Engine, Fit, ModelData, Task } from '../contract';
import { GLOBAL } from '../parameters';
import { getResponseQuantity } from '../quantity';
import { getFixedCount } from '../shared/counts';
import { isBinary, isCount } from '../shared/response';
import { bootstrapTask, testConstancy, type Constancy } from './constancy';
import type { Curve, Plan } from './criterion';
import type { FamilyName } from './quasi-families';
import { predict, createRowFields, type State } from './fields';
import { buildGeometry, resolveMeshing } from './geometry';
import { tuneNested, type Tuned } from './nested';
import type { GsvcmSettings } from './parameters';
import type { Solution } from './pirls';
import type { Unknowns } from './problem';
import { buildProfile, searchProfile } from './profile';
import { createResult } from './report';
import { createPlan, createSetup, resolveTerms, type Setup } from './setup';
import { convergeTask, solveTask, catchSingular } from './shared-penalty';
import { tuneStreamed } from './streamed';
import { refineTask } from './term-penalties';
import { createSurfaces } from './surfaces';
import { blocksTask, type Algorithm, type WorkingProblem } from './working';

const curveTask: Task<
  { working: WorkingProblem; unknowns: Unknowns; lambdas: number[]; plan: Plan },
  number,
  Curve | undefined
> = {
  name: 'curve',
  run({ working, unknowns, lambdas, plan }, term) {
    if (
      !unknowns.terms.some(
        (unknownTerm, i) => unknownTerm === term && unknowns.functions[i] >= unknowns.firstCurved,
      )
    )
      return;
    const profile = catchSingular(() => buildProfile(working.gram, unknowns, lambdas, term, plan));
    return profile && searchProfile(profile, working, plan).curve;
  },
};

function computeTermCurves(
  { problem: { unknowns }, names }: Setup,
  plan: Plan,
  { working, lambdas }: Solution,
  context: Context,
): Promise<(Curve | undefined)[]> {
  const options = { work: names.length * working.rightHandSide.length ** 3, label: 'Drawing the curves' };
  return context.map(curveTask, { working, unknowns, lambdas, plan }, [...names.keys()], options);
}

function tunePenalties(
  { problem }: Setup,
  plan: Plan,
  algorithm: Algorithm,
  context: Context,
): Promise<Tuned> {
  return algorithm === 'qr' || problem.family === 'gaussian'
    ? tuneStreamed(problem, plan, algorithm, context)
    : tuneNested(problem, plan, context);
}

/** σ̂². Counts are taken to vary at least as their family does, and a 0 or 1 can vary in no other way. */
function estimateScale(
  { offset }: ModelData,
  family: FamilyName,
  { rows }: Plan,
  { pearson, edf }: Solution,
): number {
  if (!(rows - edf > 0.5))
    throw new InputError(
      'The surfaces pass through every row, which leaves no residual degrees of freedom. Increase lambda.',
    );
  const scale = pearson / (rows - edf);
  return family === 'gaussian' ? scale : family === 'binomial' && !offset ? 1 : Math.max(1, scale);
}

async function fit(data: ModelData, settings: GsvcmSettings, context: Context): Promise<Fit<State>> {
  const { family } = settings;
  const terms = resolveTerms(data, settings);
  const varying = [...terms.names.keys()].filter((term) => terms.penalties[term] !== GLOBAL);
  const [meshing, drawCount] = [resolveMeshing(settings, varying.length), getFixedCount(settings, 'draws')!];
  const geometry = await context.stages.run('geometry', { settings: meshing }, () =>
    buildGeometry(data, meshing, varying.length, context),
  );
  const setup = createSetup(data, geometry, terms, family);
  const { problem, names, responseScale } = setup;
  const [plan, algorithm] = [createPlan(setup, settings), settings.algorithm];
  const tuned = await tunePenalties(setup, plan, algorithm, context);
  const { solution } = tuned;
  const scale = estimateScale(data, family, plan, solution);

  const tests: Constancy[] = [];
  for (const term of settings.test ? varying : []) {
    const label = `Testing whether ${names[term]} varies`;
    tests.push(
      await testConstancy({ problem, plan, solution, scale }, term, { count: drawCount, label }, context),
    );
  }
  const termCurves = context.needsCharts ? await computeTermCurves(setup, plan, solution, context) : [];
  const state: State = {
    geometry,
    surfaces: createSurfaces(setup, geometry.locator, solution, scale),
    names,
    response: getResponseQuantity(data),
    family,
    theta: solution.theta,
    dispersion: scale * responseScale.sd ** 2,
  };
  const run = { ...tuned, data, settings, geometry, setup, plan, termCurves, tests };
  return {
    result: createResult(run, await createRowFields(state, data, context), context.needsCharts),
    state,
  };
}

function rethrowAsInputError(error: unknown): never {
  if (!isError(error, NotPositiveDefinite)) throw error;
  throw new InputError(
    'The rows do not determine these surfaces: a penalty is too small for the gaps between them, or the outcome is ' +
      'the same wherever some predictor acts. Increase lambda or set it to global for some terms, or use fewer triangles.',
  );
}

export const engine: Engine<State, GsvcmSettings> = {
  listVariants({ response: { values }, offset }) {
    if (!offset && isBinary(values)) return [{ family: 'binomial' }];
    if (!isCount(values)) return [{}];
    const counts = { family: 'negative-binomial' } as const;
    return offset ? [{ family: 'poisson' }, counts] : values.includes(0) ? [{}, counts] : [{}];
  },
  fit: (data, settings, context) => fit(data, settings, context).catch(rethrowAsInputError),
  predict,
  tasks: [blocksTask, solveTask, convergeTask, refineTask, curveTask, bootstrapTask],
};

// The cached stages of a fit: the problem, the initial fit, the adaptive objective and the grid of penalties.
import type { Context, ModelData } from '../contract';
import { getFixedValue } from '../parameters';
import { getFixedCount } from '../shared/counts';
import { buildAdaptiveChain, buildInitialChain, type Runs } from './chains';
import { Descent, type Objective, type Penalties, type Solution } from './descent';
import { LIGHT_PENALTY, type RsccSettings } from './parameters';
import { buildProblem, decodeColumns, type Problem } from './problem';
import { AXES, selectCell, searchGrid } from './tuning';

export interface Stages {
  problem: Problem;
  initial: Solution;
  /** The objective that `solution` minimises. */
  objective: Objective;
  /** Empty without the adaptive stage. */
  grid: Solution[];
  solution: Solution;
}

const COEFFICIENTS_BETWEEN_CHECKPOINTS = 500_000;
const ROWS_AT_LIGHT_PENALTY = 250;

/** ‖Bⱼ‖ grows as √n, so a penalty stays light on many rows only by falling as fast. */
export function chooseInitialPenalty(rowCount: number): number {
  return LIGHT_PENALTY * Math.min(1, Math.sqrt(ROWS_AT_LIGHT_PENALTY / rowCount));
}

async function runDescent(
  objective: Objective,
  penalties: Penalties,
  context: Context,
  start?: Runs[],
): Promise<Solution> {
  const descent = new Descent(objective, penalties, start);
  const steps = Math.ceil(
    COEFFICIENTS_BETWEEN_CHECKPOINTS / (objective.response.length * objective.columns.length),
  );
  while (!descent.advance(steps)) await context.checkpoint();
  return descent.getSolution();
}

function buildInitialObjective({ response, columns, links }: Problem): Objective {
  const chain = buildInitialChain(response.length, links);
  return { response, columns, chains: columns.map(() => chain) };
}

function fitInitial(problem: Problem, settings: RsccSettings, context: Context): Promise<Solution> {
  const light = chooseInitialPenalty(problem.response.length);
  const [fusion, selection] = AXES.map((axis) => getFixedValue(settings[`initial_${axis}`]) ?? light);
  context.progress('Making the first fit');
  return runDescent(buildInitialObjective(problem), { fusion, selection }, context);
}

async function buildAdaptiveObjective(
  problem: Problem,
  initial: Solution,
  exponent: number,
  context: Context,
): Promise<Objective> {
  const plain = buildInitialObjective(problem);
  const chains = [];
  for (const column of decodeColumns(plain, initial)) {
    chains.push(buildAdaptiveChain(problem.links, column, exponent));
    await context.checkpoint();
  }
  return { ...plain, chains };
}

/** It starts from a cell of the grid, and never from the last fit, so that a result does not depend on earlier ones. */
async function fitFinal(
  objective: Objective,
  grid: Solution[],
  settings: RsccSettings,
  context: Context,
): Promise<Solution> {
  const requested = { fusion: getFixedValue(settings.fusion), selection: getFixedValue(settings.selection) };
  const cell = selectCell(grid, requested);
  const penalties = {
    fusion: requested.fusion ?? cell.fusion,
    selection: requested.selection ?? cell.selection,
  };
  const isCell = AXES.every((axis) => penalties[axis] === cell[axis]);
  return isCell ? cell : runDescent(objective, penalties, context, cell.terms);
}

export async function runStages(data: ModelData, settings: RsccSettings, context: Context): Promise<Stages> {
  const gridSize = getFixedCount(settings, 'grid')!;
  const { stages } = context;
  const problem = await stages.run(
    'problem',
    {
      settings: [
        settings.varying_intercept,
        settings.standardise,
        settings.graph,
        settings.nearest,
        settings.radius,
      ],
    },
    () => buildProblem(data, settings),
  );
  const initial = await stages.run(
    'initial-fit',
    { settings: [settings.initial_fusion, settings.initial_selection], inputs: [problem] },
    () => fitInitial(problem, settings, context),
  );
  if (!settings.adaptive)
    return { problem, initial, objective: buildInitialObjective(problem), grid: [], solution: initial };
  const objective = await stages.run(
    'adaptive-objective',
    { settings: settings.exponent, inputs: [initial] },
    () => buildAdaptiveObjective(problem, initial, settings.exponent, context),
  );
  const grid = await stages.run('penalty-grid', { settings: gridSize, inputs: [objective] }, () =>
    searchGrid(objective, gridSize, context),
  );
  return {
    problem,
    initial,
    objective,
    grid,
    solution: await fitFinal(objective, grid, settings, context),
  };
}

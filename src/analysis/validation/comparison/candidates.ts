// The runs that the search for the best model tries.
import { formatNumber } from '../../../base/format';
import { answersQuestion, findRole, type Model, type ModelData } from '../../../models/contract';
import { findModel, MODELS } from '../../../models/registry';
import type { Recipe, Run } from '../../recipe/recipe';
import { nameRun } from '../../recipe/runs';

export interface Search {
  /** Null for the models of every question. */
  question: Model['question'] | null;
  seconds: number;
}

export const DEFAULT_BUDGET_SECONDS = 60;

/** Two folds run at once on the smallest machine that we plan for. */
const FOLDS_AT_ONCE = 2;

export function estimateValidationSeconds(
  model: Model,
  rows: number,
  predictors: number,
  folds: number,
  steps?: number,
): number {
  const trainingFraction = folds > 1 ? 1 - 1 / folds : 1;
  return Math.ceil(folds / FOLDS_AT_ONCE) * model.estimateSeconds(trainingFraction * rows, predictors, steps);
}

/** Whether the model's time and multivariate roles match those that the data fill. */
function acceptsRoles(model: Model, roles: Recipe['roles']): boolean {
  const time = findRole(model, 'time');
  const suitsTime = roles.time?.length ? time !== undefined : !time?.required;
  return suitsTime && Boolean(roles.variables?.length) === (findRole(model, 'variables') !== undefined);
}

/** Whether roughness or noise varies is itself found by scoring the plain surfaces against those that allow for it. */
function isRelevant(model: Model, question: Search['question']): boolean {
  return (
    !question ||
    answersQuestion(model, question) ||
    (question === 'uneven' && model.question === 'interpolate')
  );
}

/** The cheapest first, so that a budget buys as many as it can. */
export async function listCandidates(
  { roles, references }: Recipe,
  data: ModelData,
  { question }: Search,
): Promise<Run[]> {
  const cost = ({ estimateSeconds }: Model): number =>
    estimateSeconds(data.x.length, data.predictors.length, data.timeline?.count);
  const models = MODELS.filter((model) => acceptsRoles(model, roles) && isRelevant(model, question)).sort(
    (a, b) => cost(a) - cost(b),
  );
  const variants = await Promise.all(
    models.map(async (model) => (await model.load()).listVariants?.(data) ?? [{}]),
  );
  return models.flatMap(({ id }, i) =>
    variants[i].map((parameters) => nameRun({ model: id, roles, references, parameters })),
  );
}

/**
 * The reason for skipping each run that exceeds the budget. It uses the models' own time estimates and not the clock,
 * so that every machine tries the same runs. The first is always tried. `requestedRuns` are scored in any case.
 */
export function findRunsOverBudget(
  runs: Run[],
  requestedRuns: Run[],
  data: ModelData,
  folds: number,
  { seconds }: Search,
): Map<Run, string> {
  const reasons = new Map<Run, string>();
  const getModelCost = (model: Model): number =>
    estimateValidationSeconds(model, data.x.length, data.predictors.length, folds, data.timeline?.count);
  const tried = new Set<string | undefined>();
  const rankApproximation = (run: Run): number => Number(findModel(run.model).approximates !== undefined);
  let planned = 0;
  for (const run of runs.toSorted((a, b) => rankApproximation(a) - rankApproximation(b))) {
    const model = findModel(run.model);
    const cost = getModelCost(model);
    if (tried.has(model.approximates) || requestedRuns.some(({ model: id }) => id === model.approximates)) {
      reasons.set(run, `Not tried: it approximates ${findModel(model.approximates!).title}, which was.`);
    } else if (run === runs[0] || planned + cost <= seconds) {
      planned += cost;
      tried.add(model.id);
    } else
      reasons.set(run, `Not tried: at about ${formatNumber(cost, 2)} s, it would overrun the time budget.`);
  }
  return reasons;
}

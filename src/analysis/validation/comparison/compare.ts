// Scores runs and baselines on the same rows and the same folds.
import { Cancelled, InputError, isError } from '../../../base/errors';
import { formatCount, quote } from '../../../base/format';
import { createWarningNotice, type Notice } from '../../../base/notice';
import type { Model } from '../../../models/contract';
import { findModel } from '../../../models/registry';
import { findIndicesWhere } from '../../../numeric/matrix';
import type { QueryContext } from '../../queries/query';
import type { GeoreferencedData } from '../../pipeline/georeference';
import { prepareData, type PreparedData } from '../../pipeline/prepare';
import type { Recipe, Run } from '../../recipe/recipe';
import { deduplicateRuns, getRunKey, applyRun } from '../../recipe/runs';
import { pickData } from '../forecast';
import { getHeldOut } from '../held-out';
import { createPlan } from '../plan';
import { BASELINES, MEAN } from './baselines';
import { findRunsOverBudget, listCandidates, type Search } from './candidates';
import { computeStandings, type ScoredRun, type Entry } from './ranking';
import { describeRanking } from './verdict';
import { checkScheme } from '../schemes';

export interface Ranking {
  description: string;
  rowsScored: number;
  entries: Entry[];
  /** Null until every run has had its turn. */
  verdict: string | null;
  hasStructure: boolean;
  notices: Notice[];
}

interface Competitor extends ScoredRun {
  model: Model;
  prepared?: PreparedData;
  /** The search proposed it, so the time budget applies to it. */
  isCandidate?: boolean;
}

/** The estimates of cost are rough, so the clock stops the search only at this multiple of its budget. */
const OVERRUN = 2;

function createCompetitor(run: Run, recipe: Recipe, georeferenced: GeoreferencedData): Competitor {
  const competitor = { run, model: findModel(run.model), isBaseline: false };
  if (run.roles.response?.[0] !== recipe.roles.response[0])
    return {
      ...competitor,
      problem: `It maps ${quote(run.roles.response?.[0] ?? '')}, so its errors are of another thing.`,
    };
  try {
    checkScheme(recipe.validation, competitor.model);
    return { ...competitor, prepared: prepareData(georeferenced, competitor.model, applyRun(recipe, run)) };
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    return { ...competitor, problem: error.message };
  }
}

/** The rows that no run has to leave out. */
function findCommonRows(all: PreparedData[]): Set<number> {
  return all.reduce(
    (common, { data }) => new Set(data.sourceRows.filter((row) => common.has(row))),
    new Set(all[0].data.sourceRows),
  );
}

function restrictRows(rows: Set<number>, prepared: PreparedData): PreparedData {
  const { sourceRows } = prepared.data;
  if (rows.size === sourceRows.length) return prepared;
  return {
    ...prepared,
    data: pickData(
      prepared.data,
      findIndicesWhere(sourceRows.length, (i) => rows.has(sourceRows[i])),
    ),
  };
}

/** A run that fails is given the reason, and the others go on. `deadline` is on the clock of performance.now. */
async function scoreCompetitor(
  query: QueryContext,
  competitor: Competitor,
  georeferenced: GeoreferencedData,
  deadline: number,
): Promise<void> {
  const { listener } = query;
  const timer = Number.isFinite(deadline)
    ? [AbortSignal.timeout(Math.max(0, Math.ceil(deadline - performance.now())))]
    : [];
  const signal = AbortSignal.any([...timer, ...(listener.signal ? [listener.signal] : [])]);
  try {
    const plan = await createPlan(query, georeferenced, competitor.prepared!);
    competitor.heldOut = await getHeldOut(
      { ...query, listener: { ...listener, signal } },
      { ...competitor, georeferenced, plan },
    );
  } catch (error) {
    if (isError(error, InputError)) competitor.problem = error.message;
    else if (isError(error, Cancelled) && !listener.signal?.aborted)
      competitor.problem = 'Stopped: the time budget ran out.';
    else throw error;
  }
}

/** With `search`, the registered models that suit the data are tried too. The ranking so far comes as progress. */
export async function compareRuns(query: QueryContext, runs: Run[], search: Search | null): Promise<Ranking> {
  const { recipe, dataFile } = query.project;
  const started = performance.now();
  const georeferenced = await query.session.georeference(recipe.data, dataFile);
  const base = prepareData(georeferenced, MEAN, recipe);
  const requested = new Set(runs.map(getRunKey));
  const competitors: Competitor[] = [
    ...BASELINES.map((model) => {
      const run = {
        name: model.title,
        model: model.id,
        roles: recipe.roles,
        references: recipe.references,
        parameters: {},
      };
      return { run, model, isBaseline: true, prepared: base };
    }),
    ...deduplicateRuns([...runs, ...(search ? await listCandidates(recipe, base.data, search) : [])]).map(
      (run) => ({
        ...createCompetitor(run, recipe, georeferenced),
        isCandidate: !requested.has(getRunKey(run)),
      }),
    ),
  ];
  const runnable = competitors.filter(({ prepared }) => prepared);
  const rows = findCommonRows(runnable.map(({ prepared }) => prepared!));
  for (const competitor of runnable) competitor.prepared = restrictRows(rows, competitor.prepared!);
  const { data } = runnable[0].prepared!;
  const plan = await createPlan(query, georeferenced, runnable[0].prepared!);
  const notices = [...base.notices, ...plan.notices];
  if (rows.size < base.data.x.length)
    notices.push(
      createWarningNotice(
        `Every run leaves out ${formatCount(base.data.x.length - rows.size, 'row')} that some run has no values for.`,
      ),
    );

  const candidates = runnable.filter(({ isCandidate }) => isCandidate);
  const skipped =
    search &&
    findRunsOverBudget(
      candidates.map(({ run }) => run),
      runnable.filter(({ isCandidate, isBaseline }) => !isCandidate && !isBaseline).map(({ run }) => run),
      data,
      plan.folds.length,
      search,
    );
  for (const competitor of candidates) competitor.problem = skipped!.get(competitor.run);

  function createRanking(isFinal: boolean): Ranking {
    const standings = computeStandings(
      competitors.map(({ run, isBaseline, problem, heldOut }) => ({ run, isBaseline, problem, heldOut })),
      plan,
    );
    const { entries, rowsScored } = standings;
    const judged = isFinal ? describeRanking(standings, data) : { verdict: null, hasStructure: true };
    return {
      description: plan.description,
      rowsScored,
      entries,
      ...judged,
      notices: [...standings.notices, ...notices],
    };
  }
  for (const competitor of runnable.filter(({ problem }) => !problem)) {
    if (!competitor.isBaseline)
      query.listener.onProgress?.({
        label: `Validating ${competitor.run.name}`,
        partial: createRanking(false),
      });
    const isBound =
      competitor.isCandidate && runnable.some(({ isBaseline, heldOut }) => heldOut && !isBaseline);
    await scoreCompetitor(
      query,
      competitor,
      georeferenced,
      isBound ? started + 1000 * OVERRUN * search!.seconds : Infinity,
    );
  }
  return createRanking(true);
}

/** The first model of the ranking. */
export function getWinner({ entries }: Ranking): Run {
  const models = entries.filter(({ isBaseline }) => !isBaseline);
  if (models[0]?.scores) return models[0].run;
  throw new InputError(
    [
      'No model could be scored on these data.',
      ...models.map(({ run, problem }) => `${run.name}: ${problem}`),
    ].join(' '),
  );
}

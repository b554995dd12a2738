// The commands that score models on held-out rows: validate, compare, and fit with --model auto.
import { addChecksums } from '../analysis/recipe/checksums';
import { DEFAULT_BUDGET_SECONDS, type Search } from '../analysis/validation/comparison/candidates';
import { compareRuns, getWinner, type Ranking } from '../analysis/validation/comparison/compare';
import { listRankingRecords, createRankingTable } from '../analysis/validation/comparison/ranking-table';
import { resolveRecipe, appendResults } from '../analysis/exports/outputs';
import type { Project } from '../analysis/project/project';
import { nameRun, applyRun } from '../analysis/recipe/runs';
import { parseChoice } from '../analysis/recipe/source-overrides';
import { validateWithTable } from '../analysis/validation/validate';
import { InputError } from '../base/errors';
import { formatJson } from '../base/json';
import { formatNotice, createWarningNotice, type Notice } from '../base/notice';
import { writeCsv } from '../data/write-csv';
import { QUESTIONS, type Model } from '../models/contract';
import { AUTO } from '../models/parameters';
import { MODELS } from '../models/registry';
import type { Arguments } from './arguments';
import { printNotices } from './terminal';
import { fitAndWrite, formatRelocatedRecipe, type OutputContext, type CommandContext } from '../node/execute';
import { createProjectFromFlags } from './recipe-flags';

const MAX_BUDGET_SECONDS = 86_400;

function parseSearch(args: Arguments): Search {
  const question = args.getOptional('question');
  return {
    question:
      question === undefined
        ? null
        : parseChoice('question', question, Object.keys(QUESTIONS) as Model['question'][]),
    seconds: args.getInteger('budget', 1, MAX_BUDGET_SECONDS) ?? DEFAULT_BUDGET_SECONDS,
  };
}

/** Ranks the models in `ids` or, if it is empty, the candidates of the automatic search. */
async function rankModels(
  args: Arguments,
  ids: string[],
  context: CommandContext,
): Promise<[Ranking, Project]> {
  if (args.has('set') && ids.length !== 1)
    throw new InputError('--set belongs to one model. Name just one with --model, or leave --set out.');
  const search = ids.length === 0 ? parseSearch(args) : null;
  const project = await createProjectFromFlags(args, ids[0] ?? MODELS[0].id, context);
  const { recipe } = project;
  const runs = ids.map((model) =>
    nameRun({ ...recipe, model, parameters: ids.length === 1 ? recipe.parameters : {} }),
  );
  return [await compareRuns({ ...context, project }, runs, search), project];
}

function summariseRanking(ranking: Ranking): object {
  const { verdict, hasStructure } = ranking;
  const { model, name } = getWinner(ranking);
  return {
    winner: model,
    winner_name: name,
    verdict,
    spatial_structure: hasStructure,
    ranking: listRankingRecords(ranking),
  };
}

function applyWinner(project: Project, ranking: Ranking): Project {
  return { ...project, recipe: applyRun(project.recipe, getWinner(ranking)) };
}

async function writeScores(
  project: Project,
  { session, outputDirectory }: OutputContext,
  summary: object,
  notices: Notice[],
  tables: Record<string, string | Blob>,
): Promise<void> {
  const { recipe, dataFile } = project;
  const georeferenced = await session.georeference(recipe.data, dataFile);
  const allNotices = [...georeferenced.dataset.notices, ...georeferenced.notices, ...notices];
  const storedRecipe = await addChecksums({ ...project, recipe: resolveRecipe({ recipe, georeferenced }) });
  const files = { ...tables, 'recipe.json': formatRelocatedRecipe(outputDirectory.path, storedRecipe) };
  const directoryNotices = await outputDirectory.write(files, (manifest, added) =>
    formatJson({
      ...summary,
      scheme: recipe.validation.scheme,
      files: manifest,
      notices: [...allNotices, ...added].map(formatNotice),
      seconds: performance.now() / 1000,
    }),
  );
  printNotices([...allNotices, ...directoryNotices]);
}

export async function fitBest(args: Arguments, context: OutputContext): Promise<void> {
  const [ranking, project] = await rankModels(args, [], context);
  const best = applyWinner(project, ranking);
  process.stderr.write(`Chose ${best.recipe.model}. ${ranking.verdict}\n`);
  const { notices } = await fitAndWrite(
    best,
    context,
    summariseRanking(ranking),
    ranking.hasStructure ? [] : [createWarningNotice(ranking.verdict!)],
  );
  printNotices(notices);
}

export async function compareModels(args: Arguments, context: OutputContext): Promise<void> {
  const ids = args.getAll('model').flatMap((list) => list.split(',').map((id) => id.trim()));
  const [ranking, project] = await rankModels(args, ids.join() === AUTO ? [] : ids, context);
  const summary = { n: ranking.rowsScored, ...summariseRanking(ranking) };
  await writeScores(applyWinner(project, ranking), context, summary, ranking.notices, {
    'ranking.csv': writeCsv(createRankingTable(ranking)),
  });
  process.stderr.write(`${ranking.verdict}\n`);
}

export async function validateModel(args: Arguments, context: OutputContext): Promise<void> {
  const model = args.getRequired('model');
  const notices: Notice[] = [];
  let project: Project;
  if (model === AUTO) {
    const [ranking, searched] = await rankModels(args, [], context);
    project = applyWinner(searched, ranking);
    notices.push(
      createWarningNotice('The model was chosen on these same folds, which flatters its scores a little.'),
    );
  } else project = await createProjectFromFlags(args, model, context);
  if (project.recipe.predict && project.recipe.validation.scheme !== 'table')
    notices.push(
      createWarningNotice('The --predict table was not used. To validate on it, add --scheme table.'),
    );

  const [validation, table] = await validateWithTable({ ...context, project });
  const summary = {
    model: project.recipe.model,
    n: validation.rowsScored,
    folds: validation.folds,
    metrics: Object.fromEntries(validation.metrics.map(({ name, value }) => [name, value])),
    widening: validation.widening,
  };
  await writeScores(project, context, summary, [...validation.notices, ...notices], {
    'rows.csv': writeCsv(appendResults(table, validation.fields)),
  });
}

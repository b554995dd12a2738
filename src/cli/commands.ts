import { version } from '../../package.json';
import { InputError } from '../base/errors';
import { quote } from '../base/format';
import { formatJson } from '../base/json';
import { QUESTIONS } from '../models/contract';
import { AUTO } from '../models/parameters';
import { MODELS } from '../models/registry';
import { parseArguments, USAGE, type Arguments } from './arguments';
import {
  fitAndWrite,
  type CommandContext,
  withCommandContext,
  listFitOutputs,
  type OutputContext,
} from '../node/execute';
import { inspectFile } from './inspect';
import { OutputDirectory } from '../node/output-directory';
import { FIT_FLAGS, listInputPaths, createProjectFromFlags } from './recipe-flags';
import { serve } from './serve';
import { createProgressReporter, printNotices } from './terminal';

const MAX_WORKERS = 256;

function printJson(value: unknown): void {
  process.stdout.write(formatJson(value));
}

function withTerminalContext<Output>(
  args: Arguments,
  work: (context: CommandContext) => Promise<Output>,
): Promise<Output> {
  const workerCount = args.getInteger('workers', 1, MAX_WORKERS);
  return withCommandContext(workerCount, { onProgress: createProgressReporter() }, work);
}

/** A command that takes the flags of `fit`. `listOutputs` names its files other than the recipe and the summary. */
function defineFitCommand(
  listOutputs: (args: Arguments) => string[],
  runCommand: (args: Arguments, context: OutputContext) => Promise<void>,
): (argv: string[]) => Promise<void> {
  return async (argv) => {
    const args = parseArguments(argv, [...FIT_FLAGS, 'workers', 'out'], 'FILE');
    const outputDirectory = await OutputDirectory.open(
      args.getRequired('out'),
      listInputPaths(args),
      listOutputs(args),
    );
    return withTerminalContext(args, (commandContext) =>
      runCommand(args, { ...commandContext, outputDirectory }),
    );
  };
}

async function runStoredRecipe(argv: string[]): Promise<void> {
  const args = parseArguments(argv, ['only', 'validate', 'workers', 'out'], 'RECIPE');
  const only = args.has('only') ? args.getAll('only').flatMap((list) => list.split(',')) : undefined;
  const request = { outputPath: args.getRequired('out'), only, mustValidate: args.has('validate') };
  const { runRecipe } = await import('../node/run');
  printNotices(
    (await withTerminalContext(args, (context) => runRecipe(args.file, request, context))).notices,
  );
}

function listModels(argv: string[]): void {
  parseArguments(argv, []);
  printJson(
    MODELS.map(({ id, title, question, summary, citation, roles, parameters, limits }) => {
      return { id, title, question: QUESTIONS[question], summary, citation, roles, parameters, limits };
    }),
  );
}

async function runFit(args: Arguments, context: OutputContext): Promise<void> {
  const model = args.getRequired('model');
  if (model === AUTO) await (await import('./scoring')).fitBest(args, context);
  else printNotices((await fitAndWrite(await createProjectFromFlags(args, model, context), context)).notices);
}

function serveApp(argv: string[]): Promise<void> {
  return serve(parseArguments(argv, ['port']).getInteger('port', 0, 65535));
}

const COMMANDS = new Map<string, (argv: string[]) => void | Promise<void>>([
  ['models', listModels],
  ['inspect', async (argv) => printJson(await inspectFile(argv))],
  ['fit', defineFitCommand((args) => listFitOutputs(args.has('predict')), runFit)],
  [
    'validate',
    defineFitCommand(
      () => ['rows.csv'],
      async (...commandArgs) => (await import('./scoring')).validateModel(...commandArgs),
    ),
  ],
  [
    'compare',
    defineFitCommand(
      () => ['ranking.csv'],
      async (...commandArgs) => (await import('./scoring')).compareModels(...commandArgs),
    ),
  ],
  ['run', runStoredRecipe],
  ['serve', serveApp],
]);

export async function runCommandLine(argv: string[]): Promise<void> {
  if (argv.includes('--help') || argv.includes('-h') || argv[0] === 'help')
    return void process.stdout.write(USAGE);
  if (argv[0] === '--version') return void process.stdout.write(`${version}\n`);
  if (argv.length === 0 || argv[0].startsWith('-')) return serveApp(argv);
  const command = COMMANDS.get(argv[0]);
  if (!command) throw new InputError(`There is no command ${quote(argv[0])}. See isopleth --help.`);
  return command(argv.slice(1));
}

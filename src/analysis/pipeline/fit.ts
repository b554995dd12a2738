// One fit: the engine's work on prepared data, and its result laid out over the rows of the table.
import { GpuFailure, ModelLimitError } from '../../base/errors';
import { createWarningNotice, type Notice } from '../../base/notice';
import type { Context, Engine, Model } from '../../models/contract';
import {
  isApplicable,
  resolveSettings,
  matchesTimeColumn,
  type Parameter,
  type Settings,
} from '../../models/parameters';
import type { Field, FitResult } from '../../models/result';
import { cpuBackend, MIN_ROWS_FOR_AUTO_GPU, type Backend } from '../../numeric/backend';
import { scatter } from '../../numeric/matrix';
import { addClusterProfiles } from './clusters';
import { toEngineData } from './engine-data';
import { createLimitError } from './model-limits';
import type { GeoreferencedData } from './georeference';
import type { PreparedData } from './prepare';
import type { BackendChoice, Recipe } from '../recipe/recipe';

export interface Inputs {
  recipe: Recipe;
  model: Model;
  georeferenced: GeoreferencedData;
  prepared: PreparedData;
}

export interface Analysis extends Inputs {
  /** Its fields have a value for every row of the table, and its notices include those on rows left out. */
  result: FitResult;
  state: unknown;
  backend: Backend;
  seconds: number;
  /** The user ended the fit before it was done, so its recipe does not repeat it. */
  wasStopped?: boolean;
}

/** Gives the GPU, or undefined when "auto" prefers the CPU. Throws GpuFailure if it is asked for and absent. */
export type GpuOpener = (choice: Exclude<BackendChoice, 'cpu'>) => Promise<Backend | undefined>;

/** Moves each field's values to the indices `rows` of an array of `length`, with NaN elsewhere. */
export function scatterFields(fields: Field[], rows: number[], length: number): Field[] {
  return fields.map((field) => ({ ...field, values: scatter(field.values, rows, length) }));
}

export async function selectBackend(
  { recipe, model, prepared }: Inputs,
  openGpu?: GpuOpener,
): Promise<Backend> {
  const { backend: choice } = recipe;
  if (choice === 'cpu' || !model.capabilities.gpu) return cpuBackend;
  if (
    choice === 'auto' &&
    (model.capabilities.gpu === 'on-request' || prepared.data.x.length < MIN_ROWS_FOR_AUTO_GPU)
  )
    return cpuBackend;
  if (!openGpu && choice === 'gpu') throw new GpuFailure('WebGPU is not available here');
  return (await openGpu?.(choice)) ?? cpuBackend;
}

/** The parameters that have no effect on this fit, and a warning for each that was set all the same. */
function findInactiveParameters(
  { model, prepared }: Inputs,
  settings: Settings,
): { names: string[]; notices: Notice[] } {
  const hasTime = prepared.data.steps !== undefined;
  const inactive = model.parameters.filter(
    (parameter) => !isApplicable(parameter, settings) || !matchesTimeColumn(parameter, hasTime),
  );
  const describeCause = (parameter: Parameter): string =>
    matchesTimeColumn(parameter, hasTime)
      ? `with this ${parameter.onlyWhen!.parameter}`
      : `${hasTime ? 'with' : 'without'} a time column`;
  const ignored = inactive.filter(({ name, default: defaultValue }) => settings[name] !== defaultValue);
  return {
    names: inactive.map(({ name }) => name),
    notices: ignored.map((parameter) =>
      createWarningNotice(`The parameter ${parameter.name} has no effect ${describeCause(parameter)}.`),
    ),
  };
}

function addModelSuggestion(
  error: unknown,
  { recipe, model, georeferenced, prepared: { data } }: Inputs,
): unknown {
  if (!(error instanceof ModelLimitError)) return error;
  const request = {
    recipe,
    points: georeferenced.points,
    rows: data.sourceRows,
    predictors: data.predictors.length,
    steps: data.timeline?.count,
  };
  return createLimitError(error.message, model, request);
}

function createStopNotice({ stopDetail = 'This is the best fit so far.' }: FitResult): Notice {
  return createWarningNotice(`The fit was stopped early. ${stopDetail}`);
}

/** `notices` follow the fit's own. */
export async function fitModel(inputs: Inputs, context: Context, notices: Notice[]): Promise<Analysis> {
  const started = performance.now();
  const { recipe, model, prepared } = inputs;
  const settings = resolveSettings(model.parameters, recipe.parameters);
  const engine: Engine = await model.load();
  let wasStopped = false;
  const isStopping = (): boolean => (wasStopped ||= context.isStopping());
  const { result: engineResult, state } = await engine
    .fit(toEngineData(prepared.data), settings, { ...context, isStopping })
    .catch((error: unknown) => Promise.reject(addModelSuggestion(error, inputs)));
  const result = addClusterProfiles(engineResult, prepared.data);
  const inactive = findInactiveParameters(inputs, settings);
  const used = Object.entries(result.parameters).filter(([name]) => !inactive.names.includes(name));
  return {
    ...inputs,
    state,
    backend: context.backend,
    wasStopped,
    seconds: (performance.now() - started) / 1000,
    result: {
      ...result,
      parameters: Object.fromEntries(used),
      fields: scatterFields(result.fields, prepared.data.sourceRows, inputs.georeferenced.dataset.table.rows),
      notices: [
        ...prepared.notices,
        ...inactive.notices,
        ...(wasStopped ? [createStopNotice(result)] : []),
        ...result.notices,
        ...notices,
      ],
    },
  };
}

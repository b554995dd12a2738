// Bundled and run in the page by uneven-gpu.spec.js.
import { openGpu } from '../shaders/open-gpu';
import { createContext } from '../src/analysis/pipeline/context';
import { kernelShaping } from '../src/models/kernel-shaping/declaration';
import { resolveSettings } from '../src/models/parameters';
import { prosparGp } from '../src/models/prospar-gp/declaration';
import { cpuBackend } from '../src/numeric/backend';
import { Random } from '../src/numeric/random';
import { findMaxDifference, getRangeWidth } from '../test/numbers.js';

const MODELS = [prosparGp, kernelShaping];
const random = new Random(1);

/** Neither count fills its last workgroup. */
const [ROWS, TARGETS] = [75, 13];

function createLocations(count) {
  const [x, y, depth] = [0, 1, 2].map(() => new Float64Array(count).map(() => random.uniform()));
  return { x, y, predictors: [{ name: 'depth', values: depth }] };
}

const [rows, locations] = [createLocations(ROWS), createLocations(TARGETS)];
const values = rows.x.map(
  (x, i) => Math.sin(5 * x) + Number(rows.y[i] > 0.5) + rows.predictors[0].values[i] + 0.1 * random.normal(),
);
const data = { ...rows, unit: 'units', sourceRows: [...values.keys()], response: { name: 'value', values } };

async function predictFields(backend, id, parameters) {
  const model = MODELS.find((candidate) => candidate.id === id);
  const [engine, context] = [await model.load(), createContext({ seed: 1, backend })];
  const { state } = await engine.fit(data, resolveSettings(model.parameters, parameters), context);
  return (await engine.predict(state, locations, context)).fields;
}

/** A device whose answers are all a little too large. */
function createBiasedBackend(gpu) {
  const addBias = (output) => {
    if (typeof output === 'number') return 1.05 * output;
    if (output.map) return output.map(addBias);
    return Object.fromEntries(Object.entries(output).map(([key, value]) => [key, addBias(value)]));
  };
  const wrap = ([name, operation]) => [name, async (...inputs) => addBias(await operation(...inputs))];
  return { ...gpu, load: async (name) => Object.fromEntries(Object.entries(await gpu.load(name)).map(wrap)) };
}

/** For each layer, the largest gap between the GPU and the CPU as a share of its range; or why the GPU gave up. */
export async function compareBackends(id, parameters, isBiased) {
  try {
    const gpu = await openGpu('gpu', 1);
    const actual = await predictFields(isBiased ? createBiasedBackend(gpu) : gpu, id, parameters);
    const gaps = (await predictFields(cpuBackend, id, parameters)).map(({ name, values: expected }, i) => [
      name,
      findMaxDifference(actual[i].values, expected) / (getRangeWidth(expected) || 1),
    ]);
    return { gaps: Object.fromEntries(gaps) };
  } catch (error) {
    return { failure: `${error.name}: ${error.message}` };
  }
}

// Bundled and run in the page by state-space-gpu.spec.js.
import { openGpu } from '../shaders/open-gpu';
import { createContext } from '../src/analysis/pipeline/context';
import { hierarchicalVecchiaSmoother } from '../src/models/hierarchical-vecchia-smoother/declaration';
import { multiResolutionFilter } from '../src/models/multi-resolution-filter/declaration';
import { resolveSettings } from '../src/models/parameters';
import { cpuBackend } from '../src/numeric/backend';
import { Random } from '../src/numeric/random';

const MODELS = { smoother: hierarchicalVecchiaSmoother, filter: multiResolutionFilter };
const [SITES, STEPS] = [70, 3];
const FIXED_PARAMETERS = {
  ...{
    cell_size: 140,
    range: 300,
    smoothness: 0.5,
    variance: 0.4,
    initial_variance: 1,
    noise: 0.1,
    persistence: 0.8,
  },
  ...{ level_persistence: 0.5, level_variance: 0.2, drift_east: 40, drift_north: -20, diffusion: 1000 },
};

function createSmallData() {
  const random = new Random(1);
  const [x, y] = [0, 1].map(() => new Float64Array(SITES * STEPS).map(() => 1000 * random.uniform()));
  const values = x.map(
    (coordinate, i) => 10 + Math.sin(coordinate / 200) * Math.cos(y[i] / 300) + 0.3 * random.normal(),
  );
  return {
    ...{ x, y, unit: 'm', sourceRows: [...x.keys()], predictors: [], response: { name: 'value', values } },
    steps: x.map((_, i) => Math.floor(i / SITES)),
    timeline: { column: 'step', scale: 'number', start: 0, length: 1, count: STEPS },
  };
}

async function computeOutputs(model, parameters, backend) {
  const [engine, data] = [await model.load(), createSmallData()];
  const context = createContext({ model: model.id, seed: 1, backend, needsCharts: false });
  const { state } = await engine.fit(
    data,
    resolveSettings(model.parameters, { ...FIXED_PARAMETERS, ...parameters }),
    context,
  );
  const { fields } = await engine.predict(state, data, context);
  return [fields[0].values, fields[1].values, (await engine.draw(state, data, 5, context)).data];
}

/** The GPU operations that the model called, and the largest difference of its mean, sd and draws from the CPU's. */
export async function compareBackends(name, parameters) {
  const [gpu, used] = [await openGpu('gpu', 1), new Set()];
  const recordCalls = (operations) =>
    Object.fromEntries(
      Object.entries(operations).map(([key, run]) => [key, (...inputs) => (used.add(key), run(...inputs))]),
    );
  try {
    const actual = await computeOutputs(MODELS[name], parameters, {
      ...gpu,
      load: (file) => gpu.load(file).then(recordCalls),
    });
    const expected = await computeOutputs(MODELS[name], parameters, cpuBackend);
    const differences = actual.map((values, i) =>
      Math.max(...values.map((value, j) => Math.abs(value - expected[i][j]))),
    );
    return { used: [...used].sort(), maxDifference: Math.max(...differences) };
  } catch (error) {
    return { failure: `${error.name}: ${error.message}` };
  }
}

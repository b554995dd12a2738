// Bundled and run in the page by arrowhead.spec.js.
import { openGpu } from '../shaders/open-gpu';
import { createContext } from '../src/analysis/pipeline/context';
import { inlaSpde } from '../src/models/inla-spde/declaration';
import { resolveSettings } from '../src/models/parameters';
import { findValues } from '../src/models/result';
import { cpuBackend } from '../src/numeric/backend';
import { findMaxDifference } from '../test/numbers.js';
import { simulateStations } from '../test/stations.js';

/** With the two empty steps there are five block columns, which take two trips to the device. */
const [STATIONS, DAYS] = [10, 3];
const table = simulateStations(STATIONS, DAYS);
const [x, y, values] = [table.x, table.y, table.value].map((column) => Float64Array.from(column));
const data = {
  ...{ x, y, unit: 'units', sourceRows: [...x.keys()], predictors: [], response: { name: 'value', values } },
  steps: x.map((_, row) => Math.floor(row / STATIONS)),
  timeline: { column: 'day', scale: 'number', start: 0, length: 1, count: DAYS },
};
const FIXED = {
  ...{ edge: 380, merge: 190, band: 300, time_range: 6, sd: 1, noise: 0.4, fixed_precision: 1 },
  ...{ level_range: 4, level_sd: 0.5, lasting_range: 600, lasting_sd: 0.5, offset_sd: 0.2 },
};

async function fitOnBackend(backend, range) {
  const [engine, context] = [await inlaSpde.load(), createContext({ seed: 1, backend })];
  const { state, result } = await engine.fit(
    data,
    resolveSettings(inlaSpde.parameters, { ...FIXED, range }),
    context,
  );
  const { fields } = await engine.predict(
    state,
    { x: y, y: x, steps: data.steps.map((step) => step + 2) },
    context,
  );
  return { ...result, fields };
}

/** The largest differences between the GPU's fit and the CPU's, or why the GPU gave up. */
export async function compareBackends(range) {
  try {
    const [actual, expected] = [
      await fitOnBackend(await openGpu('gpu', 1), range),
      await fitOnBackend(cpuBackend, range),
    ];
    const getMaxDifference = (name) =>
      findMaxDifference(findValues(actual.fields, name), findValues(expected.fields, name));
    const notices = actual.notices.map(({ message }) => message).filter((message) => message.includes('GPU'));
    return {
      mean: getMaxDifference('mean'),
      sd: getMaxDifference('sd'),
      notices,
      nodes: getMetricValue(actual.metrics, 'nodes'),
    };
  } catch (error) {
    return { failure: `${error.name}: ${error.message}` };
  }
}

const getMetricValue = (metrics, metricName) => metrics.find(({ name }) => name === metricName).value;

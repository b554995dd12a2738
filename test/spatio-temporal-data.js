// Tables simulated from the state-space models' own distribution, and scores on the ozone data.
import { createContext } from '../src/analysis/pipeline/context';
import { forecastFold } from '../src/analysis/validation/forecast';
import { resolveSettings } from '../src/models/parameters';
import { cpuBackend } from '../src/numeric/backend';
import { Random } from '../src/numeric/random';
import { SHARED_DATA } from './analyse.js';
import { createFieldSampler } from './state-space-study.js';

export const OZONE = {
  path: `${SHARED_DATA}/ozone/ozone.csv`,
  options: { response: 'ozone', roles: { time: ['date'] }, data: {} },
};
export const BY_STEP = { roles: { time: ['step'] } };

export const TRUTH = {
  persistence: 0.8,
  range: 300,
  variance: 0.36,
  noise: 0.1,
  level_persistence: 0.6,
  level_variance: 0.3,
};

/** Stations on a 1 km square. The column `truth` is the surface, and `simulateObservation` adds the noise to it. */
export function simulateStationSeries(
  stations,
  steps,
  { seed = 1, level = 10, simulateObservation, ...changes } = {},
) {
  const { persistence, range, variance, noise, level_persistence, level_variance } = { ...TRUTH, ...changes };
  const random = new Random(seed);
  const [x, y] = [0, 1].map(() => new Float64Array(stations).map(() => 1000 * random.uniform()));
  const drawField = createFieldSampler({ x, y }, 0.5, range);
  const table = { x: [], y: [], step: [], truth: [], value: [] };
  let departures = drawField(random).map((value) => value * Math.sqrt(variance / (1 - persistence ** 2)));
  let levelDeparture = random.normal() * Math.sqrt(level_variance / (1 - level_persistence ** 2));
  for (let step = 0; step < steps; step++) {
    departures = drawField(random).map(
      (innovation, i) => persistence * departures[i] + Math.sqrt(variance) * innovation,
    );
    levelDeparture = level_persistence * levelDeparture + Math.sqrt(level_variance) * random.normal();
    departures.forEach((value, i) => {
      const truth = level + levelDeparture + value;
      const row = {
        x: x[i],
        y: y[i],
        step,
        truth,
        value: simulateObservation?.(truth, random) ?? truth + Math.sqrt(noise) * random.normal(),
      };
      for (const name in table) table[name].push(row[name]);
    });
  }
  return table;
}

/**
 * Fourier features with AR(1) coefficients, advected east by one pixel per step. `fraction` of the pixels are observed.
 */
export function simulateRasterSeries(columns, rows, steps, fraction = 0.3) {
  const [random, table] = [new Random(1), { x: [], y: [], step: [], value: [] }];
  const features = Array.from({ length: 24 }, (_, k) => {
    const [frequency, angle] = [0.04 * 1.15 ** k, 2 * Math.PI * random.uniform()];
    return {
      u: frequency * Math.cos(angle),
      v: frequency * Math.sin(angle),
      size: 0.92 ** k,
      a: random.normal(),
      b: random.normal(),
    };
  });
  for (let step = 0; step < steps; step++) {
    for (const feature of features)
      for (const coefficient of ['a', 'b'])
        feature[coefficient] = 0.9 * feature[coefficient] + 0.436 * random.normal();
    for (let cell = 0; cell < columns * rows; cell++) {
      if (random.uniform() >= fraction) continue;
      const [x, y] = [cell % columns, Math.floor(cell / columns)];
      const computePhase = ({ u, v }) => u * (x - step) + v * y;
      const surface = features.reduce(
        (total, feature) =>
          total +
          feature.size *
            (feature.a * Math.cos(computePhase(feature)) + feature.b * Math.sin(computePhase(feature))),
        0,
      );
      const row = {
        x: 100 * x,
        y: 100 * y,
        step,
        value: Number((surface + 0.3 * random.normal()).toFixed(3)),
      };
      for (const name in table) table[name].push(row[name]);
    }
  }
  return table;
}

export function computeScores(observed, mean, sd) {
  const errors = Array.from(observed, (value, i) => value - mean[i]);
  return {
    rmse: Math.sqrt(errors.reduce((total, error) => total + error ** 2, 0) / errors.length),
    coverage: errors.filter((error, i) => Math.abs(error) <= 1.96 * sd[i]).length / errors.length,
  };
}

/** Fits from scratch without the fold's rows, as validation does. */
export async function scoreFold(model, parameters, data, fold, { isFromPast, executor } = {}) {
  const context = createContext({
    model: model.id,
    seed: 1,
    backend: cpuBackend,
    needsCharts: false,
    executor,
  });
  const settings = resolveSettings(model.parameters, parameters);
  const { mean, sd } = await forecastFold(await model.load(), settings, data, fold, context, isFromPast);
  return computeScores(
    fold.map((row) => data.response.values[row]),
    mean,
    sd,
  );
}

// Series for the checks and the experiments of the grid spectral mixture.
import { analyse, readColumns, SHARED_DATA } from './analyse.js';

export const PAPER_SETTINGS = { level: 'none', noise_rule: 'garcia', width: 0.001, widening: 1 };

/** The paper's Table V, and the noise and objective from a separate NumPy program. */
export const PAPER_SERIES = {
  ecg: { mse: 0.013, noise: 0.1521, objective: -1123.1 },
  co2: { mse: 0.93, noise: 4.627, objective: 886.6 },
  electricity: { mse: 3000, noise: 8569.7, objective: 823.6 },
  employment: { mse: 68, noise: 1.886, objective: 370.1 },
  hotel: { mse: 430, noise: 463.3, objective: 1070.1 },
  passenger: { mse: 240, noise: 0.0041, objective: 304.1 },
  clay: { mse: 85, noise: 0.0263, objective: 2086.1 },
  unemployment: { mse: 2300, noise: 12991.6, objective: 3765.8 },
};

/** One site, with times from `first` on. */
export const createSeriesTable = (value, first = 1, x = 0) => ({
  x: value.map(() => x),
  y: value.map(() => 0),
  t: value.map((_, i) => first + i),
  value,
});

export const concatenateTables = (tables) =>
  Object.fromEntries(Object.keys(tables[0]).map((name) => [name, tables.flatMap((table) => table[name])]));

export function readPaperSeries(name) {
  const { value, split } = readColumns(`${SHARED_DATA}/series/${name}.csv`);
  const [train, test] = ['train', 'test'].map((part) => value.filter((_, i) => split[i] === part));
  return { train, test };
}

export const createOptions = (parameters, overrides) => ({
  model: 'grid-spectral-mixture',
  roles: { time: ['t'] },
  data: { crs: 'planar', x: 'x', y: 'y' },
  parameters,
  ...overrides,
});

export const computeMean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

export function scoreForecast({ mean, sd_obs: sd, baseline }, truth) {
  return {
    mse: computeMean(truth.map((value, i) => (value - mean[i]) ** 2)),
    baselineMse: computeMean(truth.map((value, i) => (value - baseline[i]) ** 2).filter(Number.isFinite)),
    coverage: computeMean(truth.map((value, i) => Math.abs(value - mean[i]) <= 1.96 * sd[i])),
  };
}

/** Fits the first part of a series and scores the forecast of the second. */
export async function fitAndForecast({ train, test }, parameters, overrides) {
  const fit = await analyse(createSeriesTable(train), createOptions(parameters, overrides));
  const scores = scoreForecast(await fit.predict(createSeriesTable(test, train.length + 1)), test);
  return { ...fit, ...scores, kernelFit: fit.analysis.state.fitted.seriesFits[0].kernelFit };
}

import { expect, test } from 'vitest';
import { analyse, hasSharedData, readText, SHARED_DATA } from '../../../../test/analyse.js';
import { formatDay, simulateStations } from '../../../../test/stations.js';
import { mean, rootMeanSquare } from '../../../numeric/statistics';

const [SMOOTHER, FILTER] = ['hierarchical-vecchia-smoother', 'multi-resolution-filter'];

async function fitLevelChart(table, options) {
  const fitModel = await analyse(table, { roles: { time: ['date'] }, ...options }, { needsCharts: true });
  const [band, line] = fitModel.result.charts.find(({ name }) => name === 'level').series;
  return { fit: fitModel, levels: line.y, halfWidths: band.top.map((top, step) => (top - band.y[step]) / 2) };
}

test.each([
  [SMOOTHER, {}],
  [FILTER, {}],
  [FILTER, { family: 'gamma' }],
])('the level chart of %s %j is the mean of the map', async (model, extra) => {
  const parameters = { cell_size: 130, smoothness: 1.5, level_variance: 1e-6, ...extra };
  const { fit: fitModel, levels } = await fitLevelChart(simulateStations(25, 8), { model, parameters });
  const { grid_west: west, grid_north: north, grid_columns: columns, grid_rows: rows } = fitModel.parameters;
  const cells = Array.from({ length: columns * rows }, (_, cell) => cell);
  const x = cells.map((cell) => west + 130 * ((cell % columns) + 0.5));
  const y = cells.map((cell) => north - 130 * (Math.floor(cell / columns) + 0.5));
  for (const step of [0, 2, 6]) {
    const predicted = await fitModel.predict({ x, y, date: cells.map(() => formatDay(step)) });
    expect(levels[step]).toBeCloseTo(mean(predicted.mean), 6);
  }
});

test('at the last step the smoother’s drawn interval agrees with the exact filter’s', async () => {
  const table = simulateStations(25, 8);
  const parameters = { cell_size: 130, smoothness: 1.5 };
  const smoother = await fitLevelChart(table, {
    model: SMOOTHER,
    parameters: { ...parameters, pattern: 'exact', draws: 500 },
  });
  const filter = await fitLevelChart(table, {
    model: FILTER,
    parameters: { ...parameters, filter: 'exact' },
  });
  expect(smoother.halfWidths[7] / filter.halfWidths[7]).toBeCloseTo(1, 1);
});

test.skipIf(!hasSharedData).each([SMOOTHER, FILTER])(
  '%s follows the mean of the PM10 network',
  async (model) => {
    const [header, ...lines] = readText(`${SHARED_DATA}/studies/pm10_2005.csv`).trim().split('\n');
    const rows = lines.filter((line) => /,2005-02-[01]/.test(line));
    const valuesByDate = {};
    for (const [, , , date, value] of rows.map((line) => line.split(',')))
      (valuesByDate[date] ??= []).push(Number(value));
    const expected = Object.keys(valuesByDate)
      .sort()
      .map((date) => mean(Float64Array.from(valuesByDate[date])));
    const { levels } = await fitLevelChart([header, ...rows].join('\n'), {
      model,
      response: 'PM10',
      data: { crs: 'EPSG:32632' },
    });
    expect(rootMeanSquare(Float64Array.from(expected, (value, step) => levels[step] - value))).toBeLessThan(
      3,
    );
  },
);

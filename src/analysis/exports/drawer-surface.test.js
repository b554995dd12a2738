import { expect, test } from 'vitest';
import { createQuery, simulate } from '../../../test/analyse.js';
import { parseColumns } from '../../../test/numbers.js';
import { simulateStations } from '../../../test/stations.js';
import { QUICK_SETTINGS_OVER_TIME } from '../../../test/quick-settings.js';
import { normalCdf } from '../../numeric/special';
import { withFit } from '../queries/query';
import { writeExport } from './writers';

const exportFile = (query, name, shownMap) =>
  withFit(query, (analysis) => writeExport(name, { query, analysis, ...shownMap }));

function expectExceedance({ mean, sd, exceedance }, threshold) {
  expect(exceedance.length).toBe(mean.length);
  expect(exceedance).toBeNear(
    mean.map((value, index) => normalCdf((value - threshold) / sd[index])),
    1e-12,
  );
}

test('a surface on another grid is resampled by the cell that contains each centre', async () => {
  const query = createQuery(simulate(30), { model: 'kriging', cells: 16 });
  const grid = { west: 0, north: 1000, cellSize: 500, columns: 2, rows: 2 };
  const field = {
    name: 'mean',
    label: 'Quadrants',
    kind: 'estimate',
    quantity: { scale: 'identity' },
    values: Float64Array.of(1, 2, 4),
  };
  const drawerSurface = { field, grid, cells: Int32Array.of(0, 1, 3) };
  const { blob, notices } = await exportFile(query, 'surface.csv', { drawerSurface });
  const { x, y, mean_2: resampled } = parseColumns(await blob.text());
  const getExpected = (east, north) => {
    if (Math.min(east, north) < 0 || Math.max(east, north) > 1000) return NaN;
    return (north > 500 ? [1, 2] : [NaN, 4])[Number(east >= 500)];
  };
  expect([...resampled]).toEqual([...x].map((east, index) => getExpected(east, y[index])));
  expect(notices.at(-1).message).toContain('another grid');
});

test('over time, the exceedance probability is exported at the step on show and at every step', async () => {
  const model = 'multi-resolution-filter';
  const query = createQuery(simulateStations(15, 6), {
    model,
    cells: 8,
    roles: { time: ['date'] },
    parameters: QUICK_SETTINGS_OVER_TIME[model],
  });
  const shownMap = { drawerSurface: { threshold: 10 } };
  for (const name of ['surface.csv', 'steps.csv'])
    expectExceedance(parseColumns(await (await exportFile(query, name, shownMap)).blob.text()), 10);
  const { blob } = await exportFile(query, 'surface.nc', shownMap);
  expect(await blob.text()).toContain('Probability that value exceeds 10');
});

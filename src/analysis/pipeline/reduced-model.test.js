import { describe, expect, test } from 'vitest';
import { analyse, readFileAt, createQuery, readColumns, simulate } from '../../../test/analyse.js';
import { QUICK_SETTINGS } from '../../../test/quick-settings.js';
import { MODELS } from '../../models/registry';
import { findValues } from '../../models/result';
import { computeRegionMeans } from '../queries/regions';
import { withFit } from '../queries/query';
import { getFullSurface } from '../views/outcome';
import { mapsResponse } from './reduced-model';

const LAPSE = readColumns('test/fixtures/lapse.csv');
const KRIGING = { model: 'kriging', response: 'temp', predictors: ['elev'] };
const computeRmse = (estimates, observed) =>
  Math.sqrt(observed.reduce((total, value, i) => total + (value - estimates[i]) ** 2, 0) / observed.length);
const selectRows = (table, isSelected) =>
  Object.fromEntries(
    Object.entries(table).map(([name, values]) => [name, values.filter((_, i) => isSelected(i))]),
  );
const predictMap = ({ query, analysis }, { x, y }) =>
  query.session.predictOverMap(analysis, { x: Float64Array.from(x), y: Float64Array.from(y) }, {});
const computeSurface = (query) => withFit(query, (analysis) => getFullSurface(query, analysis));

describe('with a predictor that no raster supplies', () => {
  test('mean and sd_obs predict the response at new locations, even with the residual variances fixed', async () => {
    const [training, heldOut] = [selectRows(LAPSE, (i) => i % 4 > 0), selectRows(LAPSE, (i) => i % 4 === 0)];
    const fit = await analyse(training, { ...KRIGING, parameters: { sill: 0.01, nugget: 0.01 } });
    const { fields, notices } = await predictMap(fit, heldOut);
    const [mean, sd, partial] = ['mean', 'sd_obs', 'partial_mean'].map((name) => findValues(fields, name));
    expect(computeRmse(mean, heldOut.temp)).toBeLessThan(1);
    expect(computeRmse(partial, heldOut.temp)).toBeGreaterThan(3);
    const covered = heldOut.temp.filter((value, i) => Math.abs(value - mean[i]) < 1.96 * sd[i]);
    expect(covered.length / heldOut.temp.length).toBeGreaterThan(0.88);
    expect(notices[0].message).toMatch(/"elev", so the response is mapped by a second fit without it/);
  });

  test('partial_mean is the full model at the mean of the predictor', async () => {
    const fit = await analyse(LAPSE, KRIGING);
    const targets = selectRows(LAPSE, (i) => i < 10);
    const meanElevation = LAPSE.elev.reduce((total, value) => total + value) / LAPSE.elev.length;
    const expected = await fit.predict({ ...targets, elev: targets.elev.map(() => meanElevation) });
    const partial = (await predictMap(fit, targets)).fields.find(({ name }) => name === 'partial_mean');
    expect(partial.values).toBeNear(expected.mean, 1e-9);
    expect(partial.label).toBe('Estimate of temp, predictors at their means');
  });

  test('recalibrated intervals and region means are those of the model without the predictor', async () => {
    const ring = [
      [2e4, 2e4],
      [5e4, 2e4],
      [5e4, 5e4],
      [2e4, 2e4],
    ];
    const options = {
      ...KRIGING,
      cells: 12,
      recalibrate: true,
      regions: [{ name: 'A', role: 'ask', planar: true, polygons: [[ring]] }],
    };
    const table = selectRows(LAPSE, (i) => i < 80);
    const [actual, expected] = [
      createQuery(table, options),
      createQuery(table, { ...options, predictors: [] }),
    ];
    const getBound = async (query) =>
      findValues((await computeSurface(query)).fields, 'upper95_recalibrated');
    expect(await getBound(actual)).toBeNear(await getBound(expected), 1e-9);
    const means = await computeRegionMeans(actual, 'regions');
    expect(means.estimates).toEqual((await computeRegionMeans(expected, 'regions')).estimates);
    expect(means.notices[0].message).toMatch(/second fit without it/);
  });

  test('the predictors that rasters do supply stay in the map', async () => {
    const dataFile = {
      ...readFileAt('public/examples/meuse.csv'),
      attached: { 'meuse-dist.tif': readFileAt('test/fixtures/formats/meuse-dist.tif') },
    };
    const data = { crs: 'EPSG:28992', steps: [{ kind: 'sample', source: { file: 'meuse-dist.tif' } }] };
    const computeMean = async (predictors) =>
      findValues(
        (
          await computeSurface(
            createQuery(dataFile, { model: 'kriging', response: 'zinc', predictors, data, cells: 16 }),
          )
        ).fields,
        'mean',
      );
    expect(await computeMean(['elev', 'meuse-dist'])).toEqual(await computeMean(['meuse-dist']));
  });
});

test.each(MODELS.filter(mapsResponse))(
  '$id maps the response as its fit with no predictors does',
  async ({ id }) => {
    const [table, targets] = [simulate(80), simulate(10, 2)];
    const options = { model: id, parameters: QUICK_SETTINGS[id] ?? {} };
    const { fields } = await predictMap(await analyse(table, { ...options, predictors: ['a'] }), targets);
    const expected = await predictMap(await analyse(table, options), targets);
    expect(findValues(fields, 'mean')).toEqual(findValues(expected.fields, 'mean'));
    const names = fields.map(({ name }) => name);
    expect(new Set(names).size).toBe(names.length);
    expect(names).toEqual(
      expect.arrayContaining(['partial_mean', ...fields.flatMap(({ mask: veil }) => veil ?? [])]),
    );
  },
);

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createQuery, simulate } from '../../../test/analyse.js';
import { writeExportFile, runGdal, hasGdal, createTemporaryDirectory } from '../../../test/gdal.js';
import { fitFigureSource } from '../../../test/styles.js';
import { getDefaultCaption } from '../../figure/default-text';
import { getLegendTitle } from '../../map/legend-title';
import { createShownLayer } from '../../map/shown-layer';
import { findUncertaintyName } from '../../map/uncertainty';
import { getColumnUnit } from './field-titles';
import { readProject } from '../project/project-file';
import { migrateOutcome } from '../project/stored-outcome';
import { DEFAULT_STYLE } from '../recipe/style';

const { x, y, a, b, value } = simulate(80);
const table = {
  x,
  y,
  'zinc (ppm)': value,
  'depth [m]': a,
  b,
  soil: a.map((_, i) => (i % 2 ? 'clay' : 'sand')),
};
const fit = async (options) =>
  (await fitFigureSource(table, { response: 'zinc (ppm)', cells: 8, ...options })).outcome;

function expectTitles(outcome, titles, units = {}) {
  const actual = Object.keys(titles).map((layer) => [
    layer,
    getLegendTitle(createShownLayer(outcome, { layer, units })),
  ]);
  expect(Object.fromEntries(actual)).toEqual(titles);
}

test('a unit is taken from a name only where it is one', () => {
  const names = [
    'zinc (mg/kg)',
    'T [°C]',
    'rate (%)',
    'income (2010)',
    'log(zinc)',
    'log_zinc (ppm)',
    'a (m)_per_b (s)',
  ];
  expect(names.map((name) => getColumnUnit(name, {}))).toEqual(['mg/kg', '°C', '%', '', '', '', '']);
});

test('under a log transform each layer has the unit of its own values', async () => {
  const outcome = await fit({ model: 'kriging', parameters: { transform: 'log' } });
  expectTitles(outcome, {
    mean: 'Estimate of zinc (ppm)',
    sd: 'Predictive SD of the surface of zinc (ppm)',
    log_mean: 'Estimate of log zinc (log ppm)',
    log_sd: 'Predictive SD of the log surface of zinc (log ppm)',
    residual: 'Residual of zinc (ppm)',
    loo_z: 'Leave-one-out z-score',
  });
  expectTitles(outcome, { mean: 'Estimate of zinc (mg/kg)' }, { 'zinc (ppm)': 'mg/kg' });
  const pairs = ['mean', 'log_mean', 'loo_mean', 'residual'].map((name) =>
    findUncertaintyName(outcome, name),
  );
  expect(pairs).toEqual(['sd', 'log_sd', 'loo_sd', undefined]);
});

test('a coefficient is per unit of its predictor, unless it is standardised or that is a category', async () => {
  const outcome = await fit({
    model: 'gwr',
    predictors: ['depth [m]', 'b', 'soil'],
    references: { soil: 'sand' },
  });
  expectTitles(outcome, {
    beta_intercept: 'Intercept (ppm)',
    'beta_depth [m]': 'Coefficient of depth (ppm per m)',
    'se_depth [m]': 'Standard error of depth (ppm per m)',
    't_depth [m]': 't value of depth',
    'beta_std_depth [m]': 'Coefficient of depth, standardised (SD of zinc per SD)',
    beta_b: 'Coefficient of b (ppm per unit)',
    'beta_soil=clay': 'Coefficient of soil=clay (ppm)',
  });
  expect(findUncertaintyName(outcome, 'beta_b')).toBe('se_b');
});

const TYPED = { model: 'kriging', response: 'b', cells: 8, style: { ...DEFAULT_STYLE, units: { b: 'hPa' } } };

test('a typed unit reaches the parameters in the caption', async () => {
  const parameters = { sill: 16.9 };
  expect(getDefaultCaption(await fitFigureSource(table, { ...TYPED, parameters }), [])).toMatch(
    /sill: 16.9\shPa²/,
  );
  expect(
    getDefaultCaption(await fitFigureSource(table, { ...TYPED, parameters, style: DEFAULT_STYLE }), []),
  ).toMatch(/sill: 16.9;/);
});

const directory = createTemporaryDirectory();

test.skipIf(!hasGdal)('a typed unit reaches the GeoTIFF and the NetCDF', async () => {
  const query = createQuery(table, TYPED);
  const tiff = (await writeExportFile(directory, query, 'surface.tif')).path;
  const netCdf = `NETCDF:${(await writeExportFile(directory, query, 'surface.nc')).path}:mean`;
  for (const path of [tiff, netCdf]) {
    const [{ unit, metadata }] = JSON.parse(runGdal('gdalinfo', ['-json', path])).bands;
    expect([unit, metadata[''].long_name]).toEqual(['hPa', 'Estimate of b (hPa)']);
  }
});

test('a stored result of format 1 gets its quantities', async () => {
  const { project, outcome } = await readProject(
    'work',
    new Blob([readFileSync('test/fixtures/project-v1.isopleth')]),
  );
  outcome.surface.fields[0].veil = 'sd';
  const migrated = migrateOutcome(outcome, project.recipe);
  expect([migrated.result.defaultField, migrated.surface.fields[0].mask]).toEqual(['mean', 'sd']);
  expectTitles(migrated, { mean: 'Estimate of zinc (ppm)', loo_z: 'Leave-one-out z-score' }, { zinc: 'ppm' });
  expect(createShownLayer(migrated, { layer: 'mean' }).rowValues).toBe(outcome.result.fields[0].values);
});

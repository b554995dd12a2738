import { describe, expect, test } from 'vitest';
import {
  analyse,
  hasSharedData,
  readColumns,
  readText,
  SHARED_DATA,
  simulate,
} from '../../../test/analyse.js';
import * as reference from '../../../test/reference.js';
import { criticalT } from '../../numeric/student';

const table = simulate(150);
const fit = (parameters, data = table, options = {}) =>
  analyse(data, { model: 'gwr', predictors: ['a', 'b'], parameters, ...options });
const GEORGIA = { model: 'gwr', response: 'PctBach', predictors: ['PctRural', 'PctPov', 'PctBlack'] };

describe.skipIf(!hasSharedData)('against GWR4 and PySAL', () => {
  const TOKYO = { response: 'db2564', predictors: ['OCC_TEC', 'OWNH', 'POP65', 'UNEMP'] };
  const CLEARWATER = {
    response: 'Landslid',
    predictors: ['Elev', 'Slope', 'SinAspct', 'CosAspct', 'AbsSouth', 'DistStrm'],
  };
  test.each([
    [
      'tokyo/tokyo_BS_NN_OFF',
      'tokyo/Tokyomortality',
      { ...TOKYO, roles: { offset: ['eb2564'] } },
      { family: 'poisson', bandwidth: 100 },
      [25.145091, 367.110273],
    ],
    [
      'tokyo/tokyo_BS_NN',
      'tokyo/Tokyomortality',
      TOKYO,
      { family: 'poisson', bandwidth: 50 },
      [51.20071, 13285.297045],
    ],
    [
      'clearwater/clearwater_BS_NN',
      'clearwater/landslides',
      CLEARWATER,
      { family: 'logistic', bandwidth: 158 },
      [24.971219, 277.626646],
    ],
  ])('%s', async (run, file, options, parameters, [trace, aicc]) => {
    const { rows, metrics } = await analyse(readText(`${SHARED_DATA}/${file}.csv`), {
      model: 'gwr',
      ...options,
      parameters,
    });
    const expected = readColumns(`${SHARED_DATA}/${run}_listwise.csv`);
    for (const term of ['Intercept', ...options.predictors]) {
      const column = term.replace('Intercept', 'intercept');
      expect(rows[`beta_${column}`], term).toBeNear(expected[`est_${term}`], 1e-3);
      expect(rows[`se_${column}`], term).toBeNear(expected[`se_${term}`], 1e-3);
    }
    expect([metrics.trace_s / trace, metrics.aicc / aicc]).toBeNear([1, 1], 1e-3);
  });

  test('great-circle distance', async () => {
    const expected = readColumns(`${SHARED_DATA}/georgia/ga_bs_nn_longlat_listwise.csv`);
    const data = {
      ...readColumns('test/fixtures/GData_utm.csv'),
      Longitud: expected.x_coord,
      Latitude: expected.y_coord,
    };
    const { rows } = await analyse(data, {
      ...GEORGIA,
      data: {},
      parameters: { bandwidth: 90, distance: 'great-circle' },
    });
    expect([...rows.beta_intercept, ...rows.se_PctPov]).toBeNear(
      [...expected.est_Intercept, ...expected.se_PctPov],
      5.01e-7,
    );
  });

  test('local collinearity', async () => {
    const { rows } = await analyse(readText('test/fixtures/GData_utm.csv'), {
      ...GEORGIA,
      parameters: { bandwidth: 90 },
    });
    const readNumbers = (name) =>
      readText(`${SHARED_DATA}/georgia/${name}.csv`)
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',').map(Number));
    expect(rows.condition_number).toBeNear(readNumbers('local_cn').flat(), 1e-5);
    GEORGIA.predictors.forEach((name, j) =>
      expect(rows[`vif_${name}`], name).toBeNear(
        readNumbers('local_vif').map((row) => row[j]),
        1e-5,
      ),
    );
  });
});

test('critical values match printed tables of Student’s t', () => {
  expect([criticalT(0.05, 10), criticalT(0.001, 120), criticalT(0.5, 1), criticalT(0.05, 1e5)]).toBeNear(
    [2.228, 3.373, 1, 1.96],
    5e-4,
  );
});

test('cross-validation selects the bandwidth with the smallest leave-one-out error', async () => {
  const small = simulate(60);
  const design = small.x.map((_, i) => [1, small.a[i], small.b[i]]);
  const computeLooError = (bandwidth) =>
    design.reduce((sum, row, i) => {
      const operator = reference.localOperator(
        design,
        reference.computeWeights(small, [small.x[i], small.y[i]], { bandwidth }).with(i, 0),
      );
      return (
        sum +
        (small.value[i] -
          reference.dot(
            row,
            operator.map((line) => reference.dot(line, small.value)),
          )) **
          2 /
          60
      );
    }, 0);
  const { metrics } = await fit({ criterion: 'cv' }, small);
  expect(metrics.cv).toBeNear(
    Math.min(...Array.from({ length: 53 }, (_, i) => computeLooError(8 + i))),
    1e-9,
  );
});

describe('a categorical predictor', () => {
  const soil = table.x.map((_, i) => ['clay', 'sand', 'clay', 'peat'][i % 4]);
  const createIndicator = (level) => soil.map((value) => Number(value === level));
  const options = { predictors: ['a', 'soil'] };

  test('equals indicators made by hand, against the commonest level or a chosen one', async () => {
    const manual = await fit(
      { bandwidth: 60 },
      { ...table, peat: createIndicator('peat'), sand: createIndicator('sand') },
      { predictors: ['a', 'peat', 'sand'] },
    );
    const automatic = await fit({ bandwidth: 60 }, { ...table, soil }, options);
    expect(automatic.rows['beta_soil=sand']).toBeNear(manual.rows.beta_sand, 1e-10);
    const chosen = await fit(
      { bandwidth: 60 },
      { ...table, soil },
      { ...options, references: { soil: 'sand' } },
    );
    expect(chosen.rows['beta_soil=clay'].map((value) => -value)).toBeNear(manual.rows.beta_sand, 1e-10);
  });

  test('leaves a new level unpredicted, and refuses an unknown reference', async () => {
    const { predict, rows } = await fit({ bandwidth: 60 }, { ...table, soil }, options);
    expect((await predict({ ...table, soil: soil.with(0, 'rock') })).mean).toBeNear(
      rows.fitted.with(0, NaN),
      1e-9,
    );
    await expect(fit({}, { ...table, soil }, { ...options, references: { soil: 'rock' } })).rejects.toThrow(
      /"soil" = "rock".*"clay"/,
    );
  });
});

test('a logistic fit that diverges at some rows is NaN there and finite elsewhere', async () => {
  const outcome = table.x.map((x, i) => (x < 350 ? Number(table.a[i] > 0) : i % 2));
  const { rows, notices } = await fit({ family: 'logistic', bandwidth: 30 }, { ...table, value: outcome });
  expect(notices).toMatch(/diverges around/);
  expect([...rows.beta_a].map(Number.isNaN)).toEqual([...rows.diverged].map(Boolean));
  expect(table.x.filter((x, i) => x > 700 && rows.diverged[i])).toEqual([]);
  expect(rows.fitted.every((value) => value >= 0 && value <= 1)).toBe(true);
  expect((await fit({ family: 'logistic' }, { ...table, value: outcome })).rows.diverged).not.toContain(1);
});

test('a Poisson prediction carries its offset', async () => {
  const counts = {
    ...table,
    value: table.value.map((value, i) => Math.round(value * (1 + (i % 3)))),
    people: table.x.map((_, i) => 1 + (i % 3)),
  };
  const { rows, predict } = await fit({ family: 'poisson', bandwidth: 70 }, counts, {
    roles: { offset: ['people'] },
  });
  expect((await predict({ ...counts, people: counts.people.map((count) => 2 * count) })).mean).toBeNear(
    rows.fitted.map((value) => 2 * value),
    1e-6,
  );
});

test('responses that do not suit the family give a warning or an error', async () => {
  expect((await fit({ family: 'poisson', bandwidth: 70 })).notices).toMatch(/Is "value" a count\?/);
  await expect(fit({ family: 'logistic' })).rejects.toThrow(/must be 0 or 1.*"value"/);
  await expect(fit({ distance: 'great-circle' })).rejects.toThrow(/needs geographic coordinates/);
});

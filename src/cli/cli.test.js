// Runs the built command, as a user's script would.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { afterAll, expect, test } from 'vitest';
import { serveBuild } from '../../scripts/serve-build.js';
import { readColumns, readText } from '../../test/analyse.js';
import { parseColumns, toCsv } from '../../test/numbers.js';
import { simulateStations } from '../../test/stations.js';

const scratch = mkdtempSync(join(tmpdir(), 'isopleth-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const MEUSE = 'public/examples/meuse.csv';
const KRIGE = `fit ${MEUSE} --model kriging --crs EPSG:28992`;
const { bin } = JSON.parse(readText('package.json'));
const getTemporaryPath = (word) => word.replace(/^@/, `${scratch}/`);
const isopleth = (line) =>
  spawnSync(process.execPath, [bin.isopleth, ...line.split(' ').map(getTemporaryPath)], { encoding: 'utf8' });
const json = (path) => JSON.parse(readText(getTemporaryPath(path)));

test('models lists ids, roles and parameters', () => {
  const gwr = JSON.parse(isopleth('models').stdout).find(({ id }) => id === 'gwr');
  expect(gwr.roles.map(({ name }) => name)).toContain('response');
  expect(gwr.parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['bandwidth', 'kernel', 'adaptive']),
  );
});

test('inspect describes the file, with or without a coordinate system', () => {
  const actual = JSON.parse(isopleth(`inspect ${MEUSE} --crs EPSG:28992`).stdout);
  expect(actual).toMatchObject({ rows: 155, crs: 'EPSG:28992', notices: [] });
  expect(actual.bounds[3]).toBeNear(50.991562, 1.8e-5);
  const column = (name) => actual.columns.find((candidate) => candidate.name === name);
  expect(column('zinc').mean).toBeNear(469.716129, 1e-6);
  expect(column('om')).toMatchObject({ type: 'number', missing: 2 });
  expect(column('landuse').sample).toContain('Ah');
  expect(JSON.parse(isopleth(`inspect ${MEUSE}`).stdout)).toMatchObject({
    crs: null,
    bounds: null,
    x: 'x',
    notices: [expect.stringMatching(/--crs/)],
  });
});

test('fit takes a time column, and predicts at the times of a second table', () => {
  writeFileSync(getTemporaryPath('@stations.csv'), toCsv(simulateStations(10, 8)));
  writeFileSync(
    getTemporaryPath('@when.csv'),
    'x,y,date\n500,500,2020-03-05\n500,500,2020-02-22\n500,500,2020-01-01\n',
  );
  const { status, stderr } = isopleth(
    'fit @stations.csv --crs planar --model hierarchical-vecchia-smoother --response value --time date ' +
      '--set cell_size=150 --predict @when.csv --out @timed',
  );
  expect(status).toBe(0);
  expect(stderr).toMatch(/Left out 1 row with no time from 2020-02-20/);
  expect(json('@timed/summary.json').time).toMatchObject({ step: '1 day', steps: 8, last: '2020-02-27' });
  const { sd } = readColumns(getTemporaryPath('@timed/predictions.csv'));
  expect(sd[0]).toBeGreaterThan(sd[1]);
  expect(sd[2]).toBeNaN();
});

test('fit writes its four files, and run repeats them', () => {
  const { status, stdout, stderr } = isopleth(
    `${KRIGE} --response om --set covariance=spherical --set range=900 --region public/examples/meuse-area.geojson ` +
      '--predict test/fixtures/gstat-kriging.csv --seed 4 --workers 2 --out @first',
  );
  expect([status, stdout]).toEqual([0, '']);
  expect(stderr).toMatch(/2 rows with a missing value in "om"/);
  const [summary, rows, input] = [
    json('@first/summary.json'),
    readColumns(getTemporaryPath('@first/rows.csv')),
    readColumns(MEUSE),
  ];
  expect(summary).toMatchObject({
    n: rows.fitted.filter(Number.isFinite).length,
    parameters: { range: 900, estimation: 'reml' },
  });
  expect(summary.n).toBe(153);
  expect(json('@first/recipe.json')).toMatchObject({
    seed: 4,
    regions: [{ name: 'Meuse flood plain', role: 'fit' }],
  });
  expect(rows).toMatchObject(input);
  expect(rows.fitted[input.om.findIndex(Number.isNaN)]).toBeNaN();
  const predictions = readColumns(getTemporaryPath('@first/predictions.csv'));
  expect(predictions.x).toEqual(readColumns('test/fixtures/gstat-kriging.csv').x);
  expect(predictions.sd_obs.map((sd, i) => sd ** 2 - predictions.sd[i] ** 2)).toBeNear(
    predictions.x.map(() => summary.parameters.nugget),
    1e-9,
  );

  expect(isopleth('run @first/recipe.json --only rows.csv --workers 1 --out @second').status).toBe(0);
  for (const name of ['rows.csv', 'predictions.csv', 'recipe.json']) {
    expect(readText(getTemporaryPath(`@second/${name}`))).toBe(readText(getTemporaryPath(`@first/${name}`)));
  }
});

test('fit reads polygons, and results keep their names when the input has them too', () => {
  const line =
    'fit public/examples/georgia.geojson --model gwr --response PctBach --predictors PctRural,PctPov,PctBlack --x X --y Y --crs EPSG:26916';
  isopleth(`${line} --set bandwidth=90 --out @areas`);
  expect(json('@areas/summary.json').metrics.aicc).toBeNear(896.462831, 1e-6);
  isopleth('fit @areas/rows.csv --model kriging --response residual --crs planar --out @again');
  const rows = readColumns(getTemporaryPath('@again/rows.csv'));
  expect(rows.residual_input).toBeNear(
    rows.fitted.map((value, i) => value + rows.residual[i]),
    1e-9,
  );
});

test('mgwr takes a bandwidth for each term, and a reference level', () => {
  const line = `fit ${MEUSE} --model mgwr --crs EPSG:28992 --response zinc --predictors dist,ffreq --reference ffreq=3`;
  expect(
    isopleth(
      `${line} --set bandwidth=global --set bandwidth.dist=60 --set bandwidth.ffreq=1=150 --out @terms`,
    ).status,
  ).toBe(0);
  expect(json('@terms/summary.json').parameters).toMatchObject({
    'bandwidth.intercept': 'global',
    'bandwidth.dist': 60,
    'bandwidth.ffreq=1': 150,
    coefficient_units: 'standardised',
  });
  expect(isopleth('run @terms/recipe.json --only rows.csv --out @terms-again').status).toBe(0);
  expect(readText(getTemporaryPath('@terms-again/rows.csv'))).toBe(
    readText(getTemporaryPath('@terms/rows.csv')),
  );
});

test('flags override the guesses, and the recipe repeats them', () => {
  writeFileSync(
    getTemporaryPath('@typed.csv'),
    'lat;lon;day;v;w\n5,7;51;01/02/2024;-9999;<0,5\n5,8;51,1;03/04/2024;2;3\n5,9;51;03/04/2024;3;4\n5,6;51,2;03/04/2024;5;4\n5,5;51;03/04/2024;4;2\n5,4;51,3;03/04/2024;3;1\n',
  );
  const requested = JSON.parse(isopleth('inspect @typed.csv').stdout).notices.join('\n');
  for (const flag of ['--dates dmy', '--missing v=-9999', '--limits w=half', '--swap'])
    expect(requested).toContain(flag);
  const flags = '--dates mdy --missing -9999 --limits w=half --swap';
  expect(JSON.parse(isopleth(`inspect @typed.csv ${flags}`).stdout)).toMatchObject({
    bounds: [5.4, 51, 5.9, 51.3],
    columns: [{}, {}, { type: 'date', min: '2024-01-02' }, { missing: 1 }, { min: 0.25 }],
  });
  expect(
    isopleth(`fit @typed.csv ${flags} --derive r=log(w) --model kriging --response r --out @typed`).status,
  ).toBe(0);
  expect(isopleth('run @typed/recipe.json --only rows.csv --out @typed-again').status).toBe(0);
  expect(readText(getTemporaryPath('@typed-again/rows.csv'))).toBe(
    readText(getTemporaryPath('@typed/rows.csv')),
  );
});

test('a join, a reshape and a filter are flags too', () => {
  writeFileSync(getTemporaryPath('@sites.csv'), 'site,lon,lat\n01,5,51\n02,6,52\n');
  writeFileSync(getTemporaryPath('@wide.csv'), 'id,2020-01-01,2020-01-02\n1,10,20\n2,30,40\n');
  const actual = JSON.parse(
    isopleth('inspect @sites.csv --join @wide.csv --on site=id --pad --reshape rain --where time>2020-01-01')
      .stdout,
  );
  expect([actual.rows, actual.columns.at(-1)]).toMatchObject([2, { name: 'rain', mean: 30 }]);
});

test('a shapefile’s parts are found beside it, in any letter case', () => {
  const parts = unzipSync(readFileSync('test/fixtures/formats/meuse-shapefile.zip'));
  for (const [name, bytes] of Object.entries(parts))
    writeFileSync(
      getTemporaryPath(`@${name.endsWith('.shp') ? 'loose.shp' : `LOOSE${name.slice(-4).toUpperCase()}`}`),
      bytes,
    );
  const actual = JSON.parse(isopleth('inspect @loose.shp').stdout);
  expect([actual.rows, actual.crs, actual.columns[0].name]).toEqual([155, 'EPSG:28992', 'zinc']);
});

test.each(readdirSync('test/fixtures/formats'))('the built command has the reader for %s', (name) => {
  const rows = { tif: 78 * 104, nc: 6 * 21 * 21 }[name.split('.')[1]] ?? (name.startsWith('towns') ? 3 : 155);
  expect(JSON.parse(isopleth(`inspect test/fixtures/formats/${name}`).stdout)).toMatchObject({
    rows,
    crs: expect.stringMatching(/^EPSG/),
  });
});

test('run takes a project', () => {
  expect(isopleth('run test/fixtures/project-v1.isopleth --out @project').status).toBe(0);
  const saved = unzipSync(readFileSync('test/fixtures/project-v1.isopleth'))['results/rows.csv'];
  expect(readColumns(getTemporaryPath('@project/rows.csv')).fitted).toBeNear(
    parseColumns(Buffer.from(saved).toString()).fitted,
    1e-4,
  );
});

test.each([
  [`${KRIGE} --response zinc --type zink=text`, /no column "zink"/],
  [`${KRIGE} --response zinc --dates ymd`, /dmy and mdy/],
  [`${KRIGE} --response zinc --derive a=exp(zinc)`, /NAME=log/],
  [`${KRIGE} --response zink`, /no column "zink".*"zinc"/],
  [`${KRIGE} --response landuse`, /"landuse" holds text/],
  [`${KRIGE} --response zinc --set range=-1`, /range cannot be "-1"/],
  [`${KRIGE} --response zinc --set rang=1`, /no parameter "rang"/],
  [`${KRIGE} --response zinc --time elev`, /takes no time column/],
  [`${KRIGE} --response zinc --workers 0`, /--workers/],
  [`${KRIGE} --response zinc --colour red`, /--colour/],
  [`${KRIGE} --response zinc --region @bow.geojson`, /"bow" crosses itself/],
  [
    `${KRIGE} --response zinc --predictors elev --predict test/fixtures/gstat-kriging.csv`,
    /gstat-kriging.csv.*no column "elev"/,
  ],
  [`${KRIGE}`, /--response is missing/],
  [`fit ${MEUSE} --model kriging --response zinc`, /--crs planar/],
  [`fit ${MEUSE} --model kriging --response zinc --crs EPSG:4326`, /is in degrees, but row 1/],
  [`fit ${MEUSE} --model splines --response zinc`, /no model "splines"/],
  ['fit nowhere.csv --model gwr --response a', /no such file/],
  ['fit public/icon.svg --model gwr --response a', /not a table/],
  [`run ${MEUSE}`, /not a recipe/],
])('%s exits with status 2, one message and no output', (line, message) => {
  writeFileSync(
    getTemporaryPath('@bow.geojson'),
    '{"type":"Polygon","coordinates":[[[5,50],[6,52],[6,50],[5,52],[5,50]]]}',
  );
  const { status, stderr } = isopleth(`${line} --out @none`);
  expect([status, stderr.trim().split('\n').length]).toEqual([2, 1]);
  expect(stderr).toMatch(message);
  expect(existsSync(getTemporaryPath('@none'))).toBe(false);
});

test('with no command it serves the app on loopback, and only the app', async () => {
  const { url, stop } = await serveBuild();
  try {
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    const page = await fetch(url);
    expect(await page.text()).toContain('<title>Isopleth</title>');
    expect(page.headers.get('cross-origin-embedder-policy')).toBe('require-corp');
    const policy = page.headers.get('content-security-policy');
    expect(policy).toContain("default-src 'none'; script-src 'self' 'wasm-unsafe-eval';");
    expect(policy).not.toMatch(/'unsafe-|\*/);
    expect(policy.match(/https?:[^\s;]*/g)).toEqual(['https://tile.openstreetmap.org']);
    // Given as a path, the dots reach the server as they are.
    const getStatus = (path) =>
      new Promise((resolve) => get(url, { path }, (answer) => resolve(answer.resume().statusCode)));
    expect(await getStatus('/icon.svg')).toBe(200);
    for (const path of [
      '/package.json',
      '/assets/',
      '/../node/isopleth.js',
      '/%2e%2e/node/isopleth.js',
      '/..%2f..%2fpackage.json',
      '/%',
    ])
      expect(await getStatus(path), path).toBe(404);
  } finally {
    stop();
  }
});

const ZINC = `${MEUSE} --crs EPSG:28992 --response zinc`;

test('validate writes held-out scores, and each row’s fold', () => {
  expect(isopleth(`validate ${ZINC} --model kriging --set transform=log --folds 4 --out @cv`).status).toBe(0);
  const { metrics, n } = json('@cv/summary.json');
  const rows = readColumns(getTemporaryPath('@cv/rows.csv'));
  expect([n, new Set(rows.fold).size]).toEqual([155, 4]);
  expect(metrics.rmse).toBeNear(
    Math.hypot(...rows.zinc.map((zinc, i) => zinc - rows.cv_mean[i])) / Math.sqrt(155),
    1e-6,
  );
  expect(metrics.crps).toBeLessThan(metrics.mae);
  expect(metrics.coverage95).toBeNear(0.95, 0.05);
  expect(isopleth(`validate ${ZINC} --model kriging --folds 1 --out @no`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--folds cannot be "1"/),
  });
});

test('compare writes the ranking, and fit --model auto fits its winner', () => {
  expect(isopleth(`compare ${ZINC} --model kriging,gwr --out @rank`).status).toBe(0);
  const ranking = readText(getTemporaryPath('@rank/ranking.csv')).trim().split(/\r?\n/);
  expect(ranking[0]).toMatch(/^rank,name,model,kind,rmse,mae,bias,crps,coverage95/);
  expect([ranking.length, ranking[1].split(',')[2]]).toEqual([7, 'kriging']);

  const { stderr } = isopleth(`fit ${ZINC} --model auto --budget 2 --out @auto`);
  const summary = json('@auto/summary.json');
  expect(summary.model).toBe(summary.ranking.find(({ kind }) => kind === 'model').model);
  expect(stderr).toContain(`Chose ${summary.model}.`);
  expect(json('@auto/recipe.json').model).toBe(summary.model);
});

// GSVCM: the tables of Kim and Wang (2020), the size of the test, and the speed. RUNS sets the replicates, and DEGREES
// Florida's degrees, as in DEGREES=2,3,4.
import { horseshoeCoefficients } from '../scripts/horseshoe.js';
import { Session } from '../src/analysis/pipeline/session';
import { validate } from '../src/analysis/validation/validate';
import { geometricSequence, argmin } from '../src/numeric/statistics';
import { analyse, createFile, hasSharedData, createQuery, createTestRecipe } from '../test/analyse.js';
import {
  createHorseshoeOptions,
  simulateHorseshoe,
  convertPenalty,
  meanSquaredError,
  readPaperMesh,
  readShared,
} from '../test/splines.js';
import { getMetric, formatFigure, timeFit, withPool } from './tools.js';

const getRunCount = (defaultCount) => Number(process.env.RUNS ?? defaultCount);
const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
/** Table 1 agrees with its own definition (10) only once that is multiplied by the horseshoe's area. */
const AREA = 6.5;

export async function* benchmarkGsvcmSpeed() {
  const jobs = [
    { rows: 2000, limit: 2, peer: 'The paper: 5 s' },
    { rows: 100_000, limit: 10, peer: 'The paper: 196 s' },
  ];
  for (const { rows, limit, peer } of jobs) {
    const [table, options] = [
      simulateHorseshoe(rows, 'poisson'),
      createHorseshoeOptions({ family: 'poisson' }),
    ];
    const before = process.cpuUsage();
    const { seconds, value } = await withPool((pool) => timeFit(1, table, options, pool));
    const { user, system } = process.cpuUsage(before);
    const computeError = (term, truth) =>
      formatFigure(
        AREA * meanSquaredError(value.result.fields.find(({ name }) => name === term).values, truth),
      );
    yield {
      job: `GSVCM, Poisson, ${rows} rows, degree 3, from the boundary to tuned surfaces`,
      ours: `${formatFigure(seconds)} s (${formatFigure((user + system) / 1e6)} CPU s); MISE ${computeError('beta_x1', table.beta0)}, ${computeError('beta_x2', table.beta1)}`,
      peer,
      target: `about ${limit} s`,
      isMet: seconds <= limit,
    };
  }
}

/** Family, rows and degree; then Table 1's two errors and Table 2's MSPE. */
const TABLES = [
  ['gaussian', 1000, 2, 0.26, 0.21, 0.26],
  ['gaussian', 2000, 2, 0.16, 0.14, 0.256],
  ['poisson', 1000, 2, 0.71, 0.34, 3.245],
  ['poisson', 2000, 2, 0.42, 0.21, 3.113],
  ['negative-binomial', 1000, 2, 0.71, 0.45, 8.128],
  ['negative-binomial', 2000, 2, 0.46, 0.29, 7.697],
  ['poisson', 50_000, 3, 0.03, 0.02, 2.973],
];

/** Algorithm 1 at the best by (8) of ten shared penalties from 0.0001 to 10, in the data's units. */
async function fitOnPaperGrid(sample, settings, region, defaultFit) {
  const [session, file] = [new Session({ needsCharts: false }), createFile(sample)];
  const theta = defaultFit.parameters.theta && { theta: defaultFit.parameters.theta };
  const fits = [];
  for (const lambda of geometricSequence(1e-4, 10, 10)) {
    const parameters = {
      ...settings,
      ...theta,
      algorithm: 'pirls',
      ...convertPenalty(defaultFit.result, lambda),
    };
    fits.push(
      await session.analyse(
        createTestRecipe(createHorseshoeOptions(parameters, region)),
        file,
        {},
        (fit) => fit,
      ),
    );
  }
  const best = fits[argmin(fits.map((fit) => getMetric(fit, 'gcv')))];
  return async (fresh) => {
    const { fields } = await session.predictTable(best, { file: 'new.csv' }, createFile(fresh), {});
    return Object.fromEntries(fields.map(({ name, values }) => [name, values]));
  };
}

export async function* benchmarkGsvcmHorseshoe() {
  const target = 'MISE within 1.35 times, MSPE within 8%';
  if (!hasSharedData) return yield { job: 'GSVCM, horseshoe', ours: 'The meshes are absent', target };
  const { region } = readPaperMesh('horseshoe1');
  for (const [family, rows, degree, ...paper] of TABLES) {
    const isLarge = rows > 2000;
    const runs = Math.ceil(getRunCount(30) / (isLarge ? 5 : 1));
    const errors = {};
    for (let run = 1; run <= runs; run++) {
      const [sample, fresh] = [simulateHorseshoe(rows, family, run), simulateHorseshoe(5000, family, -run)];
      const defaultFit = await analyse(sample, createHorseshoeOptions({ family, degree }, region));
      const ways = { 'our search': defaultFit.predict };
      if (!isLarge)
        ways['the paper’s grid'] = await fitOnPaperGrid(sample, { family, degree }, region, defaultFit);
      for (const [way, predict] of Object.entries(ways)) {
        const actual = await predict(fresh);
        (errors[way] ??= []).push([
          AREA * meanSquaredError(actual.beta_x1, fresh.beta0),
          AREA * meanSquaredError(actual.beta_x2, fresh.beta1),
          meanSquaredError(actual.mean, fresh.value),
        ]);
      }
    }
    for (const [way, runErrors] of Object.entries(errors)) {
      const ours = paper.map((_, i) => average(runErrors.map((run) => run[i])));
      yield {
        job: `GSVCM, horseshoe, ${family}, ${rows} rows, degree ${degree}, ${way}, ${runs} runs`,
        ours: `MISE ${formatFigure(ours[0])}, ${formatFigure(ours[1])}; MSPE ${formatFigure(ours[2])}`,
        peer: `The paper: ${paper[0]}, ${paper[1]}; ${paper[2]}`,
        target,
        isMet:
          ours[0] <= 1.35 * paper[0] &&
          ours[1] <= 1.35 * paper[1] &&
          Math.abs(ours[2] / paper[2] - 1) <= 0.08,
      };
    }
  }
}

/** By degree: Table 3's MSE and MSPE. */
const FLORIDA = { 2: [174.31, 182.27], 3: [157.73, 174.53], 4: [147.54, 172.31] };

function createFloridaOptions(parameters) {
  return {
    model: 'gsvcm',
    data: { crs: 'planar', x: 'Lon', y: 'Lat' },
    response: 'Offcrsh',
    predictors: ['log.VMT', 'log.Pop', 'Rmale', 'Rhisp', 'Rold', 'Runemploy'],
    regions: [readPaperMesh('florida').region],
    parameters: { family: 'negative-binomial', mesh: 'regions', ...parameters },
  };
}

function fitFlorida(parameters) {
  return withPool((executor) =>
    analyse(readShared('florida-crashes'), createFloridaOptions(parameters), { executor }),
  );
}

const getTuning = (parameters) =>
  Object.fromEntries(Object.entries(parameters).filter(([name]) => /^lambda|^theta/.test(name)));

async function computeFloridaMspe(parameters) {
  const options = {
    ...createFloridaOptions(parameters),
    validation: { scheme: 'random', folds: 10, region: null },
  };
  const { metrics } = await withPool((executor) =>
    validate(createQuery(readShared('florida-crashes'), options, { executor })),
  );
  return metrics.find(({ name }) => name === 'rmse').value ** 2;
}

export async function* benchmarkGsvcmFlorida() {
  const target = 'within 5%';
  if (!hasSharedData) return yield { job: 'GSVCM, Florida', ours: 'The data are absent', target };
  for (const degree of (process.env.DEGREES ?? '2').split(',').map(Number)) {
    const row = (job, actual, paper) => ({
      job: `GSVCM, Florida, degree ${degree}, ${job}`,
      ours: actual.toFixed(2),
      peer: `The paper: ${paper}`,
      target,
      isMet: Math.abs(actual / paper - 1) <= 0.05,
    });
    const [mse, mspe] = FLORIDA[degree];
    // With over 4,000 unknowns the search has ten times the work of degree 3's, so degree 4 keeps what it chose at degree 2.
    const search = degree > 3 ? getTuning((await fitFlorida({ degree: 2 })).parameters) : {};
    const { analysis, metrics, parameters, result } = await fitFlorida({ degree, ...search });
    const measures = `θ ${formatFigure(parameters.theta)}, edf ${formatFigure(metrics.edf)}, ${formatFigure(analysis.seconds)} s`;
    yield row(`MSE (${measures})`, metrics.mse, mse);
    const fixed = (await fitFlorida({ degree, theta: 2, ...convertPenalty(result, 0.01) })).metrics;
    const others = `edf ${fixed.edf.toFixed(1)}, scale ${formatFigure(fixed.pearson_scale)}`;
    yield row(`MSE at θ = 2 and λ = 0.01 (${others})`, fixed.mse, mse);
    // Ten searches would take ten times as long, so the folds keep the penalties and θ.
    const held = getTuning(parameters);
    yield row('MSPE', await computeFloridaMspe({ degree, ...held }), mspe);
    if (degree !== 2) continue;
    const terms = (await fitFlorida({ degree, ...held, test: true, draws: 50 })).result.tables[0].rows;
    yield {
      job: 'GSVCM, Florida, degree 2, constancy with 50 draws',
      ours: terms.map((term) => `${term[0]} ${term.at(-1)}`).join(', '),
      target: 'every p below 0.05',
      isMet: terms.every((term) => term.at(-1) < 0.05),
    };
  }
}

/** The first coefficient varies and the second does not. */
export async function* benchmarkGsvcmConstancy() {
  const runs = getRunCount(200);
  const truth = (x, y) => [0.5 * horseshoeCoefficients(x, y)[0], 0.5];
  for (const family of (process.env.FAMILIES ?? 'gaussian,poisson,negative-binomial,binomial').split(',')) {
    const options = createHorseshoeOptions({ family, triangles: 30, degree: 2, test: true, draws: 50 });
    const rejections = [[], []];
    for (let run = 1; run <= runs; run++) {
      const { result } = await analyse(simulateHorseshoe(500, family, run, truth), options);
      result.tables[0].rows.forEach((term, k) => rejections[k].push(Number(term.at(-1) < 0.05)));
    }
    const [power, size] = rejections.map(average);
    // With 50 draws, p < 0.05 has a chance of 3/51.
    const limit = 3 / 51 + 2 * Math.sqrt((3 * 48) / 51 ** 2 / runs);
    yield {
      job: `GSVCM, constancy at 5%, ${family}, 500 rows, ${runs} runs`,
      ours: `Rejects ${formatFigure(size)} of constant effects, ${formatFigure(power)} of varying ones`,
      target: `at most ${formatFigure(limit)} of constant ones`,
      isMet: size <= limit,
    };
  }
}

// The speed of the two state-space models, and their scores on the ozone summer.
import { Session } from '../src/analysis/pipeline/session';
import { createForecastFolds, createOutageFolds } from '../src/analysis/validation/time-folds';
import { groupPointsBySite } from '../src/geo/kd-tree';
import { findModel } from '../src/models/registry';
import { analyse, createFile, readText, createTestRecipe } from '../test/analyse.js';
import { BY_STEP, OZONE, simulateRasterSeries, scoreFold } from '../test/spatio-temporal-data.js';
import { filterTableRows } from '../test/stations.js';
import { runCommand } from './large.js';
import { getMetric, formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

const [SMOOTHER, FILTER] = ['hierarchical-vecchia-smoother', 'multi-resolution-filter'];
const EXAMPLE = 'public/examples/ozone.csv';
/** So that a filter is timed without the search for its parameters. */
const FIXED_PARAMETERS = {
  ...{ persistence: 0.9, range: 1500, smoothness: 1, variance: 1, initial_variance: 5, noise: 0.1 },
  ...{ level_persistence: 0.5, level_variance: 0.1, drift_east: 50, diffusion: 500 },
};

/** The seconds that a fit takes for each step of its filter, from the first step's end to the last's. */
async function measureSecondsPerStep(table, options) {
  const ends = [];
  const onProgress = ({ label }) => label === 'Filtering' && ends.push(performance.now());
  await analyse(table, options, { listener: { onProgress } });
  return (ends.at(-1) - ends[0]) / (ends.length - 1) / 1000;
}

export async function* benchmarkFiltersAgainstExact() {
  const table = simulateRasterSeries(50, 50, 10);
  const timeModel = (model, overrides) =>
    measureSecondsPerStep(table, { ...BY_STEP, model, parameters: { ...FIXED_PARAMETERS, ...overrides } });
  const exact = await timeModel(FILTER, { filter: 'exact' });
  for (const model of [SMOOTHER, FILTER]) {
    const seconds = Math.min(await timeModel(model), await timeModel(model), await timeModel(model));
    yield {
      job: `${model}: a step of the filter, 2,500 cells, 30% read, with drift`,
      ours: `${formatFigure(seconds)} s, ${formatFigure(exact / seconds)} times faster`,
      peer: `The exact filter: ${formatFigure(exact)} s`,
      target: '10 times faster',
      isMet: exact >= 10 * seconds,
    };
  }
}

export async function* benchmarkSmootherSpeed() {
  const table = simulateRasterSeries(100, 100, 20);
  for (const [name, parameters] of [
    ['parameters estimated', {}],
    ['parameters set, with drift', FIXED_PARAMETERS],
  ]) {
    const { value, seconds } = await withPool((pool) =>
      timeFit(2, table, { ...BY_STEP, model: SMOOTHER, parameters }, pool),
    );
    yield {
      job: `Smoother, ${getMetric(value, 'cells')} cells, 20 steps, 50 draws, ${name}`,
      ours: `${formatFigure(seconds)} s`,
      target: 'about 5 s',
      isMet: seconds <= 5.5,
    };
  }
}

export async function* benchmarkSmootherMemory() {
  const table = simulateRasterSeries(200, 100, 90);
  const { seconds, megabytes } = runCommand(
    SMOOTHER,
    'value',
    table,
    filterTableRows(table, (row) => row < 100),
    ['--time', 'step'],
  );
  yield {
    job: 'Smoother, 20,000 cells, 90 steps, the whole command',
    ours: `${Math.round(megabytes)} MB, ${formatFigure(seconds)} s`,
    target: 'under 2 GB',
    isMet: megabytes < 2000,
  };
}

export async function* benchmarkOzoneSpeed() {
  for (const model of [SMOOTHER, FILTER]) {
    const {
      value: { analysis },
      seconds,
    } = await withPool((executor) =>
      measureSeconds(() =>
        analyse(readText(EXAMPLE), { ...OZONE.options, model }, { executor, needsCharts: true }),
      ),
    );
    const [engine, { x, y }] = [await analysis.model.load(), analysis.prepared.data];
    const context = new Session({ needsCharts: false }).createContext(analysis.recipe, analysis.backend, {});
    const predictFrame = (step) =>
      engine.predict(
        analysis.state,
        { x: x.slice(0, 1e4), y: y.slice(0, 1e4), steps: new Float64Array(1e4).fill(step) },
        context,
      );
    const played = await measureSeconds(async () => {
      for (let step = 0; step < 90; step++) await predictFrame(step);
    });
    const series = {
      x: x.map((_, i) => x[i % 140]),
      y: y.map((_, i) => y[i % 140]),
      steps: x.map((_, i) => Math.floor(i / 140)),
    };
    const drawn = await measureSeconds(() => engine.draw(analysis.state, series, 200, context));
    yield {
      job: `${model}: the ozone summer, defaults and charts`,
      ours: `${formatFigure(seconds)} s; ${formatFigure(played.seconds / 0.09)} ms for a step at 10,000 locations; ${formatFigure(drawn.seconds)} s for 200 draws of a region’s series`,
      target: '5 s',
      isMet: seconds <= 5,
    };
  }
}

export async function* benchmarkFilterAppend() {
  const [text, session] = [readText(EXAMPLE), new Session({ needsCharts: true })];
  const fitModel = (csv, parameters) =>
    session.analyse(
      createTestRecipe({ ...OZONE.options, model: FILTER, parameters }),
      createFile(csv),
      {},
      (analysis) => analysis,
    );
  const shorter = text
    .split('\n')
    .filter((line) => !line.includes('1987-08-31'))
    .join('\n');
  const first = await fitModel(shorter, {});
  const next = await fitModel(text, first.result.resumption);
  yield {
    job: 'Filter: one more day of ozone',
    ours: `${getMetric(next, 'steps_run')} step, ${formatFigure(next.seconds)} s`,
    peer: `The 89 days before: ${formatFigure(first.seconds)} s`,
    target: '1 step',
    isMet: getMetric(next, 'steps_run') === 1,
  };
}

export async function* benchmarkOzoneScores() {
  const { analysis } = await analyse(readText(OZONE.path), {
    ...OZONE.options,
    model: FILTER,
    parameters: { estimation: 'steps' },
  });
  const { data } = analysis.prepared;
  const folds = [
    ['the west hidden on every tenth day', createOutageFolds(data, 5)[0]],
    [
      'every tenth station hidden',
      groupPointsBySite(data)
        .filter((_, site) => site % 10 === 0)
        .flat(),
    ],
    ['the last five days forecast', createForecastFolds(data, 1, 5).folds[0], true],
  ];
  for (const [model, parameters, count] of [
    [SMOOTHER, {}, 3],
    [FILTER, {}, 3],
    [SMOOTHER, { persistence: 0, level_persistence: 0 }, 1],
    [SMOOTHER, { estimation: 'steps' }, 1],
    [FILTER, { left_out: 'dropped' }, 1],
  ]) {
    for (const [name, fold, isFromPast] of folds.slice(0, count)) {
      const { rmse, coverage } = await withPool((executor) =>
        scoreFold(findModel(model), parameters, data, fold, { isFromPast, executor }),
      );
      const hasTarget = model === SMOOTHER && count === 3 && fold === folds[0][1];
      yield {
        job: `${model} ${Object.entries(parameters)
          .map((pair) => pair.join('='))
          .join(' ')}: ozone, ${name}`,
        ours: `RMSE ${rmse.toFixed(2)}, coverage ${formatFigure(100 * coverage)}%, ${fold.length} observations`,
        ...(hasTarget && { target: 'RMSE ≤ 13.5', isMet: rmse <= 13.5 }),
      };
    }
  }
}

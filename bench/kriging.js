import { createFile, simulate } from '../test/analyse.js';
import { findMaxDifference } from '../test/numbers.js';
import { timeCommand, withFiles } from './large.js';
import { runPeer, formatFigure, timeFit, withPool } from './tools.js';

const SIDE = 128;
const JOB = 'Kriging 2,000 points onto 128 × 128 cells with variance';

function timePeers(samples, cells) {
  return withFiles((getPath) => {
    const paths = [getPath(samples, 'samples.csv'), getPath(cells, 'cells.csv')];
    return { gstat: runPeer('gstat-kriging.R', ...paths), sklearn: runPeer('sklearn-kriging.py', ...paths) };
  });
}

/** The whole command, with the covariance estimated. */
export function* benchmarkKrigingDefault() {
  const { seconds, megabytes } = withFiles((getPath, directory) =>
    timeCommand(
      [getPath(simulate(2000), 'samples.csv'), '--model', 'kriging', '--response', 'value'],
      directory,
    ),
  );
  yield {
    job: 'Kriging 2,000 rows with the defaults',
    ours: `${formatFigure(seconds)} s, ${Math.round(megabytes)} MB`,
  };
}

/** Our time also holds the variogram and leave-one-out; the peers' does not. */
export async function* benchmarkKriging() {
  const { x, y, value } = simulate(2000);
  const createCentres = (step) =>
    Array.from({ length: SIDE * SIDE }, (_, cell) => ((step(cell) + 0.5) * 1000) / SIDE);
  const samples = { x, y, value };
  const cells = {
    x: createCentres((cell) => cell % SIDE),
    y: createCentres((cell) => Math.floor(cell / SIDE)),
  };
  const options = {
    model: 'kriging',
    parameters: { covariance: 'exponential', range: 200, sill: 1, nugget: 0.1 },
  };
  const cellFile = createFile(cells);
  const predict = (analysis, session) => session.predictTable(analysis, { file: 'cells.csv' }, cellFile, {});
  const { seconds, value: prediction } = await withPool((pool) =>
    timeFit(3, samples, options, pool, predict),
  );
  const actual = Object.fromEntries(prediction.fields.map(({ name, values }) => [name, values]));
  const { gstat, sklearn } = timePeers(samples, cells);

  const maxDifference =
    gstat &&
    findMaxDifference(
      [...actual.mean, ...actual.sd_obs.map((sd) => sd * sd)],
      [...gstat.mean, ...gstat.variance],
    );
  yield {
    job: JOB,
    ours: `${formatFigure(seconds)} s${gstat ? `, ${formatFigure(gstat.seconds / seconds)} times faster, equal to ${maxDifference.toExponential(0)}` : ''}`,
    peer: gstat ? `gstat: ${formatFigure(gstat.seconds)} s` : 'gstat not found',
    target: '10 times faster',
    isMet: gstat && gstat.seconds >= 10 * seconds && maxDifference < 1e-6,
  };
  yield {
    job: 'The same',
    ours: `${formatFigure(seconds)} s`,
    peer: sklearn ? `scikit-learn, one thread: ${formatFigure(sklearn.seconds)} s` : 'scikit-learn not found',
    target: 'no slower',
    isMet: sklearn && seconds <= sklearn.seconds,
  };
  yield {
    job: 'The same on one core',
    ours: `${formatFigure((await timeFit(2, samples, options, undefined, predict)).seconds)} s`,
  };
}

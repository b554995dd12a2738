import { validate } from '../src/analysis/validation/validate';
import { createQuery, readText } from '../test/analyse.js';
import { measureBest, runPeer, formatFigure, withPool } from './tools.js';

const MEUSE = 'public/examples/meuse.csv';

/** Every run starts a new session, so that nothing is remembered; its time includes reading the file. */
export async function* benchmarkValidation() {
  const peer = runPeer('gstat-folds.R', MEUSE);
  const jobs = {
    'a spherical variogram': { covariance: 'spherical', estimation: 'variogram' },
    'Matérn REML': {},
  };
  for (const [name, parameters] of Object.entries(jobs)) {
    const options = { model: 'kriging', response: 'zinc', parameters: { transform: 'log', ...parameters } };
    const run = (executor) =>
      measureBest(3, () => validate(createQuery(readText(MEUSE), options, { executor })));
    const [{ seconds }, alone] = [await withPool(run), await run()];
    yield {
      job: `Five folds of kriging on Meuse, ${name} fitted in each`,
      ours: `${formatFigure(seconds)} s; ${formatFigure(alone.seconds)} s on one core`,
      peer: parameters.estimation && peer && `gstat: ${formatFigure(peer.seconds)} s`,
      target: 'under 2 s',
      isMet: seconds < 2,
    };
  }
}

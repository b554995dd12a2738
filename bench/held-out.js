// Every model's held-out error with its defaults, beside kriging's on the same folds.
import { validate } from '../src/analysis/validation/validate';
import { MODELS } from '../src/models/registry';
import { createQuery, readText } from '../test/analyse.js';
import { formatFigure, withPool } from './tools.js';

export const SETS = {
  'Meuse, log zinc': [
    'meuse.csv',
    {
      response: 'log_zinc',
      data: {
        crs: 'EPSG:28992',
        steps: [{ kind: 'derive', name: 'log_zinc', operation: 'log', columns: ['zinc'] }],
      },
    },
  ],
  'Colorado, tmax': ['colorado.csv', { response: 'tmax', data: {} }],
  'Colorado, tmax on elevation': ['colorado.csv', { response: 'tmax', predictors: ['elev'], data: {} }],
};
const SEEDS = [1, 2, 3];

export async function computeHeldOutScores(model, [file, options], executor, seeds = SEEDS) {
  const validation = { scheme: 'random', folds: 10, region: null };
  const totals = { rmse: 0, crps: 0, coverage95: 0 };
  for (const seed of seeds) {
    const table = readText(`public/examples/${file}`);
    const { metrics } = await validate(
      createQuery(table, { ...options, model, seed, validation }, { executor }),
    );
    for (const { name, value } of metrics) if (name in totals) totals[name] += value / seeds.length;
  }
  return totals;
}

/** Ten random folds, three times over. MODELS in the environment narrows it to some ids. */
export async function* benchmarkHeldOut() {
  const ids =
    process.env.MODELS?.split(',') ??
    MODELS.filter(({ question, id }) => question === 'interpolate' && id !== 'kriging').map(({ id }) => id);
  for (const [name, set] of Object.entries(SETS)) {
    const kriging = await withPool((pool) => computeHeldOutScores('kriging', set, pool));
    for (const id of ids) {
      const { rmse, coverage95 } = await withPool((pool) => computeHeldOutScores(id, set, pool));
      yield {
        job: `${name}: ${id}`,
        ours: `RMSE ${formatFigure(rmse)}, ${formatFigure(rmse / kriging.rmse)} of kriging’s; coverage ${formatFigure(coverage95)}`,
        peer: `Kriging: RMSE ${formatFigure(kriging.rmse)}; coverage ${formatFigure(kriging.coverage95)}`,
        target: 'within 5%',
        isMet: rmse <= 1.05 * kriging.rmse,
      };
    }
  }
}

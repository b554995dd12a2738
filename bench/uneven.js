// The models for surfaces whose roughness or noise varies, beside kriging. MODELS in the environment narrows them.
import { findChromium } from '../scripts/chromium.js';
import { MODELS } from '../src/models/registry';
import { EXAMPLES } from '../src/ui/examples';
import { withPage } from './browser.js';
import { computeHeldOutScores, SETS } from './held-out.js';
import { formatFigure, withPool } from './tools.js';

const IDS =
  process.env.MODELS?.split(',') ??
  MODELS.filter(({ question }) => question === 'uneven').map(({ id }) => id);

const createLogStep = (column) => ({
  kind: 'derive',
  name: `log_${column}`,
  operation: 'log',
  columns: [column],
});
const filters = [
  { column: 'syear', test: '1998' },
  { column: 'stories', test: 'two' },
];
const SALES = {
  response: 'log_price',
  data: { steps: [{ kind: 'filter', filters }, createLogStep('price'), createLogStep('TLA')] },
};
const SALES_SETS = {
  'Two-storey sales of 1998, log price': ['lucas-county.csv', SALES],
  'The same on log area and year built': [
    'lucas-county.csv',
    { ...SALES, predictors: ['log_TLA', 'yrbuilt'] },
  ],
};

const formatScores = ({ rmse, crps, coverage95 }) =>
  `RMSE ${formatFigure(rmse)}, CRPS ${formatFigure(crps)}, coverage ${formatFigure(coverage95)}`;
const scoreModel = (id, set, seeds) => withPool((pool) => computeHeldOutScores(id, set, pool, seeds));

/** Ten random folds: three times over on the small sets, and once on the sales. */
export async function* benchmarkUnevenHeldOut() {
  for (const [name, set] of Object.entries({ ...SETS, ...SALES_SETS })) {
    const seeds = name in SALES_SETS ? [1] : undefined;
    const peer = `Kriging: ${formatScores(await scoreModel('kriging', set, seeds))}`;
    for (const id of IDS)
      yield { job: `${name}: ${id}`, ours: formatScores(await scoreModel(id, set, seeds)), peer };
  }
}

const findExample = (id) => EXAMPLES.find(({ recipe }) => recipe.model === id);

/** Runs in the page: from a click on the card to the first surface, finished or not. */
function timeFirstSurface(card) {
  return new Promise((resolve) => {
    const started = performance.now();
    new PerformanceObserver((list) => {
      if (list.getEntries().some(({ name }) => name.startsWith('isopleth:')))
        resolve((performance.now() - started) / 1000);
    }).observe({ entryTypes: ['measure'] });
    card.click();
  });
}

export async function* benchmarkFirstSurfaces() {
  for (const id of IDS) {
    const [job, target] = [`The first surface of ${id}’s example, in a new browser`, 'within 2 s'];
    if (!findChromium()) return yield { job, ours: 'Chromium not found', target };
    const seconds = await withPage((page) =>
      page.getByRole('button', { name: findExample(id).title }).evaluate(timeFirstSurface),
    );
    yield { job, ours: `${formatFigure(seconds)} s`, target, isMet: seconds <= 2 };
  }
}

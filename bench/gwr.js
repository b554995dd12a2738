import { hasSharedData, readText, SHARED_DATA } from '../test/analyse.js';
import { parseColumns } from '../test/numbers.js';
import { createBaselineProblem, PREDICTORS } from './perlin.js';
import { runGoldenSectionSearch } from './plain-gwr.js';
import { getMetric, formatFigure, measureSeconds, timeFit, withPool } from './tools.js';

const JOB = 'GWR with bandwidth search, 10,000 rows, ten predictors';
const TARGET = '20 times faster, AICc ≤ 17204.64';

/** Our time also holds the standard errors; the baseline's does not. */
export async function* benchmarkGwrSearch() {
  if (!hasSharedData) return yield { job: JOB, ours: `needs ${SHARED_DATA}/perlin`, target: TARGET };
  const text = readText(`${SHARED_DATA}/perlin/perlin-10000.csv`);
  const options = {
    model: 'gwr',
    response: 'Y_new',
    predictors: PREDICTORS,
    parameters: { standardise: true },
  };
  const { seconds, value } = await withPool((pool) => timeFit(3, text, options, pool));
  const aicc = getMetric(value, 'aicc');
  const problem = createBaselineProblem(parseColumns(text));
  const plain = await measureSeconds(() => runGoldenSectionSearch(problem));
  yield {
    job: JOB,
    ours: `${formatFigure(seconds)} s, ${formatFigure(plain.seconds / seconds)} times faster, AICc ${aicc.toFixed(3)}`,
    peer: `Plain golden section: ${formatFigure(plain.seconds)} s, AICc ${plain.value.aicc.toFixed(3)}`,
    target: TARGET,
    isMet: plain.seconds >= 20 * seconds && aicc <= 17204.64,
  };
}

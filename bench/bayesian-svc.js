import { analyse, hasSharedData } from '../test/analyse.js';
import { getInterval, createPm10Study, createSimulationStudy } from '../test/bayesian-svc-studies.js';
import { formatFigure, measureSeconds, withPool } from './tools.js';

const timeStudy = (study) => withPool((executor) => measureSeconds(() => analyse(...study, { executor })));

function compareWithPaper(job, ours, published, tolerance) {
  const getTolerance = (i) => [tolerance].flat()[i] ?? tolerance;
  return {
    job,
    ours: ours.map(formatFigure).join(', '),
    peer: `The paper: ${published.join(', ')}`,
    target: `within ${[tolerance].flat().map(formatFigure).join(', ')}`,
    isMet: ours.every((value, i) => Math.abs(value - published[i]) <= getTolerance(i)),
  };
}

const getMedians = (fit, table, labels) => labels.map((label) => getInterval(fit, table, label)[0]);

async function* simulation() {
  const study = createSimulationStudy({ samples: 10_000 });
  const { value: fit } = await timeStudy(study);
  const getParameterMedians = (...labels) => getMedians(fit, 'covariance_parameters', labels);
  yield compareWithPaper('Simulation: acceptance', [fit.metrics.acceptance], [0.344], 0.04);
  yield compareWithPaper(
    'Simulation: β',
    getMedians(fit, 'mean_effects', ['intercept', 'a', 'b']),
    [0.2, 10.53, -10.2],
    0.2,
  );
  const entries = getParameterMedians(
    'Variance of intercept',
    'Covariance of a with',
    'Covariance of b with intercept',
    'Variance of a',
    'Covariance of b with a',
    'Variance of b',
  );
  yield compareWithPaper('Simulation: K', entries, [1.11, -1, -0.06, 1.89, 0.9, 1.14], 0.3);
  yield compareWithPaper('Simulation: τ²', getParameterMedians('Variance of the noise'), [0.18], 0.04);
  const decays = getParameterMedians(...[1, 2, 3].map((k) => `Range of process ${k}`)).map(
    (range) => 3 / range,
  );
  yield compareWithPaper('Simulation: φ', decays, [4.16, 4.98, 6.13], 2);
  const [table] = study;
  for (const [term, column, mean] of [
    ['intercept', 'w_0', 1],
    ['a', 'w_a', 10],
    ['b', 'w_b', -10],
  ]) {
    const truth = table[column].map((value) => value + mean);
    const average = (valueOf) => truth.reduce((sum, value, i) => sum + valueOf(value, i), 0) / truth.length;
    const rmse = Math.sqrt(average((value, i) => (value - fit.rows[`beta_${term}`][i]) ** 2));
    const coverage = average(
      (value, i) => value > fit.rows[`lower95_${term}`][i] && value < fit.rows[`upper95_${term}`][i],
    );
    yield {
      job: `Simulation: the surface of ${term}`,
      ours: `RMSE ${formatFigure(rmse)}, coverage ${formatFigure(coverage)}`,
    };
  }
}

async function* pm10() {
  const getCriteria = ({ metrics }) => [metrics.dic, metrics.d];
  const { value: intercept } = await timeStudy(createPm10Study({ samples: 10_000, 'range.ctm': 'global' }));
  yield compareWithPaper(
    'PM10, the intercept varies: DIC, D',
    getCriteria(intercept),
    [188.88, 283.56],
    [12, 0.08 * 283.56],
  );
  const { value: both } = await timeStudy(createPm10Study({ samples: 10_000 }));
  yield compareWithPaper('PM10, both vary: DIC, D', getCriteria(both), [81.55, 145.68], [30, 0.2 * 145.68]);
  yield compareWithPaper('PM10: acceptance', [both.metrics.acceptance], [0.365], 0.04);
  yield compareWithPaper(
    'PM10: β',
    getMedians(both, 'mean_effects', ['intercept', 'ctm']),
    [3.189, 0.324],
    [0.2, 0.07],
  );
  const [labels, paper] = [
    ['intercept', 'ctm', 'the noise'].map((term) => `Variance of ${term}`),
    [0.278, 0.103, 0.286],
  ];
  yield compareWithPaper(
    'PM10: σ², τ²',
    getMedians(both, 'covariance_parameters', labels),
    paper,
    paper.map((value) => value / 4),
  );
  const ranges = getMedians(both, 'covariance_parameters', ['Range of intercept', 'Range of ctm']);
  yield {
    job: 'PM10: ranges in km',
    ours: `${ranges.map(formatFigure).join(', ')}; R-hat ${formatFigure(both.metrics.r_hat)}`,
    peer: 'The paper: 7.03, 2005',
  };
}

export async function* benchmarkSvcStudies() {
  if (!hasSharedData) return;
  yield* simulation();
  yield* pm10();
}

export async function* benchmarkSvcSpeed() {
  if (!hasSharedData) return;
  const { seconds } = await timeStudy(createPm10Study({ samples: 10_000 }));
  yield {
    job: 'Bayesian SVC on PM10: two chains of 10,000 joint steps, and 500 draws',
    ours: `${formatFigure(seconds)} s`,
    target: 'about 15 s',
    isMet: seconds <= 15,
  };
}

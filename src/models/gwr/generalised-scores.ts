// Deviance-based goodness of fit of a Poisson or logistic GWR.
import { formatCount, formatNumber } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { mean, sum } from '../../numeric/statistics';
import type { Inference } from '../shared/local/local-fits';
import { GLOBAL_METRIC_HELP, type MetricEntry } from '../shared/local/report';
import type { Smoother } from '../shared/local/weighting';
import { LINKS } from './deviance';
import type { Counts, ScoredFits } from './local-scoring';

export type Model = Omit<Inference, keyof Smoother> & Counts;

interface Totals {
  fitted: Float64Array;
  leverage: Float64Array;
  deviances: Float64Array;
  aicc: number;
  cv: number;
}

const OVERDISPERSION_THRESHOLD = 2;

function computeDevianceAicc(deviance: number, trace: number, rowCount: number): number {
  return rowCount - trace - 1 > 0
    ? deviance + 2 * trace + (2 * trace * (trace + 1)) / (rowCount - trace - 1)
    : Infinity;
}

/** Leave-one-out takes one Newton step from the full fit, as is usual for these families. */
export function computeTotals({ link: name, response, logOffset }: Model, fits: ScoredFits): Totals {
  const link = LINKS[name];
  const etas = fits.estimates.at(-1)!.map((value, i) => value + logOffset[i]);
  const fitted = etas.map(link.mean);
  const leverage = fitted.map((value, i) => Math.min(1, link.variance(value) * fits.leverage[i]));
  const deviances = fitted.map((value, i) => link.deviance(response[i], value));
  const looMeans = etas.map((eta, i) =>
    link.mean(eta - (fits.leverage[i] * (response[i] - fitted[i])) / (1 - leverage[i])),
  );
  const cv = mean(looMeans.map((value, i) => (response[i] - value) ** 2));
  return {
    fitted,
    leverage,
    deviances,
    aicc: computeDevianceAicc(sum(deviances), sum(leverage), response.length),
    cv,
  };
}

export function computeDevianceMetrics(
  model: Model,
  { deviances, leverage, aicc, cv }: Totals,
  globalDeviance: number,
): MetricEntry[] {
  const { response, logOffset, terms } = model;
  const rate = sum(response) / sum(logOffset.map(Math.exp));
  const nullDeviance = sum(
    response.map((value, i) => LINKS[model.link].deviance(value, rate * Math.exp(logOffset[i]))),
  );
  const [deviance, trace] = [sum(deviances), sum(leverage)];
  return [
    ['aicc', 'AICc', aicc, 'Deviance, penalised for flexibility. Lower is better.'],
    [
      'global_aicc',
      'AICc, global',
      computeDevianceAicc(globalDeviance, terms, response.length),
      GLOBAL_METRIC_HELP,
    ],
    ['deviance_explained', 'Deviance explained', 1 - deviance / nullDeviance, 'The counterpart of R².'],
    [
      'global_deviance_explained',
      'Deviance explained, global',
      1 - globalDeviance / nullDeviance,
      GLOBAL_METRIC_HELP,
    ],
    ['trace_s', 'Effective parameters', trace, 'The trace of the hat matrix S.'],
    ['deviance', 'Deviance', deviance, 'Over the fitted rows.'],
    ['global_deviance', 'Deviance, global', globalDeviance, GLOBAL_METRIC_HELP],
    ['aic', 'AIC', deviance + 2 * trace, 'Akaike’s criterion, without the small-sample correction.'],
    ['bic', 'BIC', deviance + Math.log(response.length) * trace, 'The Bayesian information criterion.'],
    ['cv', 'Leave-one-out MSE', cv, 'The mean squared error when each row is left out, to first order.'],
  ];
}

export function createFitNotices(
  { link, response }: Model,
  { fitted, leverage }: Totals,
  divergedCount: number,
): Notice[] {
  const notices: Notice[] = [];
  if (divergedCount > 0) {
    notices.push(
      createWarningNotice(
        `The fit diverges around ${formatCount(divergedCount, 'row')}, where the predictors separate the outcomes. Their coefficients are blank; see the layer "Where the fit diverges", or widen the bandwidth.`,
      ),
    );
  }
  const dispersion =
    sum(fitted.map((value, i) => (response[i] - value) ** 2 / value)) / (response.length - sum(leverage));
  if (link === 'poisson' && dispersion > OVERDISPERSION_THRESHOLD) {
    notices.push(
      createWarningNotice(
        `The counts vary ${formatNumber(dispersion, 2)} times more than Poisson counts would, so the standard errors are too small.`,
      ),
    );
  }
  return notices;
}

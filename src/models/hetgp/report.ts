// The metrics, table and notices of a fit.
import { formatCount, formatLength, formatNumber, formatRowList } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { findIndicesWhere } from '../../numeric/matrix';
import { mean, range } from '../../numeric/statistics';
import type { Metric, ResultTable } from '../result';
import { createSkewNotices } from '../shared/gp/report';
import { COORDINATES, toOriginalUnits } from '../shared/inputs/space';
import type { HetgpFit } from './maximise';
import type { HetgpSettings } from './parameters';
import type { Moments } from './posterior';
import type { Problem } from './problem';
import type { Trained } from './train';

/** The threshold in standard deviations. Normal noise exceeds it once in 500 million observations. */
const OUTLIER_THRESHOLD = 6;
/** The threshold for a bias warning, in standard deviations of the response. */
const LARGE_BIAS = 0.15;

/** Returns the constant that converts a log likelihood from standard units to the response's units. */
export function computeLikelihoodShift({ space, response }: Problem): number {
  return -response.length * Math.log(space.response.sd);
}

export function computeMetrics(
  problem: Problem,
  { homoscedastic, selected }: Trained,
  { noise }: Moments,
): Metric[] {
  const [minSd, maxSd] = range(noise).map((variance) => problem.space.response.sd * Math.sqrt(variance));
  const scale = problem.space.isLog ? ', on the log scale' : '';
  return [
    {
      name: 'sites',
      label: 'Distinct sites',
      help: 'The time that a fit takes depends on these, not on the rows.',
      value: noise.length,
      isHeadline: true,
    },
    {
      name: 'lowest_noise_sd',
      label: 'Minimum noise SD',
      help: `The standard deviation of observations at the least noisy site${scale}.`,
      value: minSd,
      isHeadline: true,
    },
    {
      name: 'highest_noise_sd',
      label: 'Maximum noise SD',
      help: `The standard deviation of observations at the noisiest site${scale}.`,
      value: maxSd,
      isHeadline: true,
    },
    {
      name: 'likelihood_gain',
      label: 'Log-likelihood gain',
      help: 'Over the homoscedastic model. The noise map is fitted to these rows, so a small gain proves nothing: validate it.',
      value: selected.likelihood.value - homoscedastic.objective,
      isHeadline: true,
    },
    {
      name: 'log_likelihood',
      label: 'Log likelihood',
      help: `Of every row, given the noise map${scale}.`,
      value: selected.likelihood.value + computeLikelihoodShift(problem),
    },
    {
      name: 'even_log_likelihood',
      label: 'Homoscedastic log likelihood',
      help: 'The maximum with a constant noise variance.',
      value: homoscedastic.objective + computeLikelihoodShift(problem),
    },
    {
      name: 'objective',
      label: 'Joint objective',
      help: 'What training maximised: the log likelihood, and that of the latent noise field.',
      value: selected.objective + computeLikelihoodShift(problem),
    },
  ];
}

export function createRangeTable(
  { space, data }: Problem,
  { parameters: { kernel, noise } }: HetgpFit,
): ResultTable {
  return {
    name: 'ranges',
    title: 'Ranges',
    columns: ['Input', 'Surface', 'Noise map'],
    rows: space.scales.map(({ sd }, k) => [
      k < COORDINATES ? `${space.names[k]} (${data.unit})` : space.names[k],
      sd * kernel.lengths[k],
      typeof noise === 'number' ? null : sd * noise.kernel.lengths[k],
    ]),
  };
}

function createDataNotices(problem: Problem, settings: HetgpSettings, standardised: Float64Array): Notice[] {
  const { data, space, tiedSites, observed, siteOfRow } = problem;
  const notices = createSkewNotices({
    data,
    isLog: space.isLog,
    response: toOriginalUnits(problem.response, space.response),
  });
  const findSourceRows = (predicate: (row: number) => boolean): number[] =>
    findIndicesWhere(siteOfRow.length, predicate).map((row) => data.sourceRows[row]);
  if (settings.merge > 0)
    notices.push(
      createInfoNotice(
        `Rows within ${formatLength(settings.merge, data.unit)} of a site count as replicates there, which leaves ` +
          `${formatCount(observed.counts.length, 'site')}. This is an approximation: real differences between them are read as noise.`,
      ),
    );
  if (tiedSites.length > 0) {
    const tied = new Set(tiedSites);
    notices.push(
      createWarningNotice(
        `At ${formatCount(tied.size, 'site')} the replicates are all equal (${formatRowList(findSourceRows((row) => tied.has(siteOfRow[row])))}), ` +
          `so their standard deviation is taken as ${formatNumber(problem.minNoise * space.response.sd, 2)}. ` +
          'If the rows are copies, remove them; if the observations are rounded, set "least_noise" to the error of rounding.',
      ),
    );
  }
  const outliers = findSourceRows((row) => Math.abs(standardised[row]) > OUTLIER_THRESHOLD);
  if (outliers.length > 0)
    notices.push(
      createWarningNotice(
        `The observation is more than ${OUTLIER_THRESHOLD} standard deviations from what the others predict in ${formatRowList(outliers)}. ` +
          'Outliers raise the noise around them: check those rows.',
      ),
    );
  return notices;
}

/**
 * Warns of bias. With skewed values, or many ties at a bound such as 0, the rest are treated as noise and
 * down-weighted.
 */
export function createBiasNotices(
  { response, siteOfRow, space }: Problem,
  { selected, homoscedastic }: Trained,
  atSites: Moments,
): Notice[] {
  const bias = mean(siteOfRow.map((site, row) => atSites.mean[site] - response[row]));
  if (selected === homoscedastic || Math.abs(bias) < LARGE_BIAS) return [];
  const message =
    `On average the surface lies ${formatNumber(Math.abs(bias) * space.response.sd, 2)} ${bias < 0 ? 'below' : 'above'} the observations, ` +
    'because the noisy ones count for little. Skewed values, or many that tie, do this. Try the log transform, or constant noise.';
  return [
    {
      ...createWarningNotice(message),
      remedy: { label: 'Use constant noise', model: 'hetgp', parameters: { noise: 'even' } },
    },
  ];
}

export function createNotices(
  problem: Problem,
  settings: HetgpSettings,
  trained: Trained,
  standardised: Float64Array,
): Notice[] {
  const notices = createDataNotices(problem, settings, standardised);
  if (!trained.wasStopped && settings.noise !== 'even' && trained.selected === trained.homoscedastic)
    notices.push(
      createInfoNotice(
        'Heteroscedastic noise fitted these data little or no better than a constant variance, so the fit is homoscedastic.',
      ),
    );
  if (trained.selected !== trained.homoscedastic && range(problem.observed.counts)[1] === 1)
    notices.push(
      createInfoNotice(
        'No site has replicates, so the noise map rests on residuals alone. A discontinuity or an outlier will show as noise.',
      ),
    );
  return notices;
}

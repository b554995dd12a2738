// The metrics, tables and notices of a fit.
import { formatNumber, formatList } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { dot, pick, getRowViews, transposeMatrix } from '../../numeric/matrix';
import { FACTORED, factorPacked } from '../../numeric/packed';
import { mean, rootMeanSquare } from '../../numeric/statistics';
import type { Metric, ResultTable } from '../result';
import { computeGram } from '../shared/design';
import type { ClusterSummary, Summary } from './effects';
import type { Posterior } from './posterior';
import { convertLpml, type Problem } from './problem';

const MAX_R_HAT = 1.1;
const MAX_DISAGREEMENT = 0.05;
/** The prior is called narrow when it accounts for more than this share of a cluster's variance. */
const MAX_PRIOR_VARIANCE_FRACTION = 0.5;

const toCells = ({ mean: centre, low, high, dahl }: Summary): number[] => [centre, low, high, dahl];
const SUMMARY_COLUMNS = ['Mean', 'Low', 'High', 'Dahl'];

function computeMeanRand({ randIndices }: Posterior): number {
  return mean(Float64Array.from(randIndices.flatMap((row, i) => row.slice(0, i))));
}

export function computeMetrics(problem: Problem, posterior: Posterior, residuals: Float64Array): Metric[] {
  const { draws, order, lpml, convergence, randIndices } = posterior;
  const rand: Metric = {
    name: 'rand_between_chains',
    label: 'Agreement of chains',
    help: 'The mean Rand index between the chains’ own estimates: the fraction of pairs of rows that they treat alike.',
    value: computeMeanRand(posterior),
    isHeadline: true,
  };
  return [
    {
      name: 'clusters',
      label: 'Clusters',
      help: 'In Dahl’s estimate.',
      value: order.length,
      isHeadline: true,
    },
    {
      name: 'cluster_count_chance',
      label: 'Posterior probability of the count',
      help: 'The fraction of the draws that have as many clusters.',
      value: draws.filter(({ variances }) => variances.length === order.length).length / draws.length,
      unit: 'share',
      isHeadline: true,
    },
    {
      name: 'lpml',
      label: 'LPML',
      help: 'Log pseudo-marginal likelihood: how well each row is predicted by the rest. Higher is better.',
      value: convertLpml(problem, lpml),
      isHeadline: true,
    },
    ...(randIndices.length > 1 ? [rand] : []),
    { name: 'rmse', label: 'RMSE', help: 'Root mean squared residual.', value: rootMeanSquare(residuals) },
    {
      name: 'r_hat',
      label: 'R-hat',
      help: 'Of the log likelihood. Near 1 when the chains agree.',
      value: convergence.rHat,
    },
    {
      name: 'effective_draws',
      label: 'Effective draws',
      help: 'Of the log likelihood.',
      value: convergence.effectiveSize,
    },
    {
      name: 'draws',
      label: 'Draws stored',
      help: 'Over all the chains, after thinning.',
      value: draws.length,
    },
  ];
}

export function createTables({ parts, terms }: Problem, clusters: ClusterSummary[]): ResultTable[] {
  const names = [...terms.slice(0, parts.length), 'noise sd'];
  const tables = [
    {
      name: 'share_effects',
      title: 'Effects of the shares, with 95% intervals',
      columns: ['Cluster', 'Term', ...SUMMARY_COLUMNS],
      rows: clusters.flatMap((cluster, i) =>
        [...cluster.terms.slice(0, parts.length), cluster.noise].map((summary, j) => [
          i + 1,
          names[j],
          ...toCells(summary),
        ]),
      ),
      clusters: clusters.flatMap((_, i) => names.map(() => i + 1)),
    },
    {
      name: 'shared_effects',
      title: 'Effects that hold everywhere',
      columns: ['Term', ...SUMMARY_COLUMNS],
      rows: terms.map((name, j) => [name, ...toCells(clusters[0].terms[j])]).slice(parts.length),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

export function createConvergenceNotices(posterior: Posterior): Notice[] {
  const { chainCounts, disagreement, convergence } = posterior;
  if (disagreement > MAX_DISAGREEMENT)
    return [
      createWarningNotice(
        `The chains disagree: from different starts they converged to different partitions, of ${formatList(chainCounts.map(String))} ` +
          'clusters. The map shows one of several posterior modes. Lengthen the chains or lower the MRF smoothing (pull) before you rely on it.',
      ),
    ];
  if (convergence.rHat > MAX_R_HAT)
    return [
      createWarningNotice(
        `The chains have not converged: how well they fit still drifts, or differs between them (R-hat ${formatNumber(convergence.rHat, 3)}). ` +
          'Lengthen the chains before you rely on the map.',
      ),
    ];
  return chainCounts.length > 1
    ? []
    : [
        createInfoNotice(
          'One chain cannot show whether another start would find other clusters. Run two or more.',
        ),
      ];
}

const listClusters = (numbers: number[]): string =>
  `${numbers.length === 1 ? 'cluster' : 'clusters'} ${formatList(numbers.map(String))}`;

/** Where the rows of a cluster cannot tell the shares' effects apart, the prior does. */
function createUnidentifiedNotices({ regression }: Problem, clusters: ClusterSummary[]): Notice[] {
  const contrasts = getRowViews(transposeMatrix(regression.contrasts));
  const numbers = clusters.flatMap(({ rows }, i) => {
    const columns = [new Float64Array(rows.length).fill(1), ...contrasts.map((column) => pick(column, rows))];
    return factorPacked(computeGram(columns), columns.length, 1e-9, 0) === FACTORED ? [] : [i + 1];
  });
  if (numbers.length === 0) return [];
  return [
    createWarningNotice(
      `In ${listClusters(numbers)} there are too few rows, or shares that keep one ratio, so the effects there rest partly ` +
        'on the prior. Go by their intervals, or merge some shares.',
    ),
  ];
}

/** In Proposition 3, ‖β‖² / Σ0 adds to a cluster's sum of squares. */
function createNarrowPriorNotices(
  { draws, dahl, order }: Posterior,
  clusters: ClusterSummary[],
  coefficientVariance: number,
): Notice[] {
  const { coefficients, variances } = draws[dahl];
  const numbers = order.flatMap((label, i) => {
    const clusterCoefficients = coefficients[label];
    const squares = variances[label] * (clusters[i].rows.length + clusterCoefficients.length);
    const isLarge = clusters[i].rows.length > 3 * clusterCoefficients.length + 3;
    return isLarge &&
      dot(clusterCoefficients, clusterCoefficients) / coefficientVariance >
        MAX_PRIOR_VARIANCE_FRACTION * squares
      ? [i + 1]
      : [];
  });
  if (numbers.length === 0) return [];
  const notice = createWarningNotice(
    `The effects in ${listClusters(numbers)} are larger than the prior expects, so it shrinks them and overstates the noise. ` +
      'Raise the prior variance of effects (spread).',
  );
  const parameters = { spread: String(Number((10 * coefficientVariance).toPrecision(2))) };
  return [{ ...notice, remedy: { label: 'Widen the prior', model: 'clustered-compositional', parameters } }];
}

export function createClusterNotices(
  problem: Problem,
  posterior: Posterior,
  clusters: ClusterSummary[],
  coefficientVariance: number,
): Notice[] {
  const alone = createInfoNotice(
    'All the rows fall in one cluster: nothing shows that locations respond to the shares differently. Strong MRF smoothing can hide clusters.',
  );
  return [
    ...(clusters.length === 1 ? [alone] : []),
    ...createUnidentifiedNotices(problem, clusters),
    ...createNarrowPriorNotices(posterior, clusters, coefficientVariance),
  ];
}

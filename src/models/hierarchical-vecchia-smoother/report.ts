// The smoother's metrics, charts and notices.
import { formatNumber } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { computeConvergence } from '../../numeric/convergence';
import { findIndicesWhere } from '../../numeric/matrix';
import { histogram, mean, rootMeanSquare, filterFinite } from '../../numeric/statistics';
import type { Chart, Metric, Series } from '../result';
import { createLevelChart, computeStateSpaceMetrics } from '../shared/state-space/report';
import { averageCells } from '../shared/state-space/spatial-mean';
import { discardBurnIn } from './gibbs';
import type { HeldOutScores } from './held-out';
import type { Stages } from './stages';

const VARIANCE_LABEL = 'Innovation variance';
const BIN_COUNT = 15;
const MIN_EFFECTIVE_SIZE = 30;

const computeEffectiveSize = (chain: Float64Array): number =>
  computeConvergence([discardBurnIn(chain)]).effectiveSize;

export function computeMetrics(
  { griddedData, samplePaths, chain, scores }: Stages,
  residuals: Float64Array,
): Metric[] {
  const { cache, logLikelihood } = samplePaths.sampler.filtered;
  const metrics: Metric[] = [
    {
      name: 'rmse',
      label: 'RMSE at the observations',
      help: 'Of the smoothed map, which has seen them. Validation tells how well it does without.',
      value: rootMeanSquare(residuals),
      isHeadline: true,
    },
    ...computeStateSpaceMetrics(griddedData.grid, cache.system.tree, logLikelihood),
  ];
  if (scores)
    metrics.push({
      name: 'crps_ratio',
      label: 'CRPS against low-rank',
      help: 'On held-out observations, the hierarchy’s score over that of a low-rank pattern of equal cost. Below 1 is better.',
      value: mean(filterFinite(scores.hierarchical)) / mean(filterFinite(scores.lowRank)),
      isHeadline: true,
    });
  if (chain)
    metrics.push({
      name: 'gibbs_effective_draws',
      label: 'Effective sample size',
      help: 'How many independent draws the Gibbs chain is worth.',
      value: computeEffectiveSize(chain),
    });
  return metrics;
}

function createCrpsChart({ firstStep, hierarchical, lowRank }: HeldOutScores): Chart {
  const scored = findIndicesWhere(lowRank.length, (step) => Number.isFinite(lowRank[step]));
  const createSeries = (label: string, scores: Float64Array, tone: number): Series => ({
    label,
    mark: scored.length > 1 ? 'line' : 'dots',
    tone,
    x: scored.map((step) => firstStep + step),
    y: scored.map((step) => scores[step]),
  });
  return {
    name: 'crps',
    title: 'Held-out CRPS',
    x: { label: 'Time', isTime: true },
    y: { label: 'CRPS', fromZero: true },
    series: [createSeries('Low-rank', lowRank, 1), createSeries('Hierarchical', hierarchical, 0)],
  };
}

function createGibbsCharts(chain: Float64Array): Chart[] {
  const retained = discardBurnIn(chain);
  const burnInCount = chain.length - retained.length;
  const createSegment = (label: string, mark: Series['mark'], from: number, to: number): Series => {
    const y = Array.from(chain.subarray(from, to));
    return { label, mark, x: y.map((_, i) => from + i + 1), y };
  };
  const { edges, counts } = histogram(retained, BIN_COUNT);
  return [
    {
      name: 'gibbs_trace',
      title: 'Gibbs trace',
      x: { label: 'Iteration' },
      y: { label: VARIANCE_LABEL },
      series: [
        createSegment('Burn-in', 'dashed', 0, burnInCount + 1),
        createSegment('Retained', 'line', burnInCount, chain.length),
      ],
    },
    {
      name: 'gibbs_histogram',
      title: 'Gibbs draws',
      x: { label: VARIANCE_LABEL },
      y: { label: 'Draws', fromZero: true },
      series: [{ label: 'Draws', mark: 'bars', x: edges, y: counts }],
    },
  ];
}

export function createCharts({ samplePaths, values, chain, scores }: Stages, name: string): Chart[] {
  const levels = samplePaths.means
    .slice(0, samplePaths.stepCount)
    .map((means, step) => ({ mean: averageCells(means), variance: samplePaths.spatialMeanVariances[step] }));
  return [
    createLevelChart(name, levels, (level) => values.level + level),
    ...(scores ? [createCrpsChart(scores)] : []),
    ...(chain ? createGibbsCharts(chain) : []),
  ];
}

export function collectGibbsNotices({ chain }: Stages): Notice[] {
  if (!chain) return [];
  const effectiveSize = computeEffectiveSize(chain);
  const advice =
    effectiveSize < MIN_EFFECTIVE_SIZE
      ? ' That is too few to trust its posterior sd: increase iterations or cell_size.'
      : '';
  return [
    createWarningNotice(
      'The Gibbs sampler is approximate: the sparse pattern biases the variance upward, and the chain moves slowly where ' +
        `few cells have observations. It is worth about ${formatNumber(Math.round(effectiveSize))} independent draws.${advice}`,
    ),
  ];
}

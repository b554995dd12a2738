// The metrics, tables, sliders and notices of a fit.
import { formatCount, formatList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { isDated, type Timeline } from '../../data/time/timeline';
import { sum } from '../../numeric/statistics';
import type { Metric, ResultTable, SliderRange } from '../result';
import { createCountSlider } from '../shared/counts';
import { getCurvePoints } from './charts';
import { computeMaxPenalty } from './cross-validation';
import type { LassoState } from './fields';
import { findIndependenceLevels, type Link } from './links';
import { computePenalty, computeDeviance } from './precisions';
import { MIN_NOISE, computeSignalVariance } from './noise';
import { collectMissingValueNotices } from './panel';
import { computeMoments } from './projection';
import { getEntry, listPairs } from './block-algebra';

const MAX_LINKS_LISTED = 5000;
const MIN_RELIABLE_REPLICATES = 20;
const SEASON_MESSAGES = {
  months: 'At each site, each calendar month’s mean and sd were taken out. Trends were not.',
  means: 'At each site, each calendar month’s mean was taken out. Trends were not.',
  none: 'No season or trend was taken out. If the variables share one, it will show as a link.',
};

export function computeMetrics({ panelBasis, estimate }: LassoState, links: Link[]): Metric[] {
  const { explained, replicates, functions, projection } = panelBasis;
  const { precisions, iterationCount } = estimate;
  const possible = precisions.length * listPairs(precisions[0].rows).length;
  const objective =
    computeDeviance(precisions, computeMoments(projection)) + computePenalty(precisions, estimate);
  return [
    {
      name: 'links',
      label: 'Links',
      help: `Over all levels, of ${possible} possible.`,
      value: links.length,
      isHeadline: true,
    },
    {
      name: 'levels',
      label: 'Levels',
      help: 'The number of basis functions.',
      value: functions.rows,
      isHeadline: true,
    },
    {
      name: 'explained',
      label: 'Variance explained',
      help: 'By the basis, of the standardised variables together.',
      value: explained.at(-1)!,
      unit: 'share',
      isHeadline: true,
    },
    { name: 'sites', label: 'Sites', help: 'Those with enough observations.', value: functions.columns },
    {
      name: 'replicates',
      label: 'Replicates',
      help: 'Those with any observation.',
      value: replicates.length,
    },
    {
      name: 'objective',
      label: 'Objective',
      help: 'The penalised −2 log-likelihood of a replicate, less a constant.',
      value: objective,
    },
    {
      name: 'loops',
      label: 'Iterations',
      help: 'Of the difference-of-convex algorithm.',
      value: iterationCount,
    },
  ];
}

export function createTables(state: LassoState, links: Link[]): ResultTable[] {
  const { names, noises, explained } = state.panelBasis;
  const { blocks } = state.estimate.prior;
  const independent = findIndependenceLevels(state, links);
  const computeCorrelation = ({ level, secondLevel, first, second }: Link): number => {
    const size = blocks[0].rows;
    const [a, b] = [level * names.length + first, secondLevel * names.length + second];
    const getCovariance = (i: number, j: number): number =>
      getEntry(blocks[Math.floor(a / size)], i % size, j % size);
    return getCovariance(a, b) / Math.sqrt(getCovariance(a, a) * getCovariance(b, b));
  };
  return [
    {
      name: 'variables',
      title: 'Variables',
      columns: ['Number', 'Variable', 'Noise variance', 'Signal to noise', 'Independent from level'],
      rows: names.map((name, i) => {
        const signal = sum(
          Float64Array.from(explained, (_, level) => computeSignalVariance(noises[i], level)),
        );
        return [i + 1, name, noises[i].variance, signal / noises[i].variance, independent[i] ?? null];
      }),
    },
    {
      name: 'links',
      title:
        links.length > MAX_LINKS_LISTED ? `The first ${MAX_LINKS_LISTED} of ${links.length} links` : 'Links',
      columns: ['Level', 'Variable', 'With', 'At level', 'Partial correlation', 'Correlation'],
      rows: links
        .slice(0, MAX_LINKS_LISTED)
        .map((link) => [
          link.level + 1,
          names[link.first],
          names[link.second],
          link.secondLevel + 1,
          link.strength,
          computeCorrelation(link),
        ]),
    },
  ];
}

export function computeSliderRanges({ panelBasis, curves }: LassoState): Record<string, SliderRange> {
  const { functions, names, replicates, projection } = panelBasis;
  const max = computeMaxPenalty(projection) || 1;
  const createPenaltySlider = (name: keyof typeof curves): SliderRange => ({
    min: 1e-5 * max,
    max,
    unit: '',
    curve: curves[name] && getCurvePoints(curves[name]),
  });
  const createIndexSlider = (count: number): SliderRange => createCountSlider(1, Math.max(2, count));
  return {
    level: createIndexSlider(functions.rows),
    variable: createIndexSlider(names.length),
    partner: createIndexSlider(names.length),
    sparsity: createPenaltySlider('sparsity'),
    fusion: createPenaltySlider('fusion'),
    levels: createIndexSlider(Math.min(functions.columns, names.length * replicates.length) - 1),
    coverage: { min: 0, max: 1, unit: '' },
    folds: createCountSlider(2, 10),
    tolerance: { min: 1e-8, max: 0.05, unit: '' },
  };
}

export function collectNotices({ panelBasis, estimate }: LassoState, timeline: Timeline): Notice[] {
  const { names, noises, replicates, season, isFull } = panelBasis;
  const notices = [...panelBasis.notices, ...collectMissingValueNotices(panelBasis)];
  if (isDated(timeline)) notices.push(createInfoNotice(SEASON_MESSAGES[season]));
  if (replicates.length < Math.max(MIN_RELIABLE_REPLICATES, 2 * names.length))
    notices.push(
      createWarningNotice(
        `With only ${formatCount(replicates.length, 'replicate')}, some links will be chance and the uncertainty too small. Add more if you can.`,
      ),
    );
  if (names.length === 1 && !isFull)
    notices.push({
      ...createInfoNotice(
        'With one variable there are no links to learn, only its covariance between sites. Add variables, or link its levels by the full form on the Wendland basis.',
      ),
      remedy: {
        label: 'Use the full form',
        model: 'basis-graphical-lasso',
        parameters: { form: 'full', basis: 'bumps' },
      },
    });
  const noiseless = names.filter((_, i) => noises[i].variance <= 1.001 * MIN_NOISE).map(quote);
  if (noiseless.length > 0)
    notices.push(
      createWarningNotice(
        `The basis holds the whole of ${formatList(noiseless)}, so no noise could be estimated. Lower levels.`,
      ),
    );
  if (estimate.capped.length > 0) {
    const where = isFull
      ? 'In the full form'
      : `At level${estimate.capped.length > 1 ? 's' : ''} ${formatList(
          estimate.capped.map((level) => String(level + 1)),
          8,
        )}`;
    notices.push(
      (estimate.sparsity > 0 ? createInfoNotice : createWarningNotice)(
        `${where}, some variable or mix of them varies no more than its noise, so its precision was capped and its links say little.`,
      ),
    );
  }
  if (!estimate.isConverged)
    notices.push(createWarningNotice('The fit did not converge. Increase tolerance, or decrease levels.'));
  return notices;
}

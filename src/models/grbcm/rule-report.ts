// Compares the fusion rules on held-out rows.
import { formatPercentage } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { pick } from '../../numeric/matrix';
import { normalCdf } from '../../numeric/special';
import { mean } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Chart, Metric, ResultTable, Series } from '../result';
import { pickColumns, type Block } from './blocks';
import { RULES, type RuleName } from './fusion';
import type { Layout } from './layout';
import { RULE_LABELS } from './parameters';
import { createSurface, type Predictor } from './predict';
import { fuseHeldOut, RULE_NAMES, scorePredictions, type Scores } from './scores';

export type RuleScores = Record<RuleName, Scores>;

const LEVELS = [5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99];
/** Coverage this far below 95% is reported, if the deficit is also significant. */
const MIN_COVERAGE_DEFICIT = 0.04;

/** On the transformed scale. The kernel and the trend stay as fitted to all the rows. */
export async function scoreRules(
  predictor: Predictor,
  layout: Layout,
  fullBlock: Block,
  context: Context,
): Promise<RuleScores> {
  const { response, design } = predictor.problem;
  const { points, fused } = await fuseHeldOut(predictor.committee, fullBlock, layout.groups, context);
  const rows = points.map((point) => layout.rows[point]);
  const [observed, terms] = [pick(response, rows), pickColumns(design.matrix, rows)];
  const scores = RULE_NAMES.map((name, i) => {
    const surface = createSurface(predictor, terms, fused[i]);
    return [
      name,
      scorePredictions({ observed, mean: surface.mean, variance: surface.observedVariance }, response),
    ];
  });
  return Object.fromEntries(scores);
}

export function createRuleTable(scores: RuleScores, isLog: boolean): ResultTable {
  return {
    name: 'rules',
    title: `Rules on ${scores.grbcm.absoluteZScores.length.toLocaleString('en-GB')} held-out rows${isLog ? ', log scale' : ''}`,
    columns: ['Rule', '95% cover', 'SMSE', 'MSLL'],
    rows: RULE_NAMES.map((name) => [
      RULE_LABELS[name],
      scores[name].coverage,
      scores[name].smse,
      scores[name].msll,
    ]),
  };
}

/** The coverage at each of LEVELS, in per cent. */
function computeCoverageCurve({ absoluteZScores }: Scores): number[] {
  const narrowest = absoluteZScores.map((z) => 100 * (2 * normalCdf(z) - 1));
  return LEVELS.map((level) => 100 * mean(narrowest.map((needed) => Number(needed <= level))));
}

export function createCoverageChart(scores: RuleScores, rule: RuleName): Chart {
  // The three GRBCM curves nearly coincide, so only one is drawn.
  const grbcmRule = RULES[rule].usesCommunicationSet ? rule : 'grbcm';
  const shown = RULE_NAMES.filter((name) => name === grbcmRule || !RULES[name].usesCommunicationSet);
  const curves = shown.map((name, tone): Series => ({
    label: name === grbcmRule ? 'GRBCM' : RULE_LABELS[name],
    mark: 'line',
    x: LEVELS,
    y: computeCoverageCurve(scores[name]),
    tone,
  }));
  return {
    name: 'coverage',
    title: 'Coverage by rule',
    x: { label: 'Interval (%)', fromZero: true },
    y: { label: 'Covered (%)', fromZero: true },
    series: [...curves, { label: 'Ideal', mark: 'dashed', x: [0, 100], y: [0, 100] }],
  };
}

export function createScoreMetrics({ rmse, coverage, smse, msll }: Scores, isLog: boolean): Metric[] {
  return [
    {
      name: isLog ? 'held_out_rmse_log' : 'held_out_rmse',
      label: `Held-out RMSE${isLog ? ' of logs' : ''}`,
      help: 'The typical error at up to 1,000 rows held out from the experts, with the covariance and trend held fixed.',
      value: rmse,
      isHeadline: true,
    },
    {
      name: 'held_out_coverage95',
      label: '95% coverage',
      help: 'How often a held-out row falls within its 95% interval. It should be near 95%.',
      value: coverage,
      unit: 'share',
      isHeadline: true,
    },
    {
      name: 'smse',
      label: 'SMSE',
      help: 'The held-out mean squared error over the variance. 1 is no better than the mean.',
      value: smse,
    },
    {
      name: 'msll',
      label: 'MSLL',
      help: 'The held-out log loss, less that of one normal for the whole map. Lower is better; 0 is no gain.',
      value: msll,
    },
  ];
}

export function createRuleNotices({ coverage, absoluteZScores, smse }: Scores, rule: RuleName): Notice[] {
  const notices: Notice[] = [];
  if (!RULES[rule].usesCommunicationSet)
    notices.push(
      createWarningNotice(
        `${RULE_LABELS[rule]} is offered for contrast, and its intervals can mislead. Publish a map by GRBCM.`,
      ),
    );
  const samplingMargin = 3 * Math.sqrt((0.95 * 0.05) / absoluteZScores.length);
  if (0.95 - coverage > Math.max(MIN_COVERAGE_DEFICIT, samplingMargin))
    notices.push(
      createWarningNotice(
        `The 95% intervals cover only ${formatPercentage(coverage)} of the held-out rows, so uncertainty is understated.`,
      ),
    );
  if (smse > 0.98)
    notices.push(
      createWarningNotice('This fit predicts held-out rows little or no better than their mean does.'),
    );
  return notices;
}

// Notices about the convergence of the chains and about the posterior ranges.
import { formatLength, formatPercentage, formatList } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { buildKdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { quantile } from '../../numeric/statistics';
import { RANGE_FACTORS, type Problem } from './problem';
import type { MonitoredQuantity } from './quantities';
import type { Run } from './sampling';

const MAX_R_HAT = 1.1;
const MIN_EFFECTIVE_SIZE = 100;
const ACCEPTANCE_RANGE = [0.15, 0.6];
/** A posterior median above this fraction of the prior's upper bound is constrained by that bound. */
const NEAR_BOUND_FRACTION = 0.8;

const listQuantities = (quantities: MonitoredQuantity[]): string =>
  formatList(
    quantities.map(
      ({ label }) => `the ${label[0].toLowerCase()}${label.slice(1).replace(/ \([^(]*\)$/, '')}`,
    ),
    4,
  );

export function createChainNotices(monitored: MonitoredQuantity[], { chains }: Run): Notice[] {
  const unconverged = monitored.filter(({ rHat }) => rHat > MAX_R_HAT);
  const slow = monitored.filter(({ effectiveSize }) => effectiveSize < MIN_EFFECTIVE_SIZE);
  const notices: Notice[] = [];
  if (unconverged.length > 0) {
    const subject = chains.length > 1 ? 'The chains disagree' : 'The two halves of the chain disagree';
    notices.push(
      createWarningNotice(
        `${subject} about ${listQuantities(unconverged)}, so the maps and intervals may still change. Take more samples before you rely on them.`,
      ),
    );
  } else if (slow.length > 0) {
    notices.push(
      createInfoNotice(
        `The chains are worth fewer than ${MIN_EFFECTIVE_SIZE} independent samples of ${listQuantities(slow)}. Take more before you quote an interval for that.`,
      ),
    );
  }
  const { acceptance } = monitored[0];
  if (!chains[0].isAdaptive && (acceptance < ACCEPTANCE_RANGE[0] || acceptance > ACCEPTANCE_RANGE[1])) {
    const remedy = acceptance < ACCEPTANCE_RANGE[0] ? 'Shorten' : 'Lengthen';
    notices.push(
      createWarningNotice(
        `${formatPercentage(acceptance, 2)} of the proposals were accepted. ${remedy} the steps to reach 30 to 50%, or make them adaptive.`,
      ),
    );
  }
  return notices;
}

/** The median distance from a row to the nearest other. */
function computeMedianSpacing({ sites, extent }: Problem): number {
  const { distances } = findNearestNeighbours(buildKdTree(sites), sites, 2);
  return extent * quantile(distances.filter((_, i) => i % 2 === 1).sort(), 0.5);
}

export function createRangeNotices(problem: Problem, monitored: MonitoredQuantity[], unit: string): Notice[] {
  const [longest, spacing] = [
    (RANGE_FACTORS[problem.family] * problem.extent) / problem.priors.decays[0],
    computeMedianSpacing(problem),
  ];
  const ranges = monitored.filter(({ name }) => name.startsWith('range.'));
  const constrained = ranges.filter(({ median }) => median > NEAR_BOUND_FRACTION * longest);
  const unresolved = ranges.filter(({ median }) => median < spacing);
  const notices: Notice[] = [];
  if (constrained.length > 0)
    notices.push(
      createInfoNotice(
        `The prior’s longest range, ${formatLength(longest, unit)}, constrains ${listQuantities(constrained)}. Increase longest to see whether that matters.`,
      ),
    );
  if (unresolved.length > 0)
    notices.push(
      createInfoNotice(
        `Neighbouring rows are about ${formatLength(spacing, unit)} apart, which is more than ${listQuantities(unresolved)}. Such variation acts as noise, ` +
          'and the prior favours it. Hold that term global, or raise the shortest range, and compare the DIC.',
      ),
    );
  return notices;
}

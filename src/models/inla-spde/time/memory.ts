// The memory limit of a fit over time.
import { ModelLimitError } from '../../../base/errors';
import { formatCount, formatNumber } from '../../../base/format';
import { getFactorLength, isArrowhead, type SolverPlan } from '../../../numeric/solver';
import { estimateBytes, MAX_BYTES } from './budget';
import type { Layout } from './layout';

/** Throws ModelLimitError if the fit would not fit in memory. Without a `plan`, it assumes the arrowhead solver. */
export function checkMemory(layout: Layout, effects: number, plan?: SolverPlan): void {
  const bytes = estimateBytes(layout, effects, plan && getFactorLength(plan));
  if (bytes <= MAX_BYTES) return;
  const remedies = [
    plan && !isArrowhead(plan)
      ? 'Choose the arrowhead solver, lengthen the mesh’s edge'
      : 'Lengthen the mesh’s edge',
    ...(layout.hasInvariantField ? ['turn the time-invariant field (lasting) off'] : []),
    ...(layout.offsets > 0 ? ['set site_offsets to apart'] : []),
    'give a longer time step',
  ];
  throw new ModelLimitError(
    `A mesh of ${formatCount(layout.nodes, 'node')} over ${formatCount(layout.steps, 'step')} would need ` +
      `${formatNumber(bytes / 1e9, 3)} GB, and the limit is ${MAX_BYTES / 1e9} GB. ` +
      `${remedies.join(', ')}, or fit a shorter period.`,
  );
}

// The arrowhead's block columns stream through the device a few at a time, so its memory does not limit the steps.

import { planCholesky } from '../../../../shaders/gpu-backend';
import type { Launch, Runner } from '../../../numeric/kernel-runner';
import { getBlockColumnLength, type ArrowheadShape } from '../../../numeric/arrowhead/plan';
import kernel from './arrowhead.wgsl?raw';

export interface ArrowheadOperations {
  /** Overwrites the blocks with their factor. A pivot that is lost to rounding comes back negative. */
  factor(shape: ArrowheadShape, blocks: Float64Array): Promise<void>;
}

const TILE = 16;
const BATCH_LIMITS = { columns: 4, entries: 4e6 };

/** For `count` columns, then the one that takes their updates, then the tip. */
function planLaunches(shape: ArrowheadShape, count: number, isLast: boolean): Launch[] {
  const [{ width, tip }, length] = [shape, getBlockColumnLength(shape)];
  const [atTip, tiles] = [(count + 1) * length, Math.ceil((width + tip) / TILE)];
  const columns = Array.from({ length: count }, (_, i): Launch[] => [
    ...planCholesky(width, 2 * width + tip, i * length),
    {
      kernel,
      args: [width, tip, i * length + width ** 2, (i + 1) * length, atTip],
      workgroups: [tiles, tiles],
    },
  ]);
  return [...columns.flat(), ...(isLast ? planCholesky(tip, tip, atTip) : [])];
}

export default function createOperations(runner: Runner): ArrowheadOperations {
  return {
    async factor(shape, blocks) {
      const length = getBlockColumnLength(shape);
      const batchSize = Math.max(
        1,
        Math.min(BATCH_LIMITS.columns, Math.floor(BATCH_LIMITS.entries / length)),
      );
      const [columns, tip] = [
        blocks.subarray(0, shape.blocks * length),
        blocks.subarray(shape.blocks * length),
      ];

      /** The columns from `first` on, with zeros past the last, and room for the tip. */
      function stageColumns(first: number): Float64Array {
        const count = Math.min(batchSize, shape.blocks - first);
        const staged = new Float64Array((count + 1) * length + tip.length);
        staged.set(columns.subarray(first * length, (first + count + 1) * length));
        return staged;
      }

      let staged = stageColumns(0);
      staged.set(tip, staged.length - tip.length);
      let store = (): void => {};
      for (let first = 0; first < shape.blocks; first += batchSize) {
        const count = Math.min(batchSize, shape.blocks - first);
        const isLast = first + count === shape.blocks;
        const running = runner.run([staged], () => planLaunches(shape, count, isLast));
        // While the device works, the previous batch is stored and the next is staged.
        store();
        if (!isLast) staged = stageColumns(first + count);
        const factored = await running;
        store = () => columns.set(factored.subarray(0, count * length), first * length);
        tip.set(factored.subarray((count + 1) * length));
        staged.set(factored.subarray(count * length, (count + 1) * length));
        staged.set(tip, staged.length - tip.length);
      }
      store();
    },
  };
}

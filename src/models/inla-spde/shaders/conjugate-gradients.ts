import type { Launch, Runner } from '../../../numeric/kernel-runner';
import { dot } from '../../../numeric/matrix';
import type { FullPattern } from '../../../numeric/sparse/pattern';
import kernel from './conjugate-gradients.wgsl?raw';

export interface ConjugateGradients {
  /** Takes `steps` steps from zero. `values` has one for each entry of the full pattern. */
  solve(
    matrix: FullPattern,
    values: Float64Array,
    rightHandSide: Float64Array,
    steps: number,
  ): Promise<Float64Array>;
}

const ROWS_PER_GROUP = 512;
const MAX_GROUPS = 128;

/** Each index as its high and low 16 bits, which f32 holds exactly. */
function splitIndices(indices: Int32Array): Float64Array {
  return new Float64Array(2 * indices.length).map((_, i) =>
    i % 2 ? indices[i >> 1] & 0xffff : indices[i >> 1] >> 16,
  );
}

export default function createOperations(runner: Runner): ConjugateGradients {
  return {
    solve({ size, starts, rows }, values, rightHandSide, steps) {
      const groups = Math.min(MAX_GROUPS, Math.ceil(size / ROWS_PER_GROUP));
      const squares = new Float64Array(groups).fill(dot(rightHandSide, rightHandSide), 0, 1);
      const arrays = [
        splitIndices(starts),
        splitIndices(rows),
        values,
        rightHandSide,
        rightHandSide,
        size,
        squares,
        groups,
        groups,
        size,
      ];
      return runner.run(arrays, (offsets) => {
        const [even, odd, curvature, solution] = offsets.slice(6);
        return Array.from({ length: 3 * steps }, (_, launch): Launch => {
          const sums = Math.floor(launch / 3) % 2 === 0 ? [even, odd] : [odd, even];
          return {
            kernel,
            args: [launch % 3, size, ...offsets.slice(0, 6), solution, ...sums, curvature],
            workgroups: [groups, 1],
          };
        });
      });
    },
  };
}

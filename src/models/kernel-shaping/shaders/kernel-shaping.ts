// Kernel shaping's local fits, one workgroup for each location.
import { computeInitialPlane } from '../planes';
import {
  ACCELERATION,
  CONVERGENCE_TOLERANCE,
  VAGUE_PRIOR,
  getWorkingUnits,
  type Problem,
  type Queries,
} from '../problem';
import type { KernelFit } from '../shaper';
import { concatenate, getRowViews, transposeMatrix } from '../../../numeric/matrix';
import { sum } from '../../../numeric/statistics';
import kernel from './kernel-shaping.wgsl?raw';
import type { Runner } from '../../../numeric/kernel-runner';

export interface GpuShaper {
  shape(problem: Problem, queries: Queries): Promise<KernelFit[]>;
}

export default function operations(runner: Runner): GpuShaper {
  return {
    async shape(problem, { locations, leftOut }) {
      const { inputs, response, localised, isLinear, power, rounds, strength, isAccelerated } = problem;
      const [{ rows: dimensions, columns: count }, { scale, variance }] = [inputs, getWorkingUnits(problem)];
      const { firstRound, minFactor, gain, supportOffset, maxIncrement } = ACCELERATION;
      const starts = getRowViews(transposeMatrix(locations)).map((centre, i) =>
        Float64Array.of(
          ...centre,
          leftOut?.[i] ?? -1,
          ...computeInitialPlane(problem, centre, leftOut?.[i]).map((value) => scale * value),
        ),
      );
      const width = 4 * dimensions + count;
      const arrays = [
        Float64Array.of(
          variance,
          strength,
          VAGUE_PRIOR,
          CONVERGENCE_TOLERANCE,
          minFactor,
          gain,
          supportOffset,
          maxIncrement,
        ),
        inputs.data,
        response.map((value) => scale * value),
        concatenate(starts),
        locations.columns * localised * count,
        locations.columns * width,
      ];
      const sizes = [
        count,
        dimensions,
        localised,
        Number(isLinear),
        power,
        rounds,
        isAccelerated ? firstRound : rounds,
      ];
      const data = await runner.run(arrays, (offsets) => [
        { kernel, args: [...sizes, ...offsets], workgroups: [locations.columns, 1] },
      ]);
      return getRowViews({ rows: locations.columns, columns: width, data }).map((output) => {
        const [slopes, intercepts, latentVariances, bandwidths] = getRowViews(
          transposeMatrix({ rows: dimensions, columns: 4, data: output }),
        );
        return {
          level: sum(intercepts),
          slopes,
          latentVariances,
          bandwidths,
          weights: output.subarray(4 * dimensions),
        };
      });
    },
  };
}

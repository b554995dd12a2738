// Batched prediction by GRBCM's experts, from factors made in f64.
import { getProductWidth, type Factored } from '../expert';

import { getKernelArguments } from '../../../numeric/correlation';
import { getRowViews, type Matrix } from '../../../numeric/matrix';
import { mean } from '../../../numeric/statistics';
import correlationKernel from '../../../../shaders/correlation.wgsl?raw';
import expertsKernel from './experts.wgsl?raw';
import type { Launch, Runner } from '../../../numeric/kernel-runner';
import type { Correlation } from '../../../numeric/correlation';

/** A factored expert, with the locations to predict in units of the range. */
type Expert = Factored & { locations: Matrix };

interface GpuExperts {
  /** As `predictExpert`, for many experts at once. `head` is the size of D_c. */
  predict(correlation: Correlation, head: number, experts: Expert[]): Promise<Matrix[]>;
}

const ARRAYS_PER_EXPERT = 7;
/** Six integers, each stored as two floats. */
const TABLE_WIDTH = 12;

/** Coordinates are centred on the locations, where f32 resolves them best. */
function createExpertArrays({ sites, locations, factor, rightHandSides }: Expert): (Float64Array | number)[] {
  const middle = getRowViews(locations).map(mean);
  const centred = [sites, locations].flatMap((points) =>
    getRowViews(points).map((row, k) => row.map((value) => value - middle[k])),
  );
  return [...centred, factor.data, rightHandSides.data, sites.columns * locations.columns];
}

export default function createOperations(runner: Runner): GpuExperts {
  return {
    async predict(correlation, head, experts) {
      const { code, table: terms } = getKernelArguments(correlation);
      const rightHandSideCount = experts[0].rightHandSides.rows;
      const width = getProductWidth(rightHandSideCount);
      const starts = [0];
      for (const { locations } of experts) starts.push(starts.at(-1)! + width * locations.columns);
      // The plan fills this in, before the arrays are uploaded.
      const table = new Float64Array(TABLE_WIDTH * experts.length);

      const planLaunches = ([tableAt, termsAt, ...offsets]: number[]): Launch[] => {
        const fills = experts.map(({ sites, locations }, i): Launch => {
          const [siteX, siteY, locationX, locationY, factor, rightHandSides, correlations] = offsets.slice(
            ARRAYS_PER_EXPERT * i,
          );
          const [size, count] = [sites.columns, locations.columns];
          const row = [size, count, factor, rightHandSides, correlations, offsets.at(-1)! + starts[i]];
          table.set(
            row.flatMap((value) => [value >> 16, value & 0xffff]),
            TABLE_WIDTH * i,
          );
          return {
            kernel: correlationKernel,
            args: [code, termsAt, size, siteX, siteY, count, locationX, locationY, correlations],
            workgroups: [Math.ceil(count / 8), Math.ceil(size / 8)],
          };
        });
        const maxLocationCount = Math.max(...experts.map(({ locations }) => locations.columns));
        return [
          ...fills,
          {
            kernel: expertsKernel,
            args: [tableAt, head, rightHandSideCount],
            workgroups: [Math.ceil(maxLocationCount / 64), experts.length],
          },
        ];
      };

      const products = await runner.run(
        [table, terms, ...experts.flatMap(createExpertArrays), starts.at(-1)!],
        planLaunches,
      );
      return experts.map(({ locations }, i) => ({
        rows: locations.columns,
        columns: width,
        data: products.subarray(starts[i], starts[i + 1]),
      }));
    },
  };
}

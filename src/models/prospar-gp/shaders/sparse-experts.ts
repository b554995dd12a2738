// ProSpar-GP's prediction, from factors made in f64.
import { runForwardPass } from '../experts';
import type { Surface } from '../gate';
import type { Product } from '../product';
import { concatenate, getRowView, getRowViews, zeros, type Matrix } from '../../../numeric/matrix';
import type { Runner } from '../../../numeric/kernel-runner';
import kernel from './sparse-experts.wgsl?raw';

export interface GpuProduct {
  predict(product: Product, locations: Matrix): Promise<Surface>;
}

/** The experts one after another, each laid out as the shader's `Expert`. */
function packExperts(product: Product): Float64Array {
  const { size, dimensions } = product.shape;
  const { blocks, experts } = runForwardPass(product, zeros(dimensions, 1));
  return concatenate(
    experts.flatMap(({ variance, v, factor, root }, j) => [
      Float64Array.of(variance, blocks.logTemperatures.data[j], Math.exp(blocks.logPower.data[0])),
      getRowView(blocks.logLengths, j),
      getRowView(blocks.logLengths, j).map((value) => Math.exp(-value)),
      getRowView(blocks.points, j),
      v.data,
      ...getRowViews(factor).map((row) => row.subarray(0, size)),
      root.data,
    ]),
  );
}

export default function operations(runner: Runner): GpuProduct {
  return {
    async predict(product, locations) {
      const { experts, size, dimensions } = product.shape;
      const [table, count, rows] = [packExperts(product), locations.columns, 4 + dimensions];
      const data = await runner.run(
        [table, locations.data, size * count, rows * count],
        ([tableAt, ...offsets]) => [
          {
            kernel,
            args: [experts, size, dimensions, count, tableAt, table.length / experts, ...offsets],
            workgroups: [Math.ceil(count / 64), 1],
          },
        ],
      );
      const [mean, residual, meanVariance, dominantExpert, ...logLengths] = getRowViews({
        rows,
        columns: count,
        data,
      });
      return { mean, residual, meanVariance, dominantExpert, logLengths };
    },
  };
}

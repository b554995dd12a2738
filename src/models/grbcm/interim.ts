// The surface shown during training. The full committee would be too slow, so one on a sample of the rows is used.
import type { Context } from '../contract';
import type { Problem } from '../shared/gp/problem';
import { dropTrendTerms, selectBlock, type Block } from './blocks';
import { createPrediction } from './fields';
import { partitionPoints } from './partition';
import { predictSurface, type Predictor } from './predict';
import type { OnStep } from './train';

const SAMPLE_STREAM = 3;
const SAMPLE_ROWS = 3000;
const PARTITIONING = { size: 60, communication: 40, partition: 'disjoint' } as const;
const NEIGHBOURS = 4;
const NO_TERMS = { coefficients: new Float64Array(), trendFactor: new Float64Array() };

async function sampleBlocks(fullBlock: Block, context: Context): Promise<Block[]> {
  const points = context.random(SAMPLE_STREAM).permutation(fullBlock.sites.columns).subarray(0, SAMPLE_ROWS);
  const sample = dropTrendTerms(selectBlock(fullBlock, points));
  return (await partitionPoints(sample.sites, PARTITIONING, context)).map((group) =>
    selectBlock(sample, group),
  );
}

export function createInterimCallback(problem: Problem, fullBlock: Block, context: Context): OnStep {
  const quiet = { ...context, progress: (): void => {} };
  let blocks: Block[] | undefined;
  return (kernel, sill) =>
    context.showInterim(async (locations) => {
      blocks ??= await sampleBlocks(fullBlock, quiet);
      // These blocks are not the ones trained, so with no nugget they might be singular where those are not.
      const guarded = { ...kernel, noise: Math.max(kernel.noise, 1e-7) };
      const committee = { kernel: guarded, blocks, neighbours: NEIGHBOURS, isCpuOnly: true };
      const predictor: Predictor = { problem, committee, rule: 'grbcm-rescaled', sill, ...NO_TERMS };
      const surface = await predictSurface(predictor, locations, quiet);
      return { fields: createPrediction(predictor, surface).fields, canStop: true };
    });
}

// Runs the experts' predictions across the pool or on the GPU. Factors are computed on demand and never cached, as
// those of a million rows would take gigabytes.
import type { Matrix } from '../../numeric/matrix';
import type { Context, Task } from '../contract';
import { factorExpert, predictExpert, type ExpertRequest, type SharedInputs } from './expert';
import { scaleToRanges } from './kernel';

/** Requests are batched to about this many operations. */
const BATCH_WORK = { cpu: 2e8, gpu: 2e9 };

export const expertTask: Task<SharedInputs, ExpertRequest[], Matrix[]> = {
  name: 'experts',
  async run(shared, requests, backend) {
    // The shader is for maps, and so for two dimensions.
    if (backend.kind === 'cpu' || shared.isCpuOnly || shared.kernel.ranges.length !== 2)
      return requests.map((request) => predictExpert(shared, request));
    const gpu = await backend.load!(() => import('./shaders/experts'));
    const experts = requests.map(({ block, locations }) => ({
      ...factorExpert(shared, block),
      locations: scaleToRanges(locations, shared.kernel),
    }));
    return gpu.predict(shared.kernel, shared.communication?.factor.rows ?? 0, experts);
  },
};

function estimateFlops({ communication }: SharedInputs, { block, locations }: ExpertRequest): number {
  const size = block.sites.columns + (communication?.factor.rows ?? 0);
  return size * (size + 100) * (locations.columns + size / 3);
}

/** Returns each request's inner products, in the order of the requests. */
export async function predictExperts(
  shared: SharedInputs,
  requests: ExpertRequest[],
  context: Context,
  label?: string,
): Promise<Matrix[]> {
  const batches: ExpertRequest[][] = [];
  let [work, remainingWork] = [0, 0];
  for (const request of requests) {
    if (remainingWork <= 0) {
      batches.push([]);
      remainingWork = BATCH_WORK[context.backend.kind];
    }
    batches.at(-1)!.push(request);
    remainingWork -= estimateFlops(shared, request);
    work += estimateFlops(shared, request);
  }
  return (await context.map(expertTask, shared, batches, { work, label })).flat();
}

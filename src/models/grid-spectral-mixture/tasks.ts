// The pool task that fits and predicts one series.
import { isError, InputError } from '../../base/errors';
import { NotPositiveDefinite } from '../../numeric/dense-workspace';
import type { Context, Task } from '../contract';
import { listIndices, type Span } from '../shared/chunks';
import type { Gaussians } from '../shared/gp/distribution';
import { fitKernel, type KernelFit, type KernelOptions } from './fit-kernel';
import type { Checkpoint } from './objective';
import { predictMarginals } from './posterior';
import type { Series } from './series';

export interface Job {
  series: Series;
  /** The steps to predict. */
  targetSteps: Span;
}

export interface JobResult extends Gaussians {
  kernelFit: KernelFit;
}

async function runJob(
  options: KernelOptions,
  { series, targetSteps }: Job,
  checkpoint?: Checkpoint,
): Promise<JobResult> {
  try {
    const kernelFit = await fitKernel(series, options, checkpoint);
    return { kernelFit, ...predictMarginals(series, kernelFit, listIndices(targetSteps)) };
  } catch (error) {
    if (!isError(error, NotPositiveDefinite)) throw error;
    throw new InputError(
      'A series has too little noise for its covariance to be factored. Give a larger noise variance.',
    );
  }
}

export const fitSeriesTask: Task<KernelOptions, Job, JobResult> = {
  name: 'learn',
  run: (options, job) => runJob(options, job),
};

/** The approximate cost of one fit, in Cholesky factorisations. */
const FACTORISATIONS = 300;

/** A single series is fitted in this worker, where it can be cancelled between iterations. */
export async function runJobs(
  options: KernelOptions,
  jobs: Job[],
  context: Context,
  label: string,
): Promise<JobResult[]> {
  context.progress(label);
  if (jobs.length === 1) return [await runJob(options, jobs[0], context.checkpoint)];
  const estimateFlops = ({ length }: Float64Array): number =>
    FACTORISATIONS * length * (length ** 2 + options.grid.widths.length);
  const work = jobs.reduce((total, { series }) => total + estimateFlops(series.values), 0);
  return context.map(fitSeriesTask, options, jobs, { work, label });
}

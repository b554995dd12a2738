import { wrap, type Remote } from 'comlink';
import { useEffect, useState } from 'react';
import type { Engine, Machine } from '../../../workers/engine.worker';
import { MODULE_LOAD_MESSAGE, getErrorMessage } from '../../base/errors';
import type { Backend } from '../../numeric/backend';
import {
  BENCHMARK_KERNELS,
  type BenchmarkKernel,
  type KernelMeasurement,
} from '../../numeric/kernel-benchmarks';

export type Processor = Backend['kind'];

export interface EngineBenchmark {
  state: 'running' | 'done' | 'cancelled' | 'failed';
  machine?: Machine;
  measured: Partial<Record<`${Processor} ${BenchmarkKernel}`, KernelMeasurement>>;
  auto?: Processor;
  errorMessage?: string;
}

const INITIAL_BENCHMARK: EngineBenchmark = { state: 'running', measured: {} };

async function runBenchmark(
  engine: Remote<Engine>,
  report: (change: Partial<EngineBenchmark>) => void,
): Promise<void> {
  const machine = await engine.describeMachine();
  report({ machine });
  const processors: Processor[] = machine.adapter ? ['cpu', 'gpu'] : ['cpu'];
  let measured: EngineBenchmark['measured'] = {};
  for (const processor of processors) {
    for (const kernel of BENCHMARK_KERNELS) {
      measured = { ...measured, [`${processor} ${kernel}`]: await engine.measure(processor, kernel) };
      report({ measured });
    }
  }
  report({ auto: await engine.chooseAutoBackend(), state: 'done' });
}

/** Benchmarks the kernels in a worker, which is terminated when the run ends or the panel closes. */
export function useEngine(): { benchmark: EngineBenchmark; cancel(): void; restart(): void } {
  const [benchmark, setBenchmark] = useState(INITIAL_BENCHMARK);
  const isRunning = benchmark.state === 'running';
  useEffect(() => {
    if (!isRunning) return;
    const worker = new Worker(new URL('../../../workers/engine.worker.ts', import.meta.url), {
      type: 'module',
    });
    const report = (change: Partial<EngineBenchmark>): void =>
      setBenchmark((current) => (current.state === 'running' ? { ...current, ...change } : current));
    const reportFailure = (errorMessage: string): void => report({ state: 'failed', errorMessage });
    worker.onerror = (event) => reportFailure(event.message || MODULE_LOAD_MESSAGE);
    runBenchmark(wrap<Engine>(worker), report).catch((error: unknown) =>
      reportFailure(getErrorMessage(error)),
    );
    return () => worker.terminate();
  }, [isRunning]);
  return {
    benchmark,
    cancel: () => setBenchmark((current) => ({ ...current, state: 'cancelled' })),
    restart: () => setBenchmark(INITIAL_BENCHMARK),
  };
}

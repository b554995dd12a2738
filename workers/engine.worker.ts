// The Engine panel's worker. It is separate from the analysis worker, so that terminating it loses nothing.
import { expose } from 'comlink';
import { describeAdapter, openGpu, type AdapterDescription } from '../shaders/open-gpu';
import { cpuBackend, type Backend } from '../src/numeric/backend';
import {
  measureKernel,
  type BenchmarkKernel,
  type KernelMeasurement,
} from '../src/numeric/kernel-benchmarks';
import { hasRelaxedSimd } from '../src/numeric/wasm';
import { POOL_SIZE } from './pool-size';

export interface Machine {
  adapter?: AdapterDescription;
  workers: number;
  hasRelaxedSimd: boolean;
  isIsolated: boolean;
}

const engine = {
  async describeMachine(): Promise<Machine> {
    return {
      adapter: await describeAdapter(),
      workers: POOL_SIZE,
      hasRelaxedSimd: hasRelaxedSimd(),
      isIsolated: crossOriginIsolated,
    };
  },

  async measure(processor: Backend['kind'], kernel: BenchmarkKernel): Promise<KernelMeasurement> {
    return measureKernel(processor === 'cpu' ? cpuBackend : (await openGpu('gpu', POOL_SIZE))!, kernel);
  },

  async chooseAutoBackend(): Promise<Backend['kind']> {
    return (await openGpu('auto', POOL_SIZE))?.kind ?? 'cpu';
  },
};

export type Engine = typeof engine;

expose(engine);

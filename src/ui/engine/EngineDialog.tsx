import type { ReactElement } from 'react';
import type { Machine } from '../../../workers/engine.worker';
import { formatCount, formatNumber } from '../../base/format';
import { MIN_ROWS_FOR_AUTO_GPU } from '../../numeric/backend';
import {
  BENCHMARK_KERNELS,
  type BenchmarkKernel,
  type KernelMeasurement,
} from '../../numeric/kernel-benchmarks';
import { Dialog } from '../controls/Dialog';
import '../styles/engine.css';
import { useEngine, type EngineBenchmark, type Processor } from './use-engine';

const KERNEL_NAMES: Record<BenchmarkKernel, string> = {
  product: 'Matrix product',
  cholesky: 'Cholesky factor',
  solve: 'Triangular solve',
  fill: 'Covariance fill',
};

const STATUS_LABELS: Record<EngineBenchmark['state'], string> = {
  running: 'Running the kernels…',
  done: 'Finished.',
  cancelled: 'Cancelled.',
  failed: 'The run failed: ',
};

function describeAutoBackend({ adapter }: Machine, auto?: Processor): string {
  if (!adapter) return 'The CPU, as there is no GPU';
  if (adapter.isSoftware) return 'The CPU, as the adapter is software';
  if (!auto) return 'Known when the run ends';
  return auto === 'gpu'
    ? `The GPU from ${formatCount(MIN_ROWS_FOR_AUTO_GPU, 'row')}, for the models that gain by it`
    : 'The CPU, whose workers together beat the GPU in a short trial';
}

function MachineFacts({ machine, auto }: { machine: Machine; auto?: Processor }): ReactElement {
  const { adapter, workers, hasRelaxedSimd, isIsolated } = machine;
  const software = adapter?.isSoftware
    ? ' (software: it runs on the CPU, and says nothing of a GPU’s speed)'
    : '';
  const facts = {
    'GPU adapter': adapter ? adapter.name + software : 'None: this browser offers no WebGPU',
    Workers: String(workers),
    SIMD: hasRelaxedSimd ? '128-bit, relaxed' : '128-bit',
    'Cross-origin isolation': isIsolated
      ? 'On: workers share large arrays'
      : 'Off: workers copy large arrays',
    'Auto chooses': describeAutoBackend(machine, auto),
  };
  return (
    <table className="figures machine" aria-label="This machine">
      <tbody>
        {Object.entries(facts).map(([label, fact]) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            <td>{fact}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function ResultCells({
  kernel,
  result,
}: {
  kernel: BenchmarkKernel;
  result?: KernelMeasurement;
}): ReactElement {
  if (!result) return <td colSpan={3}>–</td>;
  const { size, perSecond, difference, agrees } = result;
  const [scale, unit] = kernel === 'fill' ? [1e6, 'million entries/s'] : [1e9, 'GFLOP/s'];
  return (
    <>
      <td>{`${size} × ${size}`}</td>
      <td>{`${formatNumber(perSecond / scale, 2)} ${unit}`}</td>
      <td className={agrees ? undefined : 'failure'}>
        {`${agrees ? 'Agrees to' : 'Differs by'} ${difference.toExponential(0)}`}
      </td>
    </>
  );
}

interface ResultsProps {
  title: string;
  processor: Processor;
  measured: EngineBenchmark['measured'];
}

function Results({ title, processor, measured }: ResultsProps): ReactElement {
  return (
    <table className="figures kernels">
      <caption>{title}</caption>
      <thead>
        <tr>
          {['Kernel', 'Size', 'Speed', 'Against the reference'].map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {BENCHMARK_KERNELS.map((kernel) => (
          <tr key={kernel}>
            <th scope="row">{KERNEL_NAMES[kernel]}</th>
            <ResultCells kernel={kernel} result={measured[`${processor} ${kernel}`]} />
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export default function EngineDialog(): ReactElement {
  const { benchmark, cancel, restart } = useEngine();
  const { state, machine, measured, auto, errorMessage } = benchmark;
  const isRunning = state === 'running';
  const gpuTitle = `${machine?.adapter?.isSoftware ? 'Software GPU' : 'GPU'}, 32-bit numbers`;
  return (
    <Dialog title="Engine">
      <div className="engine">
        {machine && <MachineFacts machine={machine} auto={auto} />}
        <Results title="CPU, one worker, 64-bit numbers" processor="cpu" measured={measured} />
        {machine?.adapter && <Results title={gpuTitle} processor="gpu" measured={measured} />}
        <p className="help">
          Each size doubles until a run is long enough to time, copying included. A sample of each result is
          checked with plain 64-bit loops. A fit that is running, or another program, lowers the speeds.
        </p>
      </div>
      <footer>
        <p role="status">
          {STATUS_LABELS[state]}
          {errorMessage}
        </p>
        <button
          title={isRunning ? 'Stop the kernels now' : 'Time and check the kernels once more'}
          onClick={isRunning ? cancel : restart}
        >
          {isRunning ? 'Cancel' : 'Run again'}
        </button>
      </footer>
    </Dialog>
  );
}

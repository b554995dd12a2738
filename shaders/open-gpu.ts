// Opens a GPU, and decides whether "auto" should use it.
import { GpuFailure, isError, getErrorMessage } from '../src/base/errors';
import { cpuBackend, type Backend } from '../src/numeric/backend';
import { addToDiagonal, zeros } from '../src/numeric/matrix';
import { createGpuBackend } from './gpu-backend';

const BENCHMARK_SIZE = 1024;
const BENCHMARK_RIGHT_HAND_SIDES = 512;

let backendPromise: Promise<Backend> | undefined;
let isGpuFasterPromise: Promise<boolean> | undefined;

function requestAdapter(): Promise<GPUAdapter | null> | undefined {
  return navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
}

export interface AdapterDescription {
  name: string;
  isSoftware: boolean;
}

export async function describeAdapter(): Promise<AdapterDescription | undefined> {
  const info = (await requestAdapter())?.info;
  if (!info) return undefined;
  const name = [info.vendor, info.architecture, info.description].filter(Boolean).join(' ');
  return {
    name: name || 'Not named by this browser',
    isSoftware: info.isFallbackAdapter || /swiftshader|llvmpipe|software/i.test(name),
  };
}

async function openBackend(): Promise<Backend> {
  const adapter = await requestAdapter();
  if (!adapter) throw new GpuFailure('this browser offers no WebGPU device');
  const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
  const device = await adapter
    .requestDevice({ requiredLimits: { maxStorageBufferBindingSize, maxBufferSize } })
    .catch((error: unknown) => {
      throw new GpuFailure(`the device could not be opened (${getErrorMessage(error)})`);
    });
  void device.lost.then(() => (backendPromise = undefined));
  return createGpuBackend(device);
}

/** A failure to open the device, as during a driver restart, is not cached, so the next call retries. */
function getSharedBackend(): Promise<Backend> {
  backendPromise ??= openBackend();
  backendPromise.catch(() => (backendPromise = undefined));
  return backendPromise;
}

/**
 * Times a solve the size of one tile of a kriged surface, in milliseconds, after a first run has compiled the kernels.
 */
async function timeSolve(backend: Backend): Promise<number> {
  const [lower, rightHandSides] = [
    addToDiagonal(zeros(BENCHMARK_SIZE, BENCHMARK_SIZE), 1),
    zeros(BENCHMARK_RIGHT_HAND_SIDES, BENCHMARK_SIZE),
  ];
  await backend.solveLower(lower, rightHandSides);
  const startTime = performance.now();
  await backend.solveLower(lower, rightHandSides);
  return performance.now() - startTime;
}

async function isGpuFaster(workerCount: number): Promise<boolean> {
  const adapter = await describeAdapter();
  if (!adapter || adapter.isSoftware) return false;
  try {
    return (await timeSolve(await getSharedBackend())) < (await timeSolve(cpuBackend)) / workerCount;
  } catch (error) {
    if (isError(error, GpuFailure)) return false;
    throw error;
  }
}

/**
 * With "auto", returns a backend only for a hardware GPU that is faster in a short benchmark than `workerCount` CPU
 * workers together. With "gpu", throws GpuFailure if there is no device.
 */
export async function openGpu(choice: 'auto' | 'gpu', workerCount: number): Promise<Backend | undefined> {
  if (choice === 'auto' && !(await (isGpuFasterPromise ??= isGpuFaster(workerCount)))) return undefined;
  return getSharedBackend();
}

import { expect, test } from 'vitest';
import { cpuBackend } from './backend';
import { BENCHMARK_KERNELS, measureKernel } from './kernel-benchmarks';

/** The CPU's kernels, with every entry of their results passed through `perturb`. */
function createPerturbedBackend(kind, perturb) {
  const wrapKernel = (name) => [
    name,
    async (...args) => {
      const output = await cpuBackend[name](...args);
      return { ...output, data: output.data.map(perturb) };
    },
  ];
  const names = ['multiplyTransposed', 'cholesky', 'solveLower', 'correlation'];
  return { kind, ...Object.fromEntries(names.map(wrapKernel)) };
}

test.each(BENCHMARK_KERNELS)(
  'the benchmark of %s distinguishes a correct kernel from an incorrect one',
  async (kernel) => {
    const passesCheck = async (backend) => (await measureKernel(backend, kernel, 64)).agrees;
    expect(await passesCheck(cpuBackend)).toBe(true);
    expect(await passesCheck(createPerturbedBackend('gpu', Math.fround))).toBe(true);
    expect(await passesCheck(createPerturbedBackend('cpu', Math.fround))).toBe(false);
    expect(await passesCheck(createPerturbedBackend('gpu', (value) => 1.001 * value))).toBe(false);
    expect(await passesCheck(createPerturbedBackend('gpu', (value, i) => (i % 7 ? value : NaN)))).toBe(false);
  },
);

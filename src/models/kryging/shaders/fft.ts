// The product of numeric/circulant.ts by a real 2-D FFT in f32.
import type { Launch, Runner } from '../../../numeric/kernel-runner';
import type { Circulant, CirculantProduct } from '../../../numeric/circulant';
import { getHalfWidth, computeTwiddles, type Size } from '../../../numeric/fft-workspace';
import passKernel from './fft-pass.wgsl?raw';
import realKernel from './fft-real.wgsl?raw';

/** In the order of the codes in fft-real.wgsl. */
const STEPS = ['pack', 'split', 'scale', 'merge', 'unpack'] as const;

function factorIntoRadices(length: number): number[] {
  if (length === 1) return [];
  const radix = [4, 5, 3, 2].find((candidate) => length % candidate === 0);
  if (!radix) throw new Error(`The GPU's FFT needs a fast length, but a side has the factor ${length}.`);
  return [radix, ...factorIntoRadices(length / radix)];
}

function planLaunches({ rows, columns }: Size, block: Size, offsets: number[]): Launch[] {
  const [values, gains, rowTwiddles, columnTwiddles, first, second, out] = offsets;
  const [half, pairs] = [getHalfWidth(columns), Math.ceil(block.rows / 2)];
  const launches: Launch[] = [];
  let latest = values;

  /** Each launch reads what the last one wrote, and writes to the other buffer. */
  function swapBuffers(sink = latest === first ? second : first): number[] {
    const source = latest;
    latest = sink;
    return [source, sink];
  }
  function addLaunch(kernel: string, height: number, width: number, args: number[]): void {
    launches.push({ kernel, args, workgroups: [Math.ceil(width / 8), Math.ceil(height / 8)] });
  }
  function addStep(name: (typeof STEPS)[number], height: number, width: number, sink?: number): void {
    const sizes = [block.rows, block.columns, columns, half];
    addLaunch(realKernel, height, width, [
      STEPS.indexOf(name),
      height,
      width,
      ...swapBuffers(sink),
      ...sizes,
      gains,
    ]);
  }
  function addTransform(length: number, lines: number, strides: number[], table: number): void {
    let run = 1;
    for (const radix of factorIntoRadices(length)) {
      addLaunch(passKernel, lines, length, [length, lines, ...strides, radix, run, table, ...swapBuffers()]);
      run *= radix;
    }
  }
  const transformRows = (): void => addTransform(columns, pairs, [1, columns], rowTwiddles);
  const transformColumns = (): void => addTransform(rows, half, [half, 1], columnTwiddles);

  addStep('pack', pairs, columns);
  transformRows();
  addStep('split', rows, half);
  transformColumns();
  addStep('scale', rows, half);
  transformColumns();
  addStep('merge', pairs, columns);
  transformRows();
  addStep('unpack', block.rows, block.columns, out);
  return launches;
}

/** The torus's dimensions must be fast FFT lengths. */
interface FftOperations {
  product(circulant: Circulant, block: Size): CirculantProduct;
}

export default (runner: Runner): FftOperations => ({
  product(circulant, block) {
    const { rows, columns, eigenvalues } = circulant;
    const tables = [
      eigenvalues.map((value) => value / (rows * columns)),
      computeTwiddles(columns),
      computeTwiddles(rows),
    ];
    const buffer = 2 * (rows + 1) * getHalfWidth(columns);
    return async (values, out) => {
      const arrays = [values, ...tables, buffer, buffer, out.length];
      out.set(await runner.run(arrays, (offsets) => planLaunches(circulant, block, offsets)));
    };
  },
});

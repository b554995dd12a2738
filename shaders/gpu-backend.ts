// The backend's operations as sequences of WGSL kernel launches. Factorisations and solves are blocked, so that nearly
// all their work is in matrix products. Offsets and strides count f32 entries.
import type { Backend } from '../src/numeric/backend';
import { getKernelArguments } from '../src/numeric/correlation';
import { NotPositiveDefinite } from '../src/numeric/dense-workspace';
import type { Matrix } from '../src/numeric/matrix';
import correlationKernel from './correlation.wgsl?raw';
import factorKernel from './factor.wgsl?raw';
import multiplyKernel from './multiply.wgsl?raw';
import { DeviceRunner } from './runner';
import type { Launch } from '../src/numeric/kernel-runner';
import substituteKernel from './substitute.wgsl?raw';

const BLOCK_SIZE = 32;

/** Offset, row stride and column stride. */
type StridedView = [number, number, number];

/** C (m × n) += sign · A (m × k) · B (k × n). A and C are an offset and a row stride. */
export function planProduct(
  [m, n, k]: number[],
  sign: 1 | -1,
  a: [number, number],
  b: StridedView,
  c: [number, number],
): Launch[] {
  if (m * n === 0) return [];
  return [
    {
      kernel: multiplyKernel,
      args: [m, n, k, sign, ...a, ...b, ...c],
      workgroups: [Math.ceil(n / 32), Math.ceil(m / 32)],
    },
  ];
}

function planSubstitution(
  size: number,
  triangle: StridedView,
  count: number,
  rightHandSides: StridedView,
): Launch[] {
  if (count === 0) return [];
  return [
    {
      kernel: substituteKernel,
      args: [size, ...triangle, count, ...rightHandSides],
      workgroups: [Math.ceil(count / 64), 1],
    },
  ];
}

function listBlocks(n: number): { first: number; size: number; next: number }[] {
  return Array.from({ length: Math.ceil(n / BLOCK_SIZE) }, (_, block) => {
    const [first, next] = [block * BLOCK_SIZE, Math.min(n, (block + 1) * BLOCK_SIZE)];
    return { first, size: next - first, next };
  });
}

/**
 * Factors the row-major n × n matrix at `offset` in place. If `rows` > n, the extra rows below it are multiplied by
 * L⁻ᵀ.
 */
export function planCholesky(n: number, rows = n, offset = 0): Launch[] {
  return listBlocks(n).flatMap(({ first, size, next }): Launch[] => {
    const [diagonal, panel, remainingRows] = [
      offset + first * (n + 1),
      offset + next * n + first,
      rows - next,
    ];
    return [
      { kernel: factorKernel, args: [size, diagonal, n], workgroups: [1, 1] },
      ...planSubstitution(size, [diagonal, n, 1], remainingRows, [panel, n, 1]),
      ...planProduct(
        [remainingRows, n - next, size],
        -1,
        [panel, n],
        [panel, 1, n],
        [offset + next * (n + 1), n],
      ),
    ];
  });
}

/** Solves L x = b in place for the `count` rows b at offset `rightHandSides`. L (n × n) must be at offset 0. */
export function planForwardSubstitution(n: number, count: number, rightHandSides: number): Launch[] {
  return listBlocks(n).flatMap(({ first, size, next }) => [
    ...planSubstitution(size, [first * (n + 1), n, 1], count, [rightHandSides + first, n, 1]),
    ...planProduct(
      [count, n - next, size],
      -1,
      [rightHandSides + first, n],
      [next * n + first, 1, n],
      [rightHandSides + next, n],
    ),
  ]);
}

function planBackSubstitution(n: number, count: number, rightHandSides: number): Launch[] {
  return listBlocks(n)
    .reverse()
    .flatMap(({ first, size, next }) => [
      ...planSubstitution(size, [(next - 1) * (n + 1), -1, -n], count, [rightHandSides + next - 1, n, -1]),
      ...planProduct(
        [count, first, size],
        -1,
        [rightHandSides + first, n],
        [first * n, n, 1],
        [rightHandSides, n],
      ),
    ]);
}

export function createGpuBackend(device: GPUDevice): Backend {
  const runner = new DeviceRunner(device);

  async function runSolve(
    plan: typeof planForwardSubstitution,
    lower: Matrix,
    rightHandSides: Matrix,
  ): Promise<Matrix> {
    const data = await runner.run([lower.data, rightHandSides.data], (offsets) =>
      plan(lower.rows, rightHandSides.rows, offsets[1]),
    );
    return { ...rightHandSides, data };
  }

  return {
    kind: 'gpu',
    load: async (importModule) => (await importModule()).default(runner),
    solveLower: (lower, rightHandSides) => runSolve(planForwardSubstitution, lower, rightHandSides),
    solveUpper: (lower, rightHandSides) => runSolve(planBackSubstitution, lower, rightHandSides),

    async multiplyTransposed(a, b) {
      const [m, n, k] = [a.rows, b.rows, a.columns];
      const data = await runner.run([a.data, b.data, m * n], ([left, right, out]) =>
        planProduct([m, n, k], 1, [left, k], [right, 1, k], [out, n]),
      );
      return { rows: m, columns: n, data };
    },

    async cholesky(a) {
      const n = a.rows;
      const data = await runner.run([a.data], () => planCholesky(n));
      for (let i = 0; i < n; i++) {
        if (!(data[i * n + i] > 0)) throw new NotPositiveDefinite(i);
        data.fill(0, i * n + i + 1, (i + 1) * n);
      }
      return { ...a, data };
    },

    async correlation(kernel, a, b) {
      const { code, table } = getKernelArguments(kernel);
      const [m, n] = [a.x.length, b.x.length];
      const data = await runner.run([table, a.x, a.y, b.x, b.y, m * n], ([terms, ax, ay, bx, by, out]) => [
        {
          kernel: correlationKernel,
          args: [code, terms, m, ax, ay, n, bx, by, out],
          workgroups: [Math.ceil(n / 8), Math.ceil(m / 8)],
        },
      ]);
      return { rows: m, columns: n, data };
    },
  };
}

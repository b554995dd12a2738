import { cholesky, multiplyTransposed } from '../src/numeric/dense';
import { addToDiagonal, zeros } from '../src/numeric/matrix';
import { Random } from '../src/numeric/random';
import { measureBest, runPeer, formatFigure } from './tools.js';

function randomMatrix(size) {
  const random = new Random(size);
  return { rows: size, columns: size, data: zeros(size, size).data.map(() => random.uniform()) };
}

/** Both sides take and return ordinary arrays, so copying is timed too. */
export async function* benchmarkKernels() {
  const peer = runPeer('openblas.py');
  const [square, dominant] = [randomMatrix(1024), addToDiagonal(randomMatrix(2000), 2000)];
  for (const [job, key, operations, min, work] of [
    [
      'Matrix product at 1,024, one core',
      'product',
      2 * 1024 ** 3,
      0.3,
      () => multiplyTransposed(square, square),
    ],
    ['Cholesky at 2,000, one core', 'cholesky', 2000 ** 3 / 3, 0.25, () => cholesky(dominant)],
  ]) {
    const { seconds } = await measureBest(8, work);
    const rate = (time) => `${formatFigure(operations / time / 1e9)} GFLOP/s`;
    yield {
      job,
      ours: rate(seconds) + (peer ? `, ${formatFigure(peer[key] / seconds)} of the peer` : ''),
      peer: peer ? `OpenBLAS (${peer.kernel}): ${rate(peer[key])}` : 'OpenBLAS not found',
      target: `${min} of the peer`,
      isMet: peer && peer[key] / seconds >= min,
    };
  }
}

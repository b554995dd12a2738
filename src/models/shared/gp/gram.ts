// Products of a matrix with itself, at half the cost of a general product.
import { zeros, type Matrix } from '../../../numeric/matrix';
import { Workspace } from '../../../numeric/wasm';

let workspace: Workspace | undefined;

/**
 * `scale` times the Gram matrix of `size` vectors. Entry k of vector i is `data[i * vectorStride + k * entryStride]`.
 */
function computeStridedGram(
  data: Float64Array,
  size: number,
  vectorStride: number,
  entryStride: number,
  scale: number,
): Matrix {
  workspace ??= new Workspace();
  const [vectors, lower] = workspace.allocate(data.length, size * size);
  vectors.set(data);
  lower.fill(0);
  const [from, to, length] = [vectors.byteOffset, lower.byteOffset, data.length / size];
  workspace.kernels.multiply(
    size,
    size,
    length,
    scale,
    from,
    vectorStride,
    entryStride,
    from,
    entryStride,
    vectorStride,
    to,
    size,
    true,
  );

  const gram = zeros(size, size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) gram.data[i * size + j] = gram.data[j * size + i] = lower[i * size + j];
  return gram;
}

/** Returns AᵀA (columns × columns). */
export function computeColumnGram({ columns, data }: Matrix): Matrix {
  return computeStridedGram(data, columns, 1, columns, 1);
}

/** Returns AAᵀ / columns (rows × rows). */
export function computeMeanRowGram({ rows, columns, data }: Matrix): Matrix {
  return computeStridedGram(data, rows, columns, 1, 1 / columns);
}

import { getAddress, multiplyAdd } from './simd';

/**
 * out += (g gᵀ) ∘ R, on the lower triangle of these n × n matrices. It may also write the entry right of the diagonal.
 */
export function addWeighted(n: i32, g: usize, r: usize, out: usize): void {
  for (let i = 0; i < n; i++) {
    const gi = v128.load64_splat(getAddress(g, i));
    const source = getAddress(r, i * n);
    const target = getAddress(out, i * n);
    for (let j = 0; j <= i; j += 2) {
      const weight = f64x2.mul(gi, v128.load(getAddress(g, j)));
      v128.store(
        getAddress(target, j),
        multiplyAdd(weight, v128.load(getAddress(source, j)), v128.load(getAddress(target, j))),
      );
    }
  }
}

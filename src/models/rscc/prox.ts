// The proximal operator of the fused and the group penalty together (Zhong et al., 2022, Theorem 1).
import { dot } from '../../numeric/matrix';
import { solveFusedLasso } from '../../numeric/total-variation';

/** Eq. 9, with `selection` · ‖V‖ added to what `fuse` minimises. Returns whether the answer is other than zero. */
export function fuseAndShrink(
  z: Float64Array,
  weights: Float64Array,
  fusion: number,
  selection: number,
  out: Float64Array,
): boolean {
  solveFusedLasso(z, weights, fusion, out);
  const norm = Math.sqrt(dot(out, out));
  if (norm <= selection) {
    out.fill(0);
    return false;
  }
  const shrinkage = 1 - selection / norm;
  for (let i = 0; i < out.length; i++) out[i] *= shrinkage;
  return true;
}

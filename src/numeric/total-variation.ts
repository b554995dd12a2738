// The proximal operator of total variation along a chain.

/**
 * Writes to `out` the V that minimises ½‖V − z‖² + penalty Σ weightsᵢ |Vᵢ − Vᵢ₊₁|, exactly, by Condat's (2013) direct
 * method with a weight for each link. `weights` is as long as z, and ends with 0.
 *
 * At the optimum the running sum cᵢ of z − V stays within ± penalty · weightsᵢ, and is at that limit where V jumps.
 * A run grows while some level keeps every cᵢ within its limit, and ends at the link that bounded the level.
 */
export function solveFusedLasso(
  z: Float64Array,
  weights: Float64Array,
  penalty: number,
  out: Float64Array,
): void {
  const count = z.length;
  let carry = 0;
  for (let start = 0; start < count;) {
    let total = carry + z[start];
    let minLevel = total - penalty * weights[start];
    let maxLevel = total + penalty * weights[start];
    let minLevelIndex = start;
    let maxLevelIndex = start;
    let isRising = false;
    for (let i = start + 1, length = 2; i < count; i++, length++) {
      const limit = penalty * weights[i];
      total += z[i];
      if (total + limit < minLevel * length) break;
      if (total - limit > maxLevel * length) {
        isRising = true;
        break;
      }
      if (total - limit >= minLevel * length) {
        minLevel = (total - limit) / length;
        minLevelIndex = i;
      }
      if (total + limit <= maxLevel * length) {
        maxLevel = (total + limit) / length;
        maxLevelIndex = i;
      }
    }
    const last = isRising ? maxLevelIndex : minLevelIndex;
    const level = isRising ? maxLevel : minLevel;
    while (start <= last) out[start++] = level;
    carry = (isRising ? -penalty : penalty) * weights[last];
  }
}

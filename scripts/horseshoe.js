// The horseshoe of Wood, Bravington and Hedley (2008), with the two coefficients of Kim and Wang (2020).

const HALF_WIDTH = 0.4;
const ARM = 3;

/** How far a place lies along the horseshoe's middle line, and how far off it. */
function alongAndOff(x, y) {
  if (x < 0) return [-0.5 * Math.atan(y / x), Math.hypot(x, y) - 0.5];
  return y > 0 ? [Math.PI / 4 + x, y - 0.5] : [-Math.PI / 4 - x, -0.5 - y];
}

export function isInHorseshoe(x, y, margin = 0) {
  return Math.hypot(Math.max(0, x - ARM), alongAndOff(x, y)[1]) <= HALF_WIDTH - margin;
}

/** β₀ and β₁ */
export function horseshoeCoefficients(x, y) {
  const [along, off] = alongAndOff(x, y);
  const inArm = (y > 0 ? -1 : 1) * ((5 * Math.PI) / 4 + 2 * x) + (y - 0.5) ** 2;
  const height = x < 0 ? 2.5 * Math.atan(y / x) + off ** 2 : inArm;
  return [along + off ** 2, 1 + (7 / 45) * height];
}

/** From and to are in half turns. */
export function arc([x, y], radius, from, to, steps) {
  return Array.from({ length: steps + 1 }, (_, step) => {
    const angle = Math.PI * (from + ((to - from) * step) / steps);
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

/** A closed ring, anticlockwise, with `steps` edges in each of its four bends. */
export function createHorseshoeBoundary(steps = 24) {
  const ring = [
    ...arc([0, 0], 0.5 + HALF_WIDTH, 0.5, 1.5, steps),
    ...arc([ARM, -0.5], HALF_WIDTH, -0.5, 0.5, steps),
    ...arc([0, 0], 0.5 - HALF_WIDTH, 1.5, 0.5, steps),
    ...arc([ARM, 0.5], HALF_WIDTH, -0.5, 0.5, steps),
  ];
  return [...ring, ring[0]];
}

/** A uniform place in the horseshoe. */
export function horseshoeSite(uniform) {
  for (;;) {
    const [x, y] = [-0.9 + 4.3 * uniform(), -0.9 + 1.8 * uniform()];
    if (isInHorseshoe(x, y)) return [x, y];
  }
}

/** The arrivals of a Poisson process of rate 1 before time `mean`. */
export function poissonDraw(mean, uniform) {
  let count = 0;
  for (let time = -Math.log(uniform()); time < mean; time -= Math.log(uniform())) count++;
  return count;
}

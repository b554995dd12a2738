/** Park and Miller's minimal standard generator, for the gallery's simulated data. */
export function createSeededRandom(seed) {
  let state = seed;
  const uniform = () => (state = (48271 * state) % 2147483647) / 2147483647;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

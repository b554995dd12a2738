// One pass of back-fitting (Zhou et al., 2023, Table 1): each term in turn is fitted to what the others leave.

/** Writes term j's coefficients for these partial residuals into `out`. */
export type FitTerm = (j: number, partials: Float64Array, out: Float64Array) => void | Promise<void>;

function addTerm(
  residuals: Float64Array,
  sign: number,
  term: Float64Array,
  coefficients: Float64Array,
): void {
  const width = residuals.length / term.length;
  for (let i = 0; i < term.length; i++) {
    const factor = sign * term[i];
    for (let entry = i * width; entry < (i + 1) * width; entry++)
      residuals[entry] += factor * coefficients[entry];
  }
}

/** A view of each term's part of the coefficients. */
export function splitByTerm(coefficients: Float64Array, terms: number): Float64Array[] {
  const size = coefficients.length / terms;
  return Array.from({ length: terms }, (_, j) => coefficients.subarray(j * size, (j + 1) * size));
}

/** Global terms are cheap to fit, and the indicators of one category are slow to converge among themselves. */
const EXTRA_GLOBAL_PASSES = 4;

/** Every term once, and then the global ones again. */
export function getSweepOrder(bandwidths: number[]): number[] {
  const global = [...bandwidths.keys()].filter((j) => bandwidths[j] === Infinity);
  return [
    ...bandwidths.keys(),
    ...(global.length > 1 ? Array.from({ length: EXTRA_GLOBAL_PASSES }, () => global).flat() : []),
  ];
}

/** `responses` is rows × width, and the coefficients are terms × rows × width. Gives the next coefficients. */
export async function runSweep(
  design: Float64Array[],
  order: number[],
  responses: Float64Array,
  coefficients: Float64Array,
  fitTerm: FitTerm,
): Promise<Float64Array> {
  const next = coefficients.slice();
  const parts = splitByTerm(next, design.length);
  const residuals = responses.slice();
  design.forEach((term, j) => addTerm(residuals, -1, term, parts[j]));
  for (const j of order) {
    addTerm(residuals, 1, design[j], parts[j]);
    await fitTerm(j, residuals, parts[j]);
    addTerm(residuals, -1, design[j], parts[j]);
  }
  return next;
}
